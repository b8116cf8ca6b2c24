"""How each resource, crane and vehicle spent its time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from ..models.checker.downtime import Downtime
from ..models.plans.action import Action
from ..models.schema.plant import Plant
from ..models.schema.run import Outage, Usage
from ..models.schema.schedule import OperationRow, Schedule
from ..models.times import ticks, units


def usage(
    plant: Plant, actions: Iterable[Action], executed: Schedule, outages: Sequence[Outage], since: float
) -> dict[str, Usage]:
    """From `since` up to the makespan."""
    first, last = ticks(min(since, executed.makespan)), ticks(executed.makespan)
    spans: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for outage in outages:
        spans[outage.device].append((ticks(outage.start), last if outage.end is None else ticks(outage.end)))

    @cache
    def downtime(devices: tuple[str, ...]) -> Downtime:
        windows = (
            window for name in devices if name in plant.resources for window in plant.resources[name].unavailable
        )
        return Downtime(windows, [span for name in devices for span in spans[name]])

    def working(devices: tuple[str, ...], start: float, end: float) -> int:
        low, high = max(first, ticks(start)), min(last, ticks(end))
        return downtime(devices).working_time(low, high) if low < high else 0

    # A device is taken while it works, and while a part or a broken partner keeps it from other work.
    busy, taken = Counter[str](), Counter[str]()
    as_a_tool: dict[str, list[OperationRow]] = defaultdict(list)
    for row in executed.operations:
        for name in row.resources[1:]:
            as_a_tool[name].append(row)
    for action in actions:
        work = working(action.devices, action.start, action.end)
        for row in as_a_tool[action.device] if action.kind == "setup" else ():  # it can do both at once
            work -= working(action.devices, max(action.start, row.start), min(action.end, row.end))
        for name in action.devices:
            busy[name] += work
            if action.kind != "process" and not (name in plant.vehicles and action.job):
                taken[name] += work
    for row in executed.operations:
        for index, name in enumerate(row.resources):
            taken[name] += working((name,), row.start, row.end if index else row.leave)
    handling = plant.transport.handling if plant.transport else 0
    for trip in executed.transfers:
        taken[trip.vehicle] += working((trip.vehicle,), trip.pickup, trip.drop + (0 if trip.aborted else handling))
    found = {}
    for name in (*plant.hosts, *plant.vehicles):
        count, up = plant.resources[name].capacity if name in plant.resources else 1, working((name,), 0, units(last))
        worked, held = round(busy[name] / count), round(max(busy[name], taken[name]) / count)
        found[name] = Usage(
            busy=units(worked), blocked=units(held - worked), idle=units(up - held), down=units(last - first - up)
        )
    return found
