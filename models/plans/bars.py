"""A schedule as the bars of a Gantt chart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ..checker.facts import Facts
from ..checker.hours import Stop
from ..checker.jobs.batches import read_batches
from ..checker.jobs.stints import attendance
from ..schema.comparison import Bar, Lanes
from ..schema.plant import Plant
from ..schema.run import Run
from ..schema.schedule import OperationRow, Schedule
from ..schema.steps import Operation
from ..times import ticks, units
from .stretches import Stretches


class Work(NamedTuple):
    """One operation, or all `rows` of a batch. The other fields are as a `Course` takes them."""

    rows: list[OperationRow]
    operation: Operation
    attended: int | None
    stops: list[Stop]


def works(facts: Facts, schedule: Schedule) -> Iterator[Work]:
    batches, _ = read_batches(facts, schedule.operations)
    stopped = facts.hours.stops
    for row in schedule.operations:
        batch = batches.get((row.job, row.step))
        if batch and batch[0].row is not row:
            continue
        rows, job = [member.row for member in batch] if batch else [row], facts.jobs.get(row.job)
        # A real floor's plant may have changed since.
        outline = facts.outlines.get(job.part) if job else None
        operation = (outline and outline.operations.get(row.step)) or Operation(use=row.resources, time=0)
        stops = [stop for each in rows for stop in stopped.get((each.job, each.step), ())] if stopped else []
        yield Work(rows, operation, attendance(facts.plant, facts.jobs, row, operation), stops)


class Bars:
    """If the schedule is what was done in a `run`, its breakdowns and maintenance pause the work too."""

    def __init__(self, plant: Plant, schedule: Schedule, run: Run | None = None) -> None:
        self._plant, self._schedule, self._facts = plant, schedule, Facts(plant, run, schedule.changes)
        self._stretches = Stretches(plant, run.outages, run.maintenance or ()) if run else Stretches(plant)

    def by_device(self) -> dict[str, Lanes]:
        """Each resource, cell and vehicle has as many lanes as it needs for no bars to overlap."""
        found: dict[str, list[Bar]] = {name: [] for name in (*self._plant.hosts, *self._plant.vehicles)}
        for name, bar in (*self._operations(), *self._setups_and_charges(), *self._trips()):
            found[name].append(bar)
        for visit in self._schedule.cell_visits:
            found[visit.cell].append(Bar(visit.enter, visit.exit, visit.job))
        return {name: _lanes(own) for name, own in found.items()}

    def empty_trips(self) -> dict[str, list[Bar]]:
        """All moves, in fact: those with a load are covered by the bar of its trip."""
        found = defaultdict(list)
        for move in self._schedule.moves:
            pauses = self._stretches.pauses((move.vehicle,), move.start, move.end)
            found[move.vehicle].append(Bar(move.start, move.end, "", "empty", f"{move.origin} → {move.target}", pauses))
        return found

    def crane_actions(self, cell: str) -> list[Bar]:
        found = []
        for row in (row for row in self._schedule.crane if row.cell == cell):
            what, pauses = (
                f"piece {row.piece}, {row.action} at {row.at}",
                self._stretches.pauses((cell,), row.start, row.end),
            )
            found.append(Bar(row.start, row.end, row.job, "done", what, pauses))
        return found

    def waits(self) -> Lanes:
        """Each is put right after the step before it, or else right before the job's first."""
        plant, facts, found = self._plant, self._facts, []
        done: dict[str, list[OperationRow]] = defaultdict(list)
        exits: dict[str, list[float]] = defaultdict(list)
        for row in sorted(self._schedule.operations, key=attrgetter("start", "end")) if plant.longest_wait else ():
            done[row.job].append(row)
        for visit in self._schedule.cell_visits:
            exits[visit.job].append(visit.exit)
        for name, rows in done.items():
            if not (job := facts.jobs.get(name)) or not (route := plant.routes.get(job.part)) or not route.waits:
                continue
            before = facts.done_before(name)
            course: list[OperationRow | None] = [None, *rows, None] if facts.must_complete(name) else [None, *rows]
            for last, following in pairwise(course):
                step = last.step if last else before[-1] if before else None
                if not (time := units(sum(route.waits_between(step, following and following.step)))):
                    continue
                if last is None:
                    start = 0 if before else max(0, rows[0].start - time)
                    time += units(facts.waiting_since.get(name, 0))
                elif last.resources[0] in plant.cell_of:
                    start = min((end for end in exits[name] if end >= last.end), default=last.end)
                else:
                    start = last.end
                end = round(start + time, 3)
                found.append(Bar(start, min(end, following.start) if following else end, name, "wait", "waits"))
        return _lanes(bar for bar in found if bar.start < bar.end)

    def _operations(self) -> Iterator[tuple[str, Bar]]:
        for rows, operation, attended, stops in works(self._facts, self._schedule):
            row, given = rows[0], self._given_start(rows)
            job, *others = sorted(each.job for each in rows)
            names = ", ".join(dict.fromkeys(each.id or f"step {each.step}" for each in rows))
            stretches = self._stretches.of(row, operation, attended, stops)
            for device, start, end, pauses, is_host in stretches:
                is_given = bool(given) and start == row.start
                what = [names, *[given] * is_given]
                for each in row.handovers or ():
                    what += [f"from {each.origin}"] * ((each.target, each.at) == (device, start))
                    what += [f"handed to {each.target}"] * ((each.origin, each.at) == (device, end))
                leave = row.leave if is_host and end == row.end < row.leave else None
                yield device, Bar(start, end, job, "done", ", ".join(what), pauses, tuple(others), is_given, leave)

    def _given_start(self, rows: list[OperationRow]) -> str:
        for row in rows:
            if self._facts.running(row.job, row.step):
                return "running at the start"
            if (job := self._facts.jobs.get(row.job)) and job.fixed and row.step in dict(job.fixed):
                return "fixed"
        return ""

    def _setups_and_charges(self) -> Iterator[tuple[str, Bar]]:
        for setup in self._schedule.setups or ():
            devices, what = (setup.resource, setup.by), f"{setup.by} sets {setup.resource} up for {setup.family}"
            bar = Bar(
                setup.start, setup.end, "", "setup", what, self._stretches.pauses(devices, setup.start, setup.end)
            )
            yield from ((name, bar) for name in devices)
        for row in self._schedule.charges or ():
            pauses = self._stretches.pauses((row.vehicle,), row.start, row.end, runs_on=True)
            yield row.vehicle, Bar(row.start, row.end, "", "charge", f"{row.vehicle} charges at {row.at}", pauses)

    def _trips(self) -> Iterator[tuple[str, Bar]]:
        next_pickups: dict[str, float] = {}
        for trip in sorted(self._schedule.transfers, key=attrgetter("pickup", "drop"), reverse=True):
            vehicle, end = trip.vehicle, trip.drop
            if not trip.aborted:
                end = units(self._facts.handling_end(vehicle, "drop", trip.job, ticks(trip.drop)))
            # A real drop may be quicker than planned, and one on a vehicle that is lost never ends.
            end = max(trip.drop, min(end, next_pickups.get(vehicle, max(self._schedule.makespan, trip.drop))))
            pauses = self._stretches.pauses((vehicle,), trip.pickup, end)
            yield vehicle, Bar(trip.pickup, end, trip.job, "done", f"{trip.origin} → {trip.target}", pauses)
            next_pickups[vehicle] = trip.pickup


def _lanes(own: Iterable[Bar]) -> Lanes:
    lanes: Lanes = [[]]
    for bar in sorted(own, key=attrgetter("start", "until", "job")):
        lane = next((lane for lane in lanes if not lane or lane[-1].until <= bar.start), None)
        if lane is None:
            lanes.append(lane := [])
        lane.append(bar)
    return lanes
