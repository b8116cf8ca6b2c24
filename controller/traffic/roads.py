"""A layout as flat arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...models.layouts.layout import Layout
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
    """For Python, `exits[node]` are where its ways lead, and `signs[goal][node]` is the next node on the route."""

    roads: Roads
    nodes: dict[str, int]
    goals: dict[str, int]
    exits: list[list[int]]
    signs: list[list[int]]


@lru_cache(maxsize=8)
def road_map(layout: Layout, goal_nodes: tuple[str, ...], parked: frozenset[str]) -> RoadMap:
    nodes = {name: index for index, name in enumerate(layout.nodes)}
    # A vehicle that drove where there is no way back would be lost for good. One that is parked must not come in.
    safe = layout.times_to(goal_nodes[0]).keys() - parked
    ways = [{to: time for to, time in layout.segments[name].items() if to in safe and name in safe} for name in nodes]
    keys = np.random.default_rng(0).integers(2**63, size=len(nodes)).tolist()
    signposts = np.zeros((len(goal_nodes) + 1, len(nodes)), dtype=SIGNPOST)
    for row, goal in enumerate(goal_nodes):
        times = layout.times_to(goal)
        for name, node in nodes.items():
            routes = ((time + times[to], nodes[to]) for to, time in ways[node].items() if to in times)
            signposts[row, node] = (0, node) if name == goal else min(routes, default=(UNREACHABLE, node))
    roads = Roads(
        table([(*span, key) for span, key in zip(spans(map(len, ways)), keys, strict=True)], JUNCTION),
        table([(nodes[to], time) for each in ways for to, time in each.items()], WAY),
        np.array([nodes[goal] for goal in goal_nodes], dtype=Index),
        signposts,
    )
    goals, exits = {goal: row for row, goal in enumerate(goal_nodes)}, [[nodes[to] for to in each] for each in ways]
    return RoadMap(roads, nodes, goals, exits, signposts["next"].tolist())
