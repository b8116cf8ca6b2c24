"""A true lower bound for each successor of a marking, and figures to rank it by, without making the successor.

No job ends before its stamp plus its tail. No pool of resources is done before it has shared out the work that is
certainly left for it, after which the last job still has its rest to do.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Index, Table, record
from .arrays import NetArrays, place_of, stamp_of
from .bound_tables import BY_LEAD, FAR, BoundTables
from .firing import FiringSpace, finish_time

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
# So many jobs in one place with one stamp.
GROUP = record(
    count=np.float64, share=np.float64, finish=np.float64, tail=np.float64, due=np.float64, weight=np.float64
)
# What a token of the marking stands for.
ROLE = record(group=Index, slot=Index)
UNIT = record(ready=np.int64, ready_before=np.int64)


class BoundSpace(NamedTuple):
    """Scratch room that describes the marking at hand. `next_slots` has each resource's next empty slot."""

    demands: Table
    groups: Table
    roles: Table
    units: Table
    next_slots: Table


class PoolEstimate(NamedTuple):
    """`latest` is the latest end that a pool allows. `squares` sums the squared ends, counted from the origin, and
    `backlogs` the squared work ahead, counted from the firing.
    """

    latest: float
    squares: float
    backlogs: float


def bound_space(outlook: BoundTables, most_tokens: int) -> BoundSpace:
    return BoundSpace(
        np.zeros(len(outlook.pools), dtype=DEMAND),
        np.zeros(most_tokens, dtype=GROUP),
        np.zeros(most_tokens, dtype=ROLE),
        np.zeros(outlook.first_slots[-1], dtype=UNIT),
        outlook.first_slots.copy(),
    )


@inline
def describe(outlook: BoundTables, space: BoundSpace, marking: Table) -> int:
    """Prepare for estimating the successors of this marking. Returns the number of groups of jobs."""
    for pool in range(len(space.demands)):
        demand = space.demands[pool]
        demand.work = 0
        demand.arrival = demand.next_arrival = demand.head = demand.next_head = demand.rest = demand.next_rest = FAR
    for resource in range(len(space.next_slots)):
        space.next_slots[resource] = outlook.first_slots[resource]
    groups, count = 0, 0
    for index in range(len(marking)):
        place, stamp, role = outlook.places[place_of(marking[index])], stamp_of(marking[index]), space.roles[index]
        if place.resource != NOWHERE:
            role.slot = space.next_slots[unsigned(place.resource)]
            space.next_slots[unsigned(place.resource)] += 1
            space.units[role.slot].ready = space.units[role.slot].ready_before = stamp + place.offset
        if place.is_job:
            role.group, count = groups, count + 1
            if index + 1 == len(marking) or marking[unsigned(index + 1)] != marking[index]:
                group = space.groups[unsigned(groups)]
                group.count, group.finish, group.tail = count, max(stamp + place.tail, place.floor), place.tail
                group.due, group.weight, group.share = place.due, place.weight, place.share
                _add_demands(outlook, space, place_of(marking[index]), stamp, count)
                groups, count = groups + 1, 0
    return groups


@inline
def _add_demands(outlook: BoundTables, space: BoundSpace, place: int, stamp: int, count: int) -> None:
    twin = 0 if count > 1 else FAR  # of two like jobs, the second is the runner-up
    for pool in range(len(space.demands)):
        demand, need = space.demands[pool], outlook.needs[place, pool]
        demand.work += count * need.work
        demand.arrival, demand.next_arrival = _two_least(demand.arrival, demand.next_arrival, stamp + need.head, twin)
        demand.head, demand.next_head = _two_least(demand.head, demand.next_head, need.head, twin)
        demand.rest, demand.next_rest = _two_least(demand.rest, demand.next_rest, need.rest, twin)


@inline
def _two_least(least: int, runner_up: int, value: int, twin: int) -> tuple[int, int]:
    return min(least, value), min(runner_up, max(least, value), value + twin)


@inline
def _without(least: int, runner_up: int, value: int) -> int:
    return runner_up if value == least else least


@inline
def estimate_jobs(
    outlook: BoundTables, space: BoundSpace, groups: int, option: Any, end: int, origin: float
) -> tuple[float, float, float]:
    """The latest end, the weighted lateness and the sum of squared ends, once the option's job is through at `end`."""
    moved, time = signed(space.roles[option.job].group), float(option.time)
    after = outlook.places[outlook.effects[option.transition].after]
    latest = float(max(end + after.tail, after.floor))
    lateness = after.weight * max(0.0, latest - after.due)
    squares = after.share * (latest - origin) ** 2
    for index in range(groups):
        group = space.groups[unsigned(index)]
        count, finish = group.count - (index == moved), max(group.finish, time + group.tail)
        latest = max(latest, finish)  # the job that moves can do no better than that either
        lateness += count * group.weight * max(0.0, finish - group.due)
        squares += count * group.share * (finish - origin) ** 2
    return latest, lateness, squares


@inline
def estimate_pools(
    net: NetArrays,
    outlook: BoundTables,
    firing: FiringSpace,
    space: BoundSpace,
    marking: Table,
    option: Any,
    end: int,
    origin: float,
) -> PoolEstimate:
    effect, time = outlook.effects[option.transition], option.time
    calendar = net.transitions[option.transition].calendar
    for index in range(effect.first_change, effect.end_change):
        change = outlook.changes[index]
        _unit(firing, space, option, change).ready = finish_time(net, calendar, time, change.delay) + change.offset
    source, stamp = place_of(marking[option.job]), stamp_of(marking[option.job])
    latest, squares, backlogs = 0.0, 0.0, 0.0
    for pool in range(len(space.demands)):
        demand, before, after = space.demands[pool], outlook.needs[source, pool], outlook.needs[effect.after, pool]
        work = demand.work - before.work + after.work
        others_arrive = max(
            _without(demand.arrival, demand.next_arrival, stamp + before.head),
            _without(demand.head, demand.next_head, before.head) + time,
        )
        rest = min(_without(demand.rest, demand.next_rest, before.rest), after.rest)
        level = _shared_out(outlook, space, pool, work, min(others_arrive, end + after.head))
        finish = level + rest if work > 0 else float(time)
        backlogs += (finish - time) ** 2
        latest = max(latest, finish)
        squares += (finish - origin) ** 2
    for index in range(effect.first_change, effect.end_change):
        unit = _unit(firing, space, option, outlook.changes[index])
        unit.ready = unit.ready_before
    return PoolEstimate(latest, squares, backlogs)


@inline
def _unit(firing: FiringSpace, space: BoundSpace, option: Any, change: Any) -> Any:
    at = unsigned(option.lead) if change.place == BY_LEAD else unsigned(firing.position[change.place]) + change.skip
    return space.units[space.roles[at].slot]


@inline
def _shared_out(outlook: BoundTables, space: BoundSpace, pool: int, work: int, arrival: int) -> float:
    """The level that the work reaches if it is poured over the pool's units, none of which starts before `arrival`."""
    first, end = outlook.pools[pool].first_slot, outlook.pools[pool].end_slot
    if end - first == 1:
        return float(max(arrival, space.units[outlook.pool_slots[first]].ready) + work)
    if end - first == 2:
        one = max(arrival, space.units[outlook.pool_slots[first]].ready)
        other = max(arrival, space.units[outlook.pool_slots[first + 1]].ready)
        return min(float(min(one, other) + work), 0.5 * (one + other + work))
    level = math.inf
    while True:
        total, count, highest = work, 0, -FAR
        for index in range(first, end):
            ready = max(arrival, space.units[outlook.pool_slots[index]].ready)
            if ready <= level:
                total, count, highest = total + ready, count + 1, max(highest, ready)
        level = total / count
        if highest <= level:
            return level
