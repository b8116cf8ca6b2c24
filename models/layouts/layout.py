"""Nodes and segments, with times in ticks."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from .mobility import Mobility

# Tables of shortest times, for each node.
_REMEMBERED = 4

# Nodes, and segments as (origin, target).
Closed = frozenset[str | tuple[str, str]]


class Layout:
    """`segments[a][b]` is the time from a to b. Of parallel segments, the fastest counts.

    `stations` are the nodes of those that parts use, and `vehicles` the nodes where they start. There may be
    `nodes` that no segment has.
    """

    def __init__(
        self,
        segments: Iterable[tuple[str, str, int]],
        stations: Mapping[str, str],
        vehicles: Mapping[str, str],
        nodes: Iterable[str] = (),
    ) -> None:
        self.segments: dict[str, dict[str, int]] = {node: {} for node in nodes}
        for origin, target, time in segments:
            ways = self.segments.setdefault(origin, {})
            ways[target] = min(time, ways.get(target, time))
            self.segments.setdefault(target, {})
        self.nodes = list(self.segments)
        self._stations, self._vehicles = stations, vehicles
        self._times_to: dict[tuple[str, Closed], dict[str, int]] = {}

    @cached_property
    def graph(self) -> Any:
        import networkx  # a fifth of a second, which plants without guide paths need not pay

        graph = networkx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_weighted_edges_from((a, b, time) for a, ways in self.segments.items() for b, time in ways.items())
        return graph

    def times_to(self, node: str, closed: Closed = frozenset()) -> dict[str, int]:
        """The shortest time from each node that has a way there, and enters nothing that is `closed`."""
        import networkx

        if (node, closed) not in self._times_to:
            if len(self._times_to) >= _REMEMBERED * len(self.nodes):  # a long run closes ever new sets of nodes
                self._times_to.clear()
            times: Any = networkx.single_source_dijkstra_path_length(
                self.graph.reverse(copy=False),
                node,
                weight=lambda head, tail, way: None if head in closed or (tail, head) in closed else way["weight"],
            )
            self._times_to[node, closed] = times
        return self._times_to[node, closed]

    def shortest_way(self, origin: str, target: str) -> list[str]:
        """Its nodes, both ends included."""
        import networkx

        return networkx.dijkstra_path(self.graph, origin, target)

    @cached_property
    def core(self) -> frozenset[str]:
        """The nodes that have a way to the stations and a way from them. No vehicle ever leaves these."""
        import networkx

        station = next(iter(self._stations.values()))
        return frozenset({station, *networkx.descendants(self.graph, station)} & self.times_to(station).keys())

    def district(self, node: str) -> frozenset[str]:
        """Of the sets of nodes that all have ways to one another, the one with most stations that it has a way to."""
        import networkx

        stations, ahead = set(self._stations.values()), {node, *networkx.descendants(self.graph, node)}
        groups = networkx.strongly_connected_components(self.graph.subgraph(ahead))
        return frozenset(max(groups, key=lambda nodes: (len(nodes & stations), node in nodes, len(nodes), min(nodes))))

    def reaches(self, vehicle: str, node: str) -> bool:
        """Whether it can get there if the others make way. No move ever changes that."""
        return node in self._ranges.get(vehicle, ())

    @cached_property
    def parked(self) -> list[str]:
        """The vehicles that stay outside the core, as they have no way in or there is no room. They never move."""
        return [vehicle for vehicle in self._vehicles if vehicle not in self._ranges]

    @cached_property
    def _ranges(self) -> dict[str, set[str]]:
        """The nodes of the core that each vehicle can get to, for those that are in it or join it."""
        mobility = Mobility(self.graph.subgraph(self.core))
        inside = {vehicle: node for vehicle, node in self._vehicles.items() if node in self.core}
        outside = self._able_to_join()
        free = sorted(self.core - set(inside.values()))
        wanted = set(self._stations.values())

        def with_joiners(count: int) -> dict[str, set[str]]:
            places = inside | dict(zip(outside[:count], free, strict=False))
            ranges = mobility.ranges(list(places.values()))
            return {vehicle: ranges[node] for vehicle, node in places.items()}

        def crowded(count: int) -> bool:
            return not all(wanted <= nodes for nodes in with_joiners(count).values())

        # There is no way back out, so a vehicle joins only if all can work afterwards. That depends on their number
        # alone, not on where or in what order they come in.
        return with_joiners(bisect_left(range(1, min(len(outside), len(free)) + 1), True, key=crowded))

    def _able_to_join(self) -> list[str]:
        """The vehicles outside the core that have a way in, nearest first, so that none has a later one in its way."""
        import networkx

        outside = {vehicle: node for vehicle, node in self._vehicles.items() if node not in self.core}
        if not outside:
            return []
        times: Any = networkx.multi_source_dijkstra_path_length(self.graph.reverse(copy=False), self.core)
        return sorted((each for each in outside if outside[each] in times), key=lambda each: times[outside[each]])
