"""The open nodes, in lanes. A search says which lane a node joins, and from which lane the next one comes.

Within a lane, the least rank goes first, then the deepest node, then that with the earliest stamps. A node that is
closed from elsewhere stays in its heap until it comes to the top.
"""

from typing import Any

from ...compiled.jit import inline, signed, unsigned
from ...compiled.tables import LAST_STAMP, Table
from .codes import CLOSED, DWS, OPEN
from .state import NONE, Heap, State


@inline
def tie_of(node: Any) -> float:
    return node.age - float(node.depth) * LAST_STAMP


@inline
def lane_of_worst(state: State, node: Any) -> int:
    """DWS drops the worst node of a depth, and BAS the worst of all."""
    return signed(node.depth) * (state.settings[0].search == DWS)


@inline
def push(heap: Heap, lane: int, number: int, rank: float, tie: float) -> None:
    link, own = heap.links[unsigned(number)], heap.lanes[unsigned(lane)]
    link.rank, link.tie, link.child, link.sibling = rank, tie, NONE, NONE
    own.root = _meld(heap.links, signed(own.root), number)


@inline
def first_open(state: State, heap: Heap, lane: int) -> int:
    own = heap.lanes[unsigned(lane)]
    while own.root != NONE and not is_still_open(state, state.nodes[own.root]):
        own.root = _without_root(heap.links, signed(own.root))
    return signed(own.root)


@inline
def is_still_open(state: State, node: Any) -> bool:
    """Closes one that a better goal has overtaken."""
    if node.state == OPEN and node.bound > state.progress[0].limit:
        close(state, node)
    return node.state == OPEN


@inline
def open_up(state: State, node: Any) -> None:
    node.state = OPEN
    _count(state, node, 1)


@inline
def close(state: State, node: Any) -> None:
    node.state = CLOSED
    _count(state, node, -1)


@inline
def drop(state: State, node: Any) -> None:
    """The search does without an open node, and so proves no more than its bound."""
    state.progress[0].dropped = min(state.progress[0].dropped, node.bound)
    close(state, node)


@inline
def change_lane(state: State, number: int, lane: int) -> None:
    """For the first of its lane."""
    node, link = state.nodes[number], state.best.links[number]
    state.best.lanes[node.lane].root = _without_root(state.best.links, number)
    close(state, node)
    node.lane = lane
    open_up(state, node)
    push(state.best, lane, number, link.rank, link.tie)


@inline
def _count(state: State, node: Any, change: int) -> None:
    state.progress[0].open += change
    state.best.lanes[node.lane].count += change
    state.levels[node.depth].open += change


@inline
def _meld(links: Table, one: int, other: int) -> int:
    if one == NONE or other == NONE:
        return one + other
    first, second = links[unsigned(one)], links[unsigned(other)]
    if second.rank < first.rank or (second.rank == first.rank and second.tie < first.tie):
        first.sibling, second.child = second.child, one
        return other
    second.sibling, first.child = first.child, other
    return one


@inline
def _without_root(links: Table, root: int) -> int:
    """Melds its children in pairs, and then the pairs from the last to the first."""
    child, pairs = signed(links[unsigned(root)].child), signed(NONE)
    while child != NONE:
        other = signed(links[unsigned(child)].sibling)
        following = signed(links[unsigned(other)].sibling if other != NONE else NONE)
        pair = _meld(links, child, other)
        links[unsigned(pair)].sibling, pairs, child = pairs, pair, following
    top = signed(NONE)
    while pairs != NONE:
        following = signed(links[unsigned(pairs)].sibling)
        top, pairs = _meld(links, top, pairs), following
    return top
