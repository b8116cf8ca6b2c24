"""One pass of the beam at a fixed width, in slices of bounded work."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from .arrays import LAST_STAMP, NetArrays, Table, place_of, record
from .bound import BoundSpace, Estimate, estimate, sum_demands
from .firing import FiringSpace, fire, forget, list_options, locate
from .jit import inline, kernel
from .layer import DEAD, Layer, admit, keep_best, reindex
from .outlook import Outlook

# Only costs up to `limit` are of interest. `dropped` is the lowest bound of a node that the width left out.
PROGRESS = record(
    width=np.int64,
    depth=np.int64,
    parents=np.int64,
    next_parent=np.int64,
    children=np.int64,
    cutoff=np.float64,
    limit=np.float64,
    grain=np.float64,
    dropped=np.float64,
    generated=np.int64,
    goal_cost=np.float64,
    goal_depth=np.int64,
    origin=np.int64,
    jobs=np.int64,
    sums=np.bool_,
)


class Beam(NamedTuple):
    """Parents and children take turns in the two layers. From the step to the `goal`, `trail[depth, node]` leads back."""

    even: Layer
    odd: Layer
    buckets: Table
    ranks: Table
    trail: Table
    goal: Table
    progress: Table
    ranking: Table


@kernel
def advance(net: NetArrays, outlook: Outlook, firing: FiringSpace, bounds: BoundSpace, beam: Beam, quota: int) -> None:
    """Go on until the pass has no parents left, or has generated `quota` successors in all."""
    progress = beam.progress[0]
    while progress.parents > 0 and progress.generated < quota:
        parents, children = (beam.odd, beam.even) if progress.depth % 2 else (beam.even, beam.odd)
        while progress.next_parent < progress.parents and progress.generated < quota:
            _expand(net, outlook, firing, bounds, beam, parents, children)
            progress.next_parent += 1
        if progress.next_parent == progress.parents:
            _descend(beam, children)


@inline
def _expand(
    net: NetArrays,
    outlook: Outlook,
    firing: FiringSpace,
    bounds: BoundSpace,
    beam: Beam,
    parents: Layer,
    children: Layer,
) -> None:
    progress = beam.progress[0]
    parent = parents.nodes[progress.next_parent]
    if parent.bound > progress.limit:
        return
    marking = parents.tokens[progress.next_parent, : parent.length]
    locate(firing, marking)
    sum_demands(outlook, bounds, marking)
    for index in range(list_options(net, firing, marking)):
        if progress.children == len(children.nodes):
            _narrow(beam, children)
            reindex(children, beam.buckets, progress.children)
        option, child = firing.options[index], children.nodes[progress.children]
        length, end = fire(net, firing, marking, option, children.tokens[progress.children])
        successor = children.tokens[progress.children, :length]
        progress.generated += 1
        moved, target = marking[option.job], net.transitions[option.transition].target
        ahead = estimate(outlook, bounds, successor, moved, target, option.time, end, progress.origin)
        _score(progress, parent, child, ahead, outlook.places[place_of(moved)], end, target == NOWHERE)
        if child.bound > progress.limit or end >= LAST_STAMP:
            continue
        if ahead.jobs == 0:
            progress.goal_cost, progress.goal_depth = child.cost, progress.depth
            progress.limit = child.cost - progress.grain
            _note_step(beam.goal[0], progress.next_parent, firing, marking, option)
            continue
        child.rank = _rank(beam.ranking[0], progress, child, ahead, len(outlook.pools), option.time)
        if child.rank >= progress.cutoff:
            progress.dropped = min(progress.dropped, child.bound)
            continue
        child.length, child.key = length, _key(net, successor)
        if admit(children, beam.buckets, progress.children):
            _note_step(children.steps[progress.children], progress.next_parent, firing, marking, option)
            progress.children += 1
    forget(firing, marking)


@inline
def _score(progress: Any, parent: Any, child: Any, ahead: Estimate, job: Any, end: int, job_ends: bool) -> None:
    child.ended = parent.ended + (float(end - progress.origin) ** 2 if job_ends else 0.0)
    if progress.sums:
        child.cost = parent.cost + (job.weight * max(0, end - job.due) if job_ends else 0.0)
        child.bound = child.cost + ahead.lateness
    else:
        # A makespan below the bound can no longer matter, so leaving it out lets more nodes dominate.
        child.cost = child.bound = max(parent.bound, ahead.latest, float(end))


@inline
def _rank(ranking: Any, progress: Any, child: Any, ahead: Estimate, pools: int, time: int) -> float:
    return (
        ranking.bound * child.bound
        + ranking.jobs * math.sqrt((ahead.job_squares + child.ended) / progress.jobs)
        + ranking.pools * math.sqrt(ahead.pool_squares / pools)
        + ranking.clock * time
        + ranking.a * ahead.pool_latest
    )


@inline
def _key(net: NetArrays, marking: Table) -> Any:
    key = np.uint64(0)
    for index in range(len(marking)):
        key += net.places[place_of(marking[index])].key
    return key


@inline
def _note_step(step: Any, parent: int, firing: FiringSpace, marking: Table, option: Any) -> None:
    step.parent, step.transition, step.lead_place, step.lead_rank = parent, option.transition, 0, 0
    if option.lead != NOWHERE:
        step.lead_place = place_of(marking[option.lead])
        step.lead_rank = option.lead - firing.position[step.lead_place]


@inline
def _narrow(beam: Beam, layer: Layer) -> None:
    progress = beam.progress[0]
    progress.children, cutoff, dropped = keep_best(layer, progress.children, progress.width, beam.ranks)
    progress.cutoff, progress.dropped = min(progress.cutoff, cutoff), min(progress.dropped, dropped)


@inline
def _descend(beam: Beam, children: Layer) -> None:
    progress = beam.progress[0]
    _narrow(beam, children)
    for index in range(progress.children):
        beam.trail[progress.depth, index] = children.steps[index]
    reindex(children, beam.buckets, 0)
    progress.depth += 1
    progress.parents, progress.next_parent, progress.children, progress.cutoff = progress.children, 0, 0, DEAD
