"""Tabu search: again and again, make the most promising change to a longest path that undoes no recent change.

A change moves a node within a block of the path in one lane (after Balas and Vazacopoulos 1998), or to another
device (after Mastrolilli and Gambardella 2000). Its worth is estimated from the ends and tails round about.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, kernel, signed, unsigned
from ..compiled.rng import below
from ..compiled.tables import Index, Table, record
from .graph import DEVICE, JOB, Graph, choose, first_of, gap, length_from, link_all, may_reach, move

NEVER = 2**61
# Of a longer path, about so many nodes are tried in one step.
_MOST_TRIED = 64
# Where order changes the gaps, a move in the middle of a block can pay too, over up to so many places.
_INNER_REACH = 3

# A walk is over once `patience` steps in a row have found nothing better than `best`. A step bans its undoing for
# between one and two times `tenure` steps.
STATE = record(
    random=np.uint64,
    step=np.int64,
    makespan=np.int64,
    best=np.int64,
    idle_steps=np.int64,
    patience=np.int64,
    tenure=np.int64,
    generated=np.int64,
)
# The `node` is to go `behind` another. `first` to `last` are those that it passes on the path, if it keeps its lane.
CHANGE = record(
    estimate=np.int64, ties=np.int64, node=Index, behind=Index, option=Index, side=Index, first=np.int32, last=np.int32
)
# `side` is that of the lane in which the next node follows.
PATH = record(node=Index, side=Index, start=np.int64)


class TabuState(NamedTuple):
    """`bans` is a hash table of the steps until which one node may not come before another, or take an option.

    `changes` has the best change that is allowed, and any one that is not.
    """

    state: Table
    bans: Table
    path: Table
    changes: Table
    best_order: Table
    best_options: Table
    best_starts: Table


@kernel
def walk_on(graph: Graph, walk: TabuState, work: int) -> None:
    """Estimate about so many changes. If `best` is NEVER, set out from the graph's order and options."""
    state = walk.state[0]
    if state.best == NEVER:
        state.makespan, state.idle_steps, state.step = link_all(graph), 0, state.step + 2 * state.tenure
    until = state.generated + work
    while True:
        if state.makespan < state.best:
            state.best, state.idle_steps = state.makespan, 0
            for index in range(len(graph.order)):
                node = graph.nodes[index]
                walk.best_order[index], walk.best_options[index] = graph.order[index], node.option
                walk.best_starts[index] = node.end - node.duration
        if state.generated >= until or state.idle_steps >= state.patience:
            return
        state.step, state.idle_steps, state.generated = state.step + 1, state.idle_steps + 1, state.generated + 1
        _weigh_changes(graph, walk, _find_path(graph, walk))
        change = walk.changes[0] if walk.changes[0].ties else walk.changes[1]
        if change.ties:
            _make(graph, walk, change)
        else:
            state.idle_steps = state.patience


@inline
def _find_path(graph: Graph, walk: TabuState) -> int:
    """One of the longest paths, at random. Returns its length."""
    state, nodes, count = walk.state[0], graph.nodes, len(graph.order)
    node, ties = signed(count), 0
    for starter in range(count, len(nodes) - 1):
        if length_from(graph, starter) == state.makespan and first_of(graph, starter) < count:
            ties += 1
            node = signed(first_of(graph, starter)) if below(state, ties) == 0 else node
    length = 0
    while node < count:
        by_job, by_device = graph.links[node, JOB].after, graph.links[node, DEVICE].after
        lead = gap(graph, node, by_device) + nodes[by_device].tail - nodes[by_job].tail
        side = below(state, 2) if lead == 0 else DEVICE if lead > 0 else JOB
        walk.path[length].node, walk.path[length].side = node, side
        node, length = signed(by_device if side == DEVICE else by_job), length + 1
    return length


@inline
def _weigh_changes(graph: Graph, walk: TabuState, length: int) -> None:
    state, path = walk.state[0], walk.path
    for change in walk.changes:
        change.estimate, change.ties = NEVER, 0
    first = 0
    while first < length - 1:
        last, side = first, signed(path[first].side)
        while last < length - 1 and path[last].side == side and _may_trade(graph, path, last):
            last += 1
        if last > first:
            _weigh_block(graph, walk, first, last, length)
        first = max(last, first + 1)
    for index in range(length):
        node = graph.nodes[path[index].node]
        if node.end_option - node.first_option > 1 and (length <= _MOST_TRIED or below(state, length) < _MOST_TRIED):
            _weigh_options(graph, walk, path[index].node)


@inline
def _may_trade(graph: Graph, path: Table, index: int) -> bool:
    return path[index].side == DEVICE or graph.nodes[path[index].node].run == graph.nodes[path[index + 1].node].run


@inline
def _weigh_block(graph: Graph, walk: TabuState, first: int, last: int, length: int) -> None:
    """Without gaps, only a new first or last node makes a block shorter, and at the path's very end not even that."""
    state, side = walk.state[0], signed(walk.path[first].side)
    has_gaps = side == DEVICE and graph.nodes[walk.path[first].node].enter > 0
    front_counts, back_counts = has_gaps or first > 0 or _starts_late(graph, walk), has_gaps or last < length - 1
    for low in range(first, last):
        is_near_only = low > first or not front_counts
        for high in range(low + 1, last + 1):
            if is_near_only and not (high == last and back_counts) and not (has_gaps and high - low <= _INNER_REACH):
                continue
            if high - low > 1 and length > _MOST_TRIED and below(state, length) >= _MOST_TRIED:
                continue
            for forward in range(1 + (high - low > 1)):
                _weigh_shift(graph, walk, side, low, high, forward == 1)


@inline
def _starts_late(graph: Graph, walk: TabuState) -> bool:
    """Whether the path begins after some lane is ready, so that another node might come sooner."""
    node = graph.nodes[walk.path[0].node]
    return node.end - node.duration > graph.nodes[len(graph.nodes) - 1].end


@inline
def _weigh_shift(graph: Graph, walk: TabuState, side: int, low: int, high: int, forward: bool) -> None:
    """The path's node `low` goes right behind `high` if `forward`, or else `high` goes right before `low`."""
    nodes, links, path, other = graph.nodes, graph.links, walk.path, 1 - side
    early, late = path[low].node, path[high].node
    origin, target = (links[early, other].after, late) if forward else (early, links[late, other].before)
    if may_reach(graph, origin, target):
        return
    moved, is_banned = early if forward else late, False
    before = links[early, side].before
    end, previous = nodes[before].end, before
    for index in range(low, high + 1):
        node = _shifted(path, index, low, high, forward)
        across = links[node, other].before
        if side == DEVICE:
            start = max(nodes[across].end, end + gap(graph, previous, node))
        else:
            start = max(nodes[across].end + gap(graph, across, node), end)
        path[index].start, end, previous = start, start + nodes[node].duration, node
        slot = _slot(walk, node, moved) if forward else _slot(walk, moved, node)
        is_banned |= (node != moved) & (walk.bans[slot] > walk.state[0].step)
    following = links[late, side].after
    tail, estimate = nodes[following].tail, 0
    for index in range(high, low - 1, -1):
        node = _shifted(path, index, low, high, forward)
        across = links[node, other].after
        if side == DEVICE:
            tail = nodes[node].duration + max(nodes[across].tail, tail + gap(graph, node, following))
        else:
            tail = nodes[node].duration + max(nodes[across].tail + gap(graph, node, across), tail)
        estimate, following = max(estimate, path[index].start + tail), node
    if _is_chosen(walk, estimate, is_banned):
        change = walk.changes[1 if _is_barred(walk, estimate, is_banned) else 0]
        change.node, change.behind, change.side = moved, late if forward else before, side
        change.option, change.first, change.last = nodes[moved].option, low + forward, high - 1 + forward


@inline
def _shifted(path: Table, index: int, low: int, high: int, forward: bool) -> Any:
    if forward:
        return path[unsigned(low if index == high else index + 1)].node
    return path[unsigned(high if index == low else index - 1)].node


@inline
def _weigh_options(graph: Graph, walk: TabuState, index: int) -> None:
    """For each other device, the best place in its lane."""
    nodes, links, node = graph.nodes, graph.links, graph.nodes[index]
    job, device = links[index, JOB], links[index, DEVICE]
    ready, rest = nodes[job.before].end, nodes[job.after].tail
    closed_up = nodes[device.before].end + gap(graph, device.before, device.after) + nodes[device.after].tail
    for option in range(node.first_option, node.end_option):
        way = graph.options[option]
        if way.starter == graph.options[node.option].starter:
            continue
        before, least, place = way.starter, NEVER, way.starter
        while before < len(nodes) - 1 and not may_reach(graph, job.after, before):
            after = links[before, DEVICE].after
            start = max(ready, nodes[before].end + graph.gaps[nodes[before].leave + way.enter])
            estimate = start + way.duration + max(rest, graph.gaps[way.leave + nodes[after].enter] + nodes[after].tail)
            if estimate < least and not may_reach(graph, after, job.before):
                least, place = estimate, before
            before = after
        estimate = max(least, closed_up if device.after < len(graph.order) else 0)
        is_banned = walk.bans[_slot(walk, index, len(nodes) + option)] > walk.state[0].step
        if least < NEVER and _is_chosen(walk, estimate, is_banned):
            change = walk.changes[1 if _is_barred(walk, estimate, is_banned) else 0]
            change.node, change.behind, change.side, change.option = index, place, DEVICE, option
            change.first, change.last = 0, -1


@inline
def _is_barred(walk: TabuState, estimate: int, is_banned: bool) -> bool:
    """A ban does not hold against what promises a new best."""
    return is_banned and estimate >= walk.state[0].best


@inline
def _is_chosen(walk: TabuState, estimate: int, is_banned: bool) -> bool:
    """Whether this change takes the place of the one noted. Of equal ones, each has the same chance."""
    state, is_barred = walk.state[0], _is_barred(walk, estimate, is_banned)
    change, estimate = walk.changes[1 if is_barred else 0], 0 if is_barred else estimate
    state.generated += 1
    if estimate > change.estimate:
        return False
    change.ties = change.ties + 1 if estimate == change.estimate else 1
    change.estimate = estimate
    return below(state, change.ties) == 0


@inline
def _make(graph: Graph, walk: TabuState, change: Any) -> None:
    state, node = walk.state[0], graph.nodes[change.node]
    until = state.step + state.tenure + below(state, state.tenure + 1)
    for index in range(change.first, change.last + 1):
        passed = walk.path[index].node
        was_ahead = node.position < graph.nodes[passed].position
        walk.bans[_slot(walk, change.node, passed) if was_ahead else _slot(walk, passed, change.node)] = until
    if change.option != node.option:
        walk.bans[_slot(walk, change.node, len(graph.nodes) + node.option)] = until
        choose(graph, change.node, change.option)
    state.makespan = move(graph, change.node, signed(change.side), change.behind)


@inline
def _slot(walk: TabuState, first: int, second: int) -> Any:
    return unsigned((signed(first) * 40_503 + signed(second)) & (len(walk.bans) - 1))
