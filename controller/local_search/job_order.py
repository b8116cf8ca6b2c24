"""Simulated annealing on one order of the jobs for all machines of a flow line.

Row k of `ends`, `lasts` and `scores` is always the state after the first k jobs of the current order. A trial is timed
from its first change, into the second side of those tables, and is taken whole or not at all. It knows no calendar.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiled.jit import inline, kernel, unsigned
from ..compiled.rng import below
from ..compiled.tables import Table, record
from ..core.model import NONE, Model
from ..core.routes import setup_time

JOB = record(ready=np.int64, due=np.int64, weight=np.float64)
# A job passes by a machine on which its `time` is NONE.
VISIT = record(time=np.int64, family=np.int64)
# A score is the weighted tardiness, plus `spread` times the sum of the jobs' ends.
WALK = record(
    random=np.uint64,
    temperature=np.float64,
    spread=np.float64,
    best_score=np.float64,
    work=np.int64,
    has_setups=np.bool_,
)

_FINE = 2**30
# The chance in a hundred that two jobs trade places, and the most neighbours that move together.
_TRADING, _LONGEST_BLOCK = 25, 12


class JobOrder(NamedTuple):
    """`visits` has a row for each job and a column for each machine. If `best_score` is infinite, it sets out anew."""

    walk: Table
    jobs: Table
    visits: Table
    order: Table
    trial: Table
    best: Table
    ends: Table
    lasts: Table
    scores: Table


@kernel
def anneal_order(model: Model, space: JobOrder, work: int) -> None:
    """Goes on until about so many operations have been timed."""
    walk, order, trial, count = space.walk[0], space.order, space.trial, len(space.order)
    until = walk.work + work
    while walk.work < until:
        low, high, allowance = 0, count, math.inf
        if walk.best_score < math.inf:
            low, high = _change(space)
            allowance = -walk.temperature * math.log((below(walk, _FINE) + 1) / _FINE)
        is_taken = _try(model, space, low, high, allowance)
        for at in range(unsigned(low), unsigned(high)):
            order[at] = trial[at] = trial[at] if is_taken else order[at]
        if is_taken and space.scores[0, count] < walk.best_score:
            walk.best_score = space.scores[0, count]
            for at in range(count):
                space.best[at] = order[at]


@inline
def _change(space: JobOrder) -> tuple[int, int]:
    """Returns the part of the trial that differs. Short moves are likelier."""
    walk, order, trial = space.walk[0], space.order, space.trial
    size = 2 + below(walk, 1 + below(walk, min(len(order) - 1, 200)))
    low = below(walk, len(order) - size + 1)
    if below(walk, 100) < _TRADING:
        trial[low], trial[low + size - 1] = order[low + size - 1], order[low]
    else:
        block = 1 + (below(walk, min(size - 1, _LONGEST_BLOCK)) if walk.has_setups else 0)
        source = block if below(walk, 2) else size - block
        for at in range(low, low + size):
            trial[unsigned(at)], source = order[unsigned(low + source)], source + 1 if source + 1 < size else 0
    return low, low + size


@inline
def _try(model: Model, space: JobOrder, low: int, high: int, allowance: float) -> bool:
    walk, ends, lasts, scores = space.walk[0], space.ends, space.lasts, space.scores
    count, machines, score, side = unsigned(len(space.order)), space.visits.shape[1], scores[0, low], 0
    for at in range(unsigned(low), count):
        number, after = space.trial[at], at + unsigned(1)
        job, time, delay = space.jobs[number], space.jobs[number].ready, 0
        for machine in range(machines):
            visit, free, last = space.visits[number, machine], ends[side, at, machine], lasts[side, at, machine]
            if visit.time != NONE:
                if visit.family != NONE:
                    free, last = free + (0 if last == NONE else setup_time(model, last, visit.family)), visit.family
                time = free = max(time, free) + visit.time
            ends[1, after, machine], lasts[1, after, machine] = free, last
            delay += free - ends[0, after, machine]
        score, side = score + job.weight * max(0, time - job.due) + walk.spread * time, 1
        scores[1, after], walk.work = score, walk.work + machines + 2
        # Past the change, a trial that is behind seldom catches up.
        if at >= high and delay >= 0 and score - scores[0, after] > allowance:
            return False
    if score - scores[0, count] > allowance:
        return False
    for at in range(unsigned(low + 1), count + unsigned(1)):
        scores[0, at] = scores[1, at]
        for machine in range(machines):
            ends[0, at, machine], lasts[0, at, machine] = ends[1, at, machine], lasts[1, at, machine]
    return True
