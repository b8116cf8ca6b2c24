"""Edits a sequence: pick out one job's entries, give them new times, and merge them back by those times."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, unsigned
from ..compiled.rng import below
from ..compiled.tables import Table, record
from .timing import ANY, FIELDS, Board

# The trial differs from the current sequence from `low` up to `high`.
EDIT = record(random=np.uint64, length=np.int64, low=np.int64, high=np.int64)
# The chance in a hundred that one more entry of the job moves as far.
_COMPANY = 15


class Draft(NamedTuple):
    """`trial` is the sequence being changed. `picked`, `detour` and `spare` are scratch room."""

    edit: Table
    trial: Table
    picked: Table
    detour: Table
    spare: Table


@inline
def touch(edit: Any, low: int, high: int) -> None:
    edit.low, edit.high = min(edit.low, low), max(edit.high, high)


@routine
def pick(draft: Draft, at: int, whole_job: bool) -> tuple[int, int]:
    """Copy the entries of a job or a thread to `picked`. Returns their number, and which is the one `at`."""
    job, thread, count, own = draft.trial[at].job, draft.trial[at].thread, 0, 0
    for index in range(draft.edit[0].length):
        entry = draft.trial[unsigned(index)]
        if entry.job == job and (whole_job or entry.thread == thread):
            draft.picked[count], own = draft.trial[unsigned(index)], count if index == at else own
            count += 1
    return count, own


@routine
def merge(draft: Draft, whole_job: bool, first: int, old_end: int, new_end: int) -> None:
    """Put `picked[first:new_end]` in place of the entries of their job or thread from `first` to `old_end`."""
    edit, trial, picked, spare = draft.edit[0], draft.trial, draft.picked, draft.spare
    job, thread, low, high, count = picked[0].job, picked[0].thread, 0, 0, 0
    floor, ceiling = 0, edit.length
    for index in range(edit.length):
        entry = trial[unsigned(index)]
        if entry.job == job and (whole_job or entry.thread == thread):
            floor = index + 1 if count < first else floor
            low, high = index if count == first else low, index + 1 if count < old_end else high
            if count == old_end:
                ceiling = index
                break
            count += 1
    while low > floor and trial[low - 1].time > picked[first].time:
        low -= 1
    while high < ceiling and trial[high].time <= picked[new_end - 1].time:
        high += 1
    size, growth = 0, new_end - old_end
    for index in range(low, high):
        entry = trial[unsigned(index)]
        if entry.job != job or not (whole_job or entry.thread == thread):
            while first < new_end and picked[first].time < entry.time:
                spare[size], size, first = picked[first], size + 1, first + 1
            spare[size], size = trial[unsigned(index)], size + 1
    for index in range(first, new_end):
        spare[size], size = picked[index], size + 1
    for index in range(edit.length - high if growth else 0):
        source = edit.length - 1 - index if growth > 0 else high + index
        trial[source + growth] = trial[source]
    for index in range(size):
        trial[low + index] = spare[index]
    edit.length += growth
    edit.high += max(0, growth)
    touch(edit, low, low + size)


@inline
def _lag(board: Board, picked: Table, index: int) -> int:
    """The least time from this entry to the next."""
    return min(board.rules[picked[index].transition].duration, picked[index + 1].time - picked[index].time)


@routine
def shift(board: Board, draft: Draft, at: int, time: int, is_rigid: bool) -> None:
    """Give the entry a new time. Others of its job go along as far as they must or, if it `is_rigid`, all the way."""
    edit, picked, entry = draft.edit[0], draft.picked, draft.trial[at]
    whole_job = is_rigid or entry.thread == FIELDS * entry.job or below(edit, 2) == 0
    count, own = pick(draft, at, whole_job)
    distance, first, last = time - picked[own].time, own, own
    if is_rigid:
        first, last = 0, count - 1
    else:
        while below(edit, 100) < _COMPANY:
            first, last = max(0, first - (distance > 0)), min(count - 1, last + (distance < 0))
    ahead, behind = _lag(board, picked, last) if last + 1 < count else 0, _lag(board, picked, first - 1) if first else 0
    for index in range(first, last + 1):
        picked[index].time += distance
    while last + 1 < count and picked[last + 1].time < picked[last].time + ahead:
        time, last = picked[last].time + ahead, last + 1
        ahead = _lag(board, picked, last) if last + 1 < count else 0
        picked[last].time = time
    while first > 0 and picked[first - 1].time > picked[first].time - behind:
        time, first = picked[first].time - behind, first - 1
        behind = _lag(board, picked, first - 1) if first else 0
        picked[first].time = time
    for index in range(first, last + 1):
        picked[index].vehicle = ANY
    merge(draft, whole_job, first, last + 1, last + 1)


@inline
def trade_times(board: Board, draft: Draft, at: int, other: int) -> None:
    """Two jobs each get the other's times, spread over their own entries."""
    job, detour = draft.trial[other].job, draft.detour
    count, _ = pick(draft, other, True)
    for index in range(count):
        detour[index] = draft.picked[index]
    for _ in range(2):
        own, _ = pick(draft, at, True)
        for index in range(own):
            detour[count + index] = draft.picked[index]
            draft.picked[index].time = detour[index * (count - 1) // max(1, own - 1)].time
            draft.picked[index].vehicle = ANY
        merge(draft, True, 0, own, own)
        for index in range(own):
            detour[index] = detour[count + index]
        at, count = 0, own
        while draft.trial[at].job != job:
            at += 1
