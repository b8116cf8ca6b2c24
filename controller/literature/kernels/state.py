"""All that a search keeps between its slices of work."""

from typing import NamedTuple

import numpy as np

from ...beam.arrays import NetArrays
from ...beam.deadlock import DeadlockSpace
from ...beam.firing import FiringSpace
from ...compiled.tables import Index, Table, record

# No node. Its row holds the root, for each time that a search starts again.
NONE = 0

# `cost` is that of the firings so far, and `rank` adds the heuristic. No way on costs less than `bound`.
# `age` is the mean stamp, and `step` the last firing in the trail.
NODE = record(
    key=np.uint64,
    cost=np.float64,
    rank=np.float64,
    bound=np.float64,
    age=np.float64,
    step=Index,
    depth=Index,
    lane=Index,
    length=Index,
    state=np.uint8,
    is_goal=np.bool_,
)
# A node's entry in its bucket: its profile, part of its key, and the next node. Long chains of these fit the cache.
CARD = record(sums=np.int64, peaks=np.int64, tag=Index, chain=Index)
LINK = record(rank=np.float64, tie=np.float64, child=Index, sibling=Index)
LANE = record(root=Index, count=np.int32)
LEVEL = record(open=np.int32, expanded=np.int32)

# No goal costs less than `floor`. If it `prunes`, it looks only for goals that are better than its best.
# If it `rates_last`, it spends the heuristic only on successors that no stored state beats.
# `local` is how many successors a parent may pass on. The other parameters are explained with their searches.
SETTINGS = record(
    search=np.int64,
    heuristic=np.int64,
    duplicates=np.int64,
    width=np.int64,
    local=np.int64,
    size=np.int64,
    depth=np.int64,
    increment=np.int64,
    patience=np.int64,
    growth=np.int64,
    first_stamp=np.int64,
    factor=np.float64,
    grain=np.float64,
    origin=np.float64,
    floor=np.float64,
    is_admissible=np.bool_,
    is_reduced=np.bool_,
    on_basis=np.bool_,
    looks_ahead=np.bool_,
    from_latest=np.bool_,
    prunes=np.bool_,
    rates_last=np.bool_,
    sums=np.bool_,
)
# Of this pass: `dropped` is the least bound of what it has left out, and `cut` the least rank over the `threshold`.
# `floor` is what the passes before have shown. `gap` is the most layers between two states of one marking.
# `chains` counts the buckets in use.
PROGRESS = record(
    status=np.int64,
    nodes=np.int64,
    capacity=np.int64,
    steps=np.int64,
    steps_kept=np.int64,
    buckets=np.int64,
    chains=np.int64,
    longest=np.int64,
    deepest=np.int64,
    open=np.int64,
    stored=np.int64,
    peak=np.int64,
    generated=np.int64,
    expanded=np.int64,
    dead=np.int64,
    gap=np.int64,
    passes=np.int64,
    lane=np.int64,
    cursor=np.int64,
    width=np.int64,
    quota=np.int64,
    stale=np.int64,
    goal_step=np.int64,
    goal_cost=np.float64,
    last_cost=np.float64,
    limit=np.float64,
    threshold=np.float64,
    cut=np.float64,
    dropped=np.float64,
    floor=np.float64,
    random=np.uint64,
    has_given_up=np.bool_,
    may_grow=np.bool_,
)


class HeuristicTables(NamedTuple):
    """What the heuristics and the test for the goal know of a net. `tallies`, `kinds` and `counts` are scratch."""

    places: Table
    needs: Table
    shares: Table
    tallies: Table
    kinds: Table
    quotas: Table
    members: Table
    counts: Table


class Heap(NamedTuple):
    """A pairing heap for each lane. A node's links have its number."""

    links: Table
    lanes: Table


class Successors(NamedTuple):
    """The successors of one node, before any is stored."""

    tokens: Table
    nodes: Table
    steps: Table


class State(NamedTuple):
    """A node's marking is its row of `tokens`. Its way back lies in the `trail`, which outlasts its ancestors."""

    net: NetArrays
    firing: FiringSpace
    deadlocks: DeadlockSpace
    terrain: HeuristicTables
    settings: Table
    progress: Table
    tokens: Table
    nodes: Table
    cards: Table
    buckets: Table
    trail: Table
    marks: Table
    best: Heap
    worst: Heap
    levels: Table
    brood: Successors
