"""A vehicle's day on guide paths: one segment after another, and standing at the station for each pickup and drop."""

from bisect import bisect_right
from collections import defaultdict

from ...schema.transport import Transport
from ..downtime import Span
from ..facts import Facts
from ..jobs.rides import Ride
from ..room.places import BEFORE_ZERO, Place, Track
from ..violations import FOREVER, Breach, during, shown
from .drives import Leg


def check_path(facts: Facts, transport: Transport, vehicle: str, moves: list[Leg], rides: list[Ride]) -> Track:
    """Gives the nodes that the vehicle holds."""
    node, before = transport.vehicles[vehicle], None
    track = Track(vehicle)
    track.hold(BEFORE_ZERO, Place("node", node))
    stands: dict[str, list[Span]] = defaultdict(list)
    for move in sorted(moves, key=lambda move: (move.start, move.end)):
        if before and move.start < before.end:
            raise Breach("vehicle", f"{vehicle} starts {move}, but {before} lasts until {shown(before.end)}")
        if move.origin != node:
            raise Breach("vehicle", f"{vehicle} is at {node}, and so cannot make {move}")
        if outage := facts.outage_at(move.target, move.start):
            raise Breach("outage", f"{vehicle} starts {move}, while {move.target} is broken {during(outage)}")
        stands[node].append((before.end if before else 0, move.start))
        track.hold(move.start, Place("node", move.target))
        node, before = move.target, move
    stands[node].append((before.end if before else 0, FOREVER))

    for ride in rides:
        for deed, station, start, end in ride.handlings():
            node = transport.stations.get(station, station)
            index = bisect_right(stands[node], start, key=lambda stand: stand[0])
            if not index or stands[node][index - 1][1] < min(end, FOREVER):
                when = during((start, end)) if start < end else f"at {shown(start)}"
                what = f"the {deed} of {ride.job} at {station}"
                raise Breach("vehicle", f"{vehicle} does not stand at {node} {when}, for {what}")
    return track
