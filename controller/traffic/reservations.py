"""Who holds each node when. A vehicle holds a node from when it starts towards it until it starts away."""

from typing import NamedTuple

import numpy as np

from ..compiled.calendars import end_of_work, opening
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Index, Table, record
from .roads import NOBODY, RoadMap, Roads

OPEN = 2**60
# A node remembers so many stays. A later route can use the gaps between them, but none before.
MEMORY = 12

STAY = record(start=np.int64, end=np.int64, next=Index)
# No vehicle starts towards the node before `floor`. Its last stay is OPEN if an `idler` stands there.
ZONE = record(floor=np.int64, count=np.int32, idler=np.int32)
# While a vehicle is `solid`, no route may lead through it. `driven` adds up the times of its moves.
VEHICLE = record(free=np.int64, driven=np.int64, kind=np.int64, calendar=np.int64, node=Index, solid=np.bool_)
# No vehicle starts along the way before it `opens`. All drives along it so far are over when it is `cleared`.
LANE = record(opens=np.int64, cleared=np.int64)
# A move that the router has chosen.
MOVE = record(time=np.int64, vehicle=np.int32, node=np.int32)
# Moves are counted, and written while the log has room. `mark` tells this search's labels from older ones.
TALLY = record(moves=np.int64, mark=np.int64, work=np.int64)


class Traffic(NamedTuple):
    zones: Table
    stays: Table
    lanes: Table
    vehicles: Table
    calendars: Table
    pauses: Table
    log: Table
    tally: Table


def new_traffic(road_map: RoadMap, hours: Table, calendars: Table, pauses: Table) -> Traffic:
    """`hours` has each vehicle's calendar."""
    vehicles, nodes = np.zeros(len(hours), dtype=VEHICLE), len(road_map.nodes)
    vehicles["kind"], vehicles["calendar"] = road_map.kinds, hours
    return Traffic(
        np.zeros(nodes, dtype=ZONE),
        np.zeros((nodes, 2 * MEMORY + 2), dtype=STAY),
        np.zeros(len(road_map.ways), dtype=LANE),
        *(vehicles, calendars, pauses),
        np.zeros(0, dtype=MOVE),
        np.zeros(1, dtype=TALLY),
    )


@inline
def reset(traffic: Traffic, floors: Table) -> None:
    """Each vehicle stands at its node. The `floors` are the nodes', and may go on with when the ways are cleared."""
    traffic.tally[0].moves = 0
    for way in range(len(floors) - len(traffic.zones)):
        traffic.lanes[way].cleared = floors[len(traffic.zones) + way]
    for node in range(len(traffic.zones)):
        zone = traffic.zones[node]
        zone.floor, zone.count, zone.idler = floors[node], 0, NOBODY
    for vehicle in range(len(traffic.vehicles)):
        node = traffic.vehicles[vehicle].node
        traffic.zones[node].count, traffic.zones[node].idler = 1, vehicle
        traffic.stays[node, 0].start, traffic.stays[node, 0].end = -1, OPEN


@inline
def note_move(traffic: Traffic, vehicle: int, node: int, time: int) -> None:
    tally = traffic.tally[0]
    if tally.moves < len(traffic.log):
        move = traffic.log[tally.moves]
        move.time, move.vehicle, move.node = time, vehicle, node
    tally.moves += 1


@inline
def gap_opens(traffic: Traffic, node: int, gap: int) -> int:
    """When the gap before the node's `gap`-th stay begins. An idler is taken to leave as soon as it is free."""
    zone = traffic.zones[node]
    if gap == 0:
        return zone.floor
    end = traffic.stays[node, unsigned(gap - 1)].end
    return max(zone.floor, traffic.vehicles[zone.idler].free if end == OPEN else end)


@inline
def gap_closes(traffic: Traffic, node: int, gap: int) -> int:
    return traffic.stays[node, unsigned(gap)].start if gap < traffic.zones[node].count else OPEN


@inline
def clear_from(roads: Roads, traffic: Traffic, number: int, time: int) -> int:
    """When the way is open, and all drives and stays so far that come near it are over."""
    way, time = roads.ways[unsigned(number)], max(time, traffic.lanes[unsigned(number)].opens)
    for index in range(way.first_rival, way.end_rival):
        time = max(time, traffic.lanes[roads.rivals[index]].cleared)
    for index in range(way.first_near, way.end_near):
        time = max(time, gap_opens(traffic, roads.near[index], signed(traffic.zones[roads.near[index]].count)))
    return time


@inline
def idler_beside(roads: Roads, traffic: Traffic, number: int, vehicle: int, only_solid: bool) -> int:
    """Another vehicle that stands too near the way, or NOBODY."""
    for index in range(roads.ways[unsigned(number)].first_near, roads.ways[unsigned(number)].end_near):
        idler = signed(traffic.zones[roads.near[index]].idler)
        if idler != NOBODY and idler != vehicle and (traffic.vehicles[idler].solid or not only_solid):
            return idler
    return signed(NOBODY)


@inline
def passage(traffic: Traffic, calendar: int, start: int, time: int) -> tuple[int, int]:
    """The start and the end of a move that takes so long, for a vehicle with that calendar."""
    if calendar < 0:
        return start, start + time
    start = opening(traffic.calendars, traffic.pauses, calendar, start)
    return start, end_of_work(traffic.calendars, traffic.pauses, calendar, start, time)


@inline
def closes_a_circle(traffic: Traffic, origin: int, target: int, time: int) -> bool:
    """Whether a move at this instant would wait, through those that leave then, for its own origin."""
    node = signed(target)
    while node != origin:
        following = signed(NOBODY)
        for index in range(traffic.zones[node].count):
            if traffic.stays[node, index].end == time:
                following = signed(traffic.stays[node, index].next)
        if following == NOBODY:
            return traffic.zones[node].floor >= time  # a forgotten stay may have ended then
        node = following
    return True


@inline
def hop(roads: Roads, traffic: Traffic, vehicle: int, way: int, start: int, arrival: int) -> None:
    """Move the vehicle along one segment. It stays OPEN at the target, even in a gap, until its next hop."""
    mover, target = traffic.vehicles[vehicle], signed(roads.ways[way].node)
    mover.driven += roads.times[mover.kind, way]
    traffic.lanes[way].cleared = max(traffic.lanes[way].cleared, arrival)
    here = traffic.zones[mover.node]
    at = here.count - 1
    while traffic.stays[mover.node, at].end != OPEN or (at == here.count - 1 and here.idler != vehicle):
        at -= 1
    traffic.stays[mover.node, at].end, traffic.stays[mover.node, at].next = start, target
    if here.idler == vehicle:
        here.idler = NOBODY
    there = traffic.zones[target]
    at = signed(there.count)
    while at > 0 and traffic.stays[target, at - 1].start > start:
        traffic.stays[target, at] = traffic.stays[target, at - 1]
        at -= 1
    traffic.stays[target, at].start, traffic.stays[target, at].end = start, OPEN
    if at == there.count:
        there.idler = vehicle
    there.count += 1
    mover.node, mover.free = target, arrival


@inline
def forget_old_stays(traffic: Traffic, node: int) -> None:
    zone = traffic.zones[node]
    if zone.count > MEMORY:
        dropped = zone.count - MEMORY // 2
        zone.floor, zone.count = max(zone.floor, traffic.stays[node, dropped - 1].end), MEMORY // 2
        for index in range(zone.count):
            traffic.stays[node, index] = traffic.stays[node, index + dropped]
