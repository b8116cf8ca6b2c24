"""Each move on its own: there is such a way, and it is given its time."""

from collections import Counter, defaultdict
from functools import cache, partial
from typing import NamedTuple

from ...schema.schedule import MoveRow
from ...times import ticks
from ..facts import Facts
from ..violations import FOREVER, Breach, shown


class Leg(NamedTuple):
    """A move, or with a `job`, a whole transfer from the start of its pickup to the end of its drop.

    `needs` is the working time of a move, or None if the plant has no such way.
    """

    start: int
    end: int
    origin: str
    target: str
    job: str = ""
    needs: int | None = 0

    def __str__(self) -> str:
        what = f"transfer of {self.job}" if self.job else "move"
        return f"its {what} from {self.origin} to {self.target} at {shown(self.start)}"


def read_drives(facts: Facts, rows: list[MoveRow]) -> dict[str, list[Leg]]:
    """Each vehicle's moves, as listed. One in which the vehicle breaks for good never ends, whatever its row says."""
    drives: dict[str, list[Leg]] = defaultdict(list)
    planned_time = cache(partial(_planned_time, facts))
    for row in rows:
        vehicle, origin, target, start, end = row.vehicle, row.origin, row.target, ticks(row.start), ticks(row.end)
        own = drives[vehicle]
        if (needs := planned_time(origin, target)) is not None:
            needs = facts.travel_times.get((vehicle, len(own) + 1), needs)
            if facts.is_lost(vehicle, end) and facts.downtime(vehicle).working_time(start, end) < needs:
                end = FOREVER
        own.append(Leg(start, end, origin, target, "", needs))
    return dict(drives)


def check_drive(facts: Facts, vehicle: str, move: Leg) -> None:
    if move.needs is None:
        way = "segment" if facts.plant.transport and facts.plant.transport.paths else "trip"
        raise Breach("vehicle", f"{vehicle} cannot make {move}: the plant has no such {way}")
    if move.end < move.start:
        raise Breach("vehicle", f"{vehicle} ends {move} before it starts")
    driving = facts.downtime(vehicle).working_time(move.start, move.end)
    if driving < move.needs and move.end < FOREVER:
        aside = " outside its outages" if driving < move.end - move.start else ""
        cause = f"{move} needs {shown(move.needs)}, but gets {shown(driving)}{aside}"
        raise Breach("vehicle", f"{vehicle} is too fast: {cause}")


def balance(station: str, legs: list[Leg]) -> Counter[str]:
    """Arrivals less departures at each station, for a vehicle that begins at this one."""
    surplus = Counter([station, *(leg.target for leg in legs)])
    surplus.subtract(leg.origin for leg in legs)
    return surplus


def _planned_time(facts: Facts, origin: str, target: str) -> int | None:
    transport = facts.plant.transport
    if transport is None:
        return None
    if transport.layout:
        return transport.layout.segments.get(origin, {}).get(target)
    time = 0 if origin == target else transport.travel.get(origin, {}).get(target)
    return None if time is None else ticks(time)
