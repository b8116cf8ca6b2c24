"""Drives for a plan that is made one job at a time."""

from functools import cached_property

import numpy as np

from ...models.plans import moves
from ...models.plans.impasses import closed_nodes
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.schema.plant import Plant
from .pushing import push_through
from .roads import RoadMap, Roads, road_map
from .shuffling import ShuffleSpace, make_way, shuffle_space

MOST_CONFIGURATIONS = 100_000


def map_of(plant: Plant) -> RoadMap:
    transport = plant.transport
    layout = transport and transport.layout
    assert transport
    assert layout
    parked = frozenset(transport.vehicles[name] for name in layout.parked)
    return road_map(layout, tuple(dict.fromkeys(transport.stations.values())), parked)


def marked_shuffle_space(roads: Roads, nodes: dict[str, int], timeline: Timeline) -> ShuffleSpace:
    space = shuffle_space(roads, len(timeline.state.vehicles), MOST_CONFIGURATIONS)
    space.broken_nodes[:] = [timeline.availability.repaired(node) >= SOME_DAY for node in nodes]
    return space


class FallbackRouter:
    """A `Driver` for guide paths."""

    def __init__(self, timeline: Timeline) -> None:
        self._map, self._timeline = map_of(timeline.plant), timeline
        self._nodes = list(self._map.nodes)
        self._is_all_open = not closed_nodes(timeline)

    def __call__(self, timeline: Timeline, vehicle: str, node: str) -> None:
        nodes = self._map.nodes
        standing = {nodes[state.at]: name for name, state in timeline.state.vehicles.items()}
        origin = nodes[timeline.state.vehicles[vehicle].at]
        drives = push_through(self._map, standing, origin, self._map.goals[node]) if self._is_all_open else None
        for mover, target in self._shuffle(timeline, vehicle, node) if drives is None else drives:
            moves.drive(timeline, mover, self._nodes[target])

    @cached_property
    def _space(self) -> ShuffleSpace:
        return marked_shuffle_space(self._map.roads, self._map.nodes, self._timeline)

    def _shuffle(self, timeline: Timeline, vehicle: str, node: str) -> list[tuple[str, int]]:
        space, roads, names = self._space, self._map.roads, list(timeline.state.vehicles)
        space.stands[0] = [self._map.nodes[state.at] for state in timeline.state.vehicles.values()]
        space.broken_vehicles[:] = [timeline.device_ready(name) >= SOME_DAY for name in names]
        length = make_way(roads, space, names.index(vehicle), self._map.goals[node])
        if length < 0:  # looking for a way round what is broken can use up the table
            plain = space._replace(
                broken_nodes=np.zeros_like(space.broken_nodes), broken_vehicles=np.zeros_like(space.broken_vehicles)
            )
            length = make_way(roads, plain, names.index(vehicle), self._map.goals[node])
        if length < 0:
            raise NoRoomError(f"{vehicle} finds no way to {node}")
        shuffles = space.shuffles[space.found[:length][::-1]]
        targets = roads.ways["node"][shuffles["way"]].tolist()
        return [(names[mover], target) for mover, target in zip(shuffles["vehicle"].tolist(), targets, strict=True)]
