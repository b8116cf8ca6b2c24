"""How busy each resource, crane and fleet is, and which of them is the bottleneck."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from ...models.answers.bookings import bookings
from ...models.answers.load import load_between
from ...models.checker.facts import Facts
from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.schema.schedule import Schedule
from ...models.times import ticks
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
    """As in a run, setups, empty trips and a crane's moves are work, and work that runs on adds to the time up."""
    facts, loads = Facts(plant, None, schedule.changes), {}
    for row in load_between(facts, bookings(facts, schedule), (0, ticks(schedule.makespan))):
        count = plant.resources[row.resource].capacity if row.resource in plant.resources else 1
        up = round(row.open / count, 3)
        loads[row.resource] = Load(row.resource, row.busy / count, up, up < schedule.makespan)
    return _pooled(plant, loads)


def _pooled(plant: Plant, loads: Mapping[str, Load]) -> list[Load]:
    pooled = [loads[name] for name in plant.resources]
    pooled += [loads[name]._replace(name=f"the crane of {name}") for name in plant.cells]
    if fleet := [loads[name] for name in plant.vehicles]:
        busy, up = fmean(each.busy for each in fleet), fmean(each.up for each in fleet)
        name = f"the fleet of {counted(len(fleet), 'vehicle')}"
        pooled.append(Load(name, busy, up, any(each.is_ever_down for each in fleet)))
    return pooled
