"""Changes with an aim. In a long list, random ones seldom hit on the few entries that cost something."""

from typing import Any

from ..compiled.jit import inline, routine, seldom, signed, unsigned
from ..compiled.rng import below
from ..core.cost import ChangeCostTables, rank_of
from ..core.marking import PENDING, READY, Marking
from ..core.model import NONE, Model
from ..core.solution import ANY, OPERATE
from ..core.state import field
from .rerouting import has_choice, reroute
from .trial_list import TrialList, end_of, merge, pick, shift

# Chances in a hundred: that a late job takes another way, that all its later waits shrink too, and that the turn
# goes to the job that it had to wait for.
_REROUTING, _SHRINKING, _GOING_BACK = 25, 50, 60
# The share that is cut from a wait is drawn up to this, so that it is often all of it.
_ZEAL = 1.3
# How many entries to draw in search of one that has moved, and how many to look at for a late job.
_TRIES, _REACH = 24, 300
_FINE = 2**20


@routine
def cut_wait(model: Model, marking: Marking, draft: TrialList) -> float:
    """Cuts a wait, drawn by length, of a job drawn by its cost. Returns that cost, or 0 if nothing came of it."""
    edit, trial, picked = draft.edit[0], draft.trial, draft.picked
    total, pain, last, index = 0.0, 0.0, signed(0), below(edit, edit.length)
    for turn in range(edit.length):
        index = index + 1 if index + 1 < edit.length else 0
        entry = trial[unsigned(index)]
        if entry.completes:
            job = marking.tokens[entry.job]
            cost = job.weight * max(0, end_of(entry) - job.due)
            cost = job.weight * marking.fee if cost and marking.fee else cost
            total += cost
            if _replaces(edit, cost, total):
                pain, last = cost, index
            if pain and turn > _REACH:
                break
    if pain == 0:
        return 0.0
    pick(draft, last, True)
    free = max(field(marking.start, signed(trial[last].job), READY) % PENDING, trial[0].time)
    while field(marking.start, signed(trial[last].job), READY) >= PENDING:
        last = _last_awaited(marking, draft)
        free = end_of(trial[last]) if last != NONE else free
        if last == NONE or below(edit, 100) >= _GOING_BACK:
            break
        pick(draft, last, True)
        free = max(field(marking.start, signed(trial[last].job), READY) % PENDING, trial[0].time)
    count, first, waited, longest = edit.count, signed(0), signed(0), signed(0)
    for index in range(count):
        wait = max(0, picked[index].time - free)
        waited += wait
        if _replaces(edit, float(wait), float(waited)):
            first, longest = index, wait
        free = end_of(picked[index])
    if below(edit, 100) < _REROUTING or longest == 0:
        while first < count - 1 and not has_choice(model, picked[first]):
            first += 1
        return pain * (reroute(model, marking, draft, draft.places[first], False) != NONE)
    share, shrinks = min(1, _ZEAL * (below(edit, _FINE) + 1) / _FINE), below(edit, 100) < _SHRINKING
    gain = signed(share * longest)
    for index in range(first, count):
        if shrinks and index > first:
            gain += signed(share * max(0, picked[index].time - free))
        free = end_of(picked[index])
        picked[index].time, picked[index].vehicle = picked[index].time - gain, ANY
    merge(draft, first, count, count)
    return pain


@seldom
def _last_awaited(marking: Marking, draft: TrialList) -> int:
    """The entry that completes the last of the jobs that the picked one comes after."""
    job, found = draft.picked[0].job, signed(NONE)
    for index in range(draft.places[0] - 1, -1, -1):
        entry = draft.trial[unsigned(index)]
        if entry.completes and marking.tokens[entry.job].order != NONE:
            order = marking.orders[marking.tokens[entry.job].order]
            for follower in marking.followers[order.first_follower : order.end_follower]:
                found = (
                    index
                    if follower == job and (found == NONE or end_of(entry) > end_of(draft.trial[found]))
                    else found
                )
    return found


@routine
def put_back(model: Model, marking: Marking, change: ChangeCostTables, draft: TrialList) -> bool:
    """An operation that has moved returns to its branch, or passes those on its host that it should not have."""
    edit, trial = draft.edit[0], draft.trial
    for _ in range(_TRIES):
        at = below(edit, edit.length)
        if trial[at].kind != OPERATE:
            continue
        own, step = _rank(marking, change, trial[at]), 2 * below(edit, 2) - 1
        if own == NONE:
            if change.is_planned[trial[at].job] and has_choice(model, trial[at]) and below(edit, 2):
                return reroute(model, marking, draft, at, False) != NONE
            continue
        rival = signed(NONE)
        for index in range(at + step, edit.length if step > 0 else -1, step):
            entry = trial[unsigned(index)]
            rank = _rank(marking, change, entry) if entry.device == trial[at].device else NONE
            if rank != NONE:
                if (rank - own) * step > 0:
                    break
                rival = index
        if rival != NONE:
            shift(draft, at, trial[rival].time + step, below(edit, 3) == 0)
            return True
    return False


@inline
def _replaces(edit: Any, weight: float, total: float) -> bool:
    """For drawing by weight in one pass: whether the latest takes the place of the one drawn so far."""
    return weight > 0 and below(edit, _FINE) * total < _FINE * weight


@inline
def _rank(marking: Marking, change: ChangeCostTables, entry: Any) -> int:
    return rank_of(marking, change, signed(entry.token), signed(entry.target))
