"""From a snapshot and the current plan to a better plan."""
