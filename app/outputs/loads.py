"""How busy each resource, crane and fleet is, and which of them is the bottleneck."""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from ...models.checker.facts import Facts
from ...models.checker.jobs.stints import Course
from ...models.plans.bars import Work, works
from ...models.plans.snapshot import Snapshot
from ...models.schema.plant import Plant
from ...models.schema.run import Run
from ...models.schema.schedule import Schedule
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
    """As in a run, setups, empty trips and a crane's moves are work, and work that runs on adds to the time up."""
    facts, makespan, loads = Facts(plant, None), ticks(schedule.makespan), {}
    hours, done, work, overtime = facts.hours, list(works(facts, schedule)), Counter[str](), Counter[str]()
    for (row, *_), operation, attended, _ in done:
        if attended is None and not row.handovers and operation.when_closed != "run":
            time = hours.downtime(*row.resources).working_time(ticks(row.start), ticks(row.end))
            for name in row.resources:
                work[name] += time
            continue
        for stint in Course(plant, hours, row, operation, attended, ()).stints:
            for name in stint.holders:
                work[name] += stint.worked
                if operation.when_closed == "run":
                    overtime[name] += stint.worked - hours.closed(name).working_time(stint.start, stint.end)
    for name, time in (*_setups(facts, schedule, done), *_haulage(facts, schedule), *_lifting(facts, schedule)):
        work[name] += time
    for name in (*plant.hosts, *plant.vehicles):
        count = plant.resources[name].capacity if name in plant.resources else 1
        up = hours.closed(name).working_time(0, makespan) + round(overtime[name] / count)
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


def _setups(facts: Facts, schedule: Schedule, done: list[Work]) -> Iterator[tuple[str, int]]:
    """Only those that take somebody have rows. The others follow from each host's order of work."""
    for setup in schedule.setups or ():
        time = facts.downtime(setup.resource, setup.by).working_time(ticks(setup.start), ticks(setup.end))
        yield from ((setup.resource, time), (setup.by, time))
    hosts = {name: host for name, host in facts.plant.resources.items() if host.setup and not host.setup_by}
    families = {name: each.last for name, each in Snapshot.initial(facts.plant).setups.items()} if hosts else {}
    leaves: dict[str, tuple[str, float]] = {}
    turns = ((each.rows[0], each.operation) for each in done if each.rows[0].resources[0] in hosts)
    for row, operation in sorted(turns, key=lambda turn: (turn[0].start, turn[0].end)):
        if job := facts.jobs.get(row.job):
            host, family = row.resources[0], operation.family or job.part
            stays = leaves.get(host) == (row.job, row.start)
            if (old := families[host]) is not None and not stays and not facts.running(row.job, row.step):
                yield host, ticks(hosts[host].setup_time(old, family))
            families[host], leaves[host] = family, (row.job, row.leave)


def _haulage(facts: Facts, schedule: Schedule) -> Iterator[tuple[str, int]]:
    handling = ticks(facts.plant.transport.handling) if facts.plant.transport else 0
    yield from ((row.vehicle, (1 if row.aborted else 2) * handling) for row in schedule.transfers)
    for row in schedule.moves:
        yield (
            row.vehicle,
            facts.downtime(row.vehicle).working_time(ticks(row.start), ticks(min(row.end, schedule.makespan))),
        )


def _lifting(facts: Facts, schedule: Schedule) -> Iterator[tuple[str, int]]:
    positions = dict.fromkeys(facts.plant.cells, "in")
    for row in sorted(schedule.crane, key=lambda row: row.start):
        cell = facts.plant.cells[row.cell]
        before, positions[row.cell] = positions[row.cell], cell.position(row.at)
        time = facts.downtime(row.cell).working_time(ticks(row.start), ticks(row.end))
        yield row.cell, time + (0 if before == positions[row.cell] else ticks(cell.move))
