"""The curve of a LIF trajectory, which is a NURBS."""

from bisect import bisect_right
from itertools import pairwise

Point = tuple[float, float]

_HIGHEST_DEGREE = 10
_SAMPLES_PER_SPAN = 32


def trace(degree: float, knots: list[float], controls: list[tuple[float, float, float]]) -> list[Point] | None:
    """Points along the curve of these (x, y, weight), or None if they make none."""
    if degree not in range(1, _HIGHEST_DEGREE + 1):
        return None
    order = int(degree)
    if len(knots) != len(controls) + order + 1 or knots != sorted(knots) or any(w <= 0 for _, _, w in controls):
        return None
    spans = [(a, b) for a, b in pairwise(knots[order : len(controls) + 1]) if a < b]
    weighted = [(x * weight, y * weight, weight) for x, y, weight in controls]
    samples = 1 if order == 1 else _SAMPLES_PER_SPAN
    return [
        _de_boor(order, knots, weighted, bisect_right(knots, a) - 1, a + (b - a) * step / samples)
        for a, b in spans
        for step in range(samples + 1)
    ] or None


def _de_boor(
    degree: int, knots: list[float], controls: list[tuple[float, float, float]], span: int, at: float
) -> Point:
    points = [list(point) for point in controls[span - degree : span + 1]]
    for level in range(1, degree + 1):
        for index in range(degree, level - 1, -1):
            low, high = knots[index + span - degree], knots[index + 1 + span - level]
            share = (at - low) / (high - low)
            points[index] = [a + share * (b - a) for a, b in zip(points[index - 1], points[index], strict=True)]
    x, y, weight = points[degree]
    return x / weight, y / weight
