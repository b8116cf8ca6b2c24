"""Working time in SimPy: devices break down, get repaired and take their breaks, and work pauses meanwhile."""

from collections import Counter
from collections.abc import Generator, Iterable
from typing import Any

import simpy

from ..models.schema.plant import Plant

Process = Generator[simpy.Event, Any, None]


class Devices:
    """The clock is in ticks. `lost` are the devices that will never be repaired, unless by hand."""

    def __init__(self, env: simpy.Environment, plant: Plant) -> None:
        self._env, self._plant = env, plant
        self.lost: set[str] = set()
        self._faults: Counter[str] = Counter()
        self._repairs: dict[str, simpy.Event] = {}
        self._working: dict[simpy.Process, tuple[str, ...]] = {}

    @property
    def expects_repairs(self) -> bool:
        return not self.lost.issuperset(self._repairs)

    def in_order(self, devices: Iterable[str]) -> bool:
        return self._repairs.keys().isdisjoint(devices)

    def break_down(self, device: str, for_good: bool) -> None:
        self.lost |= {device} if for_good else set()
        self._faults[device] += 1
        self._repairs.setdefault(device, self._env.event())
        for process in [process for process, devices in self._working.items() if device in devices]:
            del self._working[process]
            process.interrupt()

    def repair(self, device: str) -> bool:
        """Mend one fault. Returns whether it was the device's last."""
        self._faults[device] -= 1
        if not self._faults[device]:
            self.lost.discard(device)
            self._repairs.pop(device).succeed()
        return not self._faults[device]

    def work(self, devices: tuple[str, ...], amount: int) -> Process:
        """Takes `amount` of the time in which all the devices work."""
        env, calendar, process = self._env, self._plant.hours.calendar(devices), self._env.active_process
        assert process is not None
        while amount:
            now = int(env.now)
            pause = calendar.next_pause(now)
            if not self.in_order(devices):
                yield env.all_of([self._repairs[device] for device in devices if device in self._repairs])
            elif pause and pause[0] <= now:
                yield env.timeout(pause[1] - now)
            else:
                self._working[process] = devices
                try:
                    yield env.timeout(min(amount, pause[0] - now) if pause else amount)
                except simpy.Interrupt:
                    pass
                else:
                    del self._working[process]
                amount -= int(env.now) - now
