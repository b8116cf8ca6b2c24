"""Edits a list: pick out one job's entries, give them new times, and merge them back by those times.

The entries of one job or piece always stay in their order.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, unsigned
from ..compiled.rng import below
from ..compiled.tables import Table, record
from ..core.solution import ANY, new_entries

# The trial differs from the current list from `low` up to `high`. The last pick has `count` entries.
EDIT = record(random=np.uint64, length=np.int64, low=np.int64, high=np.int64, count=np.int64)
UNKNOWN = 2**40
# The chance in a hundred that one more entry of the job moves as far.
_COMPANY = 15


class TrialList(NamedTuple):
    """`trial` is the list being changed. The `picked` entries are from these `places` of it.

    `counts` has how many entries each job has, which spares a search of the whole list. The rest is scratch room.
    """

    edit: Table
    trial: Table
    picked: Table
    places: Table
    counts: Table
    detour: Table
    spare: Table


def new_trial_list(size: int, jobs: int, seed: int) -> TrialList:
    edit, numbers = np.zeros(1, dtype=EDIT), (np.zeros(size, dtype=np.int64), np.zeros(jobs, dtype=np.int64))
    edit["random"] = seed
    return TrialList(edit, new_entries(size), new_entries(size), *numbers, new_entries(2 * size), new_entries(size))


@inline
def touch(edit: Any, low: int, high: int) -> None:
    edit.low, edit.high = min(edit.low, low), max(edit.high, high)


@routine
def pick(draft: TrialList, at: int, whole_job: bool) -> int:
    """Copy the entries of a job, or of just its token, to `picked`. Returns which is the one `at`."""
    edit, trial, job, token = draft.edit[0], draft.trial, draft.trial[at].job, draft.trial[at].token
    low, high, found, reach = at, at + 1, 1, 1
    while found < draft.counts[job] and (reach <= at or at + reach < edit.length):
        if reach <= at and trial[unsigned(at - reach)].job == job:
            low, found = at - reach, found + 1
        if at + reach < edit.length and trial[unsigned(at + reach)].job == job:
            high, found = at + reach + 1, found + 1
        reach += 1
    if edit.high == 0:
        draft.counts[job] = found
    count, own = 0, 0
    for index in range(low, high):
        entry = trial[unsigned(index)]
        if entry.job == job and (whole_job or entry.token == token):
            draft.picked[count], draft.places[count], own = trial[unsigned(index)], index, count if index == at else own
            count += 1
    edit.count = count
    return own


@routine
def merge(draft: TrialList, first: int, old_end: int, new_end: int) -> None:
    """Put `picked[first:new_end]` in place of those that were picked from `first` to `old_end`."""
    edit, trial, picked, places, spare = draft.edit[0], draft.trial, draft.picked, draft.places, draft.spare
    low, high, old = places[first], places[old_end - 1] + 1, first
    floor, ceiling = places[first - 1] + 1 if first else 0, places[old_end] if old_end < edit.count else edit.length
    while low > floor and trial[low - 1].time > picked[first].time:
        low -= 1
    while high < ceiling and trial[high].time <= picked[new_end - 1].time:
        high += 1
    size, growth = 0, new_end - old_end
    for index in range(low, high):
        if old < old_end and places[unsigned(old)] == index:
            old += 1
            continue
        while first < new_end and picked[unsigned(first)].time < trial[unsigned(index)].time:
            spare[unsigned(size)], size, first = picked[unsigned(first)], size + 1, first + 1
        spare[unsigned(size)], size = trial[unsigned(index)], size + 1
    for index in range(first, new_end):
        spare[size], size = picked[index], size + 1
    for index in range(edit.length - high if growth else 0):
        source = edit.length - 1 - index if growth > 0 else high + index
        trial[unsigned(source + growth)] = trial[unsigned(source)]
    for index in range(size):
        trial[unsigned(low + index)] = spare[unsigned(index)]
    if growth:
        draft.counts[picked[0].job] = UNKNOWN
    edit.length += growth
    edit.high += max(0, growth)
    touch(edit, low, low + size)


@inline
def end_of(entry: Any) -> int:
    return entry.time + np.int64(entry.duration)


@inline
def _lag(picked: Table, index: int) -> int:
    """The least time from this entry to the next."""
    return min(end_of(picked[index]), picked[index + 1].time) - picked[index].time


@routine
def shift(draft: TrialList, at: int, time: int, is_rigid: bool) -> None:
    """Give the entry a new time. Others of its job go along as far as they must or, if it `is_rigid`, all the way."""
    edit, picked, entry = draft.edit[0], draft.picked, draft.trial[at]
    own = pick(draft, at, is_rigid or entry.token == entry.job or below(edit, 2) == 0)
    count, distance, first, last = edit.count, time - picked[own].time, own, own
    if is_rigid:
        first, last = 0, count - 1
    else:
        while below(edit, 100) < _COMPANY:
            first, last = max(0, first - (distance > 0)), min(count - 1, last + (distance < 0))
    ahead, behind = _lag(picked, last) if last + 1 < count else 0, _lag(picked, first - 1) if first else 0
    for index in range(first, last + 1):
        picked[index].time += distance
    while last + 1 < count and picked[last + 1].time < picked[last].time + ahead:
        time, last = picked[last].time + ahead, last + 1
        ahead = _lag(picked, last) if last + 1 < count else 0
        picked[last].time = time
    while first > 0 and picked[first - 1].time > picked[first].time - behind:
        time, first = picked[first].time - behind, first - 1
        behind = _lag(picked, first - 1) if first else 0
        picked[first].time = time
    for index in range(first, last + 1):
        picked[index].vehicle = ANY
    merge(draft, first, last + 1, last + 1)
