"""Nodes and segments, with times in ticks."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any


class Layout:
    """`segments[a][b]` is the time from a to b. Of parallel segments, the fastest counts."""

    def __init__(
        self, segments: Iterable[tuple[str, str, int]], stations: Mapping[str, str], vehicles: Mapping[str, str]
    ) -> None:
        self.segments: dict[str, dict[str, int]] = {}
        for origin, target, time in segments:
            ways = self.segments.setdefault(origin, {})
            ways[target] = min(time, ways.get(target, time))
            self.segments.setdefault(target, {})
        self.nodes = list(self.segments)
        self._stations, self._vehicles = stations, vehicles
        self._times_to: dict[tuple[str, frozenset[str]], dict[str, int]] = {}

    @cached_property
    def graph(self) -> Any:
        import networkx  # a fifth of a second, which plants without guide paths need not pay

        graph = networkx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_weighted_edges_from((a, b, time) for a, ways in self.segments.items() for b, time in ways.items())
        return graph

    def times_to(self, node: str, closed: frozenset[str] = frozenset()) -> dict[str, int]:
        """The shortest time from each node that has a way there, and enters none of the `closed` nodes."""
        import networkx

        if (node, closed) not in self._times_to:
            times: Any = networkx.single_source_dijkstra_path_length(
                self.graph.reverse(copy=False),
                node,
                weight=lambda head, _, way: None if head in closed else way["weight"],
            )
            self._times_to[node, closed] = times
        return self._times_to[node, closed]

    @cached_property
    def workers(self) -> list[str]:
        """The vehicles that can get to every station, if the others make way. The rest are only ever moved aside."""
        return list(self._vehicles)
