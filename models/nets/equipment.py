"""The part of a plant's net that stands for its fixed equipment: units, buffer slots, setups and cranes."""

from typing import NamedTuple

from ..calendars import Calendar
from ..memory import reserve
from ..plans.rules import Room, room_size, setup_ticks
from ..plans.timeline import Timeline
from ..times import ticks
from .net import NOWHERE, Lead, Net, Place

_PER_SETUP = 80  # bytes


class Crane(NamedTuple):
    """One token is in the place of the crane's position. `leads` bring it to each position."""

    resource: int
    grippers: int
    positions: dict[str, int]
    leads: dict[str, int]


class Equipment:
    """Adds those places to `net`, marked as they will be after the timeline's actions."""

    def __init__(self, net: Net, timeline: Timeline) -> None:
        self._net, self._timeline, self._plant = net, timeline, timeline.plant
        self.resources = {name: index for index, name in enumerate(self._plant.hosts)}
        self.rooms: dict[Room, int] = {}
        self.setups: dict[tuple[str, str], int] = {}
        self.setup_leads: dict[tuple[str, str], int] = {}
        self._calendars: dict[tuple[str, ...], int] = {}
        self._parts = [part for state in timeline.state.jobs.values() for part in (state, *state.pieces)]
        routes = self._plant.routes.values()
        self._operations = [task for route in routes for task in route.operations.values()]
        self._add_rooms()
        for host in timeline.state.setups:
            self._add_setups(host)
        self.cranes = {
            cell: self._add_crane(cell, len(self.resources) + index) for index, cell in enumerate(self._plant.cells)
        }

    def calendar(self, devices: tuple[str, ...]) -> int:
        if devices not in self._calendars:
            earliest, known = self._timeline.earliest, self._timeline.availability.calendar(devices)
            pauses = tuple(each for each in known.pauses if each.every or each.end > earliest)
            self._calendars[devices] = len(self._net.calendars) if pauses else NOWHERE
            if pauses:
                self._net.calendars.append(Calendar(pauses))
        return self._calendars[devices]

    def _add_rooms(self) -> None:
        # More free units or slots than the parts can take at once would only make every marking longer.
        most_pieces = max(len(route.pieces) for route in self._plant.routes.values())
        jobs = len(self._timeline.state.jobs)
        most_units = jobs * max(1, most_pieces) * max(len(task.use) for task in self._operations)
        for name, resource in self.resources.items():
            self._add_room(("unit", name), most_units, resource)
            if room_size(self._plant, ("output", name)):
                self._add_room(("output", name), jobs)
            if room_size(self._plant, ("input", name)) and self._plant.transport:
                self._add_room(("input", name), jobs)

    def _add_room(self, room: Room, needed: int, resource: int = NOWHERE) -> None:
        stamps = sorted(self._timeline.room_ready(room))[:needed]
        most = min(room_size(self._plant, room) or 0, len(stamps) + len(self._parts))
        self.rooms[room] = self._net.add_place(Place(room, resource, most=most), stamps)

    def _add_setups(self, host: str) -> None:
        """One token tells a host's last family, and since when. A part that waits on the host keeps the token."""
        resource, setup = self._plant.resources[host], self._timeline.state.setups[host]
        families = list(dict.fromkeys(task.family for task in self._operations if task.host == host))
        reserve(_PER_SETUP * len(families) ** 2, f"setups between {len(families):,} families on '{host}'")
        present = setup.last, setup.prepared
        conditions = list(dict.fromkeys([*((family, None) for family in families), present]))
        kept = any((part.place, part.at) == ("host", host) for part in self._parts)
        first = len(self._net.places)
        for condition in conditions:
            stamps = [self._timeline.device_ready(host)] if condition == present and not kept else []
            self._net.add_place(Place(("setup", host, *condition)), stamps)
        for index, family in enumerate(families):
            self.setups[host, family] = first + index
            self.setup_leads[host, family] = len(self._net.leads)
            times = tuple(setup_ticks(resource, last, prepared, family) for last, prepared in conditions)
            self._net.leads.append(Lead(first, times, self.calendar((host,))))

    def _add_crane(self, name: str, resource: int) -> Crane:
        cell, net, timeline = self._plant.cells[name], self._net, self._timeline
        hands = [timeline.earliest] * timeline.free_grippers(name)
        crane = Crane(resource, net.add_place(Place(("gripper", name), most=cell.grippers), hands), {}, {})
        first = len(net.places)
        for position in dict.fromkeys(map(cell.position, ("in", "out", *cell.machines))):
            stamps = [timeline.device_ready(name)] if position == timeline.state.cranes[name].at else []
            crane.positions[position] = net.add_place(Place(("crane", name, position), resource), stamps)
        for position in crane.positions:
            crane.leads[position] = len(net.leads)
            net.leads.append(Lead(first, tuple(ticks(cell.move) * (at != position) for at in crane.positions)))
        return crane
