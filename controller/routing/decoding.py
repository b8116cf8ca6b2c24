"""Times a sequence of named firings with every trip routed.

Each firing comes as early as its job, its tokens and its vehicle allow. The drop of a transfer is put off until
something waits for it or comes later than it, so that vehicles reach each station in the order of time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..beam.arrays import NetArrays
from ..beam.firing import finish_time
from ..beam.pricing import Tariff, rent
from ..compiled.jit import inline, signed
from ..compiled.tables import LAST_STAMP, Index, Table, record
from ..traffic.driving import RouterState, bring
from ..traffic.reservations import DROP, FIRING, OPEN, note, reset
from ..traffic.roads import NOBODY

# `move` is the entry's place in the list of moves that it was made from. A job's own `thread` has the job's number.
ENTRY = record(move=Index, transition=Index, job=Index, thread=Index, vehicle=np.int32)
# For each transition, the goals at which a vehicle picks up, and for which it is bound. If it `drops`, it does so.
TRIP = record(origin=np.int32, target=np.int32, drops=np.bool_, tail=np.int64)
# A place's tokens are a slice of the stamps. One with no `room` is of no concern here.
STORE = record(first=Index, count=Index, room=Index)
# `latest` is the end of the job or any piece so far. `finish` is a lower bound of its completion.
JOB = record(latest=np.int64, entered=np.int64, finish=np.int64, due=np.int64, weight=np.float64, carrier=np.int32)
# `spread` is the weight of the mean completion in a score, which gives a slope to the plateaus of the cost.
TERMS = record(cost=np.float64, spread=np.float64, handling=np.int64, sums=np.bool_)


class Shop(NamedTuple):
    """What changes as a sequence is decoded, apart from the traffic."""

    stores: Table
    stamps: Table
    jobs: Table
    threads: Table


class Course(NamedTuple):
    """What is the same for every sequence. `ranges[vehicle, goal]` says whether it can get there."""

    net: NetArrays
    trips: Table
    terms: Table
    shop: Shop
    floors: Table
    vehicles: Table
    ranges: Table


@inline
def decode(
    course: Course, shop: Shop, driving: RouterState, entries: Table, tariff: Tariff, limit: float, patience: int
) -> tuple[float, float, float]:
    """The cost, the rent and the score. All are infinite if the sequence does not work, or scores above `limit`."""
    net, terms, traffic = course.net, course.terms[0], driving.traffic
    cost, total = _reset(course, shop, driving)
    index = 0
    while True:
        vehicle, at = _next_entry(course, shop, driving, entries, index)
        if at == len(entries):
            due = rent(tariff, total, cost)
            return cost, due, cost + due + terms.spread * total
        entry, owed = entries[at], at < index
        transition, trip, job = net.transitions[entry.transition], course.trips[entry.transition], shop.jobs[entry.job]
        index += not owed
        time = signed(0) if owed else _take_inputs(net, shop, entry, trip.target == NOBODY)
        if time >= LAST_STAMP or (trip.target != NOBODY and vehicle == NOBODY):
            return math.inf, math.inf, math.inf
        if trip.target == NOBODY:
            end = finish_time(net, transition.calendar, time, transition.duration)
        else:
            mover, is_drop = traffic.vehicles[vehicle], owed or trip.origin == NOBODY
            goal = trip.target if is_drop else trip.origin
            if mover.node != driving.roads.goals[goal]:
                _look_ahead(course, driving, entries, index)
                if not bring(driving, vehicle, goal, time, patience):
                    return math.inf, math.inf, math.inf
            time = max(time, mover.free)
            mover.free = time + terms.handling
            end = mover.free if is_drop else time + transition.duration
            mover.job, job.carrier = (NOBODY, NOBODY) if is_drop else (signed(entry.job), vehicle)
            mover.goal, mover.owes = trip.target, at if trip.drops and not is_drop else NOBODY
        note(traffic, time, DROP if owed else FIRING, entry.move, vehicle, NOBODY)
        traffic.tally[0].work += 1
        if not owed:
            _give_outputs(net, shop, transition, time)
        shop.threads[entry.thread], job.latest = end, max(job.latest, end)
        if entry.thread == entry.job:
            job.entered = time
        cost, total = _postpone(terms, job, end + trip.tail, cost, total)
        if cost + rent(tariff, total, cost) + terms.spread * total > limit or end >= LAST_STAMP:
            return math.inf, math.inf, math.inf


@inline
def _reset(course: Course, shop: Shop, driving: RouterState) -> tuple[float, float]:
    reset(driving.traffic, course.floors, course.vehicles)
    for index in range(len(shop.stores)):
        shop.stores[index].count = course.shop.stores[index].count
    for index in range(len(shop.stamps)):
        shop.stamps[index] = course.shop.stamps[index]
    for index in range(len(shop.threads)):
        shop.threads[index] = course.shop.threads[index]
    cost, total = course.terms[0].cost, 0.0
    for index in range(len(shop.jobs)):
        shop.jobs[index] = course.shop.jobs[index]
        shop.jobs[index].finish = 0
        cost, total = _postpone(course.terms[0], shop.jobs[index], course.shop.jobs[index].finish, cost, total)
    return cost, total


@inline
def _postpone(terms: Any, job: Any, finish: int, cost: float, total: float) -> tuple[float, float]:
    """The cost and the sum of completions, given that the job ends no sooner than `finish`."""
    before, job.finish = job.finish, max(job.finish, finish)
    later = job.weight * (max(0, job.finish - job.due) - max(0, before - job.due))
    return cost + later if terms.sums else max(cost, float(job.finish)), total + (job.finish - before)


@inline
def _next_entry(course: Course, shop: Shop, driving: RouterState, entries: Table, index: int) -> tuple[int, int]:
    """The vehicle and the entry to go on with: the one at `index`, or an earlier one whose drop has to come first."""
    vehicles, signposts = driving.traffic.vehicles, driving.roads.signposts
    vehicle, due = signed(NOBODY), signed(OPEN)
    if index < len(entries):
        entry = entries[index]
        trip, carrier = course.trips[entry.transition], signed(shop.jobs[entry.job].carrier)
        vehicle = carrier if trip.origin == NOBODY else _fetcher(course, driving, entry.vehicle, trip)
        debtor = carrier if carrier != NOBODY and vehicles[carrier].owes != NOBODY else vehicle
        due = signed(-1)
        if debtor != NOBODY:
            mover = vehicles[debtor]
            goal = mover.goal if mover.job != NOBODY else trip.origin
            due = mover.free + signposts[goal, mover.node].time
            due = due if mover.owes != NOBODY else max(due, shop.threads[entry.thread])
    at = index
    for other in range(len(vehicles)):
        mover = vehicles[other]
        if mover.owes != NOBODY:
            arrival = mover.free + signposts[mover.goal, mover.node].time
            if arrival <= due:
                vehicle, at, due = other, signed(mover.owes), arrival
    return vehicle, at


@inline
def _fetcher(course: Course, driving: RouterState, wanted: int, trip: Any) -> int:
    """The vehicle wanted, if it can make the trip and is not loaded for now. Or else the nearest such vehicle."""
    best, soonest = signed(NOBODY), signed(OPEN)
    for vehicle in range(len(driving.traffic.vehicles)):
        mover = driving.traffic.vehicles[vehicle]
        arrival = -1 if vehicle == wanted else mover.free + driving.roads.signposts[trip.origin, mover.node].time
        is_in_range = course.ranges[vehicle, trip.origin] and course.ranges[vehicle, trip.target]
        if is_in_range and (mover.job == NOBODY or mover.owes != NOBODY) and arrival < soonest:
            best, soonest = vehicle, arrival
    return best


@inline
def _look_ahead(course: Course, driving: RouterState, entries: Table, index: int) -> None:
    vehicles, no_goal = driving.traffic.vehicles, len(driving.roads.goals)
    for vehicle in range(len(vehicles)):
        driving.next_goals[vehicle] = no_goal
    for at in range(min(len(entries), index + 8 * len(vehicles)) - 1, index - 1, -1):
        if entries[at].vehicle != NOBODY:
            driving.next_goals[entries[at].vehicle] = course.trips[entries[at].transition].origin
    for vehicle in range(len(vehicles)):
        if vehicles[vehicle].job != NOBODY:
            driving.next_goals[vehicle] = vehicles[vehicle].goal


@inline
def _take_inputs(net: NetArrays, shop: Shop, entry: Any, has_own_lead: bool) -> int:
    """Take the earliest token of each input. Returns when the entry can fire, its vehicle aside, or LAST_STAMP."""
    transition, job = net.transitions[entry.transition], shop.jobs[entry.job]
    ready = job.latest if entry.thread == entry.job else max(job.entered, shop.threads[entry.thread])
    time = max(ready, transition.earliest)
    for index in range(transition.first_input, transition.end_input):
        store = shop.stores[net.inputs[index].place]
        if store.room:
            if store.count == 0:
                return LAST_STAMP
            store.count -= 1
            time = max(time, shop.stamps[store.first + store.count])
    if transition.lead == NOWHERE or not has_own_lead:
        return time
    lead = net.leads[transition.lead]
    for place in range(lead.first_place, lead.end_place):
        if shop.stores[place].count:
            shop.stores[place].count = 0
            lead_time = net.lead_times[lead.first_time + place - lead.first_place]
            return max(time, finish_time(net, lead.calendar, shop.stamps[shop.stores[place].first], lead_time))
    return LAST_STAMP


@inline
def _give_outputs(net: NetArrays, shop: Shop, transition: Any, time: int) -> None:
    """A place's stamps are kept latest first."""
    for index in range(transition.first_output, transition.end_output):
        store = shop.stores[net.outputs[index].place]
        if store.count < store.room:
            stamp, at = finish_time(net, transition.calendar, time, net.outputs[index].delay), signed(store.count)
            while at > 0 and shop.stamps[store.first + at - 1] < stamp:
                shop.stamps[store.first + at] = shop.stamps[store.first + at - 1]
                at -= 1
            shop.stamps[store.first + at] = stamp
            store.count += 1
