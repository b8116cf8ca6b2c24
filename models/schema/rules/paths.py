"""Guide paths join all stations, and leave some vehicle the room for each trip."""

import math
from itertools import combinations

from ...layouts.layout import Layout
from ..base import Fault, KeyPath, suggestion
from ..plant_data import PlantData
from ..transport import Transport
from .cells import check_not_in_cell

_ROUNDING = 1e-6


def check_paths(
    plant: PlantData,
    transport: Transport,
    layout: Layout,
    used_stations: list[str],
    loaded_trips: list[tuple[str, str]],
) -> None:
    _check_stations(plant, transport, layout, used_stations)
    for node in transport.nodes:
        _check_node(layout, node, "a position is given for", ("transport", "nodes", node))
    if transport.clearance and (node := next((each for each in layout.nodes if each not in transport.nodes), None)):
        raise Fault(f"it needs the position of every node, and '{node}' has none", "transport", "clearance")
    standing: dict[str, str] = {}
    for vehicle, node in transport.vehicles.items():
        at = ("transport", "vehicles", vehicle)
        if node not in layout.segments and node in transport.stations:
            raise Fault(f"with paths, vehicles start at nodes; '{node}' is at '{transport.stations[node]}'", *at)
        _check_node(layout, node, f"'{vehicle}' starts at", at)
        if standing.setdefault(node, vehicle) != vehicle:
            raise Fault(f"'{standing[node]}' and '{vehicle}' both start at '{node}', which holds one vehicle", *at)
    _check_distances(transport, standing)
    _check_connections(transport, layout)
    for trip in loaded_trips:
        _check_trip(transport, layout, trip)


def _check_distances(transport: Transport, standing: dict[str, str]) -> None:
    """Each segment from the one node would pass too near the other."""
    if not transport.clearance:
        return
    points = {standing[node]: (transport.nodes[node].x, transport.nodes[node].y) for node in standing}
    for one, other in combinations(points, 2):
        if (gap := math.dist(points[one], points[other])) < transport.clearance - _ROUNDING:
            cause = f"'{one}' and '{other}' start {gap:.3g} m apart, within the clearance, so neither could set off"
            raise Fault(cause, "transport", "vehicles", other)


def _check_node(layout: Layout, node: str, subject: str, path: KeyPath) -> None:
    if node not in layout.segments:
        raise Fault(f"{subject} the node '{node}', which is on no path{suggestion(node, layout.nodes)}", *path)


def _check_stations(plant: PlantData, transport: Transport, layout: Layout, used_stations: list[str]) -> None:
    hosts = (name for name in plant.hosts if name not in plant.cell_of)
    known = dict.fromkeys([transport.depot, transport.exit or transport.depot, *hosts])
    for station, node in transport.stations.items():
        at = ("transport", "stations", station)
        check_not_in_cell(plant, station, *at)
        if station not in known:
            unplaced = [name for name in known if name not in transport.stations]
            raise Fault(f"unknown station '{station}'{suggestion(station, unplaced or known)}", *at)
        _check_node(layout, node, f"'{station}' is at", at)
    for station in used_stations:
        if station not in transport.stations:
            raise Fault(f"missing node for the station '{station}', which parts use", "transport", "stations")


def _check_connections(transport: Transport, layout: Layout) -> None:
    """If all have a way to the depot and a way from it, each has a way to every other."""
    depot, stations = transport.depot, transport.stations
    for station, node in stations.items():
        if node not in layout.core:
            origin, target = (depot, station) if node in layout.times_to(stations[depot]) else (station, depot)
            cause = f"no path leads from '{origin}' (at '{stations[origin]}') to '{target}' (at '{stations[target]}')"
            raise Fault(cause, "transport", "stations", station)


def _check_trip(transport: Transport, layout: Layout, trip: tuple[str, str]) -> None:
    missed = {
        vehicle: [station for station in trip if not transport.reaches(vehicle, transport.stations[station])]
        for vehicle in transport.vehicles
    }
    # The fault is told of the vehicle that comes closest.
    vehicle = min(missed, key=lambda each: (each in layout.parked, len(missed[each])))
    if not missed[vehicle]:
        return
    station, node, at = missed[vehicle][0], transport.vehicles[vehicle], ("transport", "vehicles", vehicle)
    if vehicle in layout.parked:
        cause = f"no vehicle can get to the stations: no path leads from '{node}', where '{vehicle}' is, to '{station}'"
        raise Fault(cause, *at)
    if any(all(layout.reaches(each, transport.stations[end]) for end in trip) for each in transport.vehicles):
        cause = f"no vehicle has the lanes to take parts from '{trip[0]}' to '{trip[1]}' and come back"
        raise Fault(f"{cause}: those of '{vehicle}' leave out '{station}'", *at)
    standing = {node: other for other, node in transport.vehicles.items() if other != vehicle}
    way = layout.shortest_way(node, transport.stations[station])
    blockers = " and ".join(f"'{standing[each]}' (at '{each}')" for each in way if each in standing)
    raise Fault(
        f"no room to step aside, so no vehicle can take parts from '{trip[0]}' to '{trip[1]}': '{vehicle}' cannot get "
        f"to '{station}' past {blockers}; add a siding or a loop, or take a vehicle out",
        *at,
    )
