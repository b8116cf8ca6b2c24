"""The sections of a plant that tables give."""
