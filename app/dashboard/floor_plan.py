"""The parts of the page that stay the same through a run. The map is in about pixels, with y downwards."""

import math
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ...models.schema.plant import Plant
from ...models.schema.transport import Transport
from .placing import node_positions

_WIDTH, _HEIGHT, _CELL_LINE, _GAP = 118, 60, 18, 6
# The length of a usual segment, and the width of the aisle between two rows of stations.
_SEGMENT, _AISLE = 113, 170


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> complex:
        return complex(self.x + self.width / 2, self.y + self.height / 2)

    def meets(self, other: "Box") -> bool:
        apart = self.centre - other.centre
        is_level = abs(apart.imag) < (self.height + other.height) / 2 + _GAP
        return is_level and abs(apart.real) < (self.width + other.width) / 2 + _GAP

    def covers(self, points: np.ndarray, margin: float) -> int:
        apart = points - self.centre
        return int(((abs(apart.real) < self.width / 2 + margin) & (abs(apart.imag) < self.height / 2 + margin)).sum())


def describe(plant: Plant) -> dict[str, Any]:
    """Names are never keys, since JavaScript treats some keys specially."""
    transport = plant.transport
    ends = list(dict.fromkeys([transport.depot, transport.last_stop or transport.depot])) if transport else []
    hosts = [name for name in plant.hosts if name not in plant.cell_of]
    heights = {name: _height(plant, name) for name in (*ends[:1], *hosts, *ends[1:])}
    if transport and transport.layout:
        nodes, segment = _scaled(transport, len(heights))
        boxes = _beside_their_nodes(transport, nodes, segment, heights)
    else:
        served = {name: height for name, height in heights.items() if not transport or name in transport.travel}
        boxes, nodes = _in_rows(served, has_aisles=transport is not None)
        segment = _SEGMENT
    if transport and not transport.layout:  # a vehicle may start at a station that no part ever visits
        spare = [name for name in dict.fromkeys([*transport.travel, *plant.vehicles.values()]) if name not in nodes]
        nodes |= {name: complex(-40, _HEIGHT + 60 * number) for number, name in enumerate(spare)}
    _add_the_rest(boxes, nodes, heights)
    return {
        "name": plant.name,
        "unit": plant.time_unit,
        "start": plant.zero and plant.zero.start.isoformat(),
        "timezone": plant.timezone,
        "parts": list(plant.parts),
        "orders": [order.id for order in plant.orders],
        "usualOperation": median(t.duration(1) for r in plant.routes.values() for t in r.operations.values()) / 1000,
        "hasZones": plant.has_guide_paths,
        "segment": segment,
        "nodes": [[name, round(at.real, 1), round(at.imag, 1)] for name, at in nodes.items()],
        "paths": [
            [it.origin, it.target, it.two_way, transport.segment_name(it.origin, it.target)] for it in transport.paths
        ]
        if transport
        else [],
        "chargers": [name for name in transport.chargers if name in nodes] if transport else [],
        "stations": [_station(plant, name, boxes[name], nodes) for name in heights],
        "vehicles": list(plant.vehicles),
        "rows": list(_rows(plant, hosts)),
    }


def _station(plant: Plant, name: str, box: Box, nodes: dict[str, complex]) -> dict[str, Any]:
    transport, host = plant.transport, plant.hosts.get(name)
    stand = transport and (transport.stations.get(name) if transport.paths else name)
    facts = {"name": name, "box": box, "node": stand if stand in nodes else None}
    if host is None:
        return facts | {"kind": "store"}
    facts |= {"capacity": host.capacity, "input": host.input_buffer, "output": host.output_buffer}
    if cell := plant.cells.get(name):
        return facts | {"kind": "cell", "machines": list(cell.machines), "grippers": cell.grippers}
    return facts | {"kind": "resource", "capacity": host.capacity * plant.resources[name].batch}


def _rows(plant: Plant, hosts: list[str]) -> Iterator[dict[str, Any]]:
    for name in hosts:
        cell = plant.cells.get(name)
        yield {
            "name": name,
            "kind": "crane" if cell else "resource",
            "units": 1 if cell else plant.hosts[name].capacity,
        }
        yield from ({"name": machine, "kind": "in-cell", "units": 1} for machine in (cell.machines if cell else ()))
    yield from ({"name": name, "kind": "vehicle", "units": 1} for name in plant.vehicles)


def _height(plant: Plant, name: str) -> int:
    return _HEIGHT + (_CELL_LINE * (len(plant.cells[name].machines) + 1) + 4 if name in plant.cells else 0)


def _scaled(transport: Transport, stations: int) -> tuple[dict[str, complex], float]:
    """Also gives the length of a usual segment. On fine paths that is short, or the stations would be specks."""
    points = node_positions(transport)
    lengths = [abs(points[each.origin] - points[each.target]) for each in transport.paths]
    usual = median([length for length in lengths if length] or [1])
    values = np.array(list(points.values()))
    scale = min(
        _SEGMENT / usual, max(900, 280 * math.sqrt(stations)) / max(np.ptp(np.real(values)), np.ptp(np.imag(values)))
    )
    return {node: point.conjugate() * float(scale) for node, point in points.items()}, usual * float(scale)


def _beside_their_nodes(
    transport: Transport, nodes: dict[str, complex], segment: float, heights: dict[str, int]
) -> dict[str, Box]:
    points, boxes, margin = np.array(list(nodes.values())), dict[str, Box](), min(16, segment / 3)
    ways = np.array([[nodes[each.origin], nodes[each.target]] for each in transport.paths])
    on_paths = (ways[:, :1] + (ways[:, 1:] - ways[:, :1]) * np.linspace(0.1, 0.9, 5)).ravel()
    middle = complex(points.mean())
    for name, height in heights.items():
        if (at := nodes.get(transport.stations.get(name, ""))) is None:
            continue
        # A bay's station lies beyond it, as seen from its aisle.
        ends = np.concatenate([ways[ways[:, 0] == at, 1], ways[ways[:, 1] == at, 0]])
        outward = at - complex(ends.mean()) + (at - middle) / 100
        choices = []
        for ring in range(200):
            for turn in (-1j, 1j, -1, 1, -1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j):
                gap = margin + 2 + 22 * ring
                centre = at + complex(turn.real * (_WIDTH / 2 + gap), turn.imag * (height / 2 + gap))
                box = Box(round(centre.real - _WIDTH / 2), round(centre.imag - height / 2), _WIDTH, height)
                if not any(map(box.meets, boxes.values())):
                    agreement = (outward.conjugate() * turn).real / abs(turn) / (abs(outward) or 1)
                    hidden = 12 * box.covers(points, margin) + 2 * box.covers(on_paths, 3)
                    choices.append((hidden + ring + abs(turn) - agreement, box))
            if choices and min(choices)[0] <= ring:
                break
        boxes[name] = min(choices)[1]
    return boxes


def _in_rows(heights: dict[str, int], has_aisles: bool) -> tuple[dict[str, Box], dict[str, complex]]:
    """With aisles, the rows face each other in pairs, and a vehicle stands in front of its station."""
    names, boxes, stands, top = list(heights), dict[str, Box](), dict[str, complex](), 0.0
    share = 0.9 if has_aisles else 0.4  # without transport, the map has a narrow panel
    columns = math.ceil(len(names) / 2 if has_aisles and len(names) <= 10 else math.sqrt(len(names) * share))
    for row, first in enumerate(range(0, len(names), columns)):
        own, faces_down = names[first : first + columns], has_aisles and row % 2 == 0
        depth = max(heights[name] for name in own)
        for column, name in enumerate(own):
            y = top + (depth - heights[name] if faces_down else 0)
            boxes[name] = box = Box(column * (_WIDTH + 2 * _GAP), y, _WIDTH, heights[name])
            stands[name] = complex(box.centre.real, top + depth + 24 if faces_down else top - 24)
        top += depth + (_AISLE if faces_down else 2 * _GAP)
    return boxes, stands if has_aisles else {}


def _add_the_rest(boxes: dict[str, Box], nodes: dict[str, complex], heights: dict[str, int]) -> None:
    """Operators and tools have no place on the floor. They get a free one at its lower edge."""
    if not (rest := [name for name in heights if name not in boxes]):
        return
    points = np.array(list(nodes.values()))
    left = min([*(box.x for box in boxes.values()), *np.real(points)])
    right = max([left + _WIDTH, *(box.x + box.width for box in boxes.values()), *np.real(points)])
    columns = range(int((right - left + 2 * _GAP) // (_WIDTH + 2 * _GAP)))
    top = float(np.imag(points).max()) + 24
    for name in rest:
        while name not in boxes:
            row = (Box(left + column * (_WIDTH + 2 * _GAP), top, _WIDTH, heights[name]) for column in columns)
            if box := next((box for box in row if not any(map(box.meets, boxes.values()))), None):
                boxes[name] = box
            else:
                top += 12
