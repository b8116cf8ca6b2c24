"""What a marking will cost in the end, by each of the heuristics, and whether it is a goal.

The plain heuristics add a time to that of the soonest token which could start a firing, since nothing begins earlier.
"""

import math
from typing import Any

import numpy as np

from ...beam.arrays import place_of, stamp_of
from ...compiled.jit import inline, kernel, signed, unsigned
from ...compiled.tables import Index, Table, record
from .codes import JOB, JOB_STAMPS, LAYERED, MACHINE, MACHINE_STAMPS, STAMPS, WRT, ZERO
from .state import HeuristicTables

# `tail` and `floor`: a job's least time to its end, and its soonest end. Jobs that can meet in a place are of one
# `kind`, and no firing leads to where they `start`.
PROSPECT = record(
    tail=np.float64,
    floor=np.float64,
    due=np.float64,
    weight=np.float64,
    first_need=Index,
    end_need=Index,
    first_share=Index,
    end_share=Index,
    first_member=Index,
    end_member=Index,
    kind=Index,
    is_job=np.bool_,
    is_source=np.bool_,
    is_start=np.bool_,
)
# `more`: the next entry is the same place's.
NEED = record(pool=Index, more=np.bool_, work=np.float64, head=np.float64, after=np.float64)
# A token stands for so many `units` of a resource, which can take up new work from its stamp plus `offset`.
SHARE = record(pool=Index, more=np.bool_, units=np.float64, offset=np.float64)
# Of a resource: its `units`, and how `early` before a firing its work can begin. The rest is summed over a marking.
TALLY = record(
    units=np.float64,
    early=np.float64,
    work=np.float64,
    arrival=np.float64,
    after=np.float64,
    ready=np.float64,
    busy=np.float64,
)
KIND = record(waiting=np.float64, finish=np.float64)
QUOTA = record(least=np.int64, most=np.int64)

# Rounding must not lift a bound over a whole number.
_NEARLY = 1 - 1e-12


@inline
def assess(terrain: HeuristicTables, settings: Any, tokens: Table, node: Any) -> None:
    """Gives the node its rank and age. It must have its length, its cost and its parent's bound."""
    if settings.heuristic == ZERO and not settings.sums:
        rank, stamps, jobs = _glance(terrain, tokens, node.length)
    else:
        rank, stamps, jobs = _estimate(terrain, settings, tokens, node.length, node.cost)
    node.age = stamps / max(1, node.length)
    node.is_goal = not jobs and _meets_quotas(terrain, tokens, node.length)
    node.rank = max(node.cost, np.ceil(rank * _NEARLY / settings.grain) * settings.grain)
    node.bound = max(node.bound, node.rank if settings.is_admissible or rank == math.inf else node.cost)


@kernel
def assess_alone(terrain: HeuristicTables, settings: Table, tokens: Table, nodes: Table) -> None:
    """For the first of the nodes."""
    assess(terrain, settings[0], tokens[0], nodes[0])


@inline
def _glance(terrain: HeuristicTables, tokens: Table, length: int) -> tuple[float, float, bool]:
    """As `_estimate`, but all that it sees is whether a job can never end."""
    stamps, longest, jobs, sources = signed(0), 0.0, False, False
    for index in range(length):
        place = terrain.places[place_of(tokens[index])]
        stamps, longest = stamps + stamp_of(tokens[index]), max(longest, place.tail)
        jobs, sources = jobs | place.is_job, sources | place.is_source
    return math.inf if longest == math.inf or (jobs and not sources) else 0.0, float(stamps), jobs


@inline
def _estimate(
    terrain: HeuristicTables, settings: Any, tokens: Table, length: int, cost: float
) -> tuple[float, float, bool]:
    """The heuristic's value, the sum of the stamps, and whether a job is left."""
    heuristic = settings.heuristic
    on_resources = heuristic >= JOB_STAMPS and not settings.sums
    sees_tails = heuristic != ZERO and (heuristic <= JOB_STAMPS or heuristic == STAMPS)
    for pool in range(len(terrain.tallies) * on_resources):
        tally = terrain.tallies[pool]
        tally.work, tally.after, tally.busy, tally.arrival, tally.ready = 0, 0, 0, math.inf, math.inf
    soonest, longest, latest, lateness, stamps, count, jobs = math.inf, 0.0, 0.0, 0.0, 0.0, 0.0, False
    for index in range(length):
        count += 1
        if index + 1 < length and tokens[unsigned(index + 1)] == tokens[index]:
            continue
        place, stamp = terrain.places[place_of(tokens[index])], float(stamp_of(tokens[index]))
        stamps += count * stamp
        soonest = min(soonest, stamp if place.is_source else math.inf)
        if place.is_job:
            finish = max(stamp + place.tail, place.floor)
            longest, latest, jobs = max(longest, place.tail), max(latest, finish), True
            if place.weight:
                lateness += count * place.weight * max(0.0, (finish if sees_tails else stamp) - place.due)
        if on_resources:
            _tally(terrain, place, stamp, count, cost)
        count = 0.0
    now, rank = max(soonest, cost) if settings.from_latest else soonest, 0.0
    if longest == math.inf or (jobs and soonest == math.inf):
        rank = math.inf
    elif settings.sums:
        rank = cost + lateness
    elif jobs and heuristic == JOB:
        rank = now + longest
    elif jobs and heuristic == LAYERED:
        rank = _layered(terrain, tokens, length, now)
    elif jobs and on_resources:
        rank = max(_by_resources(terrain, heuristic, now), latest if sees_tails else 0.0)
    return rank, stamps, jobs


@inline
def _tally(terrain: HeuristicTables, place: Any, stamp: float, count: float, cost: float) -> None:
    """A loop of a known length would be unrolled, which only costs time with so few turns."""
    index, more = unsigned(place.first_need), place.first_need != place.end_need
    while more:
        need = terrain.needs[index]
        index, more = index + unsigned(1), need.more
        tally = terrain.tallies[need.pool]
        tally.work += count * need.work
        tally.arrival, tally.after = min(tally.arrival, stamp + need.head), max(tally.after, need.after)
    index, more = unsigned(place.first_share), place.first_share != place.end_share
    while more:
        share = terrain.shares[index]
        index, more = index + unsigned(1), share.more
        tally = terrain.tallies[share.pool]
        tally.ready = min(tally.ready, stamp + share.offset)
        # A unit that is down until after the end must not lift the mean.
        tally.busy += count * share.units * min(stamp + share.offset, cost)


@inline
def _by_resources(terrain: HeuristicTables, heuristic: int, now: float) -> float:
    rank = 0.0
    for pool in range(len(terrain.tallies)):
        tally = terrain.tallies[pool]
        if tally.after and heuristic in (JOB_STAMPS, STAMPS):
            rank = max(rank, tally.ready + tally.after)
        if not tally.work:
            continue
        if heuristic >= MACHINE_STAMPS:
            from_the_first = max(tally.ready, tally.arrival) * tally.units
            rank = max(rank, (max(from_the_first, tally.busy) + tally.work) / tally.units)
        elif heuristic == WRT or (heuristic == MACHINE and tally.units == 1):
            rank = max(rank, now - tally.early + tally.work / tally.units)
    return rank


@inline
def _layered(terrain: HeuristicTables, tokens: Table, length: int, now: float) -> float:
    """As if the jobs of a kind that have not begun came one by one, after those that have."""
    for kind in range(len(terrain.kinds)):
        terrain.kinds[kind].waiting, terrain.kinds[kind].finish = 0, now
    rank = 0.0
    for index in range(length):
        place = terrain.places[place_of(tokens[index])]
        if place.is_job:
            own = terrain.kinds[place.kind]
            own.waiting += place.tail if place.is_start else 0.0
            own.finish = max(own.finish, stamp_of(tokens[index]) + (0.0 if place.is_start else place.tail))
            rank = max(rank, own.finish + own.waiting)
    return rank


@inline
def _meets_quotas(terrain: HeuristicTables, tokens: Table, length: int) -> bool:
    for quota in range(len(terrain.quotas)):
        terrain.counts[quota] = 0
    for index in range(length):
        place = terrain.places[place_of(tokens[index])]
        for member in range(place.first_member, place.end_member):
            terrain.counts[terrain.members[member]] += 1
    missed = 0
    for quota in range(len(terrain.quotas)):
        missed += not terrain.quotas[quota].least <= terrain.counts[quota] <= terrain.quotas[quota].most
    return missed == 0
