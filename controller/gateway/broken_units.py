"""Breakdowns and repairs of single units of a resource."""

from collections.abc import Callable
from itertools import count, islice

from ...models.plans.action import Action
from ...models.plans.demands import rooms_taken
from ...models.wire.messages import BrokeDown, Repaired
from .notes import Notes
from .plan_runner import PlanRunner


class BrokenUnits:
    """Each is named for its resource and its fault. Each method that changes them returns whether that is news."""

    def __init__(self, runner: PlanRunner, notes: Notes) -> None:
        self._runner, self._floor, self._notes = runner, runner.floor, notes

    def of(self, resource: str, is_meant: Callable[[str], bool] = lambda fault: True) -> list[str]:
        broken = self._floor.snapshot.broken_units.items()
        own = (name for name, down in broken if down.device == resource and not down.repaired)
        return [name for name in own if is_meant(name[len(resource) + 1 :].rpartition("/")[0])]

    def open(
        self,
        resource: str,
        fault: str,
        units: int,
        estimate: float | None,
        is_named: Callable[[Action], bool],
        at: float,
    ) -> bool:
        """So many `units` are down with that fault, in all. They stop first the operations of which `is_named`."""
        broken, known = self._floor.snapshot.broken_units, self.of(resource, fault.__eq__)
        estimates = self._notes.get("unit estimates", resource) or {}
        stopped = [broken[name].action for name in known]
        kept = known[:units] if estimate in (None, estimates.get(fault)) else []
        self.close(resource, known[len(kept) :], at)
        self._runner.change_crews()  # somebody who has just left an operation no longer stops it
        spare = self._floor.plant.resources[resource].capacity - len(self.of(resource))
        names = (name for number in count(1) if (name := f"{resource}/{fault}/{number}") not in broken)
        stopped, new = stopped[len(kept) :], list(islice(names, min(units - len(kept), spare)))
        for name in new:
            victim = self._victim(resource, lambda action: action.id in stopped or is_named(action))
            self._runner.publish(BrokeDown, at, device=resource, estimate=estimate, unit=name, action=victim)
        still_open = {each: value for each, value in estimates.items() if self.of(resource, each.__eq__)}
        self._notes.set("unit estimates", resource, still_open | ({fault: estimate} if new else {}))
        return bool(new) or kept != known

    def close(self, resource: str, names: list[str], at: float) -> bool:
        for name in names:
            self._runner.publish(Repaired, at, device=resource, unit=name)
        return bool(names)

    def _victim(self, resource: str, is_named: Callable[[Action], bool]) -> str | None:
        """An operation that is named. Or else none if a unit is idle, or else the last to have started."""
        plant, snapshot = self._floor.plant, self._floor.snapshot
        stopped = [snapshot.broken_units[name].action for name in self.of(resource)]
        leaders = (each for each in snapshot.running.values() if each.kind == "process" and each.leader == each.id)
        users = [each for each in leaders if snapshot.holders(each).count(resource) > stopped.count(each.id)]
        if named := [each for each in users if any(map(is_named, self._floor.batch_of(each)))]:
            return named[0].id
        is_full = (
            rooms_taken(plant, snapshot)["unit", resource] + stopped.count(None) >= plant.resources[resource].capacity
        )
        return users[-1].id if users and is_full else None
