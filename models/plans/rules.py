"""Rules that the timeline and the Petri net must apply alike."""

from typing import Literal

from ..schema.plant import Plant, Resource
from ..schema.routes import Route, Task
from ..times import ticks

# new: not yet taken in. input, output: in that buffer. delivered: dropped straight on a host, and not yet worked on.
Place = Literal["new", "input", "delivered", "host", "output", "vehicle"]

# Somewhere that holds a limited number of things: a resource's units, or one of its buffers.
Room = tuple[Literal["unit", "input", "output"], str]


def room_size(plant: Plant, room: Room) -> int | None:
    kind, name = room
    resource = plant.resources.get(name)
    if resource is None:  # the depot or the exit
        return None
    if kind == "unit":
        return resource.capacity
    return resource.input_buffer if kind == "input" else resource.output_buffer


def room_held(plant: Plant, place: Place, at: str | None) -> Room | None:
    """The limited room that a part takes up there."""
    if at is None or place in ("new", "vehicle"):
        return None
    room: Room = (place if place in ("input", "output") else "unit", at)
    return None if room_size(plant, room) is None else room


def drop_place(plant: Plant, station: str) -> Place:
    return "delivered" if room_size(plant, ("input", station)) == 0 else "input"


def setup_ticks(host: Resource, last: str | None, prepared: str | None, family: str) -> int:
    if last is None or prepared == family:
        return 0
    # A setup that was made for another family is lost, and undoing it may take longer than starting afresh.
    return ticks(max(host.setup_time(last, family), host.setup_time(prepared, family) if prepared else 0))


def is_last(plant: Plant, route: Route, stage: int) -> bool:
    """Whether a job that reaches this stage is complete, with no trip left to make."""
    return not route.edges[stage] and not (plant.transport and plant.transport.last_stop)


def stays_on_host(plant: Plant, route: Route, task: Task, next_stage: int) -> bool:
    """Whether the part waits on its host after the task, rather than leaving by itself."""
    if is_last(plant, route, next_stage):
        return False
    host = plant.resources[task.host]
    if host.output_buffer is not None:
        return True
    # With room for all, the one gain of staying is to save a setup.
    return any(
        other.host == task.host and host.setup_time(task.family, other.family) for other, _ in route.edges[next_stage]
    )
