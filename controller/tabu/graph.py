"""A plan as a graph. Each node is a piece of work in two lanes: its job's, and that of a machine unit or a vehicle.

After the nodes come a starter for each lane, which ends when the lane is ready, and one last node that closes them all.
"""

from typing import NamedTuple

import numpy as np

from ..compiled.jit import inline, signed
from ..compiled.tables import Index, Table, record

JOB, DEVICE = 0, 1

# `tail` is the longest way from the node's start to the end of the plan. `position` is in the graph's order.
# Neighbours in a job's lane may change places if they have the same `run`.
NODE = record(
    end=np.int64,
    tail=np.int64,
    duration=np.int64,
    position=np.int32,
    leave=Index,
    enter=Index,
    option=Index,
    first_option=Index,
    end_option=Index,
    run=Index,
    job_starter=Index,
    marked=np.bool_,
)
# Between two nodes of a device's lane, `gaps[leave + enter]` passes: a setup or an empty trip.
OPTION = record(starter=Index, leave=Index, enter=Index, duration=np.int64)
LINK = record(before=Index, after=Index)


class Graph(NamedTuple):
    """`links[node, side]` are the neighbours in the JOB or the DEVICE lane. `order` has predecessors first."""

    nodes: Table
    links: Table
    order: Table
    options: Table
    gaps: Table
    scratch: Table


@inline
def gap(graph: Graph, first: int, second: int) -> int:
    return graph.gaps[graph.nodes[first].leave + graph.nodes[second].enter]


@inline
def may_reach(graph: Graph, origin: int, target: int) -> bool:
    """False only if no path leads from one to the other."""
    one, other = graph.nodes[origin], graph.nodes[target]
    fits = (one.end <= other.end - other.duration) & (one.tail - one.duration >= other.tail)
    return (origin == target) | (fits & (one.position < other.position))


@inline
def choose(graph: Graph, node: int, option: int) -> None:
    chosen, way = graph.nodes[node], graph.options[option]
    chosen.option, chosen.duration, chosen.leave, chosen.enter = option, way.duration, way.leave, way.enter


@inline
def link_all(graph: Graph) -> int:
    """Fill the lanes from the order and each node's option. Returns the makespan."""
    count, last = len(graph.order), len(graph.nodes) - 1
    for starter in range(count, last):
        graph.links[starter, JOB].after = graph.links[starter, DEVICE].after = last
    for position in range(count - 1, -1, -1):
        node = graph.order[position]
        graph.nodes[node].position = position
        choose(graph, node, graph.nodes[node].option)
        _insert(graph, node, JOB, graph.nodes[node].job_starter)
        _insert(graph, node, DEVICE, graph.options[graph.nodes[node].option].starter)
    return _retime(graph, 0, count - 1)


@inline
def move(graph: Graph, node: int, side: int, behind: int) -> int:
    """Put the node right behind another, which must close no circle. Returns the makespan."""
    link = graph.links[node, side]
    graph.links[link.before, side].after, graph.links[link.after, side].before = link.after, link.before
    _insert(graph, node, side, behind)
    low = high = signed(graph.nodes[node].position)
    if graph.nodes[behind].position > high:
        high = signed(graph.nodes[behind].position)
        _shift(graph, low, high, 1)
    elif graph.nodes[link.after].position < low:
        low = signed(graph.nodes[link.after].position)
        _shift(graph, high, low, -1)
    return _retime(graph, low, high)


@inline
def _insert(graph: Graph, node: int, side: int, behind: int) -> None:
    ahead_of = graph.links[behind, side].after
    graph.links[node, side].before, graph.links[node, side].after = behind, ahead_of
    graph.links[behind, side].after = graph.links[ahead_of, side].before = node


@inline
def _shift(graph: Graph, origin: int, target: int, step: int) -> None:
    """Take the node at `origin` past `target` in the order, with all between that it must stay on this side of."""
    taken, position = 0, origin
    for index in range(origin, target + step, step):
        node = graph.order[index]
        job, device = graph.links[node, JOB], graph.links[node, DEVICE]
        one, other = (job.before, device.before) if step > 0 else (job.after, device.after)
        if (index == origin) | graph.nodes[one].marked | graph.nodes[other].marked:
            graph.nodes[node].marked, graph.scratch[taken] = True, node
            taken += 1
        else:
            graph.order[position], graph.nodes[node].position = node, position
            position += step
    for index in range(taken):
        node = graph.scratch[index]
        graph.order[position], graph.nodes[node].position, graph.nodes[node].marked = node, position, False
        position += step


@inline
def _retime(graph: Graph, low: int, high: int) -> int:
    """No end changes before the position `low`, and no tail after `high`."""
    nodes, links = graph.nodes, graph.links
    for node in graph.order[low:]:
        before = links[node, DEVICE].before
        start = max(nodes[links[node, JOB].before].end, nodes[before].end + gap(graph, before, node))
        nodes[node].end = start + nodes[node].duration
    for node in graph.order[high::-1]:
        after = links[node, DEVICE].after
        rest = max(nodes[links[node, JOB].after].tail, gap(graph, node, after) + nodes[after].tail)
        nodes[node].tail = rest + nodes[node].duration
    makespan = 0
    for starter in range(len(graph.order), len(nodes) - 1):
        makespan = max(makespan, length_from(graph, starter))
    return makespan


@inline
def first_of(graph: Graph, starter: int) -> int:
    """A lane has one side, and its starter's other link leads to the last node."""
    return min(graph.links[starter, JOB].after, graph.links[starter, DEVICE].after)


@inline
def length_from(graph: Graph, starter: int) -> int:
    first = first_of(graph, starter)
    is_job = graph.links[starter, JOB].after == first
    length = graph.nodes[starter].end + (0 if is_job else gap(graph, starter, first)) + graph.nodes[first].tail
    return length if first < len(graph.order) else 0
