"""How long each device is busy, against how long it is open."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..checker.facts import Facts
from ..schema.plant import Plant
from ..schema.schedule import Schedule
from ..times import SECONDS_PER_UNIT, ticks, units
from .bookings import Booking, bookings
from .clock import Clock

_WEEK = 7 * 86400
_MOST_WEEKS = 520


class LoadRow(NamedTuple):
    """The times are summed over a resource's units. `busy` includes `setup`. For a cell, they are its crane's.

    Work that runs on in closed time adds that time to `open`.
    """

    resource: str
    start: float
    end: float
    busy: float
    setup: float
    open: float

    @property
    def share(self) -> float:
        return min(1, self.busy / self.open) if self.open else 0


def weekly_load(plant: Plant, schedule: Schedule) -> list[LoadRow]:
    """A row for each device and week, from time zero to the makespan. A plan of over ten years is one period."""
    facts = Facts(plant, None, schedule.changes)
    return list(load_between(facts, bookings(facts, schedule), week_edges(plant, schedule)))


def week_edges(plant: Plant, schedule: Schedule) -> list[int]:
    """With dates, weeks begin on Monday."""
    end = ticks(schedule.makespan)
    is_long = schedule.makespan * SECONDS_PER_UNIT[plant.time_unit] > _MOST_WEEKS * _WEEK
    weeks = [] if is_long else Clock(plant.zero, plant.time_unit).boundaries(end, _WEEK)
    return [0, *(at for at in weeks if 0 < at < end), end]


def load_between(facts: Facts, booked: dict[str, list[Booking]], edges: Sequence[int]) -> Iterator[LoadRow]:
    for name, own in booked.items():
        closed, resource = facts.hours.closed(name), facts.plant.resources.get(name)
        count = resource.capacity if resource else 1
        busy, setup = [0] * (len(edges) - 1), [0] * (len(edges) - 1)
        open_ = [count * closed.working_time(*span) for span in pairwise(edges)]
        for each in own:
            for index, start, end, worked in _parts(facts, each, edges):
                busy[index] += worked
                if each.kind == "setup":
                    setup[index] += worked
                if each.runs_on:
                    open_[index] += worked - closed.working_time(start, end)
        for span, *times in zip(pairwise(edges), busy, setup, open_, strict=True):
            yield LoadRow(name, *map(units, (*span, *times)))


def _parts(facts: Facts, booking: Booking, edges: Sequence[int]) -> Iterator[tuple[int, int, int, int]]:
    """Each period that it works in, with its start, end and work there."""
    start, left, last = booking.start, booking.worked, len(edges) - 2
    index = min(last, bisect_right(edges, start) - 1)
    while left and index < last and (end := edges[index + 1]) < booking.end:
        worked = min(left, end - start if booking.runs_on else facts.downtime(*booking.crew).working_time(start, end))
        yield index, start, end, worked
        index, start, left = index + 1, end, left - worked
    if left:
        yield index, start, booking.end, left
