"""Job shops with vehicles on a travel matrix, empty trips included.

Each trip gets a vehicle, and two trips of one vehicle come in some order, far enough apart for the empty trip between
them. That is exact because no detour is shorter than the direct way. Circuits over the trips, which is also how
PyJobShop would state it, were slower to good plans in trials, and redundant limits on the fleet did not help.
"""

from collections import defaultdict
from itertools import combinations

from ortools.sat.python.cp_model import CpSolver, IntervalVar, IntVar, LinearExprT

from retakt.models import Plant, Schedule

from .dispatching import dispatch
from .formulation import LIGHT_PRESOLVE, Formulation, HintedModel, Offer
from .haulage import Haulage, Timetable, Timing, Trip, makespan


def formulate(plant: Plant, offer: Offer) -> Formulation:
    haulage = Haulage(plant)
    first = dispatch(haulage)
    offer(haulage.schedule(first))
    shop = _VehicleShop(haulage, first)
    return Formulation(shop.model, shop.read, LIGHT_PRESOLVE)


class _VehicleShop:
    def __init__(self, haulage: Haulage, first: Timetable) -> None:
        self.haulage, self.first = haulage, first
        self.horizon = makespan(self.first)
        self.model = HintedModel()
        self.makespan = self.model.number(0, self.horizon, self.horizon)
        self.pickups: dict[Trip, IntVar] = {}
        self.starts: dict[Trip, LinearExprT] = {}
        self.carriers: dict[Trip, list[IntVar]] = {}
        self.operations: dict[str, list[IntervalVar]] = defaultdict(list)
        for trips in haulage.jobs:
            self._add_job(trips)
        for intervals in self.operations.values():
            self.model.add_no_overlap(intervals)
        for one, other in combinations(haulage.trips, 2):
            if one.job != other.job:  # a job's own trips are far enough apart already
                self._keep_apart(one, other)
        # The vehicles are alike, so one trip may as well keep the one that it has.
        trip = haulage.trips[0]
        self.model.add(self.carriers[trip][self.first[trip].vehicle] == 1)
        self.model.minimize(self.makespan)

    def _add_job(self, trips: list[Trip]) -> None:
        model, fleet = self.model, range(len(self.haulage.vehicles))
        ready: LinearExprT = 0
        for trip in trips:
            first = self.first[trip]
            self.carriers[trip] = [model.flag(vehicle == first.vehicle) for vehicle in fleet]
            model.add_exactly_one(self.carriers[trip])
            self.pickups[trip] = pickup = model.number(0, self.horizon, first.pickup)
            model.add(pickup >= ready)
            if trip.operation:
                self.starts[trip] = start = model.number(0, self.horizon, first.start)
                model.add(start >= pickup + trip.drive)
                self.operations[trip.target].append(model.new_fixed_size_interval_var(start, trip.work, ""))
            else:
                self.starts[trip] = pickup + trip.drive
            ready = self.starts[trip] + trip.work
        model.add(self.makespan >= ready)

    def _keep_apart(self, one: Trip, other: Trip) -> None:
        orders = []
        for earlier, later in ((one, other), (other, one)):
            gap = self.haulage.gap(earlier, later)
            orders.append(self.model.flag(self.first[earlier].pickup + gap <= self.first[later].pickup))
            self.model.add(self.pickups[earlier] + gap <= self.pickups[later]).only_enforce_if(orders[-1])
        for has_one, has_other in zip(self.carriers[one], self.carriers[other], strict=True):
            self.model.add_bool_or(~has_one, ~has_other, *orders)

    def read(self, solver: CpSolver) -> Schedule:
        timetable = {}
        for trip, carriers in self.carriers.items():
            vehicle = [solver.boolean_value(flag) for flag in carriers].index(True)
            timetable[trip] = Timing(vehicle, solver.value(self.pickups[trip]), solver.value(self.starts[trip]))
        return self.haulage.schedule(timetable)
