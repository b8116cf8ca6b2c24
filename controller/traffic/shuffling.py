"""For tight spots: moves of any vehicles, one at a time, that get one of them to its goal.

This is a best-first search over where all vehicles stand. It ignores time, and finds a way if there is one and its
table is large enough.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.heap import HEAP, pop, push
from ..compiled.jit import inline, kernel, signed, unsigned
from ..compiled.tables import Index, Table, record
from .roads import UNREACHABLE, RoadMap, Roads, row_of

# How a configuration came from its parent. `key` is the same whichever of the others of a kind stands where.
SHUFFLE = record(key=np.uint64, cost=np.int64, parent=Index, vehicle=Index, way=Index)
SEEN = record(key=np.uint64, mark=np.int64)

MOST_CONFIGURATIONS = 100_000
# A step nearer the goal is worth so many moves.
_GREED = 3
# The extra cost of moving a vehicle that stands clear of all others, and of moving one that is broken, or onto a node
# that is.
_APART, _BROKEN = 4, 200
# If the first answer parks a vehicle where it closes a way, so many more configurations are tried for a better one.
_FURTHER = 200


class ShuffleSpace(NamedTuple):
    """Scratch room. The caller puts the vehicles' nodes in `stands[0]`, and marks what is broken.

    The answer is in `found`, last move first, as rows of `shuffles`.
    """

    stands: Table
    shuffles: Table
    seen: Table
    heap: Table
    found: Table
    taken: Table
    broken_nodes: Table
    broken_ways: Table
    broken_vehicles: Table
    kinds: Table
    marks: Table


def shuffle_space(road_map: RoadMap, size: int) -> ShuffleSpace:
    roads, vehicles = road_map.roads, len(road_map.kinds)
    return ShuffleSpace(
        np.empty((size, vehicles), dtype=Index),
        np.empty(size, dtype=SHUFFLE),
        np.zeros(2 << size.bit_length(), dtype=SEEN),
        np.empty(size + 2, dtype=HEAP),
        np.empty(size, dtype=Index),
        np.zeros(len(roads.junctions), dtype=np.bool_),
        np.zeros(len(roads.junctions), dtype=np.bool_),
        np.zeros(len(roads.ways), dtype=np.bool_),
        np.zeros(vehicles, dtype=np.bool_),
        np.array(road_map.kinds, dtype=np.int64),
        np.zeros(2, dtype=np.int64),
    )


@kernel
def make_way(roads: Roads, space: ShuffleSpace, vehicle: int, goal: int) -> int:
    return find_shuffle(roads, space, vehicle, goal, len(space.shuffles))


@inline
def find_shuffle(roads: Roads, space: ShuffleSpace, vehicle: int, goal: int, most: int) -> int:
    """Returns the number of moves, or -1 if none are found among `most` configurations. `marks[1]` counts those."""
    space.marks[0] += 1
    root = space.shuffles[0]
    root.key, root.cost = 0, 0
    _is_new(space, root.key)
    count, size, last = 1, push(space.heap, 0, 0.0, 0), signed(-1)
    while size > 0 and count < most:
        parent, size = pop(space.heap, size)
        if space.stands[parent, vehicle] == roads.goals[goal]:
            if not _closes_a_way(roads, space, parent, vehicle):
                last = parent
                break
            if last < 0:
                last, most = parent, min(most, count + _FURTHER)
        for mover in range(space.stands.shape[1]):
            space.taken[space.stands[parent, mover]] = True
        for mover in range(space.stands.shape[1]):
            count, size = _add_moves(roads, space, parent, mover, vehicle, goal, count, size, most)
        for mover in range(space.stands.shape[1]):
            space.taken[space.stands[parent, mover]] = False
    space.marks[1], length = count, -1 if last < 0 else 0
    while last > 0:
        space.found[length], last, length = last, signed(space.shuffles[last].parent), length + 1
    return length


@inline
def _closes_a_way(roads: Roads, space: ShuffleSpace, configuration: int, vehicle: int) -> bool:
    """Whether another vehicle has been moved to a node that a way passes near."""
    for other in range(space.stands.shape[1]):
        node = space.stands[configuration, other]
        if other != vehicle and roads.junctions[node].is_near and node != space.stands[0, other]:
            return True
    return False


@inline
def _add_moves(
    roads: Roads,
    space: ShuffleSpace,
    parent: int,
    mover: int,
    vehicle: int,
    goal: int,
    count: int,
    size: int,
    most: int,
) -> tuple[int, int]:
    origin, before, kind = space.stands[parent, mover], space.shuffles[parent], space.kinds[mover]
    effort = 1 + _BROKEN * space.broken_vehicles[mover]
    if mover != vehicle and not _is_in_a_jam(roads, space, parent, origin):
        effort += _APART
    for index in range(roads.junctions[origin].first_way, roads.junctions[origin].end_way):
        target = roads.ways[index].node
        change = roads.junctions[target].key - roads.junctions[origin].key
        key = before.key + change * (unsigned(0x9E3779B97F4A7C15) if mover == vehicle else unsigned(2 * kind + 1))
        is_barred = space.taken[target] or roads.times[kind, index] >= UNREACHABLE
        for near in range(roads.ways[index].first_near, roads.ways[index].end_near):
            is_barred |= space.taken[roads.near[near]]
        if is_barred or count == most or not _is_new(space, key):
            continue
        for other in range(space.stands.shape[1]):
            space.stands[count, other] = target if other == mover else space.stands[parent, other]
        shuffle = space.shuffles[count]
        shuffle.key, shuffle.cost = (
            key,
            before.cost + effort + _BROKEN * (space.broken_nodes[target] | space.broken_ways[index]),
        )
        shuffle.parent, shuffle.vehicle, shuffle.way = parent, mover, index
        space.taken[origin], space.taken[target] = False, True
        estimate = _steps_and_blockers(
            roads, space, space.stands[count, vehicle], row_of(roads, space.kinds[vehicle], goal)
        )
        space.taken[origin], space.taken[target] = True, False
        size, count = push(space.heap, size, float(shuffle.cost + _GREED * estimate), count), count + 1
    return count, size


@inline
def _is_in_a_jam(roads: Roads, space: ShuffleSpace, parent: int, node: int) -> bool:
    """Whether any vehicle would like to drive to the node."""
    for other in range(space.stands.shape[1]):
        junction = roads.junctions[space.stands[parent, other]]
        for index in range(junction.first_way, junction.end_way):
            if roads.ways[index].node == node:
                return True
    return False


@inline
def _steps_and_blockers(roads: Roads, space: ShuffleSpace, node: int, row: int) -> int:
    total = 0
    while roads.signposts[row, node].next != node:
        node = roads.signposts[row, node].next
        total += 1 + space.taken[node]
    return total


@inline
def _is_new(space: ShuffleSpace, key: int) -> bool:
    mask = unsigned(len(space.seen) - 1)
    at = (unsigned(key) >> unsigned(20)) & mask
    while space.seen[at].mark == space.marks[0]:
        if space.seen[at].key == key:
            return False
        at = (at + unsigned(1)) & mask
    space.seen[at].key, space.seen[at].mark = key, space.marks[0]
    return True
