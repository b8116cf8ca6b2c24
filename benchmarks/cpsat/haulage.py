"""A job shop with vehicles, as trips: each carries a job to a machine, where an operation follows."""

from itertools import permutations
from typing import NamedTuple

from retakt.models import Plant, Schedule
from retakt.models.schema.schedule import MoveRow, TransferRow

from .formulation import Option, require, require_plain_machines, sequences, whole_units


class Trip(NamedTuple):
    """The trip that takes a finished job away has no `operation`."""

    job: str
    origin: str
    target: str
    drive: int
    operation: Option | None

    @property
    def work(self) -> int:
        return self.operation.time if self.operation else 0


class Timing(NamedTuple):
    """Which vehicle makes a trip and when, and when the operation after it starts."""

    vehicle: int
    pickup: int
    start: int


Timetable = dict[Trip, Timing]


def makespan(timetable: Timetable) -> int:
    return max(timing.start + trip.work for trip, timing in timetable.items())


class Haulage:
    def __init__(self, plant: Plant) -> None:
        transport = plant.transport
        assert transport
        require_plain_machines(plant)
        require(transport.travel and not transport.handling, "a travel matrix and no handling time")
        require(set(transport.vehicles.values()) == {transport.depot}, "all vehicles to start at the depot")
        stations = plant.used_stations
        self.depot, self.vehicles = transport.depot, list(transport.vehicles)
        self.travel = {(station, station): 0 for station in stations}
        self.travel |= {way: whole_units(transport.trip_ticks(*way)) for way in permutations(stations, 2)}
        detours = permutations(stations, 3)
        require(all(self.travel[a, c] <= self.travel[a, b] + self.travel[b, c] for a, b, c in detours), "no short cuts")
        self.jobs: list[list[Trip]] = []
        for job, route in sequences(plant).items():
            require(all(len(choice) == 1 for choice in route), "no choice of machines")
            stops: list[tuple[str, Option | None]] = [(option.machine, option) for (option,) in route]
            stops += [(transport.last_stop, None)] if transport.last_stop else []
            origin, trips = self.depot, []
            for target, operation in stops:
                trips.append(Trip(job, origin, target, self.travel[origin, target], operation))
                origin = target
            self.jobs.append(trips)
        self.trips = [trip for trips in self.jobs for trip in trips]

    def gap(self, first: Trip, second: Trip) -> int:
        """The least time from one pickup to the other, for one vehicle."""
        return first.drive + self.travel[first.target, second.origin]

    def schedule(self, timetable: Timetable) -> Schedule:
        operations, transfers, moves = [], [], []
        stands = dict.fromkeys(self.vehicles, self.depot)
        for trip, timing in sorted(timetable.items(), key=lambda entry: entry[1].pickup):
            vehicle, pickup, drop = self.vehicles[timing.vehicle], timing.pickup, timing.pickup + trip.drive
            if empty := self.travel[stands[vehicle], trip.origin]:
                way = {"vehicle": vehicle, "origin": stands[vehicle], "target": trip.origin}
                moves.append(MoveRow(**way, start=pickup - empty, end=pickup))
            way = {"vehicle": vehicle, "origin": trip.origin, "target": trip.target}
            moves.append(MoveRow(**way, start=pickup, end=drop))
            transfers.append(TransferRow(**way, job=trip.job, pickup=pickup, drop=drop))
            stands[vehicle] = trip.target
            if trip.operation:
                operations.append(trip.operation.row(trip.job, timing.start))
        return Schedule(makespan=makespan(timetable), operations=operations, transfers=transfers, moves=moves)
