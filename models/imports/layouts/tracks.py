"""The part of a LIF layout that one fleet can use, as guide paths."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx

from ...errors import InputError
from ...schema.base import suggestion
from ...times import TICKS_PER_UNIT
from ..choices import Choices
from ..draft import Draft, listed
from ..values.amounts import Amounts
from .lif import ANY_TYPE, Edge, Lif


class Track(NamedTuple):
    """Each of its nodes has a way to every other. Without a `vehicle_type` it has the edges of all types."""

    vehicle_type: str | None
    edges: list[Edge]
    nodes: list[str]


def choose_track(lif: Lif, stops: list[list[str]], choices: Choices) -> Track:
    """The one that serves most `stops`, each a choice of nodes, then the one without restrictions, then the largest."""
    types = list(dict.fromkeys(edge.vehicle_type for edge in lif.edges if edge.vehicle_type != ANY_TYPE))
    if choices.vehicle_type is not None and choices.vehicle_type not in types:
        raise InputError(
            f"{lif.file}: no edge is for '{choices.vehicle_type}'{suggestion(choices.vehicle_type, types)}"
        )

    def merit(track: Track) -> tuple[int, bool, int]:
        nodes = set(track.nodes)
        served = sum(not nodes.isdisjoint(stop) for stop in stops)
        return served, not any(edge.is_restricted for edge in track.edges), len(nodes)

    for kinds in [[choices.vehicle_type]] if choices.vehicle_type else [types, [None]]:
        if tracks := [track for kind in kinds for strict in (True, False) for track in _tracks(lif, kind, strict)]:
            return max(tracks, key=merit)
    whose = f" for '{choices.vehicle_type}'" if choices.vehicle_type else ""
    raise InputError(f"{lif.file}: no edge{whose} has a way back; an edge leads one way, so a lane needs two")


def _tracks(lif: Lif, kind: str | None, strict: bool) -> list[Track]:
    edges = [
        edge
        for edge in lif.edges
        if _is_for(edge, kind) and edge.origin != edge.target and not (strict and edge.is_restricted)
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


def segments(lif: Lif, track: Track, amounts: Amounts, choices: Choices) -> list[dict[str, Any]]:
    fastest: dict[tuple[str, str], tuple[float, Edge]] = {}
    for edge in track.edges:
        if (speed := edge.speed or choices.speed) is None:
            cause = f"the edge '{edge.id}' has no maxSpeed; give --speed in metres a second, such as --speed 1"
            raise InputError(lif.document.message(edge.path, cause))
        time = max(amounts.from_seconds(edge.metres / speed), 1 / TICKS_PER_UNIT)
        if time < fastest.get((edge.origin, edge.target), (math.inf,))[0]:
            fastest[edge.origin, edge.target] = time, edge
    paths: dict[tuple[str, str], dict[str, Any]] = {}
    for (origin, target), (time, edge) in fastest.items():
        if (back := paths.get((target, origin))) and (back["time"], back.get("actions", [])) == (time, edge.actions):
            back |= {"two_way": True, "back_id": edge.id}
        else:
            paths[origin, target] = {"from": origin, "to": target, "time": time, "id": edge.id}
            paths[origin, target] |= {"actions": edge.actions} if edge.actions else {}
    return list(paths.values())


def report_omissions(lif: Lif, track: Track, choices: Choices, draft: Draft) -> None:
    def note(what: str, names: Iterable[str]) -> None:
        if names := list(dict.fromkeys(names)):
            draft.note(f"{lif.file}: {what}: {listed(names)}")

    kept, nodes, kind = {edge.path for edge in track.edges}, set(track.nodes), track.vehicle_type
    ours = {edge.path: edge for edge in lif.edges if _is_for(edge, kind)}
    lost = [edge for edge in ours.values() if edge.path not in kept]
    types = [edge.vehicle_type for edge in lif.edges if edge.vehicle_type not in (kind, ANY_TYPE)]
    if kind is None:
        note("no single type of vehicle has a way there and back, so vehicles use the edges of all these", types)
    else:
        note(f"vehicles are of the type '{kind}' (--vehicle-type); types left out", types)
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
