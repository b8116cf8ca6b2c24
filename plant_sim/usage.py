"""How each resource, crane and vehicle spent its time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..models.checker.downtime import Downtime, Span
from ..models.checker.hours import Hours, Stop
from ..models.checker.jobs.batches import batch_terms
from ..models.checker.jobs.stints import Course, Stint, attendance
from ..models.checker.outline import Outline
from ..models.plans.action import Action
from ..models.schema.plant import Job, Plant
from ..models.schema.run import Outage, Run, Usage
from ..models.schema.schedule import OperationRow, Schedule, TransferRow
from ..models.schema.steps import Operation
from ..models.times import ticks, units


def usage(
    plant: Plant,
    actions: Iterable[Action],
    executed: Schedule,
    outages: Sequence[Outage],
    since: float,
    maintenance: Sequence[Outage] = (),
    *,
    jobs: Mapping[str, Job] | None = None,
    until: float | None = None,
) -> dict[str, Usage]:
    """From `since` `until` then, or the makespan. `jobs` are needed if orders came during the run, for their steps."""
    hours, until = Hours(plant, outages, maintenance), executed.makespan if until is None else until
    tally = _Tally(plant, hours, ticks(min(since, until)), ticks(until))
    jobs = {job.id: job for job in plant.jobs()} if jobs is None else jobs
    for row, stints, stops in _operations(plant, hours, jobs, executed.operations):
        tally.add_operation(row, stints, stops)
    for action in actions:
        if action.kind != "process":
            tally.add_action(action)
    for trip in executed.transfers:
        tally.add_transfer(trip)
    return {name: tally.usage(name) for name in (*plant.hosts, *plant.vehicles)}


def closed_times(plant: Plant, run: Run, usages: Mapping[str, Usage], start: float, end: float) -> dict[str, float]:
    """How much of each device's `down` in that span is closed time, and so no breakdown and no maintenance."""
    hours, first, last, found = Hours(plant, run.outages, run.maintenance or ()), ticks(start), ticks(end), {}
    for device, own in usages.items() if plant.hours.calendars else ():
        up, count = hours.downtime(device), plant.resources[device].capacity if device in plant.resources else 1
        stopped = hours.closed(device).working_time(first, last) - up.working_time(first, last)
        of_units = sum(up.working_time(max(first, since), min(last, to)) for since, to in hours.unit_outages[device])
        found[device] = units(max(0, ticks(own.down) - stopped - of_units // count))
    return found


def _operations(
    plant: Plant, hours: Hours, jobs: Mapping[str, Job], rows: list[OperationRow]
) -> Iterator[tuple[OperationRow, list[Stint], list[Stop]]]:
    """A batch counts once."""
    outlines = {part: Outline(steps, plant) for part, steps in plant.parts.items()}
    alike: dict[object, list[tuple[OperationRow, Operation]]] = defaultdict(list)
    for row in rows:
        job, host = jobs.get(row.job), row.resources[0]
        operation = outlines[job.part].operations[row.step] if job else Operation(use=row.resources, time=0)
        is_batched = plant.resources[host].batch > 1
        terms = batch_terms(job, row, operation).values() if job and is_batched else (row.end,)
        alike[(host, row.start, *terms) if is_batched else len(alike)].append((row, operation))
    for members in alike.values():
        count = -(-len(members) // plant.resources[members[0][0].resources[0]].batch)
        for batch in (members[first::count] for first in range(count)):
            row, operation = batch[0]
            stops = [stop for each, _ in batch for stop in hours.stops.get((each.job, each.step), ())]
            course = Course(plant, hours, row, operation, attendance(plant, jobs, row, operation), stops)
            yield row, course.stints, stops


class _Tally:
    """Sums over the units of each device. One is taken while it works, and while something keeps it from other work.

    Work that runs on in closed time is overtime, and so not down.
    """

    def __init__(self, plant: Plant, hours: Hours, first: int, last: int) -> None:
        self._plant, self._hours, self._first, self._last = plant, hours, first, last
        self._busy, self._taken, self._overtime = Counter[str](), Counter[str](), Counter[str]()
        self._as_a_tool: dict[str, list[Span]] = defaultdict(list)

    def add_operation(self, row: OperationRow, stints: list[Stint], stops: list[Stop]) -> None:
        for start, end, holders, downtime in stints:
            work = self._working(downtime, start, end)
            for index, name in enumerate(holders):
                own = self._hours.downtime(name)
                overtime = work - self._working(downtime.joined(own), start, end)
                if broken := [span for device, span in stops if device == name and name not in holders[:index]]:
                    own = own.joined(Downtime((), broken))
                self._busy[name] += work
                self._overtime[name] += overtime
                self._taken[name] += self._working(own, start, end) + overtime
                if index:
                    self._as_a_tool[name].append((start, end))
        host = stints[-1].holders[0]
        self._taken[host] += self._working(self._hours.downtime(host), ticks(row.end), ticks(row.leave))

    def add_action(self, action: Action) -> None:
        """After all operations. A vehicle that charges is blocked."""
        start, end, device = ticks(action.start), ticks(action.end), action.device
        downtime = self._hours.downtime(*action.devices)
        work = self._working(downtime, start, end)
        if action.kind == "charge":
            self._taken[device] += self._working(self._hours.downtime(device), start, end)
            return
        for setter in action.devices[1:]:
            self._busy[setter] += work
            self._taken[setter] += self._working(self._hours.downtime(setter), start, end)
        if action.kind == "setup":
            taken = self._working(own := self._hours.downtime(device), start, end)
            for first, last in self._as_a_tool[device]:  # it can do both at once
                work -= self._working(downtime, max(start, first), min(end, last))
                taken -= self._working(own, max(start, first), min(end, last))
        else:
            taken = 0 if device in self._plant.vehicles and action.job else work
        if action.devices:
            self._busy[device] += work
            self._taken[device] += taken

    def add_transfer(self, trip: TransferRow) -> None:
        transport, downtime = self._plant.transport, self._hours.downtime(trip.vehicle)
        handling = ticks(transport.handling) if transport and not trip.aborted else 0
        end = downtime.end_of(ticks(trip.drop), handling)
        self._taken[trip.vehicle] += self._working(downtime, ticks(trip.pickup), end)

    def usage(self, name: str) -> Usage:
        count = self._plant.resources[name].capacity if name in self._plant.resources else 1
        downtime, taken = self._hours.downtime(name), max(self._busy[name], self._taken[name])
        up = count * self._working(downtime, 0, self._last) + self._overtime[name]
        broken = sum(self._working(downtime, *span) for span in self._hours.unit_outages[name])
        # A unit that is to stop once it is free is not down before.
        up = max(up - broken, min(up, taken))
        worked, held, up = (round(each / count) for each in (self._busy[name], taken, up))
        down = self._last - self._first - up
        return Usage(busy=units(worked), blocked=units(held - worked), idle=units(up - held), down=units(down))

    def _working(self, downtime: Downtime, start: int, end: int) -> int:
        return downtime.working_time(max(self._first, start), min(self._last, end))
