"""What a planner asks of a schedule: when orders end and why, who does what, and how full each week is."""
