"""How promising a successor looks. A rank is a weighted sum of times, and lower is better."""

import math
from typing import Any

import numpy as np

from ...models.nets.net import NOWHERE
from .arrays import NetArrays, Table, place_of, record
from .bound import PoolEstimate
from .jit import inline
from .outlook import Outlook

RANKING = record(
    bound=np.float64,  # the lower bound; for a sum, that over the jobs' total weight
    jobs=np.float64,  # the root mean square of the jobs' soonest ends
    pools=np.float64,  # the same of the pools'
    bottleneck=np.float64,  # the latest of those
    clock=np.float64,  # the time of the firing
    backlog=np.float64,  # that, plus the Euclidean norm of what the pools have ahead of them
    # The rest are tolls, which add up along the way:
    detour=np.float64,  # time that a job spends beyond its shortest route
    lead=np.float64,  # empty trips and setups
)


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
def toll_of(ranking: Any, net: NetArrays, outlook: Outlook, marking: Table, option: Any, end: int) -> float:
    before, after = (
        outlook.places[place_of(marking[option.job])],
        outlook.places[outlook.effects[option.transition].after],
    )
    toll = ranking.detour * (end - option.time + after.tail - before.tail)
    if option.lead != NOWHERE:
        lead = net.leads[net.transitions[option.transition].lead]
        toll += ranking.lead * net.lead_times[place_of(marking[option.lead]) - lead.first_place + lead.first_time]
    return toll
