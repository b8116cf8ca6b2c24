"""The work that jobs have left, for plants whose every choice the graph can hold."""

from collections.abc import Iterator
from typing import NamedTuple

from ...models.plans.states import JobState
from ...models.schema.plant import Plant
from .lanes import Lanes, Way

# Each unit has a lane, so a great many would make every step slow.
_MOST_UNITS = 64


class Work(NamedTuple):
    """What a node stands for: an operation, or else a trip to `target`. The works of one `run` go in any order."""

    job: str
    run: int
    ways: list[Way]
    target: str = ""


def can_sequence(plant: Plant) -> bool:
    """Whether there is room for every part, each operation needs one resource, and the choices are simple ones.

    With transport, there must be none but that of the vehicle, since the trips would depend on them.
    """
    transport, hosts = plant.transport, plant.resources.values()
    if plant.cells or plant.has_guide_paths:
        return False
    if any(host.output_buffer is not None or (transport and host.input_buffer is not None) for host in hosts):
        return False
    if any(host.capacity > _MOST_UNITS for host in hosts):
        return False
    return all(
        route.runs is not None
        and not (transport and len(route.runs) < len(route.tasks))
        and all(len(task.use) == 1 for task in route.tasks.values())
        for route in plant.routes.values()
    )


def works_left(plant: Plant, lanes: Lanes, state: JobState) -> Iterator[Work]:
    """The job must not be on a host or a vehicle."""
    job, at, transport = state.job, state.at or "", plant.transport
    for number, run in enumerate(state.route(plant).runs or ()):
        for tasks in run:
            if any(task.step in state.done for task in tasks):
                continue
            if transport and at != tasks[0].host:
                yield Work(job.id, 2 * number, lanes.trips(at, tasks[0].host), tasks[0].host)
                at = tasks[0].host
            allowed = [task for task in tasks if task.step in state.say.pins] or tasks
            yield Work(job.id, 2 * number + 1, [way for task in allowed for way in lanes.operations(task, job.items)])
    if transport and transport.last_stop:
        yield Work(job.id, 2 * len(state.route(plant).tasks), lanes.trips(at, transport.last_stop), transport.last_stop)
