"""The markings at one depth of a search. For each set of places, it keeps those that no other beats in every stamp."""

import math
from typing import Any, NamedTuple

import numpy as np

from .arrays import STAMP_BITS, Index, Table, record
from .jit import inline

NONE = -1
DEAD = math.inf

# How a node of the layer before led to this one. The lead arc took the `lead_rank`-th token of `lead_place`.
STEP = record(parent=Index, transition=Index, lead_place=Index, lead_rank=Index)
# `chain` is the next node in the same bucket. `ended` sums the squared ends of the jobs that have left the net.
NODE = record(
    key=np.uint64,
    chain=np.int32,
    length=Index,
    cost=np.float64,
    bound=np.float64,
    rank=np.float64,
    ended=np.float64,
)


class Layer(NamedTuple):
    tokens: Table
    nodes: Table
    steps: Table


def new_layer(size: int, most_tokens: int) -> Layer:
    return Layer(np.empty((size, most_tokens), dtype=np.int64), np.empty(size, NODE), np.empty(size, STEP))


@inline
def admit(layer: Layer, buckets: Table, new: int) -> bool:
    """Enter the node unless another dominates it. Those that it dominates are marked DEAD."""
    node, tokens = layer.nodes[new], layer.tokens[new]
    bucket = node.key & np.uint64(len(buckets) - 1)
    previous, old = NONE, buckets[bucket]
    while old != NONE:
        other = layer.nodes[np.uint64(old)]
        no_worse = no_better = False
        if other.key == node.key and other.length == node.length:
            no_worse, no_better = _compare(node, tokens, other, layer.tokens[np.uint64(old)])
        if no_better:
            return False
        if not no_worse:
            previous = old
        else:
            other.rank = DEAD
            if previous == NONE:
                buckets[bucket] = other.chain
            else:
                layer.nodes[previous].chain = other.chain
        old = other.chain
    node.chain, buckets[bucket] = buckets[bucket], new
    return True


@inline
def _compare(node: Any, tokens: Table, other: Any, others: Table) -> tuple[bool, bool]:
    """Whether the node is nowhere worse than the other, and whether it is nowhere better."""
    ahead = behind = places_differ = np.int64(0)
    for index in range(node.length):
        ahead |= tokens[index] - others[index]  # the sign bit tells
        behind |= others[index] - tokens[index]
        places_differ |= tokens[index] ^ others[index]
    alike = places_differ >> STAMP_BITS == 0
    return alike and behind >= 0 and node.cost <= other.cost, alike and ahead >= 0 and node.cost >= other.cost


@inline
def keep_best(layer: Layer, count: int, width: int, scratch: Table) -> tuple[int, float, float]:
    """Move the `width` live nodes of lowest rank to the front.

    Returns how many are left, the rank that was the last to get in, and the lowest bound of those dropped.
    """
    live = 0
    for index in range(count):
        scratch[live] = layer.nodes[index].rank
        live += layer.nodes[index].rank < DEAD
    cutoff, ties = DEAD, 0
    if live > width:
        cutoff, ties = _select(scratch, live, width - 1), width
        for index in range(width):
            ties -= scratch[index] < cutoff
    kept, dropped = 0, math.inf
    for index in range(count):
        node = layer.nodes[index]
        if node.rank < cutoff or (node.rank == cutoff and ties > 0):
            ties -= node.rank == cutoff
            for at in range(node.length):
                layer.tokens[kept, at] = layer.tokens[index, at]
            layer.nodes[kept], layer.steps[kept] = node, layer.steps[index]
            kept += 1
        elif node.rank < DEAD:
            dropped = min(dropped, node.bound)
    return kept, cutoff, dropped


@inline
def reindex(layer: Layer, buckets: Table, count: int) -> None:
    for bucket in range(len(buckets)):
        buckets[bucket] = NONE
    for index in range(count):
        bucket = layer.nodes[index].key & np.uint64(len(buckets) - 1)
        layer.nodes[index].chain, buckets[bucket] = buckets[bucket], index


@inline
def _select(values: Table, count: int, position: int) -> float:
    """Hoare's selection: the value that sorting would put at `position`, with no greater one left before it."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[position], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < position:
            low = left
        if position < left:
            high = right
    return values[position]
