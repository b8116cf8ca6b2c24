"""A comparison of policies for people: in the terminal, as a table of data, and as a page."""
