"""Ways to give a plan the jobs that it lacks, or has only in part."""

import numpy as np

from ..compiled.tables import Table
from ..core.evaluator import Evaluator
from ..core.marking import DONE, FIELDS, WHERE
from ..core.solution import Solution, in_time_order, joined, take
from .dispatcher import Dispatcher
from .first_rules import FirstPasses


def complete(evaluator: Evaluator, dispatcher: Dispatcher, entries: Table) -> Solution | None:
    """The entries as they are, and then what they leave undone, by the best rule that gets through."""
    if (begun := evaluator.replay(entries)) is None:
        return None
    state = evaluator.space.state.copy()
    if (state[WHERE : FIELDS * len(evaluator.net.jobs) : FIELDS] == DONE).all():
        return begun
    for rest, _ in FirstPasses(evaluator.net, dispatcher, state).plans:
        if whole := evaluator.replay(joined(entries, in_time_order(rest.entries))):
            return whole
    return None


def merge(evaluator: Evaluator, current: Table, other: Solution, lag: float) -> Solution | None:
    """The jobs of the `current` entries keep their times. The rest have theirs from the `other` plan.

    Those come later by the share `lag` of the plan's length, as some orders deadlock.
    """
    is_kept = np.zeros(len(evaluator.net.jobs), dtype=np.bool_)
    is_kept[current["job"]] = True
    added, times = take(other.entries, ~is_kept[other.entries["job"]]), current["time"]
    added["time"] += int(lag * (times.max() - times.min() + 1))
    return evaluator.settle(in_time_order(joined(current, added)))
