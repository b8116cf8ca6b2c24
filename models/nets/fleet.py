"""The part of a plant's net that stands for its vehicles.

On guide paths the net is a relaxation: every trip takes its shortest time, as if the vehicles never met.
"""

from ..memory import reserve
from ..plans.impasses import station_openings, trapped_vehicles
from ..plans.rules import SOME_DAY
from ..plans.timeline import Timeline
from ..schema.transport import Transport
from ..times import ticks
from .net import Lead, Net, Place

_PER_DISTANCE = 80  # bytes


class Fleet:
    """Adds a place for each stand (a station, or a node), with a token for each empty vehicle there."""

    def __init__(self, net: Net, timeline: Timeline, transport: Transport, resource: int) -> None:
        self._timeline, self._transport = timeline, transport
        self.trip = transport.trip_ticks
        self._openings, self._trapped = station_openings(timeline), trapped_vehicles(timeline)
        self.resource, self.handling, self.stand = resource, ticks(transport.handling), transport.stand
        plant, state = timeline.plant, timeline.state
        stored = (job for job in state.jobs.values() if job.place in ("new", "output"))
        trips = plant.loaded_trips(dict.fromkeys((job.job.part, job.at or "", job.stage(plant)) for job in stored))
        pickups = list(dict.fromkeys(transport.stand(origin) for origin, _ in trips))
        bound_for = (job.bound_for for job in state.jobs.values() if job.bound_for)
        drops = list(dict.fromkeys(map(transport.stand, [*(target for _, target in trips), *bound_for])))
        layout, stands = transport.layout, len({*pickups, *drops})
        distances = stands * (stands + (len(layout.nodes) if layout else 0))
        reserve(_PER_DISTANCE * distances, f"{distances:,} distances to stations")
        self.shortest_approach = {pickup: min(self.trip(drop, pickup) for drop in drops) for pickup in pickups}
        self.empty = {
            name: vehicle.at
            for name, vehicle in state.vehicles.items()
            if not vehicle.cargo and (layout is None or vehicle.at in layout.times_to(pickups[0]))
        }
        self.places: dict[str, int] = {}
        first = len(net.places)
        for stand in dict.fromkeys([*drops, *self.empty.values()]):
            # Each pickup's load counts the shortest approach to it, which a vehicle that stands nearer saves.
            offset = min(self.trip(stand, pickup) - self.shortest_approach[pickup] for pickup in pickups)
            stamps = [self.ready(name) for name, at in self.empty.items() if at == stand]
            self.places[stand] = net.add_place(Place(("vehicle", stand), resource, offset), stamps)
        self.leads = {pickup: len(net.leads) + index for index, pickup in enumerate(pickups)}
        net.leads += [Lead(first, tuple(self.trip(at, pickup) for at in self.places)) for pickup in pickups]

    def ready(self, vehicle: str) -> int:
        return max(self._timeline.device_ready(vehicle), SOME_DAY * (vehicle in self._trapped))

    def arrival(self, vehicle: str, station: str) -> int:
        at = self._timeline.state.vehicles[vehicle].at
        return self.ready(vehicle) + self.trip(at, self.stand(station))

    def opens(self, station: str) -> int:
        """No vehicle can be at the station sooner, because its node or every way to it is out of order."""
        return self._openings.get(station, 0)
