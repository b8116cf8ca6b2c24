"""Drives for a plan that is made one job at a time."""

import numpy as np

from ...models.plans import moves
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.schema.plant import Plant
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


class Wayfinder:
    """A `Driver` for guide paths."""

    def __init__(self, timeline: Timeline) -> None:
        self._map = map_of(timeline.plant)
        self._space = marked_shuffle_space(self._map.roads, self._map.nodes, timeline)
        self._nodes = list(self._map.nodes)

    def __call__(self, timeline: Timeline, vehicle: str, node: str) -> None:
        space, (roads, nodes, goals), names = self._space, self._map, list(timeline.state.vehicles)
        space.stands[0] = [nodes[state.at] for state in timeline.state.vehicles.values()]
        space.broken_vehicles[:] = [timeline.device_ready(name) >= SOME_DAY for name in names]
        length = make_way(roads, space, names.index(vehicle), goals[node])
        if length < 0:  # looking for a way round what is broken can use up the table
            plain = space._replace(
                broken_nodes=np.zeros_like(space.broken_nodes), broken_vehicles=np.zeros_like(space.broken_vehicles)
            )
            length = make_way(roads, plain, names.index(vehicle), goals[node])
        if length < 0:
            raise NoRoomError(f"{vehicle} finds no way to {node}")
        shuffles = space.shuffles[space.found[:length][::-1]]
        for mover, target in zip(
            shuffles["vehicle"].tolist(), roads.ways["node"][shuffles["way"]].tolist(), strict=True
        ):
            moves.drive(timeline, names[mover], self._nodes[target])
