"""Working time in SimPy: devices break down, get repaired and take their breaks, and work pauses meanwhile."""

from collections import Counter
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any

import simpy

from ..models.calendars import NEVER, Calendar, Pause
from ..models.schema.plant import Plant

Process = Generator[simpy.Event, Any, None]


@dataclass(eq=False)
class Work:
    """It needs these `devices` now, and stands while it has `broken_units`. It may run on through closed time."""

    devices: tuple[str, ...]
    runs_on: bool = False
    broken_units: int = 0


class Devices:
    """The clock is in ticks. `lost` are the devices that will never be repaired, unless by hand."""

    def __init__(self, env: simpy.Environment, plant: Plant) -> None:
        self._env, self._plant = env, plant
        self.lost: set[str] = set()
        self._faults: Counter[str] = Counter()
        self._repairs: dict[str, simpy.Event] = {}
        self._working: dict[Work, simpy.Process] = {}
        self._maintenance: dict[str, list[Pause]] = {}

    @property
    def expects_repairs(self) -> bool:
        return not self.lost.issuperset(self._repairs)

    def in_order(self, devices: Iterable[str]) -> bool:
        return self._repairs.keys().isdisjoint(devices)

    def break_down(self, device: str, for_good: bool) -> None:
        self.lost |= {device} if for_good else set()
        self._faults[device] += 1
        self._repairs.setdefault(device, self._env.event())
        self._disturb(lambda work: device in work.devices)

    def repair(self, device: str) -> bool:
        """Mend one fault. Returns whether it was the device's last."""
        self._faults[device] -= 1
        if not self._faults[device]:
            self.lost.discard(device)
            self._repairs.pop(device).succeed()
        return not self._faults[device]

    def maintain(self, device: str, pause: Pause) -> None:
        self._maintenance.setdefault(device, []).append(pause)
        self._disturb(lambda work: device in work.devices)

    def note_change(self, work: Work) -> None:
        """In what it needs."""
        self._disturb(lambda each: each is work)

    def work(self, work: Work, amount: int) -> Process:
        """Takes `amount` of the time in which all its devices work."""
        env, process = self._env, self._env.active_process
        assert process is not None
        while amount:
            now = int(env.now)
            closes, opens = self._calendar(work).next_pause(now) or (NEVER, NEVER)
            is_working = closes > now and not work.broken_units and self.in_order(work.devices)
            self._working[work] = process
            try:
                if is_working:
                    yield env.timeout(min(amount, closes - now))
                elif not self.in_order(work.devices):
                    yield env.all_of([self._repairs[device] for device in work.devices if device in self._repairs])
                else:
                    yield env.event() if work.broken_units else env.timeout(opens - now)
            except simpy.Interrupt:
                pass
            else:
                del self._working[work]
            amount -= (int(env.now) - now) * is_working

    def _disturb(self, concerns: Callable[[Work], bool]) -> None:
        for work in [work for work in self._working if concerns(work)]:
            self._working.pop(work).interrupt()

    def _calendar(self, work: Work) -> Calendar:
        hours = self._plant.hours.calendar(() if work.runs_on else work.devices)
        stops = [pause for name in work.devices for pause in self._maintenance.get(name, ())]
        return Calendar.union([hours, Calendar(stops)]) if stops else hours
