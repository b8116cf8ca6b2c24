"""Simulated annealing on one order of the jobs for all machines of a flow line.

Row k of `ends`, `lasts` and `scores` is always the state after the first k jobs of the current order. A trial is timed
from its first change, into the second side of those tables, and is taken whole or not at all. It knows no calendar.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, kernel, signed, unsigned
from ..compiled.rng import below
from ..compiled.tables import Table, copy_rows, record
from ..core.model import NONE, Model
from ..core.routes import setup_time

JOB = record(ready=np.int64, due=np.int64, weight=np.float64)
# A score is the weighted tardiness, plus `spread` times the sum of the jobs' ends. A trial is not timed if its setups
# seem to cost more than it may by over `slack`.
WALK = record(
    random=np.uint64,
    temperature=np.float64,
    spread=np.float64,
    slack=np.float64,
    best_score=np.float64,
    work=np.int64,
    has_setups=np.bool_,
)

# The chance in a hundred that two jobs trade places, the most neighbours that move together, and how far.
_TRADING, _LONGEST_BLOCK, _FARTHEST = 25, 14, 200


class JobOrder(NamedTuple):
    """If `best_score` is infinite, the walk sets out anew.

    `times` and `families` have a row for each job and a column for each machine. A job passes by where its time is
    NONE. `rates` has what a tick of delay costs from each place on, and `chances` are draws for the allowance.
    """

    walk: Table
    jobs: Table
    times: Table
    families: Table
    order: Table
    trial: Table
    best: Table
    ends: Table
    lasts: Table
    scores: Table
    rates: Table
    chances: Table


@kernel
def anneal_order(model: Model, space: JobOrder, work: int) -> None:
    """Goes on until about so many operations have been timed."""
    walk, order, trial, count = space.walk[0], space.order, space.trial, len(space.order)
    until = walk.work + work
    while walk.work < until:
        low, high, allowance = signed(0), signed(count), math.inf
        if walk.best_score < math.inf:
            low, middle, high, trades = _draw(walk, count)
            allowance, walk.work = walk.temperature * space.chances[below(walk, len(space.chances))], walk.work + 8
            if walk.has_setups and _added_setups(model, space, low, middle, high, trades) > allowance + walk.slack:
                continue
            for at in range(unsigned(low), unsigned(high)):
                trial[at], middle = order[at if trades else unsigned(middle)], middle + 1 if middle + 1 < high else low
            if trades:
                trial[low], trial[high - 1] = order[high - 1], order[low]
        is_taken = _try(model, space, low, high, allowance)
        for at in range(unsigned(low), unsigned(high)):
            order[at] = trial[at] = trial[at] if is_taken else order[at]
        if is_taken:
            _keep(space, low)


@inline
def _draw(walk: Any, count: int) -> tuple[int, int, int, bool]:
    """From `low` to `high`, the jobs from `middle` on come first. Or the first and the last trade places."""
    size = 2 + below(walk, 1 + below(walk, min(count - 1, _FARTHEST)))
    low, trades = below(walk, count - size + 1), below(walk, 100) < _TRADING and size > 2
    block = 1 + (below(walk, min(size - 1, _LONGEST_BLOCK)) if walk.has_setups else 0)
    return low, low + (block if below(walk, 2) else size - block), low + size, trades


@inline
def _added_setups(model: Model, space: JobOrder, low: int, middle: int, high: int, trades: bool) -> float:
    """About what they cost. Most changes break up good neighbours, and this rules them out at a glance."""
    before, first, last = low - 1, low, high - 1
    added = -_setup(model, space, before, first) - _setup(model, space, last, high)
    if trades:
        added += _setup(model, space, before, last) + _setup(model, space, last, first + 1)
        added += _setup(model, space, last - 1, first) + _setup(model, space, first, high)
        added -= _setup(model, space, first, first + 1) + _setup(model, space, last - 1, last)
    else:
        added += _setup(model, space, before, middle) + _setup(model, space, last, first)
        added += _setup(model, space, middle - 1, high) - _setup(model, space, middle - 1, middle)
    return added * space.rates[unsigned(high)] / space.times.shape[1]


@inline
def _setup(model: Model, space: JobOrder, before: int, after: int) -> int:
    """On all machines, between the jobs in these places."""
    total = 0
    for machine in range(space.times.shape[1] if before >= 0 and after < len(space.order) else 0):
        one = space.families[space.order[unsigned(before)], machine]
        other = space.families[space.order[unsigned(after)], machine]
        total += 0 if one == NONE or other == NONE else setup_time(model, one, other)
    return total


@inline
def _try(model: Model, space: JobOrder, low: int, high: int, allowance: float) -> bool:
    walk, ends, lasts, scores = space.walk[0], space.ends, space.lasts, space.scores
    count, machines, score, side = unsigned(len(space.order)), space.times.shape[1], scores[0, low], 0
    has_setups, spread = walk.has_setups, walk.spread
    for at in range(unsigned(low), count):
        number, after = space.trial[at], at + unsigned(1)
        job, time, delay = space.jobs[number], space.jobs[number].ready, 0
        for machine in range(machines):
            work, free = space.times[number, machine], ends[side, at, machine]
            if has_setups:
                family, last = space.families[number, machine], lasts[side, at, machine]
                free += 0 if family == NONE or last == NONE else setup_time(model, last, family)
                lasts[1, after, machine] = last if family == NONE else family
            if work != NONE:
                time = free = max(time, free) + work
            ends[1, after, machine], delay = free, delay + free - ends[0, after, machine]
        score, side = score + job.weight * max(0, time - job.due) + spread * time, 1
        scores[1, after], walk.work = score, walk.work + machines + 2
        # Past the change, a trial that is behind seldom catches up.
        if at >= high and delay >= 0 and score - scores[0, after] > allowance:
            return False
    return score - scores[0, count] <= allowance


@inline
def _keep(space: JobOrder, low: int) -> None:
    walk, count = space.walk[0], len(space.order)
    for at in range(unsigned(low + 1), unsigned(count + 1)):
        space.scores[0, at] = space.scores[1, at]
        for machine in range(space.times.shape[1]):
            space.ends[0, at, machine], space.lasts[0, at, machine] = (
                space.ends[1, at, machine],
                space.lasts[1, at, machine],
            )
    for at in range(count - 1 if walk.has_setups else -1, -1, -1):
        job = space.jobs[space.order[at]]
        is_late = space.scores[0, at + 1] - space.scores[0, at] > walk.spread * job.due
        space.rates[at] = space.rates[at + 1] + walk.spread + job.weight * is_late
    if space.scores[0, count] < walk.best_score:
        walk.best_score = space.scores[0, count]
        copy_rows(space.order, space.best, 0, count)
