"""What a schedule is held to: the plant, and for a run, what happened to it."""

from collections import defaultdict
from collections.abc import Iterator

from ..schema.plant import Job, Plant
from ..schema.plant_rules import MOST_JOBS
from ..schema.run import Run
from ..schema.steps import Operation, operations
from ..times import ticks
from .downtime import Downtime, Span
from .violations import Violation, shown


class Facts:
    """The rules ask here for jobs, durations and downtime, and so need not tell a plan from a run."""

    def __init__(self, plant: Plant, run: Run | None) -> None:
        self.plant = plant
        orders = [*plant.orders, *(run.orders if run else ())]
        self.jobs = {job.id: job for order in orders for job in order.jobs()}
        self.unfinished = frozenset(run.unfinished if run else ())
        self.steps: dict[str, dict[int, Operation]] = {
            part: {number: operation for number, (operation, _) in enumerate(operations(steps), start=1)}
            for part, steps in plant.parts.items()
        }
        self._outages: dict[str, list[Span]] = defaultdict(list)
        for outage in run.outages if run else ():
            self._outages[outage.device].append((ticks(outage.start), ticks(outage.end)))
        self._downtimes: dict[tuple[str, ...], Downtime] = {}

    def duration(self, job: Job, step: int) -> int:
        operation = self.steps[job.part][step]
        return ticks(operation.time) + ticks(operation.time_each) * job.items

    def downtime(self, *devices: str) -> Downtime:
        """When any of these resources or vehicles does no work."""
        if devices not in self._downtimes:
            resources = self.plant.resources
            windows = [window for name in devices if name in resources for window in resources[name].unavailable]
            outages = [span for name in devices for span in self._outages[name]]
            self._downtimes[devices] = Downtime(windows, outages)
        return self._downtimes[devices]

    def outage_around(self, device: str, time: int) -> Span | None:
        """What happens at the first instant of an outage may have come before it, so that instant is left out."""
        return next(((start, end) for start, end in self._outages[device] if start < time < end), None)

    def handling_end(self, vehicle: str, start: int) -> int:
        handling = ticks(self.plant.transport.handling) if self.plant.transport else 0
        return self.downtime(vehicle).end_of(start, handling)


def check_history(plant: Plant, run: Run) -> Iterator[Violation]:
    """Whether the run's orders and outages can have happened to this plant."""
    ids = {order.id for order in plant.orders}
    for order in run.orders:
        if order.id in ids:
            yield Violation("order", f"the order id '{order.id}' is used twice")
        if order.part not in plant.parts:
            yield Violation("order", f"the order '{order.id}' is for the unknown part '{order.part}'")
        ids.add(order.id)
    # A scenario may add as many random arrivals as it has jobs of its own.
    if sum(order.job_count for order in run.orders) > 2 * MOST_JOBS:
        yield Violation("order", f"the added orders make more than {2 * MOST_JOBS:,} jobs")
    devices = {*plant.resources, *(plant.transport.vehicles if plant.transport else ())}
    for outage in run.outages:
        subject = f"the outage of '{outage.device}' at {shown(ticks(outage.start))}"
        if outage.device not in devices:
            yield Violation("outage", f"{subject} names no resource or vehicle of the plant")
        elif outage.end < outage.start:
            yield Violation("outage", f"{subject} ends before it starts")
