"""The markings at one depth of a search. For each set of places, it keeps those that no other beats in every stamp."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Index, Table, record
from .arrays import STAMP_BITS

NONE = -1
DEAD = math.inf

# `chain` is the next node in the same bucket. `ended` sums the squared ends of the jobs that have left the net,
# and `toll` what the ranking has charged on the way.
NODE = record(
    key=np.uint64,
    chain=np.int32,
    length=Index,
    jobs=np.int32,
    cost=np.float64,
    bound=np.float64,
    ended=np.float64,
    toll=np.float64,
)


class Layer(NamedTuple):
    tokens: Table
    nodes: Table


def new_layer(size: int, most_tokens: int) -> Layer:
    return Layer(np.empty((size, most_tokens), dtype=np.int64), np.empty(size, NODE))


@inline
def admit(layer: Layer, buckets: Table, new: int) -> bool:
    """Enter the node unless another dominates it. Those that it dominates get the bound DEAD."""
    node, tokens = layer.nodes[new], layer.tokens[new]
    bucket = node.key & unsigned(len(buckets) - 1)
    previous, old = NONE, buckets[bucket]
    while old != NONE:
        other = layer.nodes[unsigned(old)]
        no_worse = no_better = False
        if other.key == node.key and other.length == node.length:
            no_worse, no_better = _compare(node, tokens, other, layer.tokens[unsigned(old)])
        if no_better:
            return False
        if not no_worse:
            previous = old
        else:
            other.bound = DEAD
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
    alike, no_later, no_sooner = compare_tokens(tokens, others, node.length)
    return alike & no_later & (node.cost <= other.cost), alike & no_sooner & (node.cost >= other.cost)


@inline
def compare_tokens(tokens: Table, others: Table, length: int) -> tuple[bool, bool, bool]:
    """Whether they are in the same places and, if so, whether no stamp is later, and none sooner, than the other's."""
    ahead = behind = places_differ = signed(0)
    for index in range(length):
        ahead |= tokens[index] - others[index]  # the sign bit tells
        behind |= others[index] - tokens[index]
        places_differ |= tokens[index] ^ others[index]
    return places_differ >> STAMP_BITS == 0, behind >= 0, ahead >= 0


@inline
def clear(layer: Layer, buckets: Table, count: int) -> None:
    for index in range(count):
        buckets[layer.nodes[index].key & unsigned(len(buckets) - 1)] = NONE
