"""Gets one vehicle to a station, moving aside the idle vehicles in its way."""

from typing import NamedTuple

import numpy as np

from ...models.plans.rules import SOME_DAY
from ..compiled.jit import inline, routine, signed
from ..compiled.tables import Table
from .pathfinding import PathSpace, find_path, path_space
from .reservations import Traffic, clear_from, forget_old_stays, gap_opens, hop, new_traffic, note_move, passage
from .roads import NOBODY, RoadMap, Roads
from .shuffling import MOST_CONFIGURATIONS, ShuffleSpace, find_shuffle, shuffle_space


class RouterState(NamedTuple):
    """`next_goals` has where each vehicle is wanted next, which is the best way to push it."""

    roads: Roads
    traffic: Traffic
    paths: PathSpace
    shuffles: ShuffleSpace
    next_goals: Table


def new_router(road_map: RoadMap, hours: Table, calendars: Table, pauses: Table) -> RouterState:
    """`hours` has each vehicle's calendar."""
    roads, traffic = road_map.roads, new_traffic(road_map, hours, calendars, pauses)
    shuffles = shuffle_space(road_map, MOST_CONFIGURATIONS if len(hours) else 0)
    return RouterState(roads, traffic, path_space(roads), shuffles, np.zeros(len(hours), dtype=np.int64))


@routine
def bring(driving: RouterState, vehicle: int, goal: int, ready: int, patience: int) -> bool:
    """`patience` is how many configurations a tight spot may cost."""
    traffic, paths = driving.traffic, driving.paths
    mover, claim = signed(vehicle), signed(0)
    for _ in range(4 * len(traffic.vehicles) + 4):
        is_aside = mover != vehicle
        aim = signed(driving.next_goals[mover] if is_aside else goal)
        length = find_path(driving.roads, traffic, paths, mover, aim, 0 if is_aside else ready, claim)
        if length < 0:
            break
        blocker = signed(NOBODY)
        for index in range(length):
            if paths.path[index].idler != NOBODY:
                blocker = signed(paths.path[index].idler)
        if blocker == NOBODY:
            for index in range(length - 1, -1, -1):
                step = paths.path[index]
                hop(driving.roads, traffic, mover, signed(step.way), step.start, step.arrival)
                note_move(traffic, mover, signed(step.node), step.start)
            for index in range(length):
                forget_old_stays(traffic, paths.path[index].node)
            if not is_aside:
                return True
            mover, claim = signed(vehicle), signed(0)
            _soften(traffic)
        else:
            # The first idler on the route has to get off it, and not by way of those who wait for that.
            claim = claim if is_aside else traffic.tally[0].mark
            for index in range(length):
                way = driving.roads.ways[paths.path[index].way]
                paths.claimed[way.node] = claim
                for near in range(way.first_near, way.end_near):
                    paths.claimed[driving.roads.near[near]] = claim
            traffic.vehicles[mover].solid, mover = True, blocker
    _soften(traffic)
    return _shuffle(driving, vehicle, goal, patience)


@inline
def _soften(traffic: Traffic) -> None:
    for vehicle in range(len(traffic.vehicles)):
        traffic.vehicles[vehicle].solid = False


@routine
def _shuffle(driving: RouterState, vehicle: int, goal: int, patience: int) -> bool:
    traffic, space = driving.traffic, driving.shuffles
    for other in range(len(traffic.vehicles)):
        space.stands[0, other] = traffic.vehicles[other].node
        space.broken_vehicles[other] = traffic.vehicles[other].free >= SOME_DAY
    length = find_shuffle(driving.roads, space, vehicle, goal, patience)
    traffic.tally[0].work += space.marks[1]
    for index in range(length - 1, -1, -1):
        shuffle = space.shuffles[space.found[index]]
        number, mover = signed(shuffle.way), signed(shuffle.vehicle)
        way, own = driving.roads.ways[number], traffic.vehicles[mover]
        start = clear_from(
            driving.roads, traffic, number, max(own.free, gap_opens(traffic, way.node, traffic.zones[way.node].count))
        )
        start, end = passage(traffic, own.calendar, start, driving.roads.times[own.kind, number])
        hop(driving.roads, traffic, mover, number, start, end)
        note_move(traffic, mover, signed(way.node), start)
        forget_old_stays(traffic, way.node)
    return length >= 0
