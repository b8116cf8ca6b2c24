"""A first plan for a shop with vehicles. On large shops CP-SAT is slow to find one, and a user would give it one."""

from collections import defaultdict, deque

from .haulage import Haulage, Timetable, Timing, makespan

# How much a job's remaining work counts against the time that its trip would lose.
URGENCIES = (0.02, 0.1, 0.3)


def dispatch(shop: Haulage) -> Timetable:
    return min((_dispatch(shop, urgency) for urgency in URGENCIES), key=makespan)


def _dispatch(shop: Haulage, urgency: float) -> Timetable:
    """The vehicle that is free first takes a job that it can load soon, and whose machine will not keep it waiting."""
    to_do = {trips[0].job: deque(trips) for trips in shop.jobs}
    remaining = {job: sum(trip.drive + trip.work for trip in trips) for job, trips in to_do.items()}
    job_ready, machine_free = dict.fromkeys(to_do, 0), defaultdict[str, int](int)
    fleet = [(0, shop.depot)] * len(shop.vehicles)
    timetable: Timetable = {}
    while to_do:
        vehicle = fleet.index(min(fleet))
        free, stand = fleet[vehicle]
        offers = []
        for job, (trip, *_) in to_do.items():
            pickup = max(job_ready[job], free + shop.travel[stand, trip.origin])
            start = max(pickup + trip.drive, machine_free[trip.target])
            offers.append(((pickup + start - trip.drive) / 2 - urgency * remaining[job], job, pickup, start))
        _, job, pickup, start = min(offers)
        trip = to_do[job].popleft()
        if not to_do[job]:
            del to_do[job]
        timetable[trip] = Timing(vehicle, pickup, start)
        fleet[vehicle] = pickup + trip.drive, trip.target
        remaining[job] -= trip.drive + trip.work
        job_ready[job] = start + trip.work
        if trip.operation:
            machine_free[trip.target] = job_ready[job]
    return timetable
