"""One pass of the beam at a fixed width, in slices of bounded work.

At each depth it scores every successor of the parents, then makes the best `width` of them, less those dominated.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, kernel, unsigned
from ..compiled.tables import LAST_STAMP, Table, record
from .arrays import NetArrays, place_of
from .bound import BoundSpace, describe, estimate_jobs, estimate_pools
from .bound_tables import BoundTables
from .deadlock import DeadlockSpace, is_dead_end
from .firing import FiringSpace, finish_time, fire, get_set, list_options, locate, note_step
from .layer import Layer, admit, clear
from .ranking import haste_of, least_rank, rank_of, toll_of
from .shortlist import keep_best, spread_out

# Only costs up to `limit` are of interest. `dropped` is the lowest bound of a successor that the width left out.
PROGRESS = record(
    width=np.int64,
    depth=np.int64,
    parents=np.int64,
    next_parent=np.int64,
    candidates=np.int64,
    next_candidate=np.int64,
    children=np.int64,
    cutoff=np.float64,
    limit=np.float64,
    grain=np.float64,
    dropped=np.float64,
    generated=np.int64,
    goal_cost=np.float64,
    goal_depth=np.int64,
    origin=np.float64,
    jobs=np.int64,
    sums=np.bool_,
)


class Beam(NamedTuple):
    """Parents and children take turns in the layers. From the step to the `goal`, `trail[depth, node]` leads back.

    As far as the `guide` goes, its steps are the only ones taken. `lots` counts each place's tokens at the root.
    """

    even: Layer
    odd: Layer
    candidates: Table
    ranks: Table
    leaders: Table
    buckets: Table
    trail: Table
    goal: Table
    guide: Table
    progress: Table
    ranking: Table
    lots: Table
    deadlocks: DeadlockSpace


@kernel
def advance(
    net: NetArrays, outlook: BoundTables, firing: FiringSpace, bounds: BoundSpace, beam: Beam, work: int
) -> None:
    """Go on until the pass has no parents left, or has scored or made about `work` successors."""
    progress = beam.progress[0]
    while progress.parents > 0 and work > 0:
        parents, children = (beam.odd, beam.even) if progress.depth % 2 else (beam.even, beam.odd)
        if progress.next_parent < progress.parents:
            work -= _score_successors(net, outlook, firing, bounds, beam, parents)
            progress.next_parent += 1
            is_full = progress.candidates + len(firing.options) > len(beam.candidates)
            if (is_full or progress.next_parent == progress.parents) and progress.candidates > progress.width:
                if beam.ranking[0].crowding:
                    spread_out(beam.candidates, progress.candidates, beam.leaders, beam.ranking[0].crowding)
                cutoff, dropped = keep_best(beam.candidates, progress.candidates, progress.width, beam.ranks)
                progress.candidates, progress.cutoff = progress.width, cutoff
                progress.dropped = min(progress.dropped, dropped)
        elif progress.next_candidate < progress.candidates:
            work -= _make_children(net, firing, beam, parents, children)
        else:
            clear(children, beam.buckets, progress.children)
            progress.depth, progress.parents, progress.cutoff = progress.depth + 1, progress.children, math.inf
            progress.next_parent = progress.candidates = progress.next_candidate = progress.children = 0


@inline
def _score_successors(
    net: NetArrays, outlook: BoundTables, firing: FiringSpace, bounds: BoundSpace, beam: Beam, parents: Layer
) -> int:
    progress, ranking = beam.progress[0], beam.ranking[0]
    parent = parents.nodes[progress.next_parent]
    if parent.bound > progress.limit:
        return 0
    marking = parents.tokens[progress.next_parent, : parent.length]
    locate(firing, marking)
    options, groups = list_options(net, firing, marking), describe(outlook, bounds, marking)
    share_done = progress.depth / len(beam.trail)
    for index in range(options):
        option = firing.options[index]
        if least_rank(ranking, parent, option.time) >= progress.cutoff:  # in a crowded plant, most options end here
            progress.dropped = min(progress.dropped, parent.bound)
            continue
        transition, job = net.transitions[option.transition], outlook.places[place_of(marking[option.job])]
        end, job_ends = finish_time(net, transition.calendar, option.time, transition.duration), transition.target < 0
        latest, lateness, job_squares = estimate_jobs(outlook, bounds, groups, option, end, progress.origin)
        cost = parent.cost + job_ends * job.weight * max(0, end - job.due)
        bound = cost + lateness if progress.sums else max(parent.bound, latest)
        if bound > progress.limit or end >= LAST_STAMP:
            continue
        pools = estimate_pools(net, outlook, firing, bounds, marking, option, end, progress.origin)
        if not progress.sums:
            # A makespan below the bound can no longer matter, so leaving it out lets more nodes dominate.
            cost = bound = max(bound, pools.latest)
        if job_ends & (parent.jobs == 1) & (bound <= progress.limit):
            progress.goal_cost, progress.goal_depth, progress.limit = cost, progress.depth, cost - progress.grain
            note_step(beam.goal[0], progress.next_parent, firing, marking, option)
        toll = parent.toll + toll_of(ranking, net, outlook, marking, option, end)
        lot, waiting = beam.lots[place_of(marking[option.job])], bounds.groups[bounds.roles[option.job].group].count
        toll += haste_of(ranking, lot, waiting, share_done)
        jobs = (job_squares + parent.ended) / progress.jobs
        rank = toll + rank_of(ranking, bound, jobs, pools, len(outlook.pools), option.time)
        if progress.depth < len(beam.guide) and not _is_step(beam.guide[progress.depth], firing, marking, option):
            rank = math.inf
        is_worth_testing = (transition.keeps != NOWHERE) & (bound <= progress.limit) & (rank < progress.cutoff)
        if is_worth_testing and is_dead_end(net, beam.deadlocks, marking, option):
            continue
        candidate = beam.candidates[unsigned(progress.candidates)]
        candidate.parent, candidate.transition, candidate.job = progress.next_parent, option.transition, option.job
        candidate.lead, candidate.time, candidate.rank = option.lead, option.time, rank
        candidate.cost, candidate.bound, candidate.toll = cost, bound, toll
        candidate.key, candidate.is_crowded = parent.key + transition.key, False
        if option.lead != NOWHERE:
            candidate.key -= net.places[place_of(marking[option.lead])].key
        candidate.ended = parent.ended + job_ends * (end - progress.origin) ** 2
        progress.candidates += (bound <= progress.limit) & (rank < progress.cutoff)
        progress.dropped = min(progress.dropped, math.inf if rank < progress.cutoff else bound)
    progress.generated += options
    return options


@inline
def _make_children(net: NetArrays, firing: FiringSpace, beam: Beam, parents: Layer, children: Layer) -> int:
    """Make the next candidates that have one parent, and count them."""
    progress = beam.progress[0]
    first = index = progress.next_candidate
    number = beam.candidates[first].parent
    parent = parents.nodes[number]
    marking = parents.tokens[number, : parent.length]
    get_set(net, firing, marking)
    while index < progress.candidates and beam.candidates[unsigned(index)].parent == number:
        candidate, new = beam.candidates[unsigned(index)], unsigned(progress.children)
        child, transition = children.nodes[new], net.transitions[candidate.transition]
        child.length = fire(net, firing, marking, candidate, children.tokens[new])
        child.key = candidate.key
        child.jobs = parent.jobs - (transition.target == NOWHERE)
        child.cost, child.bound = candidate.cost, candidate.bound
        child.ended, child.toll = candidate.ended, candidate.toll
        if admit(children, beam.buckets, progress.children):
            note_step(beam.trail[progress.depth, new], number, firing, marking, candidate)
            progress.children += 1
        index += 1
    progress.next_candidate = index
    return index - first


@inline
def _is_step(step: Any, firing: FiringSpace, marking: Table, option: Any) -> bool:
    if option.transition != step.transition or option.lead == NOWHERE:
        return option.transition == step.transition
    return (
        place_of(marking[option.lead]) == step.lead_place
        and option.lead - firing.position[step.lead_place] == step.lead_rank
    )
