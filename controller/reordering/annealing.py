"""Simulated annealing on a sequence."""

import math
from typing import NamedTuple

import numpy as np

from ..beam.pricing import Tariff, moved_by, rent, surcharge
from ..compiled.jit import inline, kernel, unsigned
from ..compiled.rng import below
from ..compiled.tables import Table, record
from .aiming import hurry, put_back
from .changes import change
from .decoding import Tape, decode, keep
from .drafts import Draft, touch
from .timing import Board, copy_row

# A cost here includes the price of change.
# A score is the cost, plus `spread` times the sum of the jobs' ends, which gives a slope to the cost's plateaus.
# A change is given up if what follows it comes later, on average, than `leeway` times what the score could bear,
# plus `slack`. `disorder` counts the entries that got new times since the last sorting.
# `hurrying` and `calming` are the chances in a hundred of the two changes with an aim.
WALK = record(
    temperature=np.float64,
    spread=np.float64,
    leeway=np.float64,
    slack=np.float64,
    score=np.float64,
    length=np.int64,
    best_cost=np.float64,
    best_score=np.float64,
    best_length=np.int64,
    work=np.int64,
    disorder=np.int64,
    hurrying=np.int64,
    calming=np.int64,
)

# The sequence is sorted again after so many times its length in disorder.
_UNTIDY = 6


class Walk(NamedTuple):
    """If the score is infinite, the walk sets out from `current`. It stays so if that sequence does not work."""

    state: Table
    current: Table
    best: Table
    tariff: Tariff


@kernel
def anneal(board: Board, tape: Tape, draft: Draft, walk: Walk, work: int) -> None:
    """Go on until about `work` entries have been timed."""
    state, edit, trial = walk.state[0], draft.edit[0], tape.trial[0]
    until = state.work + work
    while state.score == math.inf or state.work < until:
        edit.length, edit.low, edit.high, allowance = state.length, state.length, 0, math.inf
        is_whole = state.score == math.inf or state.disorder > _UNTIDY * state.length
        if is_whole:
            _sort(walk.current, draft.trial, state.length, state.score < math.inf)
            edit.low, edit.high, state.disorder = 0, state.length, 0
        else:
            allowance = -state.temperature * math.log((below(edit, 2**30) + 1) / 2**30)
        state.work += 8 + state.length // 32  # for drawing the change, so that draws that come to nothing end too
        is_changed, hope = (True, 0.0) if is_whole else _draw_a_change(board, draft, walk)
        if is_changed:
            limit = state.score + allowance
            trial.low, trial.high, trial.length = edit.low, edit.high, edit.length
            trial.most = limit - state.spread * tape.marks[edit.low // tape.stride].ends
            if not is_whole:
                trial.most -= surcharge(walk.tariff, moved_by(walk.tariff, draft.trial, edit.length), state.best_cost)
            trial.delay = state.leeway * (allowance + hope) + state.slack
            trial.may_rejoin = edit.length == state.length
            decode(board, tape, draft.trial)
            state.work += trial.reached - trial.first
            if trial.cost < math.inf and trial.cost + state.spread * trial.ends <= limit:
                # Entries that had to wait have changed their places.
                copy_row(tape.timed, draft.trial, trial.first, trial.reached)
                touch(edit, trial.first, trial.reached)
                cost = trial.cost + surcharge(walk.tariff, moved_by(walk.tariff, draft.trial, edit.length), trial.cost)
                cost += rent(walk.tariff, trial.ends, trial.cost)
                if cost + state.spread * trial.ends <= limit:
                    _take(board, tape, walk, cost)
                    state.disorder += 0 if is_whole else trial.reached - trial.first
                    continue
            if state.score == math.inf:
                return
        copy_row(walk.current, draft.trial, edit.low, edit.high if edit.length == state.length else state.length)


@inline
def _draw_a_change(board: Board, draft: Draft, walk: Walk) -> tuple[bool, float]:
    """Whether anything came of it, and the gain for which it may delay others."""
    state = walk.state[0]
    kind = below(draft.edit[0], 100) if state.hurrying + state.calming else 0
    if kind < state.hurrying:
        hope = hurry(board, draft)
        return hope > 0, hope
    if kind < state.hurrying + state.calming:
        return put_back(board, draft, walk.tariff), 0.0
    return change(board, draft), 0.0


@inline
def _sort(source: Table, target: Table, length: int, by_time: bool) -> None:
    """In the order of time, no entry fires later than it did, and neighbours in time are neighbours in the row."""
    for index in range(length):
        at, time = index, source[unsigned(index)].time
        while by_time and at > 0 and target[unsigned(at - 1)].time > time:
            target[unsigned(at)], at = target[unsigned(at - 1)], at - 1
        target[unsigned(at)] = source[unsigned(index)]


@inline
def _take(board: Board, tape: Tape, walk: Walk, cost: float) -> None:
    state, trial = walk.state[0], tape.trial[0]
    keep(board, tape)
    copy_row(tape.timed, walk.current, trial.first, trial.reached)
    state.score, state.length = cost + state.spread * trial.ends, trial.length
    if cost < state.best_cost or (cost == state.best_cost and state.score < state.best_score):
        state.best_cost, state.best_score, state.best_length = cost, state.score, trial.length
        copy_row(walk.current, walk.best, 0, trial.length)
