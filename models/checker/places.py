"""Places with limited room, and the record of who takes and frees them when."""

from typing import Literal, NamedTuple

from ..schema.plant import Plant


class Place(NamedTuple):
    """A vehicle is one place at each station, with room only at the station where it stands empty."""

    kind: Literal["resource", "input buffer", "output buffer", "vehicle"]
    name: str
    station: str = ""

    def __str__(self) -> str:
        return self.name if self.kind in ("resource", "vehicle") else f"the {self.kind} of {self.name}"


class Change(NamedTuple):
    """One move. A part that is just `passing` through a buffer may skip it, and go straight to its next place."""

    time: int
    takes: tuple[Place, ...]
    frees: tuple[Place, ...]
    passing: bool = False


class Track:
    """The moves of a job or an empty vehicle, in their order."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.changes: list[Change] = []
        self._held: tuple[Place, ...] = ()

    def hold(self, time: int, *places: Place, passing: bool = False) -> None:
        """From now on, hold these places and no others."""
        if places != self._held:
            self.changes.append(Change(time, places, self._held, passing))
            self._held = places

    def dismiss(self, time: int, vehicle: Place, station: str) -> None:
        """Let a vehicle go at another station than the one where it was taken."""
        self.changes.append(Change(time, (), (vehicle._replace(station=station),)))
        self._held = tuple(place for place in self._held if place != vehicle)


def fixed_room(plant: Plant) -> dict[Place, int]:
    """The size of each resource and buffer. A place that is not listed is unlimited."""
    room = {}
    for name, resource in plant.resources.items():
        room[Place("resource", name)] = resource.capacity
        if resource.input_buffer is not None:
            room[Place("input buffer", name)] = resource.input_buffer
        if resource.output_buffer is not None:
            room[Place("output buffer", name)] = resource.output_buffer
    return room
