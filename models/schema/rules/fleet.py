"""Vehicles with batteries have chargers, and some vehicle lasts each trip."""

from ...calendars import NEVER
from ...times import plain, units
from ..base import Fault, suggestion
from ..transport import Transport


def check_fleet(transport: Transport, loaded_trips: list[tuple[str, str]]) -> None:
    _check_chargers(transport, loaded_trips)
    if not any(map(transport.battery, transport.vehicles)):
        return
    for name, vehicle in transport.fleet.items():
        if transport.battery(name) and not transport.chargers:
            raise Fault(
                f"'{name}' has a battery, but there are no 'chargers'",
                "transport",
                "vehicle_types",
                vehicle.type or "",
                "battery",
            )
    for trip in loaded_trips:
        origin, target = map(transport.stand, trip)
        able = [
            name for name in transport.vehicles if transport.reaches(name, origin) and transport.reaches(name, target)
        ]
        lacks = {name: transport.shortfall(name, origin, target) for name in able}
        if all(lacks.values()):
            name = min(lacks, key=lacks.__getitem__)
            why = (
                f"'{name}' has no way to a charger"
                if lacks[name] > NEVER // 2
                else f"with the ways from and to a charger, it is {plain(units(lacks[name]))} too long for '{name}'"
            )
            at = "transport", "vehicle_types", transport.fleet[name].type or "", "battery"
            raise Fault(f"no battery lasts the trip from '{trip[0]}' to '{trip[1]}': {why}", *at)
        fit = [name for name in able if not lacks[name]]
        if all(_is_stranded(transport, name) for name in fit):
            cause = f"'{fit[0]}' starts with too little charge to get to a charger, and no other vehicle can take parts"
            raise Fault(f"{cause} from '{trip[0]}' to '{trip[1]}'", "transport", "vehicles", fit[0], "charged")


def _is_stranded(transport: Transport, name: str) -> bool:
    battery, vehicle = transport.battery(name), transport.fleet[name]
    ways = (transport.trip_ticks(vehicle.at, each, name) for each in transport.chargers)
    return battery is not None and battery.level(vehicle.charged) < min(ways)


def _check_chargers(transport: Transport, loaded_trips: list[tuple[str, str]]) -> None:
    places = transport.layout.segments if transport.layout else transport.travel
    stands = dict.fromkeys([*transport.vehicles.values(), *(station for trip in loaded_trips for station in trip)])
    for index, charger in enumerate(transport.chargers):
        at = "transport", "chargers", index
        if charger not in places:
            raise Fault(
                f"unknown {'node' if transport.layout else 'station'} '{charger}'{suggestion(charger, places)}", *at
            )
        if transport.layout:
            if charger not in transport.layout.core:
                raise Fault(f"no path leads from the stations to '{charger}' and back", *at)
            continue
        ways = [
            *((charger, origin) for origin, _ in loaded_trips),
            *((each, charger) for each in (*stands, *transport.chargers)),
        ]
        for origin, target in ways:
            if origin != target and target not in transport.travel.get(origin, ()):
                cause = f"missing travel time from '{origin}' to '{target}', where vehicles may have to go for charging"
                raise Fault(cause, "transport", "travel", origin)
