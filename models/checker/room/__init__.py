"""Whether all that moves finds room."""
