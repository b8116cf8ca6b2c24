"""The parts of a search are chosen by number, since Numba cannot cache a kernel that is passed a function."""

ASTAR, ASTAR_BT, BF_BT, BT_BF, DFBNB = range(5)
BAS, IHFBS, DWS = range(5, 8)
ALS, ACAS = range(8, 10)
GFBS, BEAM = range(10, 12)
BFIDA, BFIDA_SLDD, CENSUS = range(12, 15)

# Those from JOB_STAMPS on look at the resources.
ZERO, JOB, LAYERED, JOB_STAMPS, MACHINE, WRT, MACHINE_STAMPS, STAMPS = range(8)

# Which of two states with one marking are kept: both unless equal, both unless one dominates, or only the better.
UNEQUAL, UNDOMINATED, BY_RANK, BY_COST = range(4)

# A node that is GONE has been replaced by a better one. A DEAD one stands for its marking, whatever the stamps.
OPEN, CLOSED, GONE, DEAD = range(4)

# Why the kernel returns. SMALL: it has outgrown its first tables. NARROW: a marking may outgrow the rows.
RUNNING, FINISHED, FULL, SMALL, NARROW = range(5)
