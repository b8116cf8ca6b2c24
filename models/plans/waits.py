"""What holds a job back by the clock: waits, fixed steps, and the orders that it comes after. Times are ticks."""

from ..schema.plant import Plant
from ..times import ticks
from .action import Action
from .snapshot import Snapshot
from .states import JobState


def awaits_others(state: JobState) -> bool:
    """Whether it has yet to begin, and may do so only after other orders."""
    return bool(state.job.after) and state.place == "new" and not state.done


def orders_ready(snapshot: Snapshot, state: JobState) -> int:
    """An order whose route ends in a wait is complete only some time after its last action."""
    if not (snapshot.order_ends and awaits_others(state)):
        return 0
    return max(ticks(snapshot.order_ends.get(order, 0)) for order in state.job.after)


def waits_since(snapshot: Snapshot, state: JobState) -> int:
    """From when the waits before its next operation count."""
    since = ticks(snapshot.ended.get(state.job.id, 0))
    return since if state.done else max(since, ticks(state.job.release), orders_ready(snapshot, state))


def fixed_start(state: JobState, step: int | None) -> int:
    return next((ticks(start) for each, start in state.job.fixed if each == step), 0)


def earliest_start(plant: Plant, snapshot: Snapshot, state: JobState, action: Action) -> int:
    """Of the job's next action."""
    time = orders_ready(snapshot, state)
    if action.kind not in ("process", "enter") or action.piece is not None:
        return time
    if (route := state.route(plant)).waits:
        waits = route.waits_between(state.done[-1] if state.done else None, action.step)
        time = max(time, waits_since(snapshot, state) + sum(waits))
    return max(time, fixed_start(state, action.step)) if state.job.fixed else time
