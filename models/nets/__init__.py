"""Timed Petri nets, and the net of a plant."""
