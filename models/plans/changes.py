"""How much a revision upsets the plan that it replaces."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..times import ticks, units
from .action import Action
from .rules import SOME_DAY


class Changes(NamedTuple):
    """An operation is `moved` if it is `reassigned` to another branch, or has another place in its host's order.

    `shift` is the sum of how far the forecast starts have gone, either way.
    """

    moved: int
    reassigned: int
    shift: float


def changes(waiting: Iterable[Action], revision: Iterable[Action]) -> Changes:
    """`waiting` is what has not started of the old plan. New work counts for nothing."""
    new = {action.id: (rank, action) for rank, action in enumerate(revision) if action.kind == "process"}
    ranks: dict[str, list[int]] = defaultdict(list)
    reassigned = shift = 0
    for old in waiting:
        if old.kind == "process" and old.id in new:
            rank, action = new[old.id]
            ranks[old.device].append(rank)
            before, after = ticks(old.start), ticks(action.start)
            shift += abs(after - before) if max(before, after) < SOME_DAY else 0
        elif old.kind == "process":
            reassigned += 1
    return Changes(reassigned + sum(map(_out_of_order, ranks.values())), reassigned, units(shift))


def _out_of_order(ranks: list[int]) -> int:
    """The fewest that must go for the rest to be in order. So one job that jumps a queue counts once."""
    ends: list[int] = []
    for rank in ranks:
        at = bisect_left(ends, rank)
        ends[at : at + 1] = [rank]
    return len(ranks) - len(ends)
