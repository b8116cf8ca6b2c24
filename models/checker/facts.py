"""What a schedule is held to: the plant, and for a run, what happened to it."""

from bisect import bisect_left
from collections import defaultdict

from ..schema.plant import Job, Plant
from ..schema.run import Run
from ..schema.schedule import Changes, CraneRow
from ..schema.underway import Begun
from ..times import ticks
from .downtime import Downtime, Span
from .hours import Hours, span_of
from .jobs.stints import planned_time
from .outline import Outline
from .violations import FOREVER


class Facts:
    """The rules ask here for jobs, durations and downtime, and so need not tell a plan from a run."""

    def __init__(self, plant: Plant, run: Run | None, changes: Changes | None) -> None:
        self.plant, self.is_run = plant, run is not None
        # A setup that begins before this may have been for a plan that was then revised.
        self.revised_until = FOREVER if run else ticks(changes.now) + ticks(changes.freeze) if changes else 0
        self.waiting_since = {job: ticks(time) for job, time in ((changes and changes.waiting_since) or {}).items()}
        self.hours = Hours(plant, run.outages, run.maintenance or ()) if run else Hours(plant)
        # The outages of single units that stopped no operation.
        self.idled: dict[str, list[Span]] = defaultdict(list)
        self.jobs = {job.id: job for job in plant.jobs()}
        self.outlines = {part: Outline(steps, plant) for part, steps in plant.parts.items()}
        self.unfinished = frozenset(run.unfinished if run else ())
        self.cancelled: dict[str, int] = {}
        self.holds: dict[str, list[Span]] = defaultdict(list)
        self.travel_times: dict[tuple[str, int], int] = {}
        self._durations: dict[tuple[str, int], int] = {}
        self._action_times: dict[tuple[str, str, str | None, int | None, int], int] = {}
        self._preparations: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._outages = self.hours.outages
        self._lost_since: dict[str, int] = {}
        self._remakes: dict[str, int] = {}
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
            self.holds[hold.job].append(span_of(hold.start, hold.end))
        for outage in run.outages:
            start, end = span_of(outage.start, outage.end)
            if outage.unit and outage.job is None:
                self.idled[outage.device].append((start, end))
            if end == FOREVER and not outage.unit:
                self._lost_since[outage.device] = min(start, self._lost_since.get(outage.device, start))
        self._remakes = {each.remake: ticks(each.at) for each in run.scraps or () if each.remake}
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

    def has_begun(self, job: str) -> bool:
        """By time zero."""
        start = self.plant.starts.get(job)
        return bool(start and (start.done or start.place != "new"))

    def running(self, job: str, step: int) -> Begun | None:
        """If that step is under way at time zero."""
        start = self.plant.starts.get(job)
        return start.running if start and start.running and start.running.task.step == step else None

    def remade_at(self, job: Job) -> int:
        """When it was ordered to make up for scrap, or else a time before zero."""
        return self._remakes.get(job.id.rpartition("#")[0], -1)

    def planned_duration(self, job: Job, step: int) -> int:
        begun = job.id in self.plant.starts and self.running(job.id, step)
        return begun.left if begun else planned_time(self.outlines[job.part].operations[step], job)

    def duration(self, job: Job, step: int) -> int:
        real = self._durations.get((job.id, step))
        return self.planned_duration(job, step) if real is None else real

    def downtime(self, *devices: str) -> Downtime:
        return self.hours.downtime(*devices)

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
        return self.is_unwanted(job, time) and any(self.is_lost(device, time) for device in devices)

    def is_unwanted(self, job: str, time: int) -> bool:
        return job in self.unfinished or self.cancelled.get(job, FOREVER) <= time

    def preparation(self, device: str, since: int, until: int, planned: int) -> int:
        """The least time for a host's setup or a crane's move between two moments: less, if it really was quicker."""
        own = self._preparations[device]
        between = own[bisect_left(own, (since, 0)) : bisect_left(own, (until + 1, 0))]
        return min([planned, *(time for _, time in between)])

    def setup_time(self, host: str, start: int, planned: int) -> int:
        """Of the setup that starts then."""
        own = self._preparations[host]
        index = bisect_left(own, (start, 0))
        return own[index][1] if index < len(own) and own[index][0] == start else planned

    def crane_time(self, row: CraneRow) -> int:
        key = row.cell, row.action, row.job, row.piece, ticks(row.start)
        return self._action_times.get(key, ticks(self.plant.cells[row.cell].handle))

    def handling_end(self, vehicle: str, kind: str, job: str, start: int) -> int:
        planned = ticks(self.plant.transport.handling) if self.plant.transport else 0
        handling = self._action_times.get((vehicle, kind, job, None, start), planned)
        return self.downtime(vehicle).end_of(start, handling)
