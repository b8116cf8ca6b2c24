"""Rules that the timeline and the Petri net must apply alike."""

from typing import Literal

from ..schema.plant import Plant, Resource
from ..schema.routes import Route, Task
from ..times import LARGEST_TIME, ticks

# Where a job is. new: not yet taken in. input, output: in that buffer. delivered: put straight on a host, and not yet
# worked on. cell: in a slot, with its pieces out. gone: cancelled and taken out, but for a piece that is still busy.
JobPlace = Literal["new", "input", "delivered", "host", "output", "vehicle", "cell", "gone"]
# Where a piece is. bucket: not yet picked. back: done, and in its bucket again.
PiecePlace = Literal["bucket", "gripper", "delivered", "host", "back"]

# Somewhere that holds a limited number of things: a resource's units, one of its buffers, or a node.
Room = tuple[Literal["unit", "input", "output", "node"], str]

# What waits for something with no known end is planned for this far-off tick. A plan thus always completes every job,
# which is what keeps it free of deadlock.
SOME_DAY = ticks(LARGEST_TIME // 2)


def room_size(plant: Plant, room: Room) -> int | None:
    kind, name = room
    if kind == "node":
        return 1
    host = plant.hosts.get(name)
    if host is None:  # the depot or the exit
        return None
    if kind == "unit":
        return host.capacity
    return host.input_buffer if kind == "input" else host.output_buffer


def room_held(plant: Plant, place: JobPlace | PiecePlace, at: str | None) -> Room | None:
    """The limited room that a part takes up there."""
    if at is None:
        return None
    if place in ("host", "delivered", "cell"):
        return "unit", at
    if place in ("input", "output") and room_size(plant, (place, at)) is not None:
        return place, at
    return None


def drop_place(plant: Plant, station: str) -> JobPlace:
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
    """Whether the job waits on its host after the task, rather than leaving by itself."""
    if is_last(plant, route, next_stage):
        return False
    host = plant.hosts[task.host]
    if host.output_buffer is not None:
        return True
    # With room for all, the one gain of staying is to save a setup.
    return host.batch == 1 and any(
        other.host == task.host and host.setup_time(task.family, other.family) and not route.may_wait_for(other.step)
        for other, _ in route.edges[next_stage]
    )


def lifts_from_host(plant: Plant, host: str) -> bool:
    """Whether a vehicle can take a job straight off the host. A bucket has to exit first, if it has somewhere to go."""
    return (
        host not in plant.cells
        or plant.cells[host].output_buffer == 0
        or not (plant.transport and plant.transport.handling)
    )
