"""Where a vehicle is, and where it may get to, by its own state."""

import math
from itertools import pairwise

from ....models.layouts.clearance import Clearances, Place, Point, distance, lane
from ....models.schema.mapping import Vda5050
from ....models.schema.transport import Transport
from ..relocation import Spot
from .incoming import Position, State
from .memory import Memory

# A vehicle that has stopped on a node is taken to be there up to so many times the allowed deviation.
_LEEWAY = 2


class Locator:
    def __init__(self, transport: Transport, clearances: Clearances, settings: Vda5050) -> None:
        self._segments = transport.layout.segments if transport.layout else {}
        self._clearances, self._points = clearances, clearances.points
        self._map, self._deviation = settings.map, settings.deviation
        self._names = {name: name for name in self._segments or transport.travel}
        self._names |= {node.id: name for name, node in transport.nodes.items() if node.id}

    def node(self, given: str) -> str | None:
        return self._names.get(given)

    def point(self, position: Position | None) -> Point | None:
        if position is None or not (position.is_known and self._points and position.map_id in (None, "", self._map)):
            return None
        return position.x, position.y

    def last_node(self, state: State, memory: Memory) -> str | None:
        """One that is driven by hand may have left it."""
        is_true = state.is_automatic and state.last_node_id != memory.overruled
        return self.node(state.last_node_id) if is_true else None

    def heading(self, state: State) -> tuple[str, str] | None:
        """The first segment of its base."""
        last = self.node(state.last_node_id) or ""
        ahead = next((node for each in state.base if (node := self.node(each.node_id)) != last), None)
        return (last, ahead) if ahead and ahead in self._segments.get(last, ()) else None

    def spot(self, state: State, memory: Memory) -> Spot | None:
        """Of one that stands. None if that is off the guide paths or unknown, or if it could be going either way."""
        last, point, heading = self.last_node(state, memory), self.point(state.position), memory.heading
        if point is None or (last and last not in self._points):
            return heading if heading and heading[0] == last else last
        if last and self._gap(point, last) <= self._deviation:
            return last
        if nodes := self._clearances.near(point, point, self._deviation)[0]:
            return min(nodes, key=lambda node: self._gap(point, node))
        if heading and self._gap(point, *heading) <= self._deviation:
            return heading
        if last and self._gap(point, last) <= _LEEWAY * self._deviation:
            return last
        ways = [(last, node) for node in self._segments[last]] if last else []
        return next((way for way in ways if self._gap(point, *way) <= self._deviation), None)

    def places(self, state: State, memory: Memory) -> frozenset[Place] | None:
        """None if it might be anywhere."""
        point, last = self.point(state.position), self.last_node(state, memory)
        spot = None if state.base else self.spot(state, memory)
        if point is None and last is None and state.last_node_id != memory.overruled:
            return None
        names = [last] if state.base else [spot] if isinstance(spot, str) else spot or []
        way = [(name, self._points.get(name)) for name in names if name] or [(None, point)] * bool(point)
        way += [
            (name := self.node(each.node_id), self._points.get(name or "") or self.point(each.node_position))
            for each in state.base
        ]
        places: set[Place] = {name for name, _ in way if name}
        for (origin, start), (target, end) in pairwise(way):
            if origin and target and (origin == target or target in self._segments[origin]):
                places.update([lane(origin, target)] * (origin != target))
            elif start and end:
                places |= self._around(start, end)
            else:
                return None
        lines = ([place] if isinstance(place, str) else place for place in places)
        if point and not (way[0][0] and any(self._gap(point, *line) <= self._deviation for line in lines)):
            places |= self._around(point, point, but=spot)
        return frozenset(places)

    def reach(self, state: State, memory: Memory, node: str) -> float:
        """How far from the first node of an order it must be allowed to be."""
        if point := self.point(state.position):
            gap = self._gap(point, node)
        else:
            gap = self._gap(self._points[node], memory.heading[1]) if memory.heading and node in self._points else 0
        return round(gap + self._deviation, 3) if self._deviation < gap < math.inf else self._deviation

    def _gap(self, point: Point, *nodes: str) -> float:
        """To a node, or to the line between two."""
        if any(node not in self._points for node in nodes):
            return math.inf
        return distance(point, self._points[nodes[0]], self._points[nodes[-1]])

    def _around(self, start: Point, end: Point, but: Spot | None = None) -> set[str]:
        """A lane is closed by its ends. Those that lead to the node `but` are closed by that."""
        nodes, lanes = self._clearances.near(start, end, max(self._clearances.clearance, self._deviation))
        return {*nodes, *(node for each in lanes if but not in each for node in each)}
