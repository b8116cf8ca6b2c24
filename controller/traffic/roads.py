"""A layout as flat arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...models.layouts.layout import Layout
from ...models.schema.plant import Plant
from ..compiled.heap import HEAP, pop, push
from ..compiled.jit import kernel, signed
from ..compiled.tables import LAST_STAMP, Index, Table, record, spans, table

NOBODY = -1
UNREACHABLE = LAST_STAMP

JUNCTION = record(first_way=Index, end_way=Index, key=np.uint64)
WAY = record(node=Index, time=np.int64)
# From a node to a goal: the shortest time, and the next node on that route.
SIGNPOST = record(time=np.int64, next=Index)


class Roads(NamedTuple):
    """A goal is a node with a station. `signposts[goal, node]` has one more row, of zeros, for having no goal."""

    junctions: Table
    ways: Table
    goals: Table
    signposts: Table


class RoadMap(NamedTuple):
    """For Python, `exits[node]` are where its ways lead."""

    roads: Roads
    nodes: dict[str, int]
    goals: dict[str, int]
    exits: list[list[int]]


def map_of(plant: Plant) -> RoadMap:
    transport = plant.transport
    assert transport
    assert transport.layout
    parked = frozenset(transport.vehicles[name] for name in transport.layout.parked)
    goals = (transport.stations[station] for station in plant.used_stations)
    return _road_map(transport.layout, tuple(dict.fromkeys([*goals, *transport.stations.values()])), parked)


def no_roads() -> Roads:
    return Roads(table([], JUNCTION), table([], WAY), np.zeros(0, dtype=Index), np.zeros((1, 0), dtype=SIGNPOST))


@lru_cache(maxsize=8)
def _road_map(layout: Layout, goal_nodes: tuple[str, ...], parked: frozenset[str]) -> RoadMap:
    nodes = {name: index for index, name in enumerate(layout.nodes)}
    # A vehicle that drove where there is no way back would be lost for good. One that is parked must not come in.
    safe = layout.times_to(goal_nodes[0]).keys() - parked
    ways = [
        [(nodes[to], time) for to, time in layout.segments[name].items() if to in safe and name in safe]
        for name in nodes
    ]
    ways_in: list[list[tuple[int, int]]] = [[] for _ in nodes]
    for origin, own in enumerate(ways):
        for target, time in own:
            ways_in[target].append((origin, time))
    goals = np.array([nodes[goal] for goal in goal_nodes], dtype=Index)
    signposts = np.zeros((len(goals) + 1, len(nodes)), dtype=SIGNPOST)
    backwards = Roads(*_pack(ways_in), goals, signposts)
    _fill_signposts(backwards, np.zeros(len(backwards.ways) + 3, dtype=HEAP))
    rows, exits = {goal: row for row, goal in enumerate(goal_nodes)}, [[to for to, _ in each] for each in ways]
    return RoadMap(Roads(*_pack(ways), goals, signposts), nodes, rows, exits)


def _pack(ways: list[list[tuple[int, int]]]) -> tuple[Table, Table]:
    keys = np.random.default_rng(0).integers(2**63, size=len(ways)).tolist()
    junctions = [(*span, key) for span, key in zip(spans(map(len, ways)), keys, strict=True)]
    return table(junctions, JUNCTION), table([way for each in ways for way in each], WAY)


@kernel
def _fill_signposts(backwards: Roads, heap: Table) -> None:
    """Dijkstra's algorithm from each goal, against the direction of the ways."""
    for row in range(len(backwards.goals)):
        signs, goal = backwards.signposts[row], signed(backwards.goals[row])
        for node in range(len(signs)):
            signs[node].time, signs[node].next = 0 if node == goal else UNREACHABLE, node
        size = push(heap, 0, 0.0, goal)
        while size > 0:
            time = heap[0].key
            node, size = pop(heap, size)
            junction = backwards.junctions[node]
            for index in range(
                junction.first_way, junction.end_way if time == signs[node].time else junction.first_way
            ):
                way = backwards.ways[index]
                if signs[node].time + way.time < signs[way.node].time:
                    signs[way.node].time, signs[way.node].next = signs[node].time + way.time, node
                    size = push(heap, size, float(signs[way.node].time), signed(way.node))
