"""The work of each machine, person and vehicle, shift by shift."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
from operator import itemgetter, lt
from typing import NamedTuple

from ..calendars import ALWAYS_OPEN, Calendar
from ..checker.downtime import Span
from ..checker.facts import Facts
from ..schema.plant import Plant
from ..schema.schedule import OperationRow, Schedule
from ..times import SECONDS_PER_UNIT, ticks, units
from .bookings import MOTIONS, Booking, bookings
from .clock import Clock

_DAY = 86400
# With more days or closures than this, a list is not divided by them.
_MOST_SHIFTS = 10_000


class ListRow(NamedTuple):
    """One piece of work, as far as it falls in one shift. `others` are the resources that work on it too.

    It `began` in an earlier shift or with someone else, and `goes_on` in a later one or with someone else.
    A batch has a row for each job.
    """

    resource: str
    shift_start: float
    shift_end: float
    start: float
    end: float
    kind: str
    job: str | None
    part: str | None
    quantity: float | None
    what: str
    others: tuple[str, ...]
    began: bool
    goes_on: bool


def work_lists(plant: Plant, schedule: Schedule) -> list[ListRow]:
    """By resource, and then by time. A shift is an open stretch; one of more than a day is cut at midnight."""
    facts = Facts(plant, None, schedule.changes)
    return list(list_rows(facts, bookings(facts, schedule)))


def list_rows(facts: Facts, booked: dict[str, list[Booking]]) -> Iterator[ListRow]:
    plant = facts.plant
    day = ticks(_DAY / SECONDS_PER_UNIT[plant.time_unit])
    horizon = max((each.end for own in booked.values() for each in own), default=0) + 2 * day
    midnights = Clock(plant.zero, plant.time_unit).boundaries(horizon, _DAY) if horizon < _MOST_SHIFTS * day else []
    shifts_of = cache(lambda calendar: _shifts(calendar, horizon, midnights, day))
    for name, own in booked.items():
        shifts = shifts_of(plant.hours.calendars.get(name, ALWAYS_OPEN))
        listed = (each for each in _joined(own) if each[0].kind not in MOTIONS)
        rows = [row for stints in listed for row in _rows(facts, stints, shifts)]
        yield from sorted(rows, key=lambda row: (row.shift_start, row.start))


def _shifts(calendar: Calendar, horizon: int, midnights: list[int], day: int) -> list[Span]:
    closures = list(islice(calendar.closures(0, horizon), _MOST_SHIFTS))
    edges = [0, *(at for span in closures for at in span if len(closures) < _MOST_SHIFTS), horizon]
    found: list[Span] = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        cuts = midnights[bisect_right(midnights, start) : bisect_left(midnights, end)] if end - start > day else []
        found += pairwise([start, *cuts, end]) if start < end else ()
    return found or [(0, horizon)]


def _joined(own: list[Booking]) -> list[list[Booking]]:
    """A device keeps its work while others hand it over, or leave."""
    found: list[list[Booking]] = []
    latest: dict[int, list[Booking]] = {}
    for each in own:
        stints = latest.get(id(each.rows)) if each.kind == "work" else None
        if stints and stints[-1].end == each.start:
            stints.append(each)
        else:
            found.append([each])
            latest[id(each.rows)] = found[-1]
    return found


def _rows(facts: Facts, stints: list[Booking], shifts: list[Span]) -> Iterator[ListRow]:
    first, start, end = stints[0], stints[0].start, stints[-1].end
    index = min(bisect_right(shifts, start, key=itemgetter(1)), len(shifts) - 1)
    touched = shifts[index : bisect_left(shifts, end, key=itemgetter(0))]
    found = ([(it, span) for it in stints if lt(*(span := _span(facts, it, shift)))] for shift in touched)
    parts = [(shift, at_work) for shift, at_work in zip(touched, found, strict=True) if at_work]
    parts = parts or [(shifts[index], [(it, (start, end)) for it in stints])]
    row = first.rows[0] if first.kind == "work" else None
    whole = (ticks(row.start), ticks(row.end)) if row else (start, end)
    is_running = bool(row and facts.running(row.job, row.step))
    for number, (shift, at_work) in enumerate(parts):
        is_last = number == len(parts) - 1
        since, until = at_work[0][1][0], at_work[-1][1][1]
        until = end if is_last and first.runs_on else until
        others = tuple(dict.fromkeys(name for each, _ in at_work for name in each.crew if name != first.device))
        is_handed_on = bool(row and any((it.origin, ticks(it.at)) == (first.device, end) for it in row.handovers or ()))
        progress = is_running or number > 0 or start > whole[0], not is_last or is_handed_on
        times = units(shift[0]), units(shift[1]), units(since), units(until)
        for subject in _subjects(facts, first):
            yield ListRow(first.device, *times, first.kind, *subject, others, *progress)


def _span(facts: Facts, booking: Booking, shift: Span) -> Span:
    """From its first to its last work in the shift. It is empty if there is none."""
    start, end = max(booking.start, shift[0]), min(booking.end, shift[1])
    if booking.runs_on:
        return start, end
    downtime = facts.downtime(*booking.crew)
    worked = downtime.working_time(start, end)
    return (downtime.end_of(start, 1) - 1, downtime.end_of(start, worked)) if worked else (start, start)


def _subjects(facts: Facts, booking: Booking) -> Iterator[tuple[str | None, str | None, float | None, str]]:
    """The job, part and quantity of each row, and what is done."""
    words = {"setup": f"set up for {booking.what}", "charge": f"charge at {booking.what}", "visit": "in the cell"}
    jobs = booking.jobs if booking.kind == "work" else booking.jobs[:1]
    for index, name in enumerate(jobs or (None,)):
        row = booking.rows[index] if booking.kind == "work" else None
        what = step_name(row) if row else words.get(booking.kind, booking.what)
        job = facts.jobs.get(name or "")
        yield name, job.part if job else None, job.items if job else None, what


def step_name(row: OperationRow) -> str:
    """A bare number could be taken for a quantity."""
    return row.id if row.id and not row.id.isdigit() else f"step {row.id or row.step}"
