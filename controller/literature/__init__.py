"""The searches of the papers, for any timed Petri net."""
