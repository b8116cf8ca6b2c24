"""A reader for each format of net file."""
