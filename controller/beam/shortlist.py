"""Successors that are scored but not yet made. Most never are: only those of lowest rank get a marking."""

import math

import numpy as np

from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Index, Table, record

# An option of the node `parent`, and the figures of the node that it would give.
CANDIDATE = record(
    parent=Index,
    transition=Index,
    job=Index,
    lead=np.int32,
    time=np.int64,
    rank=np.float64,
    cost=np.float64,
    bound=np.float64,
    ended=np.float64,
    toll=np.float64,
    key=np.uint64,
    is_crowded=np.bool_,
)


@inline
def keep_best(candidates: Table, count: int, width: int, scratch: Table) -> tuple[float, float]:
    """Move the `width` candidates of lowest rank, of more than that, to the front, in their order.

    Returns the rank that was the last to get in, and the lowest bound of those dropped.
    """
    for index in range(count):
        scratch[index] = candidates[index].rank
    cutoff, ties = _select(scratch, count, width - 1), width
    for index in range(width):
        ties -= scratch[index] < cutoff
    kept, dropped = 0, math.inf
    for index in range(count):
        rank, bound = candidates[index].rank, candidates[index].bound
        tied = (rank == cutoff) & (ties > 0)
        stays = (rank < cutoff) | tied
        candidates[unsigned(kept)] = candidates[index]
        kept, ties, dropped = kept + stays, ties - tied, min(dropped, math.inf if stays else bound)
    return cutoff, dropped


@inline
def _select(values: Table, count: int, position: int) -> float:
    """The value that sorting would put at `position`, with no greater one left before it."""
    low, high = 0, count
    while True:
        pivot = values[unsigned((low + high) // 2)]
        less = _partition(values, low, high, pivot)
        if position < less:
            high = less
            continue
        low = _partition(values, less, high, np.nextafter(pivot, math.inf))
        if position < low:
            return pivot


@inline
def _partition(values: Table, low: int, high: int, pivot: float) -> int:
    """Move the values below the pivot to the front, and say where they end. Branches here would be mispredicted."""
    end = low
    for index in range(low, high):
        value = values[unsigned(index)]
        values[unsigned(index)] = values[unsigned(end)]
        values[unsigned(end)] = value
        end += value < pivot
    return end


@inline
def spread_out(candidates: Table, count: int, leaders: Table, penalty: float) -> None:
    """Of the candidates with one key, all but the best pay the penalty, once. `leaders` is scratch room."""
    mask = unsigned(len(leaders) - 1)
    for slot in range(len(leaders)):
        leaders[slot] = -1
    for index in range(count):
        candidate = candidates[index]
        slot = candidate.key & mask
        while leaders[slot] >= 0 and candidates[leaders[slot]].key != candidate.key:
            slot = (slot + unsigned(1)) & mask
        if candidate.is_crowded:
            continue
        loser = signed(leaders[slot])
        if loser < 0 or candidate.rank < candidates[loser].rank:
            leaders[slot] = index
        else:
            loser = index
        if loser >= 0:
            candidates[loser].rank, candidates[loser].is_crowded = candidates[loser].rank + penalty, True
