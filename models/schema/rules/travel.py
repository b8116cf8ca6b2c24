"""A matrix of travel times names known stations, and has every trip that a vehicle may have to make."""

from itertools import chain

from ..base import Fault, suggestion
from ..plant_data import PlantData
from ..transport import Transport
from .cells import check_not_in_cell


def check_travel(plant: PlantData, transport: Transport, loaded_trips: list[tuple[str, str]]) -> None:
    _check_stations(plant, transport)
    _check_trips(transport, loaded_trips)


def _check_stations(plant: PlantData, transport: Transport) -> None:
    for origin, row in transport.travel.items():
        check_not_in_cell(plant, origin, "transport", "travel", origin)
        for target in row:
            check_not_in_cell(plant, target, "transport", "travel", origin, target)
    _check_spelling(plant, transport)
    known = dict.fromkeys([transport.depot, transport.exit or transport.depot, *plant.hosts, *transport.travel])
    for vehicle, station in transport.vehicles.items():
        at = ("transport", "vehicles", vehicle)
        if vehicle in known:
            raise Fault(f"the vehicle '{vehicle}' has the name of a station", *at)
        check_not_in_cell(plant, station, *at)
        if station not in known:
            raise Fault(f"'{vehicle}' starts at the unknown station '{station}'{suggestion(station, known)}", *at)
    for origin, row in transport.travel.items():
        for target in row:
            if target not in known:
                cause = f"unknown station '{target}'{suggestion(target, known)}"
                raise Fault(cause, "transport", "travel", origin, target)


def _check_spelling(plant: PlantData, transport: Transport) -> None:
    """A slip in the depot, the exit or the head of a row would otherwise show as a missing trip, somewhere else."""
    targets = dict.fromkeys(target for row in transport.travel.values() for target in row)
    others = [station for station in {**transport.travel, **targets} if station not in plant.hosts]
    for key, station in (("depot", transport.depot), ("exit", transport.last_stop)):
        if station is not None and station not in others:
            raise Fault(f"the {key} '{station}' has no travel times{suggestion(station, others)}", "transport", key)
    meant = dict.fromkeys([transport.depot, transport.exit or transport.depot, *plant.hosts])
    without_row = [station for station in meant if station in targets and station not in transport.travel]
    for origin in transport.travel:
        # A row that nothing else mentions does no harm, unless it stands in the place of another.
        if without_row and origin not in (*meant, *targets, *transport.vehicles.values()):
            raise Fault(f"unknown station '{origin}'{suggestion(origin, without_row)}", "transport", "travel", origin)


def _check_trips(transport: Transport, loaded_trips: list[tuple[str, str]]) -> None:
    loaded = dict.fromkeys(loaded_trips)
    # An empty vehicle may be wherever one starts, picks up or drops, and be called to any pickup.
    stands = dict.fromkeys([*transport.vehicles.values(), *(station for trip in loaded for station in trip)])
    pickups = dict.fromkeys(origin for origin, _ in loaded)
    empty = ((origin, target) for origin in stands for target in pickups if origin != target)
    for origin, target in chain(loaded, empty):
        if target not in transport.travel.get(origin, ()):
            who = "parts go" if (origin, target) in loaded else "empty vehicles may have to go"
            cause = f"missing travel time from '{origin}' to '{target}', where {who}"
            raise Fault(cause, "transport", "travel", origin)
