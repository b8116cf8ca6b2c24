"""Random vehicle types, segments for some of them, batteries and clearance, added to a transport that works."""

import math

from ...models.layouts.clearance import distance
from .dice import FLEET_FEATURES, Data, Dice

_RADIUS = 10  # metres


def add_fleet_features(dice: Dice, transport: Data, calendars: list[str]) -> None:
    stands = list(dict.fromkeys(transport["stations"].values() if "paths" in transport else transport["travel"]))
    if dice.features & FLEET_FEATURES - {"clearance"}:
        _add_types(dice, transport, calendars)
    if "paths" in transport and "only" in dice.features:
        _add_own_segments(dice, transport)
    if "paths" in transport and "clearance" in dice.features:
        _add_positions(dice, transport)
    if "batteries" in dice.features:
        _add_batteries(dice, transport, stands)


def _add_types(dice: Dice, transport: Data, calendars: list[str]) -> None:
    """The first vehicle is a tug."""
    types = transport["vehicle_types"] = {"tug": {}, "cart": {}}
    for each in types.values():
        if dice.sometimes("vehicle_types", 0.8):
            each["speed"] = dice.choice([0.5, 1.5, 2])
        if calendars and dice.sometimes("vehicle_types", 0.5):
            each["calendar"] = dice.choice(calendars)
    for rank, (name, at) in enumerate(transport["vehicles"].items()):
        if kind := dice.choice(["tug", "cart", "cart", None]) if rank else "tug":
            transport["vehicles"][name] = {"at": at, "type": kind}


def _nodes(transport: Data) -> list[str]:
    return list(dict.fromkeys(each[end] for each in transport["paths"] for end in ("from", "to")))


def _add_own_segments(dice: Dice, transport: Data) -> None:
    """Short cuts that nobody needs, and a dead end with a station that only tugs can serve."""
    paths, stations = transport["paths"], transport["stations"]
    for _ in range(dice.randint(1, 2)):
        origin, target = dice.sample(_nodes(transport), 2)
        only = [dice.choice(["tug", "cart"])]
        paths.append({"from": origin, "to": target, "time": 1, "two_way": dice.chance(0.5), "only": only})
    if dice.chance(0.5):
        station = dice.choice(list(stations))
        paths.append({"from": stations[station], "to": "dock", "time": 1, "two_way": True, "only": ["tug"]})
        stations[station] = "dock"


def _add_positions(dice: Dice, transport: Data) -> None:
    """On a circle, many lanes cross. No node is too near a lane, but for a bay that nobody has to use."""
    nodes, paths = _nodes(transport), transport["paths"]
    if dice.chance(0.5):
        dice.shuffle(nodes)
    angles = {node: math.tau * index / len(nodes) for index, node in enumerate(nodes)}
    points = {node: (_RADIUS * math.cos(angle), _RADIUS * math.sin(angle)) for node, angle in angles.items()}
    lanes = [(each["from"], each["to"]) for each in paths]
    gaps = (distance(points[node], points[a], points[b]) for a, b in lanes for node in nodes if node not in (a, b))
    if dice.chance(0.7):
        transport["clearance"] = clearance = round(0.8 * min(gaps, default=1), 3)
        if dice.chance(0.5):
            (ax, ay), (bx, by) = (points[end] for end in dice.choice(lanes))
            points["bay"] = (ax + bx + clearance) / 2, (ay + by + clearance) / 2
            paths.append({"from": dice.choice(nodes), "to": "bay", "time": 1, "two_way": True})
    transport["nodes"] = {node: {"x": round(x, 4), "y": round(y, 4)} for node, (x, y) in points.items()}


def _add_batteries(dice: Dice, transport: Data, stands: list[str]) -> None:
    """Each lasts from a charger through any trip and back. On guide paths it has much to spare for making way."""
    transport["chargers"] = dice.sample(stands, min(len(stands), dice.randint(1, 2)))
    if "paths" in transport:
        longest = sum(each["time"] for each in transport["paths"])
        trips, shares = 2 + 2 * len(transport["vehicles"]), [1, 0.8, 0.6]
    else:
        longest = max(time for row in transport["travel"].values() for time in row.values())
        trips, shares = dice.choice([3, 4, 6]), [1, 0.6, 0.34]
    for name, kind in transport["vehicle_types"].items():
        if name == "tug" or dice.chance(0.5):
            need = trips * math.ceil(longest / kind.get("speed", 1)) + 2 * transport.get("handling", 0) + 1
            reserve = dice.choice([0, 0.1, 0.25])
            kind["battery"] = {"lasts": math.ceil(need / (1 - reserve)), "charge": dice.time(6), "reserve": reserve}
    for vehicle in transport["vehicles"].values():
        if isinstance(vehicle, dict) and "battery" in transport["vehicle_types"][vehicle["type"]]:
            vehicle["charged"] = dice.choice(shares)
