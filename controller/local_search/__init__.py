"""Simulated annealing on a list of entries."""
