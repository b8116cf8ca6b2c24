"""Means with Student's confidence intervals."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean, stdev

from ...models.schema.comparison import Estimate

CONFIDENCE = 0.95


def estimate(values: Sequence[float]) -> Estimate:
    mean = fmean(values)
    if len(values) < 2:
        return Estimate(mean=round(mean, 6))
    margin = t_quantile(len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return Estimate(mean=round(mean, 6), low=round(mean - margin, 6), high=round(mean + margin, 6))


@cache
def t_quantile(freedom: int) -> float:
    """The t for which the interval from -t to t has the confidence.

    SciPy has this too, but Numba loads SciPy wherever that is installed, which would slow the start of every command.
    """
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _share_within(angle, freedom) < CONFIDENCE else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _share_within(angle: float, freedom: int) -> float:
    """With t = sqrt(freedom) tan(angle), the density is a power of the cosine, which integrates by reduction."""
    is_odd = freedom % 2
    part, whole = (angle, math.pi / 2) if is_odd else (math.sin(angle), 1.0)
    for power in range(3 - is_odd, freedom, 2):
        part = (math.cos(angle) ** (power - 1) * math.sin(angle) + (power - 1) * part) / power
        whole *= (power - 1) / power
    return part / whole
