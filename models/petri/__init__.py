"""Petri nets of the user's own."""
