"""Breakdowns, repairs and maintenance. A device is down while any of its faults is open."""

from collections.abc import Callable

from ...models.plans.action import Action
from ...models.times import ticks, units
from ...models.wire.devices import Report
from ...models.wire.messages import BrokeDown, MaintenanceAnnounced, Repaired
from ...models.wire.skips import SkipError
from .broken_units import BrokenUnits
from .notes import Notes
from .plan_runner import PlanRunner

# For each device, so many faults have their last stamp remembered, and no more can be open.
_MOST_FAULTS = 200


class Outages:
    """A fault has a name, which may be empty. A repair closes that fault and those under it: `a` covers `a/b`, and the
    empty name covers all.
    """

    def __init__(self, runner: PlanRunner, notes: Notes, repair_times: dict[str, float]) -> None:
        self._runner, self._floor, self._notes, self._repair_times = runner, runner.floor, notes, repair_times
        self._units = BrokenUnits(runner, notes)

    def faults(self, device: str) -> dict[str, float | None]:
        """The open ones, each with the estimate that was given."""
        if self._floor.snapshot.downtime(device) is None:
            return {}
        return self._notes.get("faults", device) or {"": None}

    def last_stamp(self, device: str, fault: str) -> float:
        """Of the reports on that fault, or on one that covers it."""
        stamps = self._notes.get("stamps", device) or {}
        return max((stamp for name, stamp in stamps.items() if _covers(name, fault)), default=0)

    def take(self, device: str, report: Report, at: float, now: float, is_named: Callable[[Action], bool]) -> bool:
        """Returns whether that is news. `now` is in seconds since 1970. The report `is_named` of some operations."""
        fault, later, resource = report.fault or "", [], self._floor.plant.resources.get(device)
        if report.units and (resource is None or report.units > resource.capacity):
            cause = f"'{device}' has only {resource.capacity}" if resource else "only a resource has units"
            raise SkipError("malformed", f"units: {cause}")
        spared = resource.capacity - report.units if resource and report.units else 0
        if report.time is not None:
            if report.time < self.last_stamp(device, fault) <= now:
                raise SkipError("stale", f"{device} has reported a later breakdown or repair")
            stamps = {name: each for name, each in (self._notes.get("stamps", device) or {}).items() if name != fault}
            later = [name for name, stamp in stamps.items() if report.time < stamp <= now]
            kept = list(stamps.items())[1 - _MOST_FAULTS :]
            self._notes.set("stamps", device, dict(kept) | {fault: min(report.time, now)})
        if report.type == "breakdown" and report.units and spared:
            is_new = not self._units.of(device, fault.__eq__)
            estimate = self._estimate(device, report.estimate) if is_new or report.estimate is not None else None
            return self._units.open(device, fault, report.units, estimate, is_named, at)
        if report.type == "breakdown":
            return self.open(device, fault, report.estimate, at)
        mended = self._units.of(device, lambda name: _covers(fault, name) and name not in later)[: report.units]
        if self._units.close(device, mended, at) and spared:
            return True
        is_news = self.close(device, fault, at, but=later)
        if is_news and spared:  # the others stay down
            self._units.open(device, fault, spared, self._estimate(device, None), lambda action: False, at)
        return is_news or bool(mended)

    def announce(self, device: str, report: Report, at: float) -> bool:
        """Maintenance. Returns whether that is news."""
        runner, floor = self._runner, self._floor
        if report.duration is None or (device not in floor.plant.hosts and device not in floor.plant.vehicles):
            raise SkipError("malformed", "maintenance is of a resource, a cell or a vehicle, and needs a 'duration'")
        start = at if report.start is None else report.start
        end = units(ticks(start) + ticks(report.duration))
        if not runner.is_in_sight(end - runner.now):
            raise SkipError("malformed", "its end is too far ahead to plan for; report a breakdown when it begins")
        if end <= (start := max(start, at)):
            raise SkipError("stale", "that maintenance is over")
        if any(
            each.device == device and each.start <= start and end <= (each.end or 0)
            for each in floor.snapshot.maintenance
        ):
            return False
        runner.publish(MaintenanceAnnounced, at, device=device, start=start, end=end)
        return True

    def open(self, device: str, fault: str, estimate: float | None = None, at: float | None = None) -> bool:
        """Returns whether that is news."""
        runner, plant, faults = self._runner, self._floor.plant, self.faults(device)
        fault = fault if fault in faults or len(faults) < _MOST_FAULTS else ""
        if fault in faults and estimate in (None, faults[fault]):
            return False
        self._notes.set("faults", device, faults | {fault: estimate})
        at = runner.now if at is None else at
        if faults and estimate is None:
            return True
        if list(faults) == [fault]:
            runner.publish(Repaired, at, device=device)  # or else the estimate could only grow
        if at <= self._floor.snapshot.now and device not in plant.hosts and device not in plant.vehicles:
            # A drive towards this node may have started in the same tick, and the rules want to see which came first.
            at = units(ticks(self._floor.snapshot.now) + 1)
            runner.now = max(runner.now, at)
        runner.publish(BrokeDown, at, device=device, estimate=self._estimate(device, estimate))
        return True

    def close(self, device: str, fault: str = "", at: float | None = None, but: list[str] | None = None) -> bool:
        """Returns whether that is news."""
        faults = self.faults(device)
        left = {name: each for name, each in faults.items() if not _covers(fault, name) or name in (but or ())}
        if left == faults:
            return False
        self._notes.set("faults", device, left or None)
        if not left:
            self._runner.publish(Repaired, at, device=device)
        return True

    def usual_repair(self, device: str) -> float | None:
        return self._repair_times.get(device, self._repair_times.get("*"))

    def _estimate(self, device: str, given: float | None) -> float | None:
        estimate = self.usual_repair(device) if given is None else units(ticks(given))
        return estimate if self._runner.is_in_sight(estimate or 0) else None


def _covers(wide: str, fault: str) -> bool:
    return wide in ("", fault) or fault.startswith(f"{wide}/")
