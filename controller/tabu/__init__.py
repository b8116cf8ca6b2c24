"""Tabu search on the order of work, for plants with room for every part."""
