"""Policies compared over many replications of a scenario."""
