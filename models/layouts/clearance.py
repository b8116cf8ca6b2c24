"""Which parts of a layout exclude each other, by their positions. A lane is the straight line between its nodes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .lanes import Lane, Place, lane

Point = tuple[float, float]

# In metres. Lines that are nearer than this touch.
_TOUCH = 1e-6
# So many boxes are compared with all others at once.
_CHUNK = 64


class Conflict(NamedTuple):
    """During a drive, no other vehicle may hold these `nodes`, or drive along these `ways`."""

    nodes: tuple[str, ...]
    ways: tuple[tuple[str, str], ...]


def distance(point: Point, start: Point, end: Point) -> float:
    return float(_to_lines(np.array(point), np.array(start), np.array(end)))


class Clearances:
    """Nodes without a position, and their lanes, exclude nothing."""

    def __init__(self, points: Mapping[str, Point], segments: Mapping[str, Iterable[str]], clearance: float) -> None:
        self.points, self.clearance = points, max(clearance, _TOUCH)
        self._nodes, self._segments = list(points), segments
        lanes = {lane(origin, target) for origin, targets in segments.items() for target in targets}
        self._lanes = sorted(each for each in lanes if each[0] in points and each[1] in points)
        self._at = np.array(list(points.values()), dtype=float).reshape(-1, 2)
        ends = np.array([(points[a], points[b]) for a, b in self._lanes], dtype=float).reshape(-1, 2, 2)
        self._starts, self._ends = ends[:, 0], ends[:, 1]
        self._known: dict[tuple[str, str], frozenset[Place]] = {}

    def excluded_by(self, origin: str, target: str) -> frozenset[Place]:
        """Where no other vehicle may be during that drive. The zones already part lanes that share a node."""
        if (origin, target) not in self._known:
            self._known[origin, target] = frozenset({target, *self._beside(origin, target)})
        return self._known[origin, target]

    def conflicts(self) -> dict[tuple[str, str], Conflict]:
        """For each way that has any, beyond its target. If one way is listed for another, so is that for it."""
        ways_in: dict[str, list[tuple[str, str]]] = {node: [] for node in self._segments}
        for origin, targets in self._segments.items():
            for target in targets:
                ways_in[target].append((origin, target))
        nodes: dict[tuple[str, str], list[str]] = {}
        rivals: dict[tuple[str, str], set[tuple[str, str]]] = {}
        for way in (
            way for each in self._crowded_lanes() for way in (each, (each[1], each[0])) if way in ways_in[way[1]]
        ):
            places = self.excluded_by(*way) - {way[1]}
            nodes[way] = sorted(each for each in places if isinstance(each, str))
            # Whoever drives to one of those nodes holds it from the start, and one that leaves is still near.
            others = [other for node in nodes[way] for other in ways_in[node]]
            others += [(node, target) for node in nodes[way] for target in self._segments[node]]
            others += [
                other
                for each in places
                if not isinstance(each, str)
                for other in (each, (each[1], each[0]))
                if other in ways_in[other[1]]
            ]
            for other in others:
                rivals.setdefault(way, set()).add(other)
                rivals.setdefault(other, set()).add(way)
        ways = sorted({*rivals, *(way for way, near in nodes.items() if near)})
        return {way: Conflict(tuple(nodes.get(way, ())), tuple(sorted(rivals.get(way, ())))) for way in ways}

    def _crowded_lanes(self) -> list[Lane]:
        """Those whose box, widened by the clearance, has in it more than their own nodes and the lanes from those."""
        numbers = {name: index for index, name in enumerate(self._nodes)}
        ends = np.array([(numbers[a], numbers[b]) for a, b in self._lanes], dtype=int).reshape(-1, 2)
        ends = np.concatenate([ends, np.arange(len(numbers)).repeat(2).reshape(-1, 2)])
        lows, highs = self._at[ends].min(axis=1), self._at[ends].max(axis=1)
        order = lows[:, 0].argsort()
        limits, crowded = np.searchsorted(lows[order, 0], highs[order, 0] + self.clearance, "right"), set[int]()
        for first in range(0, len(order), _CHUNK):
            own, others = order[first : first + _CHUNK, None], order[first : limits[first : first + _CHUNK].max()]
            is_near = (
                (lows[others] <= highs[own] + self.clearance) & (lows[own] <= highs[others] + self.clearance)
            ).all(axis=-1)
            ones, twos = (each[at] for each, at in zip((own[:, 0], others), is_near.nonzero(), strict=True))
            are_apart = (ends[ones, :, None] != ends[twos, None, :]).all(axis=(1, 2))
            crowded.update(ones[are_apart].tolist(), twos[are_apart].tolist())
        return [self._lanes[index] for index in sorted(crowded) if index < len(self._lanes)]

    def near(self, start: Point, end: Point, radius: float) -> tuple[list[str], list[Lane]]:
        """The nodes and the lanes that come nearer than that to the line, which may be a point."""
        a, b, starts, ends = np.array(start), np.array(end), self._starts, self._ends
        gaps = _to_lines(a, starts, ends), _to_lines(b, starts, ends), _to_lines(starts, a, b), _to_lines(ends, a, b)
        crosses = (_side(a, b, starts) * _side(a, b, ends) < 0) & (_side(starts, ends, a) * _side(starts, ends, b) < 0)
        return (
            [self._nodes[index] for index in np.flatnonzero(_to_lines(self._at, a, b) < radius)],
            [self._lanes[index] for index in np.flatnonzero(crosses | (np.min(gaps, axis=0) < radius))],
        )

    def _beside(self, origin: str, target: str) -> list[Place]:
        points = self.points
        if origin not in points or target not in points:
            return []
        start, end = points[origin], points[target]
        nodes, lanes = self.near(start, end, self.clearance)
        at_the_end = self.near(end, end, self.clearance)[1]
        # Two that stand too close already must be able to part.
        approached = (n for n in nodes if distance(points[n], start, end) < math.dist(points[n], start) - _TOUCH)
        return [
            *approached,
            *(each for each in lanes if target not in each and (origin not in each or each in at_the_end)),
        ]


def _to_lines(points: Any, starts: Any, ends: Any) -> Any:
    along = ends - starts
    share = ((points - starts) * along).sum(axis=-1) / np.maximum((along * along).sum(axis=-1), _TOUCH**2)
    return np.linalg.norm(starts + np.clip(share, 0, 1)[..., None] * along - points, axis=-1)


def _side(starts: Any, ends: Any, points: Any) -> Any:
    along, to = ends - starts, points - starts
    return along[..., 0] * to[..., 1] - along[..., 1] * to[..., 0]
