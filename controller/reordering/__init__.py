"""Local search on a firing sequence whose jobs and vehicles have names. It serves every plant and objective."""
