"""What a revision keeps of the current plan, and the plan that it has to beat."""

from collections.abc import Sequence
from typing import NamedTuple

from ...models.plans import moves
from ...models.plans.action import Action
from ...models.plans.snapshot import Snapshot
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Plant
from ...models.times import ticks
from .appending import append_jobs


class Groundwork(NamedTuple):
    """The search goes on from `frozen`. `carried` is that, then the rest of the current plan, then all new work."""

    frozen: Timeline
    carried: Timeline | None


def lay_groundwork(plant: Plant, snapshot: Snapshot, waiting: Sequence[Action], delay: int, keep: bool) -> Groundwork:
    """The revision takes effect in `delay` ticks, and the plant does not wait: what starts sooner is frozen.

    With `keep`, all of the current plan is.
    """
    frozen, retimed = Timeline(plant, snapshot), Timeline(plant, snapshot)
    effective = frozen.earliest + delay
    rest = []
    for action in map(retimed.add, waiting):
        if keep or ticks(action.start) < effective:
            frozen.add(action)
        else:
            rest.append(action)
    moves.send_loaded_vehicles(frozen)
    frozen.earliest = effective
    carried, settled = frozen.copy(), {action.id for action in frozen.actions}
    for action in rest:
        if action.id not in settled:
            carried.add(action)
    return Groundwork(frozen, append_jobs(carried))
