"""Places with limited room, and the record of who takes and frees them when."""

from typing import Literal, NamedTuple

from ...schema.plant import Plant

BEFORE_ZERO = -1  # when parts and vehicles take the places that they start in


class Place(NamedTuple):
    """On a travel matrix, a vehicle is one place at each station, with room only at the one where it stands empty.

    A cell is a resource whose units are its slots.
    """

    kind: Literal["resource", "input buffer", "output buffer", "vehicle", "node", "gripper"]
    name: str
    station: str = ""

    def __str__(self) -> str:
        if self.kind in ("node", "gripper"):
            return f"the node {self.name}" if self.kind == "node" else f"the crane of {self.name}"
        return self.name if self.kind in ("resource", "vehicle") else f"the {self.kind} of {self.name}"


class Change(NamedTuple):
    """One move. A part that is just `passing` through a buffer may skip it, and go straight to its next place."""

    time: int
    takes: tuple[Place, ...]
    frees: tuple[Place, ...]
    passing: bool = False


class Track:
    """The moves of a job, a piece or a vehicle, in their order."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.changes: list[Change] = []
        self._held: tuple[Place, ...] = ()

    def hold(self, time: int, *places: Place, passing: bool = False) -> None:
        """From now on, hold these places and no others."""
        if places != self._held:
            self.changes.append(Change(time, places, self._held, passing))
            self._held = places

    def dismiss(self, time: int, vehicle: Place, as_place: Place) -> None:
        """Let a vehicle go, perhaps at another station than the one where it was taken."""
        self.changes.append(Change(time, (), (as_place,)))
        self._held = tuple(place for place in self._held if place != vehicle)


def fixed_room(plant: Plant) -> dict[Place, int]:
    """The size of each resource, buffer, crane and node. A place that is not listed is unlimited."""
    room = {Place("gripper", name): cell.grippers for name, cell in plant.cells.items()}
    if plant.transport and plant.transport.layout:
        room |= {Place("node", node): 1 for node in plant.transport.layout.segments}
    for name, resource in plant.hosts.items():
        room[Place("resource", name)] = 1 if name in plant.cell_of else resource.capacity
        if resource.input_buffer is not None:
            room[Place("input buffer", name)] = resource.input_buffer
        if resource.output_buffer is not None:
            room[Place("output buffer", name)] = resource.output_buffer
    return room
