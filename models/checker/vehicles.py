"""Each vehicle's day on a travel matrix: one thing after another, each from where the last one ended."""

from collections import Counter, defaultdict
from itertools import groupby
from typing import NamedTuple

from ..schema.plant import Transport
from ..schema.schedule import MoveRow
from ..times import ticks
from .facts import Facts
from .journeys import Ride
from .places import Place, Track
from .violations import Breach, Violation, shown


class Fleet(NamedTuple):
    """`room` and `tracks` let the check of each instant see where the vehicles are. Both leave out faulty vehicles."""

    violations: list[Violation]
    room: dict[Place, int]
    tracks: list[Track]


class _Leg(NamedTuple):
    """A move, or with a `job`, a whole transfer from the start of its pickup to the end of its drop."""

    start: int
    end: int
    origin: str
    target: str
    job: str = ""

    def __str__(self) -> str:
        what = f"transfer of {self.job}" if self.job else "move"
        return f"its {what} from {self.origin} to {self.target} at {shown(self.start)}"


def check_fleet(facts: Facts, moves: list[MoveRow], rides: list[Ride]) -> Fleet:
    fleet = Fleet([], {}, [])
    transport = facts.plant.transport
    driven: dict[str, list[_Leg]] = defaultdict(list)
    carried: dict[str, list[Ride]] = defaultdict(list)
    for row in moves:
        driven[row.vehicle].append(_Leg(ticks(row.start), ticks(row.end), row.origin, row.target))
    for ride in rides:
        carried[ride.vehicle].append(ride)
    for vehicle in sorted({*driven, *carried}):
        try:
            if transport is None or vehicle not in transport.vehicles:
                raise Breach("vehicle", f"the plant has no vehicle '{vehicle}'")
            home = transport.vehicles[vehicle]
            for move in driven[vehicle]:
                _check_speed(facts, transport, vehicle, move)
            empty = _empty_moves(vehicle, home, driven[vehicle], carried[vehicle])
            loaded = [_Leg(ride.pickup, ride.unloaded, ride.origin, ride.target, ride.job) for ride in carried[vehicle]]
            _check_continuity(vehicle, home, empty + loaded)
        except Breach as breach:
            fleet.violations.append(breach.violation)
            continue
        for station in {home, *(leg.target for leg in empty + loaded)}:
            fleet.room[Place("vehicle", vehicle, station)] = int(station == home)
        fleet.tracks.extend(_track(vehicle, move) for move in empty)
    return fleet


def _check_speed(facts: Facts, transport: Transport, vehicle: str, move: _Leg) -> None:
    travel = 0 if move.origin == move.target else transport.travel.get(move.origin, {}).get(move.target)
    if travel is None:
        raise Breach("vehicle", f"{vehicle} cannot make {move}: the plant has no such trip")
    if move.end < move.start:
        raise Breach("vehicle", f"{vehicle} ends {move} before it starts")
    driving = facts.downtime(vehicle).working_time(move.start, move.end)
    if driving < ticks(travel):
        aside = " outside its outages" if driving < move.end - move.start else ""
        cause = f"{move} needs {shown(ticks(travel))}, but gets {shown(driving)}{aside}"
        raise Breach("vehicle", f"{vehicle} is too fast: {cause}")


def _empty_moves(vehicle: str, home: str, moves: list[_Leg], rides: list[Ride]) -> list[_Leg]:
    """The moves that are left when each transfer has taken its own."""
    by_trip: dict[tuple[str, str], list[_Leg]] = defaultdict(list)
    for move in moves:
        by_trip[move.origin, move.target].append(move)
    for ride in sorted(rides, key=lambda ride: (ride.pickup, ride.drop)):
        alike = by_trip[ride.origin, ride.target]
        fitting = [move for move in alike if ride.loaded <= move.start and move.end <= ride.drop]
        if not fitting:
            raise Breach(
                "vehicle",
                f"{vehicle} carries {ride.job} from {ride.origin} to {ride.target}, but has no direct move of its own "
                f"for that between the end of the pickup at {shown(ride.loaded)} and the drop at {shown(ride.drop)}",
            )
        alike.remove(fitting[0] if len(fitting) == 1 else _loaded_move(home, moves, ride, fitting))
    return [move for alike in by_trip.values() for move in alike]


def _loaded_move(home: str, moves: list[_Leg], ride: Ride, fitting: list[_Leg]) -> _Leg:
    """Moves that take no time may belong just before or after the ride. Where the vehicle is in between decides."""
    if within := [move for move in fitting if ride.loaded < move.end and move.start < ride.drop]:
        return within[0]
    there = _balance(home, [move for move in moves if move.end <= ride.loaded])[ride.target] > 0
    return min(fitting) if there else max(fitting)


def _check_continuity(vehicle: str, home: str, legs: list[_Leg]) -> None:
    station, before = home, None
    for (start, end), group in groupby(sorted(legs), key=lambda leg: (leg.start, leg.end)):
        tie = list(group)
        if start < end and len(tie) > 1:
            before = tie.pop(0)
        if before and start < before.end:
            raise Breach("vehicle", f"{vehicle} starts {tie[0]}, but {before} lasts until {shown(before.end)}")
        if (reached := _end_of_tour(station, tie)) is None:
            what = tie[0] if len(tie) == 1 else f"its {len(tie)} trips at {shown(start)} one after another"
            raise Breach("vehicle", f"{vehicle} is at {station}, and so cannot make {what}")
        station, before = reached, tie[0]


def _end_of_tour(station: str, legs: list[_Leg]) -> str | None:
    """Where a vehicle ends that makes all these legs in some order, if it can: Euler's test for a trail."""
    if len(legs) == 1:
        return legs[0].target if legs[0].origin == station else None
    balance = _balance(station, legs)
    reached = {station}
    while further := {leg.target for leg in legs if leg.origin in reached} - reached:
        reached |= further
    if min(balance.values()) < 0 or any(leg.origin not in reached for leg in legs):
        return None
    return balance.most_common(1)[0][0]


def _balance(station: str, legs: list[_Leg]) -> Counter[str]:
    """Arrivals less departures at each station, for a vehicle that begins at this one."""
    balance = Counter([station, *(leg.target for leg in legs)])
    balance.subtract(leg.origin for leg in legs)
    return balance


def _track(vehicle: str, move: _Leg) -> Track:
    track, place = Track(vehicle), Place("vehicle", vehicle, move.origin)
    track.hold(move.start, place)
    track.dismiss(move.end, place, move.target)
    return track
