"""Spots the firings that close a circle of waiting, so that a beam does not fill up with markings that lead nowhere.

A firing that takes the last token of a place is a dead end if no job can ever give one back. The test is hopeful: it
lets jobs go on without using anything up. So it never rules out a firing that could lead to the goal.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, unsigned
from ..compiled.tables import Index, Table, record
from .arrays import NetArrays, place_of

# `count` holds only if `mark` is the present one. For a job's place, it says that the place is on the list.
STOCK = record(mark=np.int64, count=np.int64)


class DeadlockSpace(NamedTuple):
    """Scratch room. `stocks` is by family of places, `reached` lists the places that jobs can get to."""

    stocks: Table
    reached: Table
    mark: Table


def deadlock_space(net: NetArrays) -> DeadlockSpace:
    return DeadlockSpace(
        np.zeros(len(net.places), dtype=STOCK), np.zeros(len(net.places), dtype=Index), np.zeros(1, dtype=np.int64)
    )


@inline
def is_dead_end(net: NetArrays, space: DeadlockSpace, marking: Table, option: Any) -> bool:
    """The option's transition must be one that keeps a token."""
    transition = net.transitions[option.transition]
    space.mark[0] += 1
    space.reached[0], reached = transition.target, 1
    _add(space, unsigned(transition.target), 1)
    for index in range(len(marking)):
        place = net.places[place_of(marking[index])]
        if index != option.job and _add(space, place.family, 1) == 1 and place.holds:
            space.reached[reached], reached = place.family, reached + 1
    kept = unsigned(transition.keeps)
    if _add(space, kept, -1) > 0:
        return False
    _give(net, space, transition)
    changed = True
    while changed:
        changed, at = False, 0
        while at < reached:
            place = net.places[space.reached[at]]
            for index in range(place.first_transition, place.end_transition):
                following = net.transitions[index]
                if not _is_enabled(net, space, following):
                    continue
                changed |= _give(net, space, following)
                if space.stocks[kept].count > 0:
                    return False
                target = unsigned(following.target)
                if following.target != NOWHERE and net.places[target].holds and _add(space, target, 1) == 1:
                    space.reached[reached], reached = target, reached + 1
            at += 1
    return True


@inline
def _add(space: DeadlockSpace, family: int, count: int) -> int:
    stock = space.stocks[family]
    stock.count, stock.mark = (stock.count if stock.mark == space.mark[0] else 0) + count, space.mark[0]
    return stock.count


@inline
def _give(net: NetArrays, space: DeadlockSpace, transition: Any) -> bool:
    """Returns whether an empty family got a token."""
    is_news = False
    for index in range(transition.first_output, transition.end_output):
        is_news |= _add(space, net.places[net.outputs[index].place].family, 1) == 1
    return is_news


@inline
def _is_enabled(net: NetArrays, space: DeadlockSpace, transition: Any) -> bool:
    for index in range(transition.first_input, transition.end_input):
        place = net.places[net.inputs[index].place]
        if place.contested and _add(space, place.family, 0) == 0:
            return False
    return transition.lead == NOWHERE or _add(space, net.leads[transition.lead].first_place, 0) > 0
