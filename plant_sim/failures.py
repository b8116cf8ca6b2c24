"""Breakdowns and maintenance as they strike the simulated floor, and their repair."""

from collections.abc import Callable
from itertools import count
from typing import Any

import simpy

from ..models.calendars import Pause
from ..models.errors import InputError
from ..models.plans.demands import rooms_taken
from ..models.plans.rules import SOME_DAY
from ..models.plans.snapshot import Snapshot
from ..models.schema.plant import Plant
from ..models.schema.run import Outage
from ..models.schema.scenario import Breakdown, Maintenance
from ..models.times import LARGEST_TIME, ticks, units
from ..models.wire.messages import BrokeDown, MaintenanceAnnounced, Repaired
from .devices import Devices, Process, Work
from .record import Record


class Failures:
    """`works` has the work of each running action, or of the first of its batch."""

    def __init__(
        self, env: simpy.Environment, plant: Plant, snapshot: Snapshot, record: Record, publish: Callable[..., Any]
    ) -> None:
        self._env, self._plant, self._snapshot, self._record, self._publish = env, plant, snapshot, record, publish
        self.devices = Devices(env, plant)
        self.works: dict[str, Work] = {}
        # By their place among the record's outages, the name of the unit, if it is one, and whether it is for good.
        self._unrepaired: dict[int, tuple[str | None, bool]] = {}
        self._numbers = count(1)

    @property
    def expects_repairs(self) -> bool:
        return self.devices.expects_repairs or any(unit and not is_lost for unit, is_lost in self._unrepaired.values())

    @property
    def has_work_going(self) -> bool:
        """That will go on without any repair of a single unit."""
        return any(self.devices.lost.isdisjoint(work.devices) and not work.broken_units for work in self.works.values())

    def break_down(self, event: Breakdown) -> None:
        device = event.device(self._plant)
        end = SOME_DAY if event.duration == "forever" else ticks(event.at) + ticks(event.duration)
        end = end if end < SOME_DAY else None
        outage = Outage(device=device, start=event.at, end=None if end is None else units(end))
        if event.units is None or event.units == self._plant.resources[device].capacity:
            self.devices.break_down(device, for_good=end is None)
            self._note(outage, self._publish(BrokeDown, device=device, estimate=event.told), end)
            return
        for _ in range(event.units):
            name, stopped = f"{device} {next(self._numbers)}", self._victim(device)
            action = self._snapshot.running.get(stopped or "")
            if stopped:
                self.works[stopped].broken_units += 1
                self.devices.note_change(self.works[stopped])
            facts = {"unit": True, "job": action and action.job, "step": action and action.step}
            message = self._publish(BrokeDown, device=device, estimate=event.told, unit=name, action=stopped)
            self._note(outage.model_copy(update=facts), message, end)

    def announce(self, event: Maintenance) -> None:
        start, end = max(event.at, event.start), min(units(ticks(event.start) + ticks(event.duration)), LARGEST_TIME)
        if start < end:
            self.devices.maintain(event.maintenance, Pause(ticks(start), ticks(end)))
            self._record.maintenance.append(Outage(device=event.maintenance, start=start, end=end))
            self._publish(MaintenanceAnnounced, device=event.maintenance, start=start, end=end).apply(self._snapshot)

    def repair_by_hand(self, device: str, time: int) -> None:
        if not (outages := [each for each in self._unrepaired if self._record.outages[each].device == device]):
            raise InputError(f"{device} is not broken")
        for outage in outages:
            self._env.process(self._repair(outage, time))

    def _victim(self, device: str) -> str | None:
        """The operation that a broken unit stops: none if one is idle, or else the last to have started."""
        snapshot = self._snapshot
        broken = [down for down in snapshot.broken_units.values() if down.device == device and not down.repaired]
        taken = rooms_taken(self._plant, snapshot)["unit", device] + sum(not down.action for down in broken)
        if taken < self._plant.resources[device].capacity:
            return None
        running = (
            action
            for action in reversed(snapshot.running.values())
            if action.id in self.works and action.kind == "process"
        )
        holding = (
            each
            for each in running
            if snapshot.holders(each).count(device) > sum(down.action == each.id for down in broken)
        )
        return next((action.id for action in holding), None)

    def _note(self, outage: Outage, message: BrokeDown, end: int | None) -> None:
        message.apply(self._snapshot)
        self._unrepaired[number := len(self._record.outages)] = message.unit, end is None
        self._record.outages.append(outage)
        if end is not None:
            self._env.process(self._repair(number, end))

    def _repair(self, number: int, end: int) -> Process:
        yield self._env.timeout(end - self._env.now)
        if number not in self._unrepaired:  # it was repaired by hand
            return
        (unit, _), outages = self._unrepaired.pop(number), self._record.outages
        outage = outages[number] = outages[number].model_copy(update={"end": units(int(self._env.now))})
        if unit and (work := self.works.get(self._snapshot.broken_units[unit].action or "")):
            work.broken_units -= 1
            self.devices.note_change(work)
        if unit or self.devices.repair(outage.device):
            self._publish(Repaired, device=outage.device, unit=unit).apply(self._snapshot)
