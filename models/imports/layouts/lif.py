"""VDMA's Layout Interchange Format. Real files break its schema, so we ask only for what we use."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from ...errors import InputError
from ...files.document import Document
from ...schema.base import KeyPath, suggestion
from ...schema.scalars import is_null, resolve
from .curves import Point, trace

ANY_TYPE = ""

# Metres by which a trajectory may miss its nodes.
_SLACK = 0.25
_UNMODELLED = {
    "orientations and times to turn": (
        *("theta", "vehicleOrientation", "mobileRobotOrientations", "rotationAllowed"),
        *("rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed", "maxRotationSpeed", "maximumRotationSpeed"),
    ),
    "limits on height": ("minHeight", "maxHeight", "minimumLoadHandlingDeviceHeight", "maximumMobileRobotHeight"),
    "corridors": ("corridor",),
    "limits on the type of load": ("loadSetNames",),
}


class Node(NamedTuple):
    """`actions` are the required ones for each type of vehicle, as a plant has them."""

    name: str
    position: Point
    actions: dict[str, list[dict[str, Any]]]


class Edge(NamedTuple):
    """An edge as one type of vehicle drives it. It is restricted if that may do so only loaded, or only empty."""

    id: str
    vehicle_type: str
    origin: str
    target: str
    metres: float
    speed: float | None
    is_restricted: bool
    has_odd_curve: bool
    actions: list[dict[str, Any]]
    path: KeyPath


class Station(NamedTuple):
    name: str
    nodes: list[str]


@dataclass
class Lif:
    """All layouts of a file, since edges may lead from one to another."""

    document: Document
    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    stations: dict[str, Station] = field(default_factory=dict)
    layout_of: dict[str, int] = field(default_factory=dict)
    # Each origin has coordinates of its own, so an edge between two has no length.
    origin_of: dict[str, int] = field(default_factory=dict)
    crossings: list[str] = field(default_factory=list)
    unmodelled: set[str] = field(default_factory=set)

    @property
    def file(self) -> str:
        return self.document.source


class _Entry:
    """An object of the file, whose faults name their line."""

    def __init__(self, document: Document, path: KeyPath, data: Any) -> None:
        self._document, self.path, self._data = document, path, data
        if not isinstance(data, dict):
            raise self.error("expected keys and values")

    def error(self, cause: str, *keys: str | int) -> InputError:
        return InputError(self._document.message((*self.path, *keys), cause))

    def has(self, key: str) -> bool:
        return not is_null(self._data.get(key)) and self._data[key] not in ("", [])

    def key(self, *spellings: str) -> str:
        """That of version 1 or of version 2, whichever it has."""
        return next(filter(self.has, spellings), spellings[0])

    def child(self, key: str) -> "_Entry":
        return _Entry(self._document, (*self.path, key), self._required(key))

    def children(self, key: str) -> Iterator["_Entry"]:
        return (_Entry(self._document, (*self.path, key, n), each) for n, each in enumerate(self._list(key)))

    def name(self, key: str) -> str:
        return self._as_name(self._required(key), key)

    def names(self, key: str) -> list[str]:
        return [self._as_name(each, key, index) for index, each in enumerate(self._list(key))]

    def number(self, key: str, default: float | None = None) -> float:
        return default if default is not None and not self.has(key) else self._as_number(self._required(key), key)

    def numbers(self, key: str) -> list[float]:
        return [self._as_number(each, key, index) for index, each in enumerate(self._list(key))]

    def value(self, key: str) -> Any:
        if isinstance(value := self._data.get(key, ""), dict | list):
            raise self.error("expected a text, a number, true or false", key)
        return resolve(value)

    def denies(self, key: str) -> bool:
        return str(self._data.get(key)).lower() == "false"

    def _required(self, key: str) -> Any:
        if not self.has(key):
            raise self.error(f"missing key '{key}'" if key not in self._data else "must not be empty", key)
        return self._data[key]

    def _list(self, key: str) -> list[Any]:
        if self.has(key) and not isinstance(self._data[key], list):
            raise self.error("expected a list", key)
        return self._data[key] if self.has(key) else []

    def _as_name(self, value: Any, *keys: str | int) -> str:
        if not isinstance(value, str) or not value.strip():
            raise self.error("expected a name", *keys)
        return unicodedata.normalize("NFC", value.strip())

    def _as_number(self, value: Any, *keys: str | int) -> float:
        try:
            if math.isfinite(number := float(value)) and abs(number) < 1e12:
                return number
        except (TypeError, ValueError):
            pass
        raise self.error(f"expected a number, not '{str(value)[:60]}'", *keys)


def read_lif(document: Document) -> Lif:
    lif = Lif(document)
    top = _Entry(document, (), document.data)
    origins = [top, *top.children("origins")]
    layouts = [(index, layout) for index, origin in enumerate(origins) for layout in origin.children("layouts")]
    for number, (origin, layout) in enumerate(layouts):
        for node in layout.children("nodes"):
            name, position = _new_id(node, "nodeId", lif.nodes), node.child("nodePosition")
            title = node.name(key) if node.has(key := node.key("nodeName", "nodeDescriptor")) else name
            lif.nodes[name] = Node(title, (position.number("x"), position.number("y")), {})
            lif.layout_of[name], lif.origin_of[name] = number, origin
            for properties in node.children(node.key("vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties")):
                _note_unmodelled(properties, lif)
                if properties.has("loadRestriction"):
                    lif.unmodelled.add("nodes that are only for loaded or only for empty vehicles")
                lif.nodes[name].actions.update(
                    dict.fromkeys(_vehicle_types(properties), _required_actions(properties, lif))
                )
    for _, layout in layouts:
        for edge in layout.children("edges"):
            lif.edges += _edges(edge, lif)
        for station in layout.children("stations"):
            name = _new_id(station, "stationId", lif.stations)
            nodes = [_known(node, station, "interactionNodeIds", lif) for node in station.names("interactionNodeIds")]
            lif.stations[name] = Station(station.name("stationName") if station.has("stationName") else name, nodes)
    if not lif.edges:
        raise InputError(document.message((top.key("layouts", "origins"),), "there are no edges"))
    return lif


def _new_id(entry: _Entry, key: str, taken: dict[str, Any]) -> str:
    if (name := entry.name(key)) in taken:
        raise entry.error(f"'{name}' is defined twice", key)
    return name


def _known(node: str, entry: _Entry, key: str, lif: Lif) -> str:
    if node not in lif.nodes:
        raise entry.error(f"unknown node '{node}'{suggestion(node, lif.nodes)}", key)
    return node


def _note_unmodelled(properties: _Entry, lif: Lif) -> None:
    lif.unmodelled.update(what for what, keys in _UNMODELLED.items() if any(map(properties.has, keys)))


def _vehicle_types(properties: _Entry) -> list[str]:
    """Version 2 has a maker and a series, which version 1 joins with a period."""
    types = [
        f"{each.name('manufacturer')}.{each.name('seriesName')}" for each in properties.children("mobileRobotTypes")
    ]
    types += properties.names(properties.key("vehicleTypeIds", "mobileRobotTypeIds"))
    return types or [properties.name("vehicleTypeId") if properties.has("vehicleTypeId") else ANY_TYPE]


def _required_actions(properties: _Entry, lif: Lif) -> list[dict[str, Any]]:
    actions = []
    for action in properties.children("actions"):
        if not action.has("requirementType") or action.name("requirementType").upper() != "REQUIRED":
            lif.unmodelled.add("actions that are not required")
            continue
        blocking = action.name("blockingType").upper() if action.has("blockingType") else "HARD"
        parameters = {each.name("key"): each.value("value") for each in action.children("actionParameters")}
        actions.append({"type": action.name("actionType"), "blocking": blocking})
        actions[-1] |= {"parameters": parameters} if parameters else {}
    return actions


def _edges(edge: _Entry, lif: Lif) -> Iterator[Edge]:
    origin, target = (_known(edge.name(key), edge, key, lif) for key in ("startNodeId", "endNodeId"))
    name = edge.name("edgeId") if edge.has("edgeId") else f"{origin}-{target}"
    ends = lif.nodes[origin].position, lif.nodes[target].position
    if lif.origin_of[origin] != lif.origin_of[target]:
        lif.crossings.append(name)
        return
    for properties in list(edge.children(edge.key("vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties"))) or [
        edge
    ]:
        _note_unmodelled(properties, lif)
        limit = properties.key("maxSpeed", "maximumSpeed")
        speed = properties.number(limit) if properties.has(limit) else None
        if speed is not None and speed < 0:
            raise properties.error(f"must not be negative, but is {speed:g}", limit)
        is_restricted = False
        if properties.has("loadRestriction"):
            _note_unmodelled(restriction := properties.child("loadRestriction"), lif)
            is_restricted = restriction.denies("loaded") or restriction.denies("unloaded")
        curve = _curve_length(properties.child("trajectory"), *ends) if properties.has("trajectory") else 0
        if properties.has("physicalLineGuidedProperty"):
            curve = max(0, properties.child("physicalLineGuidedProperty").number("length", 0)) or curve
        for kind in _vehicle_types(properties):
            yield Edge(
                id=name,
                vehicle_type=kind,
                origin=origin,
                target=target,
                metres=curve or math.dist(*ends),
                speed=speed or None,  # editors write 0 for no limit
                is_restricted=is_restricted,
                has_odd_curve=curve is None,
                actions=_required_actions(properties, lif),
                path=edge.path,
            )


def _curve_length(trajectory: _Entry, start: Point, end: Point) -> float | None:
    """None if it is no curve between these points."""
    controls = [(p.number("x"), p.number("y"), p.number("weight", 1)) for p in trajectory.children("controlPoints")]
    points = trace(trajectory.number("degree", 1), trajectory.numbers("knotVector"), controls)
    if points is None or max(math.dist(points[0], start), math.dist(points[-1], end)) > _SLACK:
        return None
    return sum(math.dist(a, b) for a, b in pairwise(points))
