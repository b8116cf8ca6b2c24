"""The devices' lanes, and the ways in which they can do a piece of work."""

from typing import NamedTuple

from ...models.plans.rules import setup_ticks
from ...models.plans.timeline import Timeline
from ...models.schema.routes import Task
from ...models.times import ticks


class Start(NamedTuple):
    ready: int
    leave: int


class Way(NamedTuple):
    """The `deed` is an operation, or the name of the vehicle for a trip. See OPTION for the rest."""

    deed: Task | str
    lane: int
    duration: int
    leave: int = 0
    enter: int = 0


class Lanes:
    """Grows as it is asked for ways. Each row of `gaps` begins with a 0, for whatever needs no gap."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._plant = timeline, timeline.plant
        self.starts: list[Start] = []
        self.gaps = [0]
        self._units: dict[str, range] = {}
        self._vehicles: dict[str, int] = {}
        # For each family of a host and each station, its row and its column.
        self._families: dict[tuple[str, str], tuple[int, int]] = {}
        self._stations: dict[str, tuple[int, int]] = {}
        if self._plant.transport:
            self._handling = 2 * ticks(self._plant.transport.handling)
            self._add_vehicles()

    def operations(self, task: Task, items: int) -> list[Way]:
        if task.host not in self._units:
            self._add_host(task.host)
        gap = self._families.get((task.host, task.family), ())
        return [Way(task, lane, task.duration(items), *gap) for lane in self._units[task.host]]

    def trips(self, origin: str, target: str) -> list[Way]:
        row, column = self._stations[origin]
        gap = self._stations[target][0], column
        duration = self._handling + self.gaps[row + self._stations[target][1]]
        return [Way(vehicle, lane, duration, *gap) for vehicle, lane in self._vehicles.items()]

    def _add_row(self, times: list[int]) -> int:
        self.gaps += [0, *times]
        return len(self.gaps) - len(times) - 1

    def _add_host(self, host: str) -> None:
        timeline, first = self._timeline, len(self.starts)
        readies = sorted(timeline.room_ready(("unit", host)))[: len(timeline.state.jobs)]
        if setup := timeline.state.setups.get(host):
            tasks = (task for route in self._plant.routes.values() for task in route.operations.values())
            families = list(dict.fromkeys(task.family for task in tasks if task.host == host))
            resource = self._plant.resources[host]
            for column, last in enumerate(families, 1):
                row = self._add_row([setup_ticks(resource, last, None, family) for family in families])
                self._families[host, last] = row, column
            row = self._add_row([setup_ticks(resource, setup.last, setup.prepared, family) for family in families])
            self.starts.append(Start(max(readies[0], timeline.device_ready(host)), row))
        else:
            self.starts += [Start(ready, 0) for ready in readies]
        self._units[host] = range(first, len(self.starts))

    def _add_vehicles(self) -> None:
        transport, timeline = self._plant.transport, self._timeline
        assert transport is not None
        travel, vehicles = transport.travel or {}, timeline.state.vehicles
        stations = list(dict.fromkeys([*travel, *(target for row in travel.values() for target in row)]))
        for column, origin in enumerate(stations, 1):
            # A trip that the matrix lacks is one that no plan can ask for.
            row = [ticks(travel.get(origin, {}).get(target, 0)) * (origin != target) for target in stations]
            self._stations[origin] = self._add_row(row), column
        for name, vehicle in vehicles.items():
            self._vehicles[name] = len(self.starts)
            self.starts.append(Start(timeline.device_ready(name), self._stations[vehicle.at][0]))
