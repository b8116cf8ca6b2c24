"""Changes with an aim. In a long sequence, random ones seldom hit on the few entries that cost something."""

from typing import Any

from ...models.nets.net import NOWHERE
from ..beam.pricing import Tariff, step_of
from ..compiled.jit import inline, routine, signed, unsigned
from ..compiled.rng import below
from .changes import last_choice
from .drafts import Draft, merge, pick, shift
from .rerouting import reroute
from .timing import ANY, FIELDS, READY, Board, charge

# Chances in a hundred: that a late job takes another way, and that all its later waits shrink too.
_REROUTING, _SHRINKING = 25, 50
# The share that is cut from a wait is drawn up to this, so that it is often all of it.
_ZEAL = 1.3
# How many entries to draw in search of one that has moved.
_TRIES = 24
_FINE = 2**20


@routine
def hurry(board: Board, draft: Draft) -> float:
    """Cuts a wait, drawn by length, of a job drawn by its cost. Returns that cost, or 0 if nothing came of it."""
    edit, trial, picked = draft.edit[0], draft.trial, draft.picked
    total, pain, last = 0.0, 0.0, signed(0)
    for index in range(edit.length):
        entry = trial[unsigned(index)]
        rule = board.rules[entry.transition]
        cost = charge(board, rule, entry.time + rule.duration, 0.0)
        total += cost
        if _replaces(edit, cost, total):
            pain, last = cost, index
    if pain == 0:
        return 0.0
    count, _ = pick(draft, last, True)
    free = max(board.start[FIELDS * signed(trial[last].job) + READY], trial[0].time)
    first, waited, longest = signed(0), signed(0), signed(0)
    for index in range(count):
        wait = max(0, picked[index].time - free)
        waited += wait
        if _replaces(edit, float(wait), float(waited)):
            first, longest = index, wait
        free = picked[index].time + board.rules[picked[index].transition].duration
    if below(edit, 100) < _REROUTING or longest == 0:
        while trial[last].thread != picked[first].thread or trial[last].transition != picked[first].transition:
            last -= 1
        return pain * reroute(board, draft, last_choice(board, draft, last))[0]
    share, shrinks = min(1, _ZEAL * (below(edit, _FINE) + 1) / _FINE), below(edit, 100) < _SHRINKING
    gain = signed(share * longest)
    for index in range(first, count):
        if shrinks and index > first:
            gain += signed(share * max(0, picked[index].time - free))
        free = picked[index].time + board.rules[picked[index].transition].duration
        picked[index].time, picked[index].vehicle = picked[index].time - gain, ANY
    merge(draft, True, first, count, count)
    return pain


@routine
def put_back(board: Board, draft: Draft, tariff: Tariff) -> bool:
    """An operation that has moved returns to its branch, or passes those on its host that it should not have."""
    edit, trial = draft.edit[0], draft.trial
    for _ in range(_TRIES):
        at = below(edit, edit.length)
        if tariff.steps[trial[at].transition] == NOWHERE:
            continue
        own, step = _rank(tariff, trial[at]), 2 * below(edit, 2) - 1
        if own == NOWHERE:
            is_old = False
            for index in range(tariff.anchors.shape[1]):
                is_old |= tariff.anchors[trial[at].job, index].host != NOWHERE
            if is_old and below(edit, 2):
                return reroute(board, draft, last_choice(board, draft, at))[0]
            continue
        device, rival = board.rules[trial[at].transition].device, signed(NOWHERE)
        for index in range(at + step, edit.length if step > 0 else -1, step):
            entry = trial[unsigned(index)]
            rank = _rank(tariff, entry)
            if board.rules[entry.transition].device == device and rank != NOWHERE:
                if (rank - own) * step > 0:
                    break
                rival = index
        if rival != NOWHERE:
            shift(board, draft, at, trial[rival].time + step, below(edit, 3) == 0)
            return True
    return False


@inline
def _replaces(edit: Any, weight: float, total: float) -> bool:
    """For drawing by weight in one pass: whether the latest takes the place of the one drawn so far."""
    return weight > 0 and below(edit, _FINE) * total < _FINE * weight


@inline
def _rank(tariff: Tariff, entry: Any) -> int:
    step = step_of(tariff, entry)
    return signed(NOWHERE if step == NOWHERE else tariff.anchors[entry.job, unsigned(step)].rank)
