"""The tables of a model for vehicles: how far it is between stands for each type, and who gets where."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...models.schema.plant import Plant
from ...models.times import ticks
from ..compiled.tables import Table
from ..traffic.roads import RoadMap


class Trips(NamedTuple):
    """`rows` numbers the stands that have a row of `times`. Each vehicle's own rows begin at its place in `offsets`."""

    stands: dict[str, int]
    rows: dict[str, int]
    times: Table
    ranges: Table
    offsets: list[int]


def lay_out_trips(plant: Plant, road_map: RoadMap | None) -> Trips:
    transport = plant.transport
    if road_map and transport:
        goals, times = road_map.goals, np.ascontiguousarray(road_map.roads.signposts["time"])
        ranges = np.array([[transport.reaches(name, node) for node in goals] for name in transport.vehicles])
        return Trips(road_map.nodes, goals, times, ranges, [kind * (len(goals) + 1) for kind in road_map.kinds])
    travel = transport.travel if transport else {}
    stands = numbered([*travel, *chain(*travel.values()), *plant.vehicles.values(), *plant.used_stations])
    # A trip that the matrix lacks is one that no plan can ask for.
    times = np.zeros((len(stands), len(stands)), dtype=np.int64)
    for origin, row in travel.items():
        times[[stands[target] for target in row], stands[origin]] = [ticks(time) for time in row.values()]
    np.fill_diagonal(times, 0)
    speeds = [transport.type_of(name).speed for name in transport.vehicles] if transport else []
    kinds = {speed: kind for kind, speed in enumerate(dict.fromkeys([1, *speeds]))}
    by_speed = [
        times,
        *(np.maximum(np.minimum(1, times), np.rint(times / speed).astype(np.int64)) for speed in list(kinds)[1:]),
    ]
    ranges = np.ones((len(speeds), len(stands)), dtype=np.bool_)
    return Trips(stands, stands, np.concatenate(by_speed), ranges, [kinds[speed] * len(stands) for speed in speeds])


def numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}
