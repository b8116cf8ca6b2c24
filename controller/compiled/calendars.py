"""Working time in kernels: work pauses in its calendar's windows, and then goes on for what is left of it.

A negative calendar has no pauses. What never comes, comes at LAST_STAMP.
"""

from collections.abc import Sequence

import numpy as np

from ...models.calendars import MOST_PAUSES, Calendar
from .jit import inline, seldom, signed, unsigned
from .tables import LAST_STAMP, Index, Table, record, table

# Its pauses that come once are in order and apart. Those that repeat follow, by their first starts.
# To spare most of a search, row k of the first has as its `index` the first of them that ends after `k << shift`.
CALENDAR = record(first_pause=Index, first_repeat=Index, end_pause=Index, shift=Index)
PAUSE = record(start=np.int64, end=np.int64, every=np.int64, index=np.int64)


def pack_calendars(calendars: Sequence[Calendar]) -> tuple[Table, Table]:
    rows, pauses, count = [], [np.zeros(0, dtype=PAUSE)], 0
    for calendar in calendars:
        once = _merged(calendar)
        shift = (int(once["end"].max(initial=0)) // max(1, len(once))).bit_length()
        once["index"] = count + once["end"].searchsorted(np.arange(len(once)) << shift, "right")
        pauses += once, table([(*each, 0) for each in calendar.repeats], PAUSE)
        rows.append((count, count + len(once), count := count + len(once) + len(calendar.repeats), shift))
    return table(rows, CALENDAR), np.concatenate(pauses)


def _merged(calendar: Calendar) -> Table:
    starts, ends = np.concatenate([np.zeros((2, 0), dtype=np.int64), *map(np.array, calendar.layers)], axis=1)
    starts, ends = np.sort(starts), np.sort(ends)
    is_apart = starts[1:] > ends[:-1]
    pauses = np.zeros(min(len(starts), 1 + is_apart.sum()), dtype=PAUSE)
    if len(pauses):
        pauses["start"], pauses["end"] = starts[np.r_[True, is_apart]], ends[np.r_[is_apart, True]]
    return pauses


@seldom
def next_pause(calendars: Table, pauses: Table, calendar: int, time: int) -> tuple[int, int]:
    """Of the pauses that end after `time`, the one that starts first."""
    start, end = signed(2 * LAST_STAMP), signed(2 * LAST_STAMP)
    if calendar < 0:
        return start, end
    own = calendars[unsigned(calendar)]
    row, high = signed(own.first_pause) + (max(0, time) >> signed(own.shift)), signed(own.first_repeat)
    low = pauses[unsigned(row)].index if row < high else high
    high = pauses[unsigned(row + 1)].index if row + 1 < high else high
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if pauses[unsigned(middle)].end <= time else (low, middle)
    if low < own.first_repeat:
        start, end = pauses[unsigned(low)].start, pauses[unsigned(low)].end
    for index in range(own.first_repeat, own.end_pause):
        pause = pauses[index]
        if pause.start >= start:
            break
        shift = ((time - pause.end) // pause.every + 1) * pause.every if pause.end <= time else 0
        if pause.start + shift < start:
            start, end = pause.start + shift, pause.end + shift
    return start, end


@inline
def end_of_work(calendars: Table, pauses: Table, calendar: int, start: int, work: int) -> int:
    if calendar < 0:
        return min(start + work, LAST_STAMP)
    return end_of_joint_work(calendars, pauses, signed(calendar), signed(-1), signed(start), signed(work))


@seldom
def end_of_joint_work(calendars: Table, pauses: Table, one: int, other: int, start: int, work: int) -> int:
    """It pauses with either calendar."""
    time, idle = start, 0
    while work > 0 and time < LAST_STAMP:
        closes, opens = next_pause(calendars, pauses, one, time)
        if other >= 0:
            also = next_pause(calendars, pauses, other, time)
            closes, opens = also if also[0] < closes else (closes, opens)
        if closes >= time + work:
            break
        work, idle = work - max(0, closes - time), 0 if closes > time else idle + 1
        time = opens if idle < MOST_PAUSES else signed(LAST_STAMP)
    return min(time + work, LAST_STAMP)


@inline
def opening(calendars: Table, pauses: Table, calendar: int, time: int) -> int:
    """The first time from this one on at which it is open."""
    return signed(time) if calendar < 0 else open_stretch(calendars, pauses, signed(calendar), signed(time), signed(1))


@seldom
def open_stretch(calendars: Table, pauses: Table, calendar: int, time: int, length: int) -> int:
    """The same, where it then stays open for so long."""
    for _ in range(MOST_PAUSES):
        closes, opens = next_pause(calendars, pauses, calendar, time)
        if closes >= time + length or time >= LAST_STAMP:
            return min(time, LAST_STAMP)
        time = opens
    return signed(LAST_STAMP)
