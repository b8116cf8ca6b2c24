"""What a revision has changed, operation by operation and trip by trip."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator
from typing import Any, TypeVar

from ...models.plans.action import Action
from ...models.plans.changes import operations
from ...models.plans.rules import SOME_DAY
from ...models.times import ticks, units

Key = TypeVar("Key", bound=Hashable)


def differences(before: list[Action], after: list[Action], done: Container[str]) -> list[dict[str, Any]]:
    """What only starts earlier or later is not listed."""
    return [*_of_operations(before, after, done), *_of_trips(before, after)]


def _of_operations(before: list[Action], after: list[Action], done: Container[str]) -> Iterator[dict[str, Any]]:
    """One is `rerouted` to another branch, `resequenced` on its host, `new`, or `postponed` until some day."""
    old, new = operations(before), operations(after)
    known = {job for job, _ in old}
    given_up: dict[str | None, list[Action]] = defaultdict(list)
    for key, action in old.items():
        if key not in new and action.id not in done:
            given_up[action.job].append(action)
    out_of_order = set(_out_of_order(old, new))
    # What happens inside a cell comes last, as it matters least to the rest of the floor.
    for key, action in sorted(new.items(), key=lambda each: each[1].piece is not None):
        former = old.get(key)
        if ticks(action.start) >= SOME_DAY:
            kind = "postponed" if former is None or ticks(former.start) < SOME_DAY else None
        elif former:
            kind = "resequenced" if key in out_of_order else None
        elif action.job in known:
            kind, former = "rerouted", _take_nearest(given_up[action.job], action)
        else:
            kind = "new"
        if kind:
            yield _change(kind, action, former) | {"step": action.step}


def _of_trips(before: list[Action], after: list[Action]) -> Iterator[dict[str, Any]]:
    """One is `reassigned` to another vehicle, or `resequenced` on its own. Others follow from the operations."""
    old, new = (
        {(it.id, it.origin, it.target): it for it in plan if it.kind == "pickup" and ticks(it.start) < SOME_DAY}
        for plan in (before, after)
    )
    kept = {key: action for key, action in new.items() if key in old and old[key].device == action.device}
    out_of_order = set(_out_of_order(old, kept))
    for key, action in new.items():
        if key in out_of_order or (key in old and key not in kept):
            kind = "resequenced" if key in kept else "reassigned"
            yield _change(kind, action, old[key]) | {"trip": (action.origin, action.target)}


def _change(kind: str, action: Action, former: Action | None) -> dict[str, Any]:
    was = (former.device, former.start, former.end) if former and former.start < units(SOME_DAY) else None
    return {"kind": kind, "job": action.job, "device": action.device, "start": action.start, "was": was}


def _take_nearest(given_up: list[Action], action: Action) -> Action | None:
    """The branches of a choice are written next to each other, so their steps have near numbers."""
    alike = (each for each in given_up if each.piece == action.piece)
    nearest = min(alike, key=lambda each: (abs((each.step or 0) - (action.step or 0)), each.step), default=None)
    if nearest:
        given_up.remove(nearest)
    return nearest


def _out_of_order(old: dict[Key, Action], new: dict[Key, Action]) -> Iterator[Key]:
    """On each device, the fewest that must go for the rest to be in their old order."""
    ranks, by_device = {key: rank for rank, key in enumerate(new)}, defaultdict[str, list[Key]](list)
    for key, action in old.items():
        if key in ranks:
            by_device[action.device].append(key)
    for keys in by_device.values():
        ends: list[Key] = []
        previous: dict[Key, Key | None] = {}
        for key in keys:
            length = bisect_left(ends, ranks[key], key=ranks.__getitem__)
            previous[key], ends[length : length + 1] = ends[length - 1] if length else None, [key]
        in_order = ends[-1]
        while in_order is not None:
            in_order = previous.pop(in_order)
        yield from previous
