"""Simulated annealing on the order of a sequence's entries and the choice of its vehicles."""

import math
from typing import NamedTuple

import numpy as np

from ..beam.pricing import Tariff, moved_by, surcharge
from ..compiled.jit import inline, kernel, signed
from ..compiled.rng import below
from ..compiled.tables import Table, record
from ..traffic.driving import RouterState
from ..traffic.roads import NOBODY
from .decoding import Course, Shop, decode

# `reach` is how far an entry may move, and `patience` how many configurations a tight spot may cost.
WALK = record(
    random=np.uint64,
    temperature=np.float64,
    score=np.float64,
    best_score=np.float64,
    best_cost=np.float64,
    reach=np.int64,
    patience=np.int64,
)


class Walk(NamedTuple):
    """If the score is infinite, the first step takes `current` as it is. `spare` is scratch room."""

    state: Table
    current: Table
    trial: Table
    best: Table
    spare: Table
    tariff: Tariff


@kernel
def anneal(course: Course, shop: Shop, driving: RouterState, walk: Walk, work: int) -> None:
    """Take one step, and more until about `work` is done."""
    state, tally = walk.state[0], driving.traffic.tally[0]
    end = tally.work + work
    while True:
        _copy(walk.current, walk.trial)
        if state.score < math.inf:
            _change(course, walk)
        limit = state.score - state.temperature * math.log((below(state, 2**30) + 1) / 2**30)
        moved = moved_by(walk.tariff, walk.trial, len(walk.trial))
        limit -= surcharge(walk.tariff, moved, state.best_cost)
        cost, rent, score = decode(course, shop, driving, walk.trial, walk.tariff, limit, state.patience)
        if score < math.inf:
            extra = surcharge(walk.tariff, moved, cost)
            cost, score = cost + rent + extra, score + extra
            _copy(walk.trial, walk.current)
            state.score = score
            if cost < state.best_cost or (cost == state.best_cost and score < state.best_score):
                _copy(walk.trial, walk.best)
                state.best_cost, state.best_score = cost, score
        tally.work += 1
        if tally.work >= end or state.score == math.inf:
            return


@inline
def _copy(source: Table, target: Table) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def _change(course: Course, walk: Walk) -> None:
    state, entries, vehicles = walk.state[0], walk.trial, len(course.vehicles)
    at = below(state, len(entries))
    for _ in range(2):  # most changes are to trips
        at = at if entries[at].vehicle != NOBODY else below(state, len(entries))
    kind = below(state, 10) if entries[at].vehicle != NOBODY and vehicles > 1 else 9
    if kind < 5:
        one = signed(entries[at].vehicle)
        other = (one + 1 + below(state, vehicles - 1)) % vehicles
        entries[at].vehicle = other
        for later in range(at + 1, len(entries) if kind < 2 else 0):  # the two trade the rest of their days
            vehicle = entries[later].vehicle
            entries[later].vehicle = other if vehicle == one else one if vehicle == other else vehicle
    if kind % 2 or kind > 4:
        distance = 1 + below(state, 1 + below(state, state.reach))
        _shift(walk, at, distance if below(state, 2) else -distance, below(state, 4) > 0)


@inline
def _shift(walk: Walk, at: int, distance: int, with_followers: bool) -> None:
    """Move an entry past so many of other jobs. Its job's entries keep their order, so those in between move along.

    On its way forward, it can bring along what its job does before its next trip.
    """
    entries, job = walk.trial, walk.trial[at].job
    step, far = 1 if distance > 0 else -1, at
    while distance != 0 and 0 <= far + step < len(entries):
        far += step
        distance -= step * (entries[far].job != job)
    low, high = min(at, far), max(at, far)
    if step < 0 and with_followers:
        for later in range(at + 1, len(entries)):
            if entries[later].job == job:
                if entries[later].vehicle != NOBODY:
                    break
                high = later
    front, back = low, 0
    for index in range(low, high + 1):
        if (entries[index].job == job) == (step < 0):
            entries[front], front = entries[index], front + 1
        else:
            walk.spare[back], back = entries[index], back + 1
    for index in range(back):
        entries[front + index] = walk.spare[index]
