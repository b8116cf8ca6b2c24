"""The part of a LIF layout that one fleet can use, as guide paths."""

import math
from collections.abc import Iterable
from statistics import median
from typing import Any, NamedTuple

import networkx

from ...errors import InputError
from ...schema.base import folded, suggestion
from ...times import TICKS_PER_UNIT, plain
from ..choices import Choices
from ..draft import Draft, listed
from ..values.amounts import Amounts
from .lif import ANY_TYPE, Edge, Lif


class Track(NamedTuple):
    """Each of its nodes has a way to every other. Without a `vehicle_type` it is for its `fleet`, or for all types."""

    vehicle_type: str | None
    edges: list[Edge]
    nodes: list[str]
    fleet: tuple[str, ...] = ()


def choose_track(lif: Lif, stops: list[list[str]], choices: Choices) -> Track:
    """The one that serves most `stops`, each a choice of nodes, then the one without restrictions, then the largest."""
    types = list(dict.fromkeys(edge.vehicle_type for edge in lif.edges if edge.vehicle_type != ANY_TYPE))
    fleet = [_type_named(name, types, lif) for name in choices.vehicle_types]

    def merit(track: Track) -> tuple[int, bool, int]:
        nodes = set(track.nodes)
        served = sum(not nodes.isdisjoint(stop) for stop in stops)
        return served, not any(edge.is_restricted for edge in track.edges), len(nodes)

    def best(kinds: Iterable[str | None]) -> Track | None:
        tracks = [track for kind in kinds for strict in (True, False) for track in _tracks(lif, kind, strict)]
        return max(tracks, key=merit, default=None)

    tracks = {kind: best([kind]) for kind in fleet} or {"": best(types) or best([None])}
    for kind, track in tracks.items():
        if track is None:
            whose = f" for '{kind}'" if kind else ""
            raise InputError(f"{lif.file}: no edge{whose} has a way back; an edge leads one way, so a lane needs two")
    first, *others = filter(None, tracks.values())
    if not others:
        return first
    nodes = {node for track in (first, *others) for node in track.nodes}
    edges = [
        edge._replace(vehicle_type=track.vehicle_type or ANY_TYPE) for track in (first, *others) for edge in track.edges
    ]
    return Track(None, edges, [node for node in lif.nodes if node in nodes], tuple(fleet))


def _type_named(name: str, types: list[str], lif: Lif) -> str:
    """By its id, or by its series if only one maker has that."""
    found = [name] if name in types else [kind for kind in types if kind.partition(".")[2] == name]
    if len(found) != 1:
        raise InputError(f"{lif.file}: no edge is for '{name}'{suggestion(name, found or types)}")
    return found[0]


def _tracks(lif: Lif, kind: str | None, strict: bool) -> list[Track]:
    edges = [
        edge
        for edge in lif.edges
        if _is_for(edge, kind)
        and _may_stand(lif, edge, kind)
        and edge.origin != edge.target
        and not (strict and edge.is_restricted)
    ]
    graph = networkx.DiGraph([(edge.origin, edge.target) for edge in edges])
    islands = (nodes for nodes in networkx.strongly_connected_components(graph) if len(nodes) > 1)
    track_of = {node: track for nodes in islands for track in [Track(kind, [], [])] for node in nodes}
    for node in lif.nodes:
        if node in track_of:
            track_of[node].nodes.append(node)
    for edge in edges:
        if (track := track_of.get(edge.origin)) is not None and track is track_of.get(edge.target):
            track.edges.append(edge)
    return [track_of[node] for node in lif.nodes if node in track_of and track_of[node].nodes[0] == node]


def _is_for(edge: Edge, kind: str | None) -> bool:
    return kind is None or edge.vehicle_type in (kind, ANY_TYPE)


def _may_stand(lif: Lif, edge: Edge, kind: str | None) -> bool:
    """A node that lists types is for those alone."""
    listing = ({*map(folded, lif.nodes[node].actions)} for node in (edge.origin, edge.target))
    return kind is None or all(not types or folded(kind) in types or ANY_TYPE in types for types in listing)


def segments(
    lif: Lif, track: Track, amounts: Amounts, choices: Choices, draft: Draft
) -> tuple[list[dict[str, Any]], dict[str, float]]:
    """And the speed of each type of a mixed fleet, as against that of the first."""
    by_type: dict[tuple[str, str], dict[str, tuple[float, Edge]]] = {}
    for edge in track.edges:
        if (speed := edge.speed or choices.speed) is None:
            cause = f"the edge '{edge.id}' has no maxSpeed; give --speed in metres a second, such as --speed 1"
            raise InputError(lif.document.message(edge.path, cause))
        times, kind = by_type.setdefault((edge.origin, edge.target), {}), edge.vehicle_type if track.fleet else ANY_TYPE
        if edge.metres / speed < times.get(kind, (math.inf,))[0]:
            times[kind] = edge.metres / speed, edge
    speeds = {kind: _relative_speed(by_type.values(), kind, track.fleet[0]) for kind in track.fleet}
    fastest: dict[tuple[str, str], tuple[float, Edge, list[str]]] = {}
    for ends, times in by_type.items():
        seconds = [time * speeds.get(kind, 1) for kind, (time, _) in times.items()]
        only = [kind for kind in speeds if kind in times] if len(times) < len(speeds) else []
        edge = next(iter(times.values()))[1]
        fastest[ends] = max(amounts.from_seconds(max(seconds)), 1 / TICKS_PER_UNIT), edge, only
        if min(seconds) < 0.99 * max(seconds):
            draft.note(f"{lif.file}: where the types differ more in speed than elsewhere, the slower one counts")
    paths: dict[tuple[str, str], dict[str, Any]] = {}
    for (origin, target), (time, edge, only) in fastest.items():
        terms = {"time": time} | ({"only": only} if only else {}) | ({"actions": edge.actions} if edge.actions else {})
        back = paths.get((target, origin))
        if back and {key: back[key] for key in ("time", "only", "actions") if key in back} == terms:
            back |= {"two_way": True, "back_id": edge.id}
        else:
            paths[origin, target] = {"from": origin, "to": target, "time": time, "id": edge.id} | terms
    return list(paths.values()), speeds


def _relative_speed(lanes: Iterable[dict[str, tuple[float, Edge]]], kind: str, first: str) -> float:
    ratios = [times[first][0] / times[kind][0] for times in lanes if first in times and times.get(kind, (0,))[0]]
    return plain(round(median(ratios), 3)) if ratios else 1


def report_omissions(lif: Lif, track: Track, choices: Choices, draft: Draft) -> None:
    def note(what: str, names: Iterable[str]) -> None:
        if names := list(dict.fromkeys(names)):
            draft.note(f"{lif.file}: {what}: {listed(names)}")

    kept, nodes, kind = {edge.path for edge in track.edges}, set(track.nodes), track.vehicle_type
    kinds = track.fleet or (kind,)
    ours = {edge.path: edge for edge in lif.edges if any(_is_for(edge, each) for each in kinds)}
    lost = [edge for edge in ours.values() if edge.path not in kept]
    types = [edge.vehicle_type for edge in lif.edges if edge.vehicle_type not in (*kinds, ANY_TYPE)]
    if track.fleet:
        note("types left out", types)
    elif kind is None:
        note("no single type of vehicle has a way there and back, so vehicles use the edges of all these", types)
    else:
        note(f"vehicles are of the type '{kind}' (--vehicle-type); types left out", types)
    note("edges left out, as they join two origins, whose coordinates give them no length", lif.crossings)
    note("edges of other types left out", (edge.id for edge in lif.edges if edge.path not in ours))
    note(
        "edges left out, as they are only for loaded or only for empty vehicles",
        (e.id for e in lost if e.is_restricted),
    )
    note("edges left out, as they are on no round trip through the rest", (e.id for e in lost if not e.is_restricted))
    note("nodes left out, as vehicles cannot get there and back", (node for node in lif.nodes if node not in nodes))
    note("stations left out with their nodes", (key for key, s in lif.stations.items() if nodes.isdisjoint(s.nodes)))
    restricted = (edge.id for edge in track.edges if edge.is_restricted)
    note("plans may drive these edges loaded or empty, though the file allows only one", restricted)
    odd = (edge.id for edge in track.edges if edge.has_odd_curve)
    note("edges taken as straight, as their trajectory is faulty or misses their nodes", odd)
    if choices.speed:
        note(f"edges without maxSpeed, driven at {choices.speed:g} m/s", (e.id for e in track.edges if not e.speed))
        note(
            "edges driven at their maxSpeed, above --speed",
            (e.id for e in track.edges if (e.speed or 0) > choices.speed),
        )
    pairs = {(edge.origin, edge.target): edge for edge in track.edges}
    parallel = (edge.id for edge in track.edges if pairs[edge.origin, edge.target].path != edge.path)
    note("edges that have another between the same nodes, of which the fastest counts", parallel)
    if len({lif.layout_of[node] for node in nodes}) > 1:
        draft.note(f"{lif.file}: its layouts are joined into one floor, and a change of level takes no extra time")
    note("not modelled", sorted({*lif.unmodelled, "acceleration"}))
