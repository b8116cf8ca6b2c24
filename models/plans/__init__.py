"""Plans as graphs of actions: their making, their timing and their execution."""
