"""Guide paths as a graph."""
