"""The quickest route through the gaps between other vehicles' stays: A* over safe intervals."""

from typing import NamedTuple

import numpy as np

from ..compiled.heap import HEAP, pop, push
from ..compiled.jit import inline, routine, signed, unsigned
from ..compiled.tables import Index, Table, record
from .reservations import (
    MEMORY,
    OPEN,
    Traffic,
    clear_from,
    closes_a_circle,
    gap_closes,
    gap_opens,
    idler_beside,
    passage,
)
from .roads import NOBODY, UNREACHABLE, Roads, row_of

GAPS = MEMORY + 1
# A vehicle that makes way looks at so many more gaps for a node at which it would close no way.
_FURTHER = 8

# For each gap of each node: the vehicle starts towards it at `start`.
# `cost` is the arrival, plus a tick for each idle vehicle on the way.
LABEL = record(
    mark=np.int64, start=np.int64, arrival=np.int64, cost=np.int64, parent=np.int32, way=np.int32, closed=np.bool_
)
HOP = record(node=Index, way=np.int32, start=np.int64, arrival=np.int64, idler=np.int32)


class PathSpace(NamedTuple):
    """Scratch room. `path` is the route found, last hop first. `claimed` marks the nodes that must be kept clear."""

    labels: Table
    heap: Table
    path: Table
    claimed: Table


def path_space(roads: Roads) -> PathSpace:
    labels = len(roads.junctions) * GAPS
    return PathSpace(
        np.zeros(labels, dtype=LABEL),
        np.zeros(4 * labels + 2, dtype=HEAP),
        np.zeros(labels, dtype=HOP),
        np.zeros(len(roads.junctions), dtype=np.int64),
    )


@routine
def find_path(roads: Roads, traffic: Traffic, space: PathSpace, vehicle: int, goal: int, ready: int, claim: int) -> int:
    """Fill `space.path` and return its length, or -1. The vehicle can stay at its end for as long as it likes.

    With a `claim` of 0 it leads to the goal, where it is of no use before `ready`. Otherwise it leads to a node
    without that claim, on the way to the goal if it can. It may lead through idlers that are not solid.
    """
    tally, mover = traffic.tally[0], traffic.vehicles[vehicle]
    times, signs, calendar = roads.times[mover.kind], roads.signposts[row_of(roads, mover.kind, goal)], mover.calendar
    tally.mark += 1
    first = signed(mover.node) * GAPS + traffic.zones[mover.node].count
    label = space.labels[first]
    label.mark, label.arrival, label.cost, label.parent, label.closed = (
        tally.mark,
        mover.free,
        mover.free,
        NOBODY,
        False,
    )
    size, refuge, further = push(space.heap, 0, 0.0, first), signed(NOBODY), _FURTHER
    while size > 0 and further > 0:
        state, size = pop(space.heap, size)
        label, node, gap = space.labels[unsigned(state)], unsigned(state // GAPS), state % GAPS
        if label.closed:
            continue
        label.closed, deadline = True, gap_closes(traffic, node, gap)
        tally.work, further = tally.work + 1, further - (refuge != NOBODY)
        if claim == 0:
            has_arrived = node == roads.goals[goal]
        else:
            has_arrived = space.claimed[node] != claim and traffic.zones[node].idler == NOBODY
        if has_arrived and deadline == OPEN:
            if claim == 0 or not roads.junctions[node].is_near:
                refuge = state
                break
            refuge = state if refuge == NOBODY else refuge
        for index in range(roads.junctions[node].first_way, roads.junctions[node].end_way):
            way, time = roads.ways[index], times[index]
            if time >= UNREACHABLE or idler_beside(roads, traffic, signed(index), vehicle, True) != NOBODY:
                continue
            zone, remaining = traffic.zones[way.node], signs[way.node].time
            is_barred = zone.idler != NOBODY and (zone.idler == vehicle or traffic.vehicles[zone.idler].solid)
            soonest = clear_from(roads, traffic, signed(index), label.arrival)
            for gap in range(zone.count - is_barred, -1, -1):
                closes = gap_closes(traffic, way.node, gap)
                if closes < soonest + time:
                    break
                start, end = passage(traffic, calendar, max(soonest, gap_opens(traffic, way.node, gap)), time)
                if start > deadline or end > closes:
                    continue
                cost = end + label.cost - label.arrival + (closes == OPEN and zone.idler != NOBODY)
                following = signed(way.node) * GAPS + gap
                other = space.labels[unsigned(following)]
                if (other.mark == tally.mark and (other.closed or other.cost <= cost)) or size + 1 >= len(space.heap):
                    continue
                if start == deadline and closes_a_circle(traffic, signed(node), way.node, start):
                    continue
                other.mark, other.start, other.arrival, other.cost = tally.mark, start, end, cost
                other.parent, other.way, other.closed = state, index, False
                # Of equal estimates, the one nearer the goal goes first.
                size = push(space.heap, size, max(cost + remaining, ready) + remaining / (remaining + 1e4), following)
    return -1 if refuge == NOBODY else _trace(roads, traffic, space, vehicle, refuge)


@inline
def _trace(roads: Roads, traffic: Traffic, space: PathSpace, vehicle: int, state: int) -> int:
    length = 0
    while space.labels[state].parent != NOBODY:
        label, step, zone = space.labels[state], space.path[length], traffic.zones[state // GAPS]
        step.node, step.way, step.start, step.arrival = state // GAPS, label.way, label.start, label.arrival
        step.idler = zone.idler if state % GAPS == zone.count else NOBODY
        if step.idler == NOBODY:
            step.idler = idler_beside(roads, traffic, signed(label.way), vehicle, False)
        state, length = signed(label.parent), length + 1
    return length
