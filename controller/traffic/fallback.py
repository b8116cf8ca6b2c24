"""Drives for a plan that is made one job at a time."""

from functools import cached_property

import numpy as np

from ...models.plans import moves
from ...models.plans.impasses import closed_nodes
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import NoRoomError, Timeline
from .pushing import push_through
from .roads import map_of
from .shuffling import MOST_CONFIGURATIONS, ShuffleSpace, make_way, shuffle_space

_BROKEN = "broken_nodes", "broken_ways", "broken_vehicles"


class FallbackRouter:
    """A `Driver` for guide paths."""

    def __init__(self, timeline: Timeline) -> None:
        self._map, self._timeline = map_of(timeline.plant), timeline
        self._nodes = list(self._map.nodes)
        self._is_plain = not (closed_nodes(timeline) or any(self._map.kinds) or len(self._map.roads.near))

    def __call__(self, timeline: Timeline, vehicle: str, node: str) -> None:
        nodes = self._map.nodes
        standing = {nodes[state.at]: name for name, state in timeline.state.vehicles.items()}
        origin = nodes[timeline.state.vehicles[vehicle].at]
        drives = push_through(self._map, standing, origin, self._map.goals[node]) if self._is_plain else None
        for mover, target in self._shuffle(timeline, vehicle, node) if drives is None else drives:
            moves.drive(timeline, mover, self._nodes[target])

    @cached_property
    def _space(self) -> ShuffleSpace:
        timeline = self._timeline
        space = shuffle_space(self._map, MOST_CONFIGURATIONS)
        space.broken_nodes[:] = [timeline.availability.repaired(node) >= SOME_DAY for node in self._nodes]
        closed = closed_nodes(timeline)
        space.broken_ways[:] = [way in closed for way in self._map.ways]
        return space

    def _shuffle(self, timeline: Timeline, vehicle: str, node: str) -> list[tuple[str, int]]:
        space, roads, names = self._space, self._map.roads, list(timeline.state.vehicles)
        space.stands[0] = [self._map.nodes[state.at] for state in timeline.state.vehicles.values()]
        space.broken_vehicles[:] = [timeline.device_ready(name) >= SOME_DAY for name in names]
        length = make_way(roads, space, names.index(vehicle), self._map.goals[node])
        if length < 0:  # looking for a way round what is broken can use up the table
            plain = space._replace(**{name: np.zeros_like(getattr(space, name)) for name in _BROKEN})
            length = make_way(roads, plain, names.index(vehicle), self._map.goals[node])
        if length < 0:
            raise NoRoomError(f"{vehicle} finds no way to {node}")
        shuffles = space.shuffles[space.found[:length][::-1]]
        targets = roads.ways["node"][shuffles["way"]].tolist()
        return [(names[mover], target) for mover, target in zip(shuffles["vehicle"].tolist(), targets, strict=True)]
