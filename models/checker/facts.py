"""What a schedule is held to: the plant, and for a run, what happened to it."""

from bisect import bisect_left
from collections import defaultdict

from ..schema.plant import Job, Plant
from ..schema.run import Run
from ..schema.schedule import CraneRow
from ..times import ticks
from .downtime import Downtime, Span
from .outline import Outline
from .violations import FOREVER


class Facts:
    """The rules ask here for jobs, durations and downtime, and so need not tell a plan from a run."""

    def __init__(self, plant: Plant, run: Run | None) -> None:
        self.plant = plant
        self.jobs = {job.id: job for job in plant.jobs()}
        self.outlines = {part: Outline(steps, plant.cell_of) for part, steps in plant.parts.items()}
        self.unfinished = frozenset(run.unfinished if run else ())
        self.cancelled: dict[str, int] = {}
        self.holds: dict[str, list[Span]] = defaultdict(list)
        self.travel_times: dict[tuple[str, int], int] = {}
        self._durations: dict[tuple[str, int], int] = {}
        self._action_times: dict[tuple[str, str, str | None, int | None, int], int] = {}
        self._preparations: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._outages: dict[str, list[Span]] = defaultdict(list)
        self._lost_since: dict[str, int] = {}
        self._downtimes: dict[tuple[str, ...], Downtime] = {}
        if run:
            self._learn(run)

    def _learn(self, run: Run) -> None:
        self.jobs |= {job.id: job for order in run.orders for job in self.plant.jobs_of(order)}
        for change in sorted(run.changes, key=lambda change: change.at):
            if job := self.jobs.get(change.job):
                self.jobs[job.id] = job.model_copy(update={"due": change.due, "weight": change.weight})
        for cancellation in sorted(run.cancellations, key=lambda cancellation: cancellation.at):
            self.cancelled.setdefault(cancellation.job, ticks(cancellation.at))
        for hold in run.holds:
            self.holds[hold.job].append(_span(hold.start, hold.end))
        for outage in run.outages:
            start, end = _span(outage.start, outage.end)
            self._outages[outage.device].append((start, end))
            if end == FOREVER:
                self._lost_since[outage.device] = min(start, self._lost_since.get(outage.device, start))
        self.travel_times = {(each.vehicle, each.move): ticks(each.time) for each in run.travel_times}
        self._durations = {(each.job, each.step): ticks(each.time) for each in run.durations}
        for each in sorted(run.action_times or (), key=lambda each: each.start):
            if each.kind in ("setup", "swing"):
                self._preparations[each.device].append((ticks(each.start), ticks(each.time)))
            else:
                self._action_times[each.device, each.kind, each.job, each.piece, ticks(each.start)] = ticks(each.time)

    def must_complete(self, job: str) -> bool:
        return job not in self.cancelled and job not in self.unfinished

    def done_before(self, job: str) -> tuple[int, ...]:
        """The steps that work in progress has behind it at time zero."""
        start = self.plant.starts.get(job)
        return start.done if start else ()

    def duration(self, job: Job, step: int) -> int:
        operation = self.outlines[job.part].operations[step]
        return self._durations.get((job.id, step), ticks(operation.time) + ticks(operation.time_each) * job.items)

    def downtime(self, *devices: str) -> Downtime:
        """When any of these resources, vehicles or cranes does no work."""
        if devices not in self._downtimes:
            resources = self.plant.resources
            windows = [window for name in devices if name in resources for window in resources[name].unavailable]
            outages = [span for name in devices for span in self._outages[name]]
            self._downtimes[devices] = Downtime(windows, outages)
        return self._downtimes[devices]

    def outage_around(self, device: str, time: int) -> Span | None:
        """What happens at the first instant of an outage may have come before it, so that instant is left out."""
        for start, end in self._outages[device]:
            if start < time < end:
                return start, end
        return None

    def outage_at(self, device: str, time: int) -> Span | None:
        for start, end in self._outages[device]:
            if start <= time < end:
                return start, end
        return None

    def is_lost(self, device: str, time: int) -> bool:
        """Whether it is broken for good by then."""
        return device in self._lost_since and self._lost_since[device] <= time

    def is_given_up(self, job: str, time: int, *devices: str) -> bool:
        """Whether an action may stop short then, because it could never end and its job is not wanted any more."""
        unwanted = job in self.unfinished or self.cancelled.get(job, FOREVER) <= time
        return unwanted and any(self.is_lost(device, time) for device in devices)

    def preparation(self, device: str, since: int, until: int, planned: int) -> int:
        """The least time for a host's setup or a crane's move between two moments: less, if it really was quicker."""
        own = self._preparations[device]
        between = own[bisect_left(own, (since, 0)) : bisect_left(own, (until + 1, 0))]
        return min([planned, *(time for _, time in between)])

    def crane_time(self, row: CraneRow) -> int:
        key = row.cell, row.action, row.job, row.piece, ticks(row.start)
        return self._action_times.get(key, ticks(self.plant.cells[row.cell].handle))

    def handling_end(self, vehicle: str, kind: str, job: str, start: int) -> int:
        planned = ticks(self.plant.transport.handling) if self.plant.transport else 0
        handling = self._action_times.get((vehicle, kind, job, None, start), planned)
        return self.downtime(vehicle).end_of(start, handling)


def _span(start: float, end: float | None) -> Span:
    return ticks(start), FOREVER if end is None else ticks(end)
