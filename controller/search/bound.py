"""A true lower bound for a marking, and a rank that says how promising it looks.

No job ends before its stamp plus its tail. No pool of resources is done before it has shared out the work that is
certainly left for it, after which the last job still has its rest to do.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from .arrays import Table, place_of, record, stamp_of
from .jit import inline
from .outlook import FAR, Outlook

# Over a marking's jobs. Each minimum has its runner-up, so that one job can be taken out without a new pass.
DEMAND = record(
    work=np.int64,
    arrival=np.int64,
    next_arrival=np.int64,
    head=np.int64,
    next_head=np.int64,
    rest=np.int64,
    next_rest=np.int64,
)
RANKING = record(
    bound=np.float64, jobs=np.float64, pools=np.float64, clock=np.float64, a=np.float64, b=np.float64, c=np.float64
)


class BoundSpace(NamedTuple):
    """Scratch room: the demand on each pool, when each unit is ready, and each resource's next empty slot."""

    demands: Table
    ready: Table
    next_slots: Table


class Estimate(NamedTuple):
    """`latest` bounds the last job's end, and `lateness` the weighted sum. The rest are for ranking."""

    latest: float
    lateness: float
    job_squares: float
    jobs: int
    pool_squares: float
    pool_latest: float


def bound_space(outlook: Outlook) -> BoundSpace:
    return BoundSpace(
        np.zeros(len(outlook.pools), dtype=DEMAND),
        np.zeros(outlook.first_slots[-1], dtype=np.int64),
        outlook.first_slots.copy(),
    )


@inline
def sum_demands(outlook: Outlook, space: BoundSpace, marking: Table) -> None:
    """Prepare for estimating the successors of this marking."""
    for pool in range(len(space.demands)):
        demand = space.demands[pool]
        demand.work = 0
        demand.arrival = demand.next_arrival = demand.head = demand.next_head = demand.rest = demand.next_rest = FAR
    for index in range(len(marking)):
        place, stamp = place_of(marking[index]), stamp_of(marking[index])
        if outlook.places[place].is_job:
            for pool in range(len(space.demands)):
                demand, head, rest = space.demands[pool], outlook.head[place, pool], outlook.rest[place, pool]
                demand.work += outlook.work[place, pool]
                demand.arrival, demand.next_arrival = _two_least(demand.arrival, demand.next_arrival, stamp + head)
                demand.head, demand.next_head = _two_least(demand.head, demand.next_head, head)
                demand.rest, demand.next_rest = _two_least(demand.rest, demand.next_rest, rest)


@inline
def _two_least(least: int, runner_up: int, value: int) -> tuple[int, int]:
    return min(least, value), min(runner_up, max(least, value))


@inline
def _without(least: int, runner_up: int, value: int) -> int:
    return runner_up if value == least else least


@inline
def estimate(
    outlook: Outlook, space: BoundSpace, marking: Table, moved: Any, target: int, time: int, end: int, origin: int
) -> Estimate:
    """For the successor `marking`, in which the job token `moved` fired at `time` and reaches `target` at `end`."""
    latest, lateness, job_squares, jobs = np.int64(0), 0.0, 0.0, 0
    for resource in range(len(space.next_slots)):
        space.next_slots[resource] = outlook.first_slots[resource]
    for index in range(len(marking)):
        place, stamp = outlook.places[place_of(marking[index])], stamp_of(marking[index])
        if place.resource != NOWHERE:
            resource = np.uint64(place.resource)
            space.ready[space.next_slots[resource]] = stamp + place.offset
            space.next_slots[resource] += 1
        if place.is_job:
            finish = stamp + place.tail
            latest = max(latest, finish)
            lateness += place.weight * max(0, finish - place.due)
            job_squares += float(finish - origin) ** 2
            jobs += 1
    source, pool_squares, pool_latest = place_of(moved), 0.0, 0.0
    for pool in range(len(space.demands)):
        demand = space.demands[pool]
        work = demand.work - outlook.work[source, pool]
        arrival = max(
            _without(demand.arrival, demand.next_arrival, stamp_of(moved) + outlook.head[source, pool]),
            _without(demand.head, demand.next_head, outlook.head[source, pool]) + time,
        )
        rest = _without(demand.rest, demand.next_rest, outlook.rest[source, pool])
        if target != NOWHERE:
            work += outlook.work[np.uint64(target), pool]
            arrival = min(arrival, end + outlook.head[np.uint64(target), pool])
            rest = min(rest, outlook.rest[np.uint64(target), pool])
        finish = _shared_out(outlook, space, pool, work, arrival) + rest if work > 0 else float(time)
        pool_latest = max(pool_latest, finish)
        pool_squares += (finish - origin) ** 2
    return Estimate(max(float(latest), pool_latest), lateness, job_squares, jobs, pool_squares, pool_latest)


@inline
def _shared_out(outlook: Outlook, space: BoundSpace, pool: int, work: int, arrival: int) -> float:
    """The level that the work reaches if it is poured over the pool's units, none of which starts before `arrival`."""
    first, end = outlook.pools[pool].first_slot, outlook.pools[pool].end_slot
    if end - first == 1:
        return float(max(arrival, space.ready[outlook.pool_slots[first]]) + work)
    level = math.inf
    while True:
        total, count, highest = work, 0, -FAR
        for index in range(first, end):
            ready = max(arrival, space.ready[outlook.pool_slots[index]])
            if ready < level:
                total, count, highest = total + ready, count + 1, max(highest, ready)
        level = total / count
        if highest <= level:
            return level
