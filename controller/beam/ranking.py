"""How promising a successor looks. A rank is a weighted sum of times, and lower is better."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline
from ..compiled.tables import Table, record
from .arrays import NetArrays, place_of
from .bound import PoolEstimate
from .bound_tables import BoundTables


class Ranking(NamedTuple):
    """The weight of each."""

    bound: float = 0  # the lower bound; for a sum, that over the jobs' total weight
    jobs: float = 0  # the root mean square of the jobs' soonest ends
    pools: float = 0  # the same of the pools'
    bottleneck: float = 0  # the latest of those
    clock: float = 0  # the time of the firing
    backlog: float = 0  # that, plus the Euclidean norm of what the pools have ahead of them
    crowding: float = 0  # the mean duration, if another successor has the same places and ranks better
    # The rest are tolls, which add up along the way:
    detour: float = 0  # time that a job spends beyond its shortest route
    lead: float = 0  # empty trips and setups
    haste: float = 0  # the share by which like jobs set out ahead of the plan as a whole, times the mean duration


RANKING = record(**dict.fromkeys(Ranking._fields, np.float64))


@inline
def rank_of(ranking: Any, bound: float, mean_job_square: float, pools: PoolEstimate, count: int, time: int) -> float:
    return (
        ranking.bound * bound
        + ranking.jobs * math.sqrt(mean_job_square)
        + ranking.pools * math.sqrt(pools.squares / count)
        + ranking.bottleneck * pools.latest
        + ranking.clock * time
        + ranking.backlog * (time + math.sqrt(pools.backlogs))
    )


@inline
def least_rank(ranking: Any, parent: Any, time: int) -> float:
    """No firing at that time ranks lower."""
    return parent.toll - ranking.haste + ranking.bound * parent.bound + ranking.clock * time


@inline
def toll_of(ranking: Any, net: NetArrays, outlook: BoundTables, marking: Table, option: Any, end: int) -> float:
    before = outlook.places[place_of(marking[option.job])]
    after = outlook.places[outlook.effects[option.transition].after]
    toll = ranking.detour * (end - option.time + after.tail - before.tail)
    if option.lead != NOWHERE:
        lead = net.leads[net.transitions[option.transition].lead]
        toll += ranking.lead * net.lead_times[place_of(marking[option.lead]) - lead.first_place + lead.first_time]
    return toll


@inline
def haste_of(ranking: Any, lot: int, waiting: float, progress: float) -> float:
    """The toll for a job that leaves a place where a `lot` began, of which so many are still `waiting`."""
    return ranking.haste * (1 - waiting / lot - progress) if lot > 1 else 0.0
