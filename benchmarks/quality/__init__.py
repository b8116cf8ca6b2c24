"""Plan quality against time, for retakt and for CP-SAT."""
