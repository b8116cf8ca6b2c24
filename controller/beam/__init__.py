"""Compiled searches on a timed Petri net."""
