"""When devices work, as far as a snapshot tells. All times are ticks."""

from ..calendars import Calendar, Pause
from ..schema.plant import Plant
from ..times import ticks
from .action import Action
from .demands import work_ticks
from .rules import SOME_DAY, Room
from .snapshot import Snapshot


class Availability:
    def __init__(self, plant: Plant, snapshot: Snapshot) -> None:
        self._plant = plant
        self._calendars: dict[tuple[str, ...], Calendar] = {}
        self._outages: dict[str, list[Pause]] = {}
        for down in snapshot.downtimes:
            end = SOME_DAY if down.end is None else ticks(down.end)
            end = end if down.repaired else max(end, ticks(snapshot.now))
            self._outages.setdefault(down.device, []).append(Pause(ticks(down.start), end))
        self._repairs = {name: max(pause.end for pause in pauses) for name, pauses in self._outages.items()}
        self.is_constant = not self._outages and not plant.hours.calendars

    def calendar(self, devices: tuple[str, ...]) -> Calendar:
        if devices not in self._calendars:
            outages = Calendar(pause for name in devices for pause in self._outages.get(name, ()))
            self._calendars[devices] = Calendar.union([self._plant.hours.calendar(devices), outages])
        return self._calendars[devices]

    def repaired(self, *devices: str) -> int:
        """When the last of the devices is expected to be repaired."""
        latest = 0
        for name in devices:
            if name in self._repairs:
                latest = max(latest, self._repairs[name])
        return latest

    def expected_end(self, action: Action, snapshot: Snapshot) -> int:
        """Of a running action. It may be past."""
        estimate = snapshot.estimates.get(action.id)
        since = ticks(estimate.at if estimate else action.start)
        work = ticks(estimate.left) if estimate else work_ticks(self._plant, snapshot, action)
        end = since + work if self.is_constant else self.calendar(action.devices).finish(since, work)
        # Even an action that is overdue has some work left, which a broken device will not do.
        return max(end, self.repaired(*action.devices))

    def opens(self, room: Room) -> int:
        """Nothing is put on a broken machine or node. Buffers do not break, and a cell's outage is its crane's."""
        kind, name = room
        return self.repaired(name) if kind == "node" or (kind == "unit" and name not in self._plant.cells) else 0
