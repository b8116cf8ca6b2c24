"""He's real cost: an operation takes the first gap that its resources have, even before operations fired earlier."""

import math
from typing import NamedTuple

import numpy as np

from ...compiled.jit import inline, signed
from ...compiled.tables import Index, Table, record
from .state import NONE

# A transition holds a unit of a resource for so long, `count` times over.
BOOKING = record(resource=Index, count=np.int64, duration=np.int64)
# `last` is its latest interval, each of which leads to the one `before`. `first_last` is that before any firing.
DIARY = record(units=np.int64, last=np.int64, first_last=np.int64)
INTERVAL = record(start=np.int64, end=np.int64, count=np.int64, before=np.int64)


class Bookings(NamedTuple):
    """A transition's `bookings` begin at its entry in `firsts`. The intervals up to `fixed[0]` never change."""

    firsts: Table
    bookings: Table
    diaries: Table
    intervals: Table
    fixed: Table


@inline
def recall(diaries: Bookings, trail: Table, step: int) -> bool:
    """Books the firings that lead to the step. False if there are too many."""
    count = signed(diaries.fixed[0])
    for resource in range(len(diaries.diaries)):
        diaries.diaries[resource].last = diaries.diaries[resource].first_last
    while step != NONE and len(diaries.bookings):
        firing = trail[step]
        for index in range(diaries.firsts[firing.transition], diaries.firsts[firing.transition + 1]):
            if count == len(diaries.intervals):
                return False
            booking, interval = diaries.bookings[index], diaries.intervals[count]
            diary = diaries.diaries[booking.resource]
            interval.start, interval.end, interval.count = firing.time, firing.time + booking.duration, booking.count
            interval.before, diary.last, count = diary.last, count, count + 1
        step = signed(firing.parent)
    return True


@inline
def first_gap(diaries: Bookings, transition: int, time: int) -> int:
    """The soonest start from `time` on. The resources must have as many units as it takes."""
    index = first = signed(diaries.firsts[transition])
    while index < diaries.firsts[transition + 1]:
        booking = diaries.bookings[index]
        diary = diaries.diaries[booking.resource]
        later = _end_of_a_clash(diaries.intervals, diary.last, time, booking.duration, diary.units - booking.count)
        index, time = first if later > time else index + 1, later
    return time


@inline
def _end_of_a_clash(intervals: Table, last: int, time: int, duration: int, spare: int) -> int:
    """`time` if the others never hold more than the `spare` units meanwhile. Most are held where one begins."""
    at = last
    while at != NONE:
        if intervals[at].start < time + duration and intervals[at].end > time:
            moment, held, release, other = max(time, intervals[at].start), 0, math.inf, last
            while other != NONE:
                if intervals[other].start <= moment < intervals[other].end:
                    held, release = held + intervals[other].count, min(release, intervals[other].end)
                other = intervals[other].before
            if held > spare:
                return signed(release)
        at = intervals[at].before
    return time
