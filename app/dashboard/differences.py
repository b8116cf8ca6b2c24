"""What a revision has changed, operation by operation."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator
from typing import Any

from ...models.plans.action import Action
from ...models.plans.changes import Operation, operations
from ...models.plans.rules import SOME_DAY
from ...models.times import ticks, units


def differences(before: list[Action], after: list[Action], done: Container[str]) -> list[dict[str, Any]]:
    """An operation is `rerouted` to another branch, `resequenced` on its host, `new`, or `postponed` until some day.

    One that only starts earlier or later is not listed.
    """
    old, new = operations(before), operations(after)
    known = {job for job, _ in old}
    given_up: dict[str | None, list[Action]] = defaultdict(list)
    for key, action in old.items():
        if key not in new and action.id not in done:
            given_up[action.job].append(action)
    out_of_order, found = set(_out_of_order(old, new)), []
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
            was = former if former and former.start < units(SOME_DAY) else None
            facts = {"kind": kind, "job": action.job, "step": action.step, "device": action.device}
            found.append(facts | {"start": action.start, "was": was and (was.device, was.start, was.end)})
    return found


def _take_nearest(given_up: list[Action], action: Action) -> Action | None:
    """The branches of a choice are written next to each other, so their steps have near numbers."""
    alike = (each for each in given_up if each.piece == action.piece)
    nearest = min(alike, key=lambda each: (abs((each.step or 0) - (action.step or 0)), each.step), default=None)
    if nearest:
        given_up.remove(nearest)
    return nearest


def _out_of_order(old: dict[Operation, Action], new: dict[Operation, Action]) -> Iterator[Operation]:
    """On each host, the fewest that must go for the rest to be in their old order."""
    ranks, by_host = {key: rank for rank, key in enumerate(new)}, defaultdict[str, list[Operation]](list)
    for key, action in old.items():
        if key in ranks:
            by_host[action.device].append(key)
    for keys in by_host.values():
        ends: list[Operation] = []
        previous: dict[Operation, Operation | None] = {}
        for key in keys:
            length = bisect_left(ends, ranks[key], key=ranks.__getitem__)
            previous[key], ends[length : length + 1] = ends[length - 1] if length else None, [key]
        in_order = ends[-1]
        while in_order is not None:
            in_order = previous.pop(in_order)
        yield from previous
