"""What a well-formed plant or scenario must also satisfy to be possible, by subject."""
