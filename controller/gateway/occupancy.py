"""Where each vehicle may be. No drive is commanded or released that could come too near to any of that."""

from collections.abc import Callable, Iterable

from ...models.layouts.clearance import Clearances, Place, lane
from ...models.plans.action import Action
from .floor_state import FloorState


class Occupancy:
    """This does not rely on the plan, which knows only zones and only our own orders.

    `sighted` has where vehicles may be by their own word. Those that are `barred`, for any of the reasons, get no new
    action. While it is `halted`, none does.
    """

    def __init__(self, floor: FloorState) -> None:
        transport = floor.plant.transport
        self._floor, self._segments = floor, transport.layout.segments if transport and transport.layout else {}
        points = {name: (node.x, node.y) for name, node in transport.nodes.items()} if transport else {}
        self.clearances = Clearances(points, self._segments, transport.clearance if transport else 0)
        self._has_clearance = bool(transport and transport.clearance)
        self.sighted: dict[str, frozenset[Place]] = {}
        self.barred: dict[str, set[str]] = {}
        self.halted = False

    def may_work(self, vehicle: str) -> bool:
        return not self.halted and not any(vehicle in each for each in self.barred.values())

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

    def free_way(self, vehicle: str, is_goal: Callable[[str], bool]) -> list[str] | None:
        """The nodes after its own, to the nearest goal that it can drive to as things stand."""
        snapshot, others, transport = self._floor.snapshot, self.others(vehicle), self._floor.plant.transport
        core = transport.layout.core if transport and transport.layout else frozenset()
        ways, seen = [[snapshot.vehicles[vehicle].at]], {snapshot.vehicles[vehicle].at}
        for way in ways:
            if is_goal(here := way[-1]):
                return way[1:]
            for node in self._segments.get(here, ()):
                is_open = node in core and node not in seen and not snapshot.downtime(node)
                if is_open and self.clearances.excluded_by(here, node).isdisjoint(others):
                    seen.add(node)
                    ways.append([*way, node])
        return None

    def nodes_closed_by(self, places: Iterable[Place]) -> set[str]:
        """For the planner, which can avoid only nodes: those among the places, and the ends of lanes that they cut."""
        nodes: set[str] = set()
        for place in places:
            for each in [place] if isinstance(place, str) else [*place, *self.clearances.excluded_by(*place)]:
                nodes.update([each] if isinstance(each, str) else each)
        return nodes & self._segments.keys()
