"""How much a revision upsets the plan that it replaces."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..times import ticks, units
from .action import Action
from .rules import SOME_DAY

# A job and a step.
Operation = tuple[str | None, int | None]


class Changes(NamedTuple):
    """An operation is `moved` if it is `reassigned` to another branch, or has another place in its host's order.

    `shift` is the sum of how far the forecast starts have gone, either way.
    """

    moved: int
    reassigned: int
    shift: float


def changes(waiting: Iterable[Action], revision: Iterable[Action]) -> Changes:
    """`waiting` is what has not started of the old plan. New work counts for nothing."""
    old, new = operations(waiting), operations(revision)
    starts = [(ticks(action.start), ticks(new[key].start)) for key, action in old.items() if key in new]
    shift = sum(abs(after - before) for before, after in starts if max(before, after) < SOME_DAY)
    return Changes(count_moved(old.values(), new), len(old) - len(starts), units(shift))


def operations(actions: Iterable[Action]) -> dict[Operation, Action]:
    return {(action.job, action.step): action for action in actions if action.kind == "process"}


def count_moved(old: Iterable[Action], order: Iterable[Operation]) -> int:
    """Of the `old` operations, those that the new `order` lacks or has in another place."""
    ranks, gone = {operation: rank for rank, operation in enumerate(order)}, 0
    by_host: dict[str, list[int]] = defaultdict(list)
    for action in old:
        if (rank := ranks.get((action.job, action.step))) is None:
            gone += 1
        else:
            by_host[action.device].append(rank)
    return gone + sum(map(_out_of_order, by_host.values()))


def _out_of_order(ranks: list[int]) -> int:
    """The fewest that must go for the rest to be in order. So one job that jumps a queue counts once."""
    ends: list[int] = []
    for rank in ranks:
        at = bisect_left(ends, rank)
        ends[at : at + 1] = [rank]
    return len(ranks) - len(ends)
