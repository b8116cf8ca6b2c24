"""Where values and legends go across a drawing."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .pages import WIDTH, fitted, text_width

_RIGHT = WIDTH - 40
_WIDEST_NAME, _MOST_STEPS = 190, 12
_SWATCH, _LINE = 44, 20


class Axis(NamedTuple):
    """The names of the rows stand left of it."""

    low: float
    high: float
    ticks: list[float]
    left: float
    right: float = _RIGHT

    @classmethod
    def over(cls, values: Iterable[float], names: Iterable[str]) -> "Axis":
        """From one round number to another."""
        values = list(values) or [0]
        low, high = min(values), max(values)
        span = (high - low) or max(1, abs(low) / 10)
        size = 10 ** math.floor(math.log10(span / _MOST_STEPS))
        step = next(size * factor for factor in (1, 2, 5, 10, 20) if span / (size * factor) <= _MOST_STEPS)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        ticks = [round(index * step, 9) for index in range(first, last + 1)]
        return cls(first * step, last * step, ticks, 20 + min(_WIDEST_NAME, max(map(text_width, names), default=0)))

    @classmethod
    def until(cls, end: float, names: Iterable[str]) -> "Axis":
        axis = cls.over([0, end := end or 1], names)
        return axis._replace(high=end, ticks=[tick for tick in axis.ticks if tick <= end])

    def x(self, value: float) -> float:
        share = min(1, max(0, (value - self.low) / (self.high - self.low)))
        return self.left + (self.right - self.left) * share


def legend_places(names: Iterable[str], left: float, top: float) -> list[tuple[float, float, str]]:
    """For each name, where its swatch goes, and as much of it as has room. They flow like words."""
    places, x, y = [], left, top
    for name in names:
        width = _SWATCH + text_width(name := fitted(name, _WIDEST_NAME))
        if x + width > _RIGHT:
            x, y = left, y + _LINE
        places.append((x, y, name))
        x += width
    return places
