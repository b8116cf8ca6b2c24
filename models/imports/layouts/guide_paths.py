"""A LIF layout as transport: which node serves which machine, and where the vehicles start."""

import math
from dataclasses import replace
from itertools import cycle
from typing import Any

from ...errors import InputError
from ...schema.base import folded, suggestion
from ...times import plain
from ..choices import Choices
from ..draft import Draft, listed
from ..sections.travel import likely_depot, sounds_like_a_depot, vehicle_names
from ..values.amounts import Amounts
from .lif import ANY_TYPE, Lif
from .tracks import Track, choose_track, report_omissions, segments

_SAMPLE_STEPS, _SAMPLE_SECONDS, _SAMPLE_JOBS = 5, 60, 3


def lay_guide_paths(lif: Lif, placed: dict[str, str], amounts: Amounts, choices: Choices, draft: Draft) -> None:
    """`placed` has the station or node of some machines. Without parts, the plant gets a sample that runs."""
    spots = _Spots(lif)
    draft.origins["transport",] = lif.file
    if draft.data["parts"]:
        stops = _machine_stops(spots, placed, draft)
        depot = choices.depot or _free_depot(lif, stops, draft)
        stops = {depot: spots.nodes(depot, placed.get(depot, depot), "--depot")} | stops
        if strangers := [name for name in choices.stations if name not in stops]:
            cause = f"'{strangers[0]}' is neither the depot nor a machine that parts go to"
            raise InputError(f"--station: {cause}{suggestion(strangers[0], stops)}")
        track = choose_track(lif, list(stops.values()), choices)
    else:
        stops = {name: spots.nodes(name, spot, "--station") for name, spot in placed.items()}
        stops = stops or {name: station.nodes for name, station in lif.stations.items()}
        track = choose_track(lif, list(stops.values()), choices)
        if choices.depot:
            stops[choices.depot] = spots.nodes(choices.depot, placed.get(choices.depot, choices.depot), "--depot")
        depot, stops = _add_sample_work(lif, track, stops, amounts, choices, draft)
    stations = {name: _stand(lif, track, name, nodes, draft) for name, nodes in stops.items()}
    report_omissions(lif, track, choices, draft)
    _add_transport(lif, track, depot, stations, *segments(lif, track, amounts, choices, draft), choices, draft)


class _Spots:
    """Stations and nodes, by id or by name."""

    def __init__(self, lif: Lif) -> None:
        self.lif = lif
        self._by_id = {key: [key] for key in lif.nodes} | {key: each.nodes for key, each in lif.stations.items()}
        self._by_name: dict[str, list[str]] = {}
        for group in (lif.nodes, lif.stations):
            keys: dict[str, list[str]] = {}
            for key, each in group.items():
                for name in {folded(key), folded(each.name)}:
                    keys.setdefault(name, []).append(key)
            self._by_name |= keys

    def find(self, spot: str) -> list[str] | None:
        keys = [spot] if spot in self.lif.stations else self._by_name.get(folded(spot), [])
        if len(keys) > 1 and spot not in keys:
            raise InputError(f"{self.lif.file}: '{spot}' may be any of {listed(keys)}; give the id with --station")
        return self._by_id[spot if spot in keys else keys[0]] if keys else None

    def nodes(self, name: str, spot: str, flag: str) -> list[str]:
        if (nodes := self.find(spot)) is None:
            known = [*self.lif.stations, *self.lif.nodes]
            whose = f" for '{name}'" if name != spot else ""
            raise InputError(f"{self.lif.file}: {flag}: no station or node '{spot}'{whose}{suggestion(spot, known)}")
        return nodes


def _machine_stops(spots: _Spots, placed: dict[str, str], draft: Draft) -> dict[str, list[str]]:
    routes = draft.plant("orders", "transport").routes.values()
    hosts = dict.fromkeys(task.host for route in routes for task in route.listed)
    if lost := [host for host in hosts if host not in placed and spots.find(host) is None]:
        lif = spots.lif
        known = f"stations {listed(lif.stations)}" if lif.stations else f"nodes {listed(lif.nodes)}"
        fix = f"place each with --station '{lost[0]}=ID', or with a Station column in a table of machines"
        raise InputError(f"{lif.file}: nothing is named like {listed(lost)}; {fix}. The file has the {known}")
    return {host: spots.nodes(host, placed.get(host, host), "--station") for host in hosts}


def _free_depot(lif: Lif, stops: dict[str, list[str]], draft: Draft) -> str:
    taken = {id(nodes) for nodes in stops.values()}
    free = {key: key + station.name for key, station in lif.stations.items() if id(station.nodes) not in taken}
    if not free:
        raise InputError(f"{lif.file}: say with --depot at which node the jobs start: {listed(lif.nodes)}")
    return likely_depot(free, lif.file, draft)


def _add_sample_work(
    lif: Lif, track: Track, stops: dict[str, list[str]], amounts: Amounts, choices: Choices, draft: Draft
) -> tuple[str, dict[str, list[str]]]:
    """The depot, and the stops: the file's stations, or else the nodes that are farthest apart."""
    on_track = set(track.nodes)
    asked = {choices.depot, *choices.stations}
    stops = {name: nodes for name, nodes in stops.items() if name in asked or not on_track.isdisjoint(nodes)}
    titles = {name: name + lif.stations[name].name if name in lif.stations else name for name in stops}
    depot = choices.depot or max(stops, key=lambda name: sounds_like_a_depot(titles[name]), default="Store")
    home = next((node for node in stops.setdefault(depot, track.nodes[:1]) if node in on_track), track.nodes[0])
    if len(stops) == 1:
        away = (node for node in track.nodes if node != home)
        stops["Machine"] = [max(away, key=lambda node: math.dist(lif.nodes[node].position, lif.nodes[home].position))]
    machines = [name for name in stops if name != depot]
    steps = [{"use": name, "time": amounts.from_seconds(_SAMPLE_SECONDS)} for name in machines[:_SAMPLE_STEPS]]
    draft.data["resources"] |= {name: draft.data["resources"].get(name, {}) for name in machines}
    draft.data |= {"parts": {"sample": steps}, "orders": [{"id": "Sample", "part": "sample", "quantity": _SAMPLE_JOBS}]}
    draft.note(
        f"there is no routing, so a made-up part 'sample' goes from '{depot}' to {listed(machines[:_SAMPLE_STEPS])}; "
        "replace it, or import the layout together with a routing table"
    )
    return depot, stops


def _stand(lif: Lif, track: Track, name: str, nodes: list[str], draft: Draft) -> str:
    node = next((node for node in nodes if node in track.nodes), None)
    if node is None:
        types = list(dict.fromkeys(edge.vehicle_type for edge in lif.edges))
        kind = f" of the type '{track.vehicle_type}' (the file has {listed(types)})" if track.vehicle_type else ""
        kind = kind if len(types) > 1 else ""
        fix = "; for a mixed fleet, repeat --vehicle-type" * bool(kind)
        if track.vehicle_type and (others := [each for at in nodes for each in lif.nodes[at].actions if each]):
            fix += f"; its nodes are for {listed(dict.fromkeys(others))} alone" * (track.vehicle_type not in others)
        where = listed(nodes) or "no node"
        raise InputError(
            f"{lif.file}: vehicles{kind} cannot get from the other stations to '{name}' ({where}) and back{fix}"
        )
    if len(nodes) > 1:
        draft.note(f"{lif.file}: '{name}' is served at '{node}' alone, not at {listed(n for n in nodes if n != node)}")
    return node


def _add_transport(
    lif: Lif,
    track: Track,
    depot: str,
    stations: dict[str, str],
    paths: list[dict[str, Any]],
    speeds: dict[str, float],
    choices: Choices,
    draft: Draft,
) -> None:
    if track.fleet:
        if (count := choices.vehicles or len(track.fleet)) < len(track.fleet):
            raise InputError(f"--vehicles {count} is too few for {len(track.fleet)} times --vehicle-type")
        choices = replace(choices, vehicles=count)
    vehicles, home, stands = vehicle_names(choices, draft), stations[depot], set(stations.values())
    if len(vehicles) >= len(track.nodes):
        raise InputError(f"{lif.file}: {len(vehicles)} vehicles have no room to move on {len(track.nodes)} nodes")
    # One at the depot, and the others near it but out of the way of stations.
    starts = sorted(
        track.nodes, key=lambda n: (n != home, n in stands, math.dist(lif.nodes[n].position, lif.nodes[home].position))
    )
    taken = {*draft.data["resources"], *draft.data.get("cells", ()), *vehicles}
    names = {node: f"{node} (node)" if node in taken else node for node in track.nodes}
    if renamed := [node for node in track.nodes if node in taken]:
        draft.note(f"{lif.file}: ' (node)' is added to nodes that are named like a machine: {listed(renamed)}")
    fleet: dict[str, Any] = {}
    for vehicle, kind in zip(vehicles, cycle(track.fleet or [None])):
        usable = {edge.origin for edge in track.edges if kind in (None, edge.vehicle_type)}
        if (node := next((node for node in starts if node in usable), None)) is None:
            raise InputError(f"{lif.file}: the vehicles of the type '{kind}' have too few nodes to stand on")
        starts.remove(node)
        fleet[vehicle] = {"at": names[node], "type": kind} if kind else names[node]
    types = {kind: {"speed": speed} if speed != 1 else {} for kind, speed in speeds.items()}
    draft.data["transport"] = {
        "depot": depot,
        **({"vehicle_types": types} if types else {}),
        "vehicles": fleet,
        "stations": {station: names[node] for station, node in stations.items()},
        "paths": [path | {"from": names[path["from"]], "to": names[path["to"]]} for path in paths],
        "nodes": {name: _node(lif, track, node, name) for node, name in names.items()},
    }


def _node(lif: Lif, track: Track, node: str, name: str) -> dict[str, Any]:
    _, position, by_type = lif.nodes[node]
    actions = by_type.get(track.vehicle_type or next(iter(by_type), ANY_TYPE)) or by_type.get(ANY_TYPE)
    fields: dict[str, Any] = {axis: plain(round(at, 3)) for axis, at in zip("xy", position, strict=True)}
    return fields | ({"id": node} if name != node else {}) | ({"actions": actions} if actions else {})
