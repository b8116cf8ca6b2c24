"""A layout as flat arrays."""

from itertools import chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...models.layouts.clearance import Conflict
from ...models.layouts.layout import Layout
from ...models.schema.plant import Plant
from ...models.schema.transport import Transport
from ..compiled.heap import HEAP, pop, push
from ..compiled.jit import inline, kernel, signed
from ..compiled.tables import LAST_STAMP, Index, Table, record, spans, table

NOBODY = -1
UNREACHABLE = LAST_STAMP

# A vehicle that stands at a node that `is_near` another way closes that way.
JUNCTION = record(first_way=Index, end_way=Index, key=np.uint64, is_near=np.bool_)
# During a drive along it, no other vehicle may hold the nodes that are `near`, or drive along its `rivals`.
WAY = record(node=Index, first_near=Index, end_near=Index, first_rival=Index, end_rival=Index)
# From a node to a goal: the shortest time, and the next node on that route.
SIGNPOST = record(time=np.int64, next=Index)


class Roads(NamedTuple):
    """A goal is a node with a station or a charger. Vehicles of one kind have the same `times[kind, way]`.

    `signposts[row, node]` has for each kind a row for each goal, and one more, of zeros, for having none.
    """

    junctions: Table
    ways: Table
    times: Table
    near: Table
    rivals: Table
    goals: Table
    signposts: Table


class RoadMap(NamedTuple):
    """For Python, `exits[node]` are where its ways lead. `kinds` are the vehicles': 0 has speed 1 on all ways."""

    roads: Roads
    nodes: dict[str, int]
    ways: dict[tuple[str, str], int]
    goals: dict[str, int]
    exits: list[list[int]]
    kinds: list[int]


_MAPS: WeakKeyDictionary[Layout, RoadMap] = WeakKeyDictionary()


def map_of(plant: Plant) -> RoadMap:
    transport = plant.transport
    assert transport
    assert transport.layout
    if transport.layout not in _MAPS:
        goals = (transport.stations[station] for station in plant.used_stations)
        goals = dict.fromkeys([*goals, *transport.stations.values(), *transport.chargers])
        _MAPS[transport.layout] = _road_map(transport, transport.layout, list(goals))
    return _MAPS[transport.layout]


def no_roads() -> RoadMap:
    numbers, times = np.zeros(0, dtype=np.int64), np.zeros((1, 0), dtype=np.int64)
    tables = table([], JUNCTION), table([], WAY), times, numbers, numbers, np.zeros(0, dtype=Index)
    return RoadMap(Roads(*tables, np.zeros((1, 0), dtype=SIGNPOST)), {}, {}, {}, [], [])


@inline
def way_between(roads: Roads, origin: int, target: int) -> int:
    for index in range(roads.junctions[origin].first_way, roads.junctions[origin].end_way):
        if roads.ways[index].node == target:
            return signed(index)
    return signed(NOBODY)


@inline
def row_of(roads: Roads, kind: int, goal: int) -> int:
    return kind * (len(roads.goals) + 1) + goal


def _road_map(transport: Transport, layout: Layout, goal_nodes: list[str]) -> RoadMap:
    nodes = {name: index for index, name in enumerate(layout.nodes)}
    # A vehicle that drove where there is no way back would be lost for good. One that is parked must not come in.
    safe = layout.times_to(goal_nodes[0]).keys() - {transport.vehicles[name] for name in layout.parked}
    exits = [[to for to in layout.segments[name] if to in safe and name in safe] for name in nodes]
    ways = {
        way: index for index, way in enumerate((name, to) for name, own in zip(nodes, exits, strict=True) for to in own)
    }
    kinds, times = _times_by_kind(transport, layout, list(ways))
    conflicts = [transport.conflicts.get(way, Conflict((), ())) for way in ways] if transport.conflicts else []
    near, rivals = (
        [[nodes[name] for name in each.nodes] for each in conflicts],
        [[ways[way] for way in each.ways if way in ways] for each in conflicts],
    )
    rows = np.zeros(len(ways), dtype=WAY)
    rows["node"] = [nodes[to] for _, to in ways]
    for name, lists in (("near", near), ("rival", rivals)) if conflicts else ():
        rows[f"first_{name}"], rows[f"end_{name}"] = np.array(spans(map(len, lists))).T
    goals, origins = np.array([nodes[goal] for goal in goal_nodes], dtype=Index), [nodes[name] for name, _ in ways]
    lists = np.fromiter(chain(*near), np.int64), np.fromiter(chain(*rivals), np.int64)
    signposts = np.zeros((len(times) * (len(goals) + 1), len(nodes)), dtype=SIGNPOST)
    roads = Roads(_junctions(origins, len(nodes)), rows, times, *lists, goals, signposts)
    roads.junctions["is_near"][roads.near] = True
    order = rows["node"].argsort(kind="stable")
    ways_in = np.zeros(len(ways), dtype=WAY)
    ways_in["node"] = np.array(origins, dtype=Index)[order]
    backwards = roads._replace(
        junctions=_junctions(rows["node"], len(nodes)), ways=ways_in, times=times.take(order, axis=1)
    )
    _fill_signposts(backwards, np.zeros(len(ways) + 3, dtype=HEAP))
    goal_rows = {goal: row for row, goal in enumerate(goal_nodes)}
    return RoadMap(roads, nodes, ways, goal_rows, [[nodes[to] for to in own] for own in exits], kinds)


def _times_by_kind(transport: Transport, layout: Layout, ways: list[tuple[str, str]]) -> tuple[list[int], Table]:
    """A vehicle has no way that its type may not use, or from which it could not get back to where it works."""
    rows, kinds = {tuple(layout.segments[origin][target] for origin, target in ways): 0}, []
    for name in transport.vehicles:
        if (lanes := transport.lanes_of(name)) is layout:
            kinds.append(0)
            continue
        safe = lanes.times_to(min(transport.range_of(name)))
        own = tuple(
            lanes.segments[origin].get(target, UNREACHABLE) if target in safe else UNREACHABLE
            for origin, target in ways
        )
        kinds.append(rows.setdefault(own, len(rows)))
    return kinds, np.array(list(rows), dtype=np.int64)


def _junctions(origins: Table, count: int) -> Table:
    """For ways in the order of their origins."""
    junctions = np.zeros(count, dtype=JUNCTION)
    sizes = np.bincount(np.array(origins, dtype=np.int64), minlength=count)
    junctions["first_way"], junctions["end_way"] = sizes.cumsum() - sizes, sizes.cumsum()
    junctions["key"] = np.random.default_rng(0).integers(2**63, size=count)
    return junctions


@kernel
def _fill_signposts(backwards: Roads, heap: Table) -> None:
    """Dijkstra's algorithm from each goal, against the direction of the ways."""
    for row in range(len(backwards.signposts)):
        kind, number = divmod(row, len(backwards.goals) + 1)
        if number == len(backwards.goals):
            continue
        signs, goal = backwards.signposts[row], signed(backwards.goals[number])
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
                way, total = backwards.ways[index], signs[node].time + backwards.times[kind, index]
                if total < signs[way.node].time:
                    signs[way.node].time, signs[way.node].next = total, node
                    size = push(heap, size, float(signs[way.node].time), signed(way.node))
