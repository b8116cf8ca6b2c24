"""A vehicle that stands too near to another's lane is sent aside, since the plan does not know that it hinders."""

from typing import NamedTuple

from ...models.plans.action import Action
from .plan_runner import PlanRunner

# In seconds: how long a vehicle may stand in the way before it is sent aside, and before that is a problem.
_PATIENCE, _STUCK = 0.5, 10.0


class _Passing(NamedTuple):
    """`vehicle` is to make these `drives`, once the `other` has gone aside."""

    vehicle: str
    other: str
    drives: list[Action]


class GivingWay:
    """One pair at a time. Times are seconds on any steady clock."""

    def __init__(self, runner: PlanRunner) -> None:
        self._runner, self._floor, self._occupancy = runner, runner.floor, runner.occupancy
        self._since: dict[tuple[str, str], float] = {}
        self._passing: _Passing | None = None

    def problem(self, now: float) -> str | None:
        stuck = (pair for pair, since in self._since.items() if now > since + _STUCK)
        return "; ".join(f"{vehicle} cannot get past {other}" for vehicle, other in stuck) or None

    def watch(self, now: float) -> None:
        if self._passing:
            self._go_past(self._passing)
            return
        floor, occupancy, blocked = self._floor, self._occupancy, {}
        for drive in floor.executor.unhindered() if occupancy.clearances.points and not occupancy.halted else ():
            other = occupancy.blocker(drive) if drive.kind == "drive" and self._is_idle(drive.device) else None
            if other and self._is_idle(other) and occupancy.stays_open(drive.device, self._runner.now):
                blocked[drive.device, other] = drive
        self._since = {pair: self._since.get(pair, now) for pair in blocked}
        for pair, drive in blocked.items():
            if now >= self._since[pair] + _PATIENCE and self._send_aside(pair[1], drive):
                return

    def _is_idle(self, vehicle: str) -> bool:
        floor = self._floor
        return not (floor.action_of(vehicle) or floor.released(vehicle) or floor.snapshot.downtime(vehicle))

    def _send_aside(self, other: str, first: Action) -> bool:
        occupancy, stand = self._occupancy, self._floor.snapshot.vehicles[other].at
        drives, needed = [], set()
        for drive in [first, *self._floor.drives_after(first)]:
            excluded = occupancy.clearances.excluded_by(drive.origin or "", drive.target or "")
            if stand not in excluded:
                break
            drives.append(drive)
            needed |= excluded
        if not drives or not (way := occupancy.free_way(other, lambda node: node not in needed, self._runner.now)):
            return False
        self._runner.send(other, way, f"{other} gives way to {first.device}")
        self._passing, occupancy.barred["passing"] = _Passing(first.device, other, drives), {first.device, other}
        return True

    def _go_past(self, passing: _Passing) -> None:
        """At once, or else the next plan might bring the other back first."""
        floor, occupancy, (vehicle, other, drives) = self._floor, self._occupancy, passing
        if not self._is_idle(other) and not floor.snapshot.downtime(other):
            return
        self._passing, occupancy.barred["passing"], way = None, set(), []
        for drive in drives:
            if occupancy.blocker(drive) or floor.is_way_closed(drive.origin or "", drive.target or ""):
                break
            way.append(drive.target or "")
        is_there = self._is_idle(vehicle) and floor.snapshot.vehicles[vehicle].at == drives[0].origin
        if way and is_there and occupancy.may_work(vehicle) and occupancy.stays_open(vehicle, self._runner.now):
            self._runner.send(vehicle, way, f"{vehicle} passes {other}")
