"""Where each vehicle may be. No drive is commanded or released that could come too near to any of that."""

from collections.abc import Callable, Iterable

from ...models.layouts.clearance import Clearances, Place, lane
from ...models.plans.action import Action
from ...models.plans.availability import Availability
from ...models.times import ticks
from .floor_state import FloorState, vehicle_range


class Occupancy:
    """This does not rely on the plan, which knows only zones and only our own orders.

    `sighted` has where vehicles may be by their own word. Those that are `barred`, for any of the reasons, get no new
    action. While it is `halted`, none does.
    """

    def __init__(self, floor: FloorState) -> None:
        transport = floor.plant.transport
        self._floor, self._segments = floor, transport.layout.segments if transport and transport.layout else {}
        self.clearances = (transport and transport.clearances) or Clearances({}, self._segments, 0)
        self._has_clearance = bool(transport and transport.clearance)
        self.sighted: dict[str, frozenset[Place]] = {}
        self.barred: dict[str, set[str]] = {}
        self.halted = False

    def may_work(self, vehicle: str) -> bool:
        return not self.halted and not any(vehicle in each for each in self.barred.values())

    def stays_open(self, vehicle: str, time: float, work: int = 0) -> bool:
        """Whether its calendar and its maintenance let it work from that time until after so many ticks."""
        hours = Availability(self._floor.plant, self._floor.snapshot).hours((vehicle,))
        return not hours or hours.closing(ticks(time)) > ticks(time) + work

    def claims(self, vehicle: str) -> set[Place]:
        floor = self._floor
        places: set[Place] = {floor.snapshot.vehicles[vehicle].at, *self.sighted.get(vehicle, ())}
        if drive := floor.drive_of(vehicle):
            places.add(lane(drive.origin or "", drive.target or ""))
            # A vehicle can say that it has left a node, but not that it is a clearance away.
            places.update([drive.origin or ""] * (drive.id in floor.unconfirmed or self._has_clearance))
        for drive in floor.released(vehicle):
            places.update((drive.target or "", lane(drive.origin or "", drive.target or "")))
        return places

    def others(self, vehicle: str) -> dict[Place, str]:
        """The claims of all other vehicles, each with one that has it."""
        names = (name for name in self._floor.snapshot.vehicles if name != vehicle and self._segments)
        return {place: name for name in names for place in self.claims(name)}

    def blocker(self, drive: Action, others: dict[Place, str] | None = None) -> str | None:
        others = self.others(drive.device) if others is None else others
        excluded = self.clearances.excluded_by(drive.origin or "", drive.target or "")
        return min((others[place] for place in excluded if place in others), default=None)

    def free_way(self, vehicle: str, is_goal: Callable[[str], bool], now: float) -> list[str] | None:
        """The nodes after its own, to the nearest goal that it can drive to as things stand."""
        floor, others, transport = self._floor, self.others(vehicle), self._floor.plant.transport
        assert transport is not None
        lanes, nodes, start = (
            transport.lanes_of(vehicle).segments,
            vehicle_range(transport, vehicle),
            floor.snapshot.vehicles[vehicle].at,
        )
        level, ways, seen = floor.snapshot.batteries.get(vehicle), [([start], 0)], {start}
        for way, time in ways:
            if is_goal(here := way[-1]):
                return way[1:]
            for node, work in lanes.get(here, {}).items() if self.stays_open(vehicle, now, time) else ():
                is_open = node in nodes and node not in seen and not floor.is_way_closed(here, node)
                lasts = level is None or time + work <= ticks(level)
                if is_open and lasts and self.clearances.excluded_by(here, node).isdisjoint(others):
                    seen.add(node)
                    ways.append(([*way, node], time + work))
        return None

    def nodes_closed_by(self, places: Iterable[Place]) -> set[str]:
        """For the planner, which can avoid only nodes: those among the places, and the ends of lanes that they cut."""
        nodes: set[str] = set()
        for place in places:
            for each in [place] if isinstance(place, str) else [*place, *self.clearances.excluded_by(*place)]:
                nodes.update([each] if isinstance(each, str) else each)
        return nodes & self._segments.keys()
