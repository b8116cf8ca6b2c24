"""The compiled parts of which the searches are composed."""
