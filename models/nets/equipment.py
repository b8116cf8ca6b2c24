"""The part of a plant's net that stands for its equipment: units, buffer slots, setups and vehicles."""

from ..calendars import Calendar
from ..plans.rules import Room, room_size, setup_ticks
from ..plans.timeline import Timeline
from ..times import ticks
from .net import NOWHERE, Lead, Net, Place


class Equipment:
    """Adds those places to `net`, marked as they will be after the timeline's actions."""

    def __init__(self, net: Net, timeline: Timeline) -> None:
        self._net, self._timeline, self._plant = net, timeline, timeline.plant
        self.resources = {name: index for index, name in enumerate(self._plant.resources)}
        self.fleet = len(self.resources)
        self.rooms: dict[Room, int] = {}
        self.setups: dict[tuple[str, str], int] = {}
        self.setup_leads: dict[tuple[str, str], int] = {}
        self.stations: dict[str, int] = {}
        self.pickup_leads: dict[str, int] = {}
        self.shortest_approach: dict[str, int] = {}
        self._calendars: dict[tuple[str, ...], int] = {}
        self._add_rooms()
        for host in timeline.state.setups:
            self._add_setups(host)
        self._add_vehicles()

    def calendar(self, devices: tuple[str, ...]) -> int:
        if devices not in self._calendars:
            earliest = self._timeline.earliest
            pauses = tuple(
                each for each in self._timeline.calendar(devices).pauses if each.every or each.end > earliest
            )
            self._calendars[devices] = len(self._net.calendars) if pauses else NOWHERE
            if pauses:
                self._net.calendars.append(Calendar(pauses))
        return self._calendars[devices]

    def _add(self, place: Place, stamps: list[int]) -> int:
        index = len(self._net.places)
        self._net.places.append(place)
        self._net.marking += [(index, stamp) for stamp in stamps]
        return index

    def _add_rooms(self) -> None:
        # More free units or slots than the jobs can take at once would only make every marking longer.
        jobs = len(self._timeline.state.jobs)
        longest_use = max(len(task.use) for route in self._plant.routes.values() for task in route.tasks.values())
        for name, resource in self.resources.items():
            stamps = sorted(self._timeline.room_ready(("unit", name)))[: jobs * longest_use]
            self.rooms["unit", name] = self._add(Place(("unit", name), resource), stamps)
            buffers: list[Room] = [("input", name), ("output", name)]
            for room in buffers:
                if room_size(self._plant, room) and (room[0] == "output" or self._plant.transport):
                    self.rooms[room] = self._add(Place(room), sorted(self._timeline.room_ready(room))[:jobs])

    def _add_setups(self, host: str) -> None:
        """One token tells a host's last family, and since when. A part that waits on the host keeps the token."""
        resource, state = self._plant.resources[host], self._timeline.state
        tasks = (task for route in self._plant.routes.values() for task in route.tasks.values())
        families = list(dict.fromkeys(task.family for task in tasks if task.host == host))
        present = state.setups[host].last, state.setups[host].prepared
        conditions = list(dict.fromkeys([*((family, None) for family in families), present]))
        kept = any((job.place, job.at) == ("host", host) for job in state.jobs.values())
        first = len(self._net.places)
        for condition in conditions:
            stamps = [self._timeline.device_ready(host)] if condition == present and not kept else []
            self._add(Place(("setup", host, *condition)), stamps)
        for index, family in enumerate(families):
            self.setups[host, family] = first + index
            self.setup_leads[host, family] = len(self._net.leads)
            times = tuple(setup_ticks(resource, last, prepared, family) for last, prepared in conditions)
            self._net.leads.append(Lead(first, times, self.calendar((host,))))

    def _add_vehicles(self) -> None:
        """A place for each station, with a token for each empty vehicle there."""
        transport, state = self._plant.transport, self._timeline.state
        if transport is None:
            return
        trips = self._plant.loaded_trips()
        pickups = list(dict.fromkeys(origin for origin, _ in trips))
        drops = list(dict.fromkeys(target for _, target in trips))
        self.shortest_approach = {
            pickup: min(transport.drive_ticks(drop, pickup) for drop in drops) for pickup in pickups
        }
        loaded = {job.at for job in state.jobs.values() if job.place == "vehicle"}
        empty = {name: vehicle.at for name, vehicle in state.vehicles.items() if name not in loaded}
        first = len(self._net.places)
        for station in dict.fromkeys([*drops, *empty.values()]):
            # Each pickup's load counts the shortest approach to it, which a vehicle that stands nearer saves.
            offset = min(transport.drive_ticks(station, pickup) - self.shortest_approach[pickup] for pickup in pickups)
            stamps = [self._timeline.device_ready(name) for name, at in empty.items() if at == station]
            self.stations[station] = self._add(Place(("vehicle", station), self.fleet, offset), stamps)
        for pickup in pickups:
            self.pickup_leads[pickup] = len(self._net.leads)
            self._net.leads.append(Lead(first, tuple(transport.drive_ticks(at, pickup) for at in self.stations)))

    @property
    def handling(self) -> int:
        return ticks(self._plant.transport.handling) if self._plant.transport else 0
