"""How busy each resource, crane and fleet is, and which of them is the bottleneck."""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from ...models.checker.hours import Hours
from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.schema.schedule import OperationRow, Schedule
from ...models.times import ticks, units
from ..terminal import counted

# One that is seldom up is easily busy all that time. To count, it must do this share of the busiest one's work.
_LEAST_WORK = 0.25


class Load(NamedTuple):
    """With several units or vehicles, the times are their means."""

    name: str
    busy: float
    up: float
    is_ever_down: bool

    @property
    def share(self) -> float:
        return min(1, self.busy / self.up) if self.up else 0


def bottleneck(loads: list[Load]) -> str:
    """In words. It is empty if nothing works at all."""
    least = _LEAST_WORK * max((load.busy for load in loads), default=0)
    ranked = sorted((load for load in loads if load.busy > least), key=lambda load: -load.share)
    if not ranked:
        return ""
    first = ranked[0]
    time = "the time that it is up" if first.is_ever_down else "the time"
    runner_up = f" (next: {ranked[1].name}, {ranked[1].share:.0%})" if len(ranked) > 1 else ""
    return f"Bottleneck: {first.name}, busy {first.share:.0%} of {time}{runner_up}"


def run_loads(plant: Plant, run: Run) -> list[Load]:
    if not run.usage:
        return schedule_loads(plant, run.executed)
    loads = {name: Load(name, it.busy, it.busy + it.blocked + it.idle, it.down > 0) for name, it in run.usage.items()}
    return _pooled(plant, loads)


def schedule_loads(plant: Plant, schedule: Schedule) -> list[Load]:
    """As in a run, setups, empty trips and a crane's moves are work."""
    hours = Hours(plant)
    calendars = {name: hours.closed(name) for name in plant.hosts}
    work, makespan, loads = Counter[str](), ticks(schedule.makespan), {}
    for row in schedule.operations:
        for name in row.resources:
            work[name] += calendars[name].working_time(ticks(row.start), ticks(row.end))
    for name, time in (*_setups(plant, schedule), *_haulage(plant, schedule), *_lifting(plant, schedule)):
        work[name] += ticks(time)
    for name in (*plant.hosts, *plant.vehicles):
        up = calendars[name].working_time(0, makespan) if name in calendars else makespan
        count = plant.resources[name].capacity if name in plant.resources else 1
        loads[name] = Load(name, units(work[name]) / count, units(up), up < makespan)
    return _pooled(plant, loads)


def _pooled(plant: Plant, loads: Mapping[str, Load]) -> list[Load]:
    pooled = [loads[name] for name in plant.resources]
    pooled += [loads[name]._replace(name=f"the crane of {name}") for name in plant.cells]
    if fleet := [loads[name] for name in plant.vehicles]:
        busy, up = fmean(each.busy for each in fleet), fmean(each.up for each in fleet)
        name = f"the fleet of {counted(len(fleet), 'vehicle')}"
        pooled.append(Load(name, busy, up, any(each.is_ever_down for each in fleet)))
    return pooled


def _setups(plant: Plant, schedule: Schedule) -> Iterator[tuple[str, float]]:
    """A schedule has no rows for them, so they follow from each host's order of work."""
    hosts = {name: host for name, host in plant.resources.items() if host.setup}
    routes = {order.id: plant.routes[order.part] for order in plant.orders}
    latest: dict[str, tuple[OperationRow, str]] = {}
    for row in sorted((row for row in schedule.operations if row.resources[0] in hosts), key=lambda row: row.start):
        if route := routes.get(row.job.rpartition("#")[0]):
            host, family = row.resources[0], route.operations[row.step].family
            before, old = latest.get(host, (None, ""))
            if before and not (before.job == row.job and before.leave == row.start):
                yield host, hosts[host].setup_time(old, family)
            latest[host] = row, family


def _haulage(plant: Plant, schedule: Schedule) -> Iterator[tuple[str, float]]:
    handling = plant.transport.handling if plant.transport else 0
    yield from ((row.vehicle, (1 if row.aborted else 2) * handling) for row in schedule.transfers)
    yield from ((row.vehicle, max(0, min(row.end, schedule.makespan) - row.start)) for row in schedule.moves)


def _lifting(plant: Plant, schedule: Schedule) -> Iterator[tuple[str, float]]:
    positions = dict.fromkeys(plant.cells, "in")
    for row in sorted(schedule.crane, key=lambda row: row.start):
        cell = plant.cells[row.cell]
        before, positions[row.cell] = positions[row.cell], cell.position(row.at)
        yield row.cell, row.end - row.start + (0 if before == positions[row.cell] else cell.move)
