"""When a floor does something other than its plan: the state that this leads to, and what is left of the plan."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from ...models.plans.action import Action
from ...models.plans.demands import rooms_taken
from ...models.plans.moves import drive, without_cancelled
from ...models.plans.rules import room_size
from ...models.plans.snapshot import Snapshot
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.schema.plant import Plant
from ...models.times import LARGEST_TIME


class Correction(NamedTuple):
    """It follows from the deed that the `finished` actions are over. The `snapshot` is from after both.

    The other fields are those of a `Deviated`.
    """

    finished: list[Action]
    snapshot: Snapshot
    waiting: list[Action]
    reason: str
    interrupted: Sequence[Action] = ()
    settled: Action | None = None
    is_completed: bool | None = None


def rest_of_plan(
    plant: Plant, snapshot: Snapshot, waiting: Iterable[Action], void: Set[str] = frozenset()
) -> list[Action] | None:
    """What has not started, closed up over the `void` actions. None if the plan does not work without them."""
    kept = [each for each in waiting if each.kind == "drive" or each.id not in void]
    for index, action in enumerate(kept):
        if not void.isdisjoint(action.batch):
            batch = tuple(name for name in action.batch if name not in void)
            kept[index] = replace(action, batch=batch if len(batch) > 1 else ())
    try:
        actions = without_cancelled(plant, snapshot, kept, void)
    except NoRoomError:
        return None
    is_ever_open = all(action.end <= LARGEST_TIME for action in actions)
    return [action for action in actions if action.id not in snapshot.running] if is_ever_open else None


def only_drives(plant: Plant, snapshot: Snapshot, ways: dict[str, list[str]]) -> list[Action]:
    """A plan in which each vehicle goes to those nodes, and nothing else happens."""
    timeline = Timeline(plant, snapshot)
    running = len(timeline.actions)
    for vehicle, nodes in ways.items():
        for node in nodes:
            drive(timeline, vehicle, node)
    return timeline.actions[running:]


def put_aside(plant: Plant, snapshot: Snapshot, action: Action) -> bool:
    """The part of a running operation is taken off its host unfinished. Returns False if it has nowhere to go."""
    job, size = action.job or "", room_size(plant, ("output", action.device))
    has_room = size is None or rooms_taken(plant, snapshot)["output", action.device] < size
    if not has_room and plant.transport:
        return False
    snapshot.stop(action.id)
    snapshot.jobs[job] = (
        snapshot.jobs[job].moved("output", action.device) if has_room else snapshot.jobs[job].moved("new", None)
    )
    if snapshot.jobs[job].say.cancelled:
        snapshot.cancel(job)
    return True
