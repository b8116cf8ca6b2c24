"""A dispatching rule, as the weights of one formula.

For a sum it is the rule of apparent tardiness cost (Vepsalainen and Morton 1987), with a term for setups (after Lee,
Bhaskaran and Pinedo 1997). For the makespan it is the most work remaining. Times count in mean operations.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiled.tables import record


class Rule(NamedTuple):
    # Which of the waiting jobs a free device takes.
    horizon: float = 2  # slack of so many operations makes a job e times less urgent
    stretch: float = 2  # each later step is expected to take so many times its own time,
    allowance: float = 0  # and so many operations more
    tail: float = 0  # the weight of the work that it has left; for a sum, beside the next operation's
    duration: float = 0  # for the makespan, the weight of the next operation
    lead: float = 1  # that of a setup, an empty trip or a move of the crane
    next_queue: float = 0  # that of the work that waits where it goes next
    ahead: float = 0  # a job counts as waiting so long before it is ready,
    idling: float = 2  # and this is the weight of the time that the device would stand for it
    # Which branch a job takes: that with the least wait in the queue, plus `greed` times its extra work.
    greed: float = 1
    patience: float = math.inf  # another may serve it after so many times the difference
    # Above 0, the rule is serial, and this share of a job's slack counts against it as if it were so much later.
    foresight: float = 0
    privilege: float = 0  # a job of e times the weight then counts as so many operations sooner
    # How much it leans to the current plan.
    same_branch: float = 0
    same_order: float = 0
    on_time: float = 0  # with 1, nothing is served before its planned time
    # How many jobs may be under way, and whether it refuses a move after which they might block one another.
    crowd: float = math.inf
    caution: float = 1
    # On guide paths, it expects trips to take so many times as long as without traffic.
    padding: float = 1


RULE = record(**dict.fromkeys(Rule._fields, np.float64))
