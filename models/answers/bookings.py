"""Each stretch of time for which a schedule takes a resource, a crane or a vehicle. All times are ticks."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import Literal, NamedTuple

from ..checker.facts import Facts
from ..checker.jobs.stints import Course
from ..plans.bars import Work, works
from ..plans.snapshot import Snapshot
from ..schema.schedule import OperationRow, Schedule
from ..times import ticks

Kind = Literal["work", "setup", "visit", "crane", "transfer", "move", "charge"]
# These are the parts of transfers, empty trips and visits.
MOTIONS = "move", "crane"


class Booking(NamedTuple):
    """The device is busy for `worked` of it, and pauses while any of the `crew` is closed, unless it `runs_on`.

    The `crew` are all that it takes, the host first. Work and its setup have the `rows` of the operation or batch.
    A transfer and a visit are not busy themselves: each `move`, which may be a pickup or a drop, and each action of
    the `crane` is a booking of its own.
    """

    device: str
    kind: Kind
    start: int
    end: int
    worked: int
    crew: tuple[str, ...]
    jobs: tuple[str, ...] = ()
    rows: tuple[OperationRow, ...] = ()
    what: str = ""
    runs_on: bool = False


def bookings(facts: Facts, schedule: Schedule) -> dict[str, list[Booking]]:
    """For each device, in the order of time."""
    found: dict[str, list[Booking]] = {name: [] for name in (*facts.plant.hosts, *facts.plant.vehicles)}
    done = list(works(facts, schedule))
    for each in (
        *_work(facts, done),
        *_setups(facts, schedule, done),
        *_cells(facts, schedule),
        *_fleet(facts, schedule),
    ):
        found[each.device].append(each)
    return {name: sorted(own, key=attrgetter("start", "end")) for name, own in found.items()}


def _work(facts: Facts, done: list[Work]) -> Iterator[Booking]:
    for rows, operation, attended, _ in done:
        row, runs_on = rows[0], operation.when_closed == "run"
        if attended is None and not row.handovers and not runs_on:
            start, end = ticks(row.start), ticks(row.end)
            stints = [(start, end, facts.downtime(*row.resources).working_time(start, end), row.resources)]
        else:
            course = Course(facts.plant, facts.hours, row, operation, attended, ())
            stints = [(each.start, each.end, each.worked, each.holders) for each in course.stints]
        subject = tuple([each.job for each in rows]), tuple(rows), "", runs_on
        for stint in stints:
            for name in stint[-1]:
                yield Booking(name, "work", *stint, *subject)


def _setups(facts: Facts, schedule: Schedule, done: list[Work]) -> Iterator[Booking]:
    """Only those that take somebody have rows. The others begin as soon as their host is free."""
    plant, turns = facts.plant, defaultdict[str, list[Work]](list)
    hosts = {name: host for name, host in plant.resources.items() if host.setup}
    own = (each for each in done if each.rows[0].resources[0] in hosts)
    for work in sorted(own, key=lambda each: (each.rows[0].start, each.rows[0].end)):
        turns[work.rows[0].resources[0]].append(work)

    def booked(crew: tuple[str, ...], start: int, end: int, family: str, rows: list[OperationRow]) -> list[Booking]:
        worked, jobs = facts.downtime(*crew).working_time(start, end), tuple(row.job for row in rows)
        return [Booking(name, "setup", start, end, worked, crew, jobs, tuple(rows), family) for name in crew]

    for setup in schedule.setups or ():
        queue = turns[setup.resource]
        index = bisect_left(queue, setup.end, key=lambda each: each.rows[0].start)
        rows = queue[index].rows if index < len(queue) else []
        yield from booked((setup.resource, setup.by), ticks(setup.start), ticks(setup.end), setup.family, rows)
    unlisted = [name for name, host in hosts.items() if not host.setup_by]
    states = Snapshot.initial(plant).setups if unlisted else {}
    for name in unlisted:
        old, left, downtime = states[name].last, ("", 0.0), facts.downtime(name)
        for rows, operation, *_ in turns[name]:
            if not (job := facts.jobs.get((row := rows[0]).job)):
                continue
            family = operation.family or job.part
            is_due = old is not None and left != (row.job, row.start) and not facts.running(row.job, row.step)
            if time := is_due and ticks(hosts[name].setup_time(old or "", family)):
                start = plant.hours.calendar([name]).opening(ticks(left[1]))
                yield from booked((name,), start, downtime.end_of(start, time), family, rows)
            old, left = family, (row.job, row.leave)


def _cells(facts: Facts, schedule: Schedule) -> Iterator[Booking]:
    """A crane moves as soon as it is free."""
    for visit in schedule.cell_visits:
        yield Booking(visit.cell, "visit", ticks(visit.enter), ticks(visit.exit), 0, (), (visit.job,))
    cranes: dict[str, tuple[str, int]] = dict.fromkeys(facts.plant.cells, ("in", 0))
    for row in sorted(schedule.crane, key=attrgetter("start")):
        cell, downtime = facts.plant.cells[row.cell], facts.downtime(row.cell)
        (position, free), start, end = cranes[row.cell], ticks(row.start), ticks(row.end)
        cranes[row.cell], who = (cell.position(row.at), end), ((row.cell,), (row.job,))
        if move := position != cell.position(row.at) and ticks(cell.move):
            yield Booking(row.cell, "crane", free, downtime.end_of(free, move), move, *who)
        yield Booking(row.cell, "crane", start, end, downtime.working_time(start, end), *who)


def _fleet(facts: Facts, schedule: Schedule) -> Iterator[Booking]:
    handling = ticks(facts.plant.transport.handling) if facts.plant.transport else 0
    for trip in schedule.transfers:
        name, pickup, drop = trip.vehicle, ticks(trip.pickup), ticks(trip.drop)
        downtime, way = facts.downtime(name), f"{trip.origin} → {trip.target}"
        end = drop if trip.aborted else downtime.end_of(drop, handling)
        yield Booking(name, "transfer", pickup, end, 0, (name,), (trip.job,), what=way)
        for start in (pickup, drop)[: 1 if trip.aborted else 2] if handling else ():
            yield Booking(name, "move", start, downtime.end_of(start, handling), handling, (name,))
    for move in schedule.moves:
        start, end = ticks(move.start), ticks(min(move.end, schedule.makespan))
        if worked := facts.downtime(move.vehicle).working_time(start, end):
            yield Booking(move.vehicle, "move", start, end, worked, (move.vehicle,))
    for row in schedule.charges or ():
        yield Booking(row.vehicle, "charge", ticks(row.start), ticks(row.end), 0, (), what=row.at, runs_on=True)
