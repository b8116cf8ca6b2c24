"""A comparison as one page of HTML, which needs nothing else to show."""

import math
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...models.schema.comparison import Comparison, Estimate, Picture, Point
from ..terminal import printable
from . import labels

# The drawings' own coordinates: names on the left, and then the plot.
LEFT, RIGHT = 150, 880
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#6a51a3", "#7f7f7f")


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[float]

    @classmethod
    def over(cls, values: Iterable[float]) -> "Axis":
        """From one round number to another."""
        values = list(values) or [0]
        low, high = min(values), max(values)
        span = (high - low) or max(1, abs(low) / 10)
        size = 10 ** math.floor(math.log10(span / 8))
        step = next(size * factor for factor in (1, 2, 5, 10, 20) if span / (size * factor) <= 8)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        return cls(first * step, last * step, [round(index * step, 9) for index in range(first, last + 1)])

    def x(self, value: float) -> float:
        share = min(1, max(0, (value - self.low) / (self.high - self.low)))
        return round(LEFT + (RIGHT - LEFT) * share, 1)


class Strip(NamedTuple):
    """A row of dots, by seed, with their mean."""

    label: str
    colour: str
    dots: dict[int, float]
    estimate: Estimate | None


def to_html(comparison: Comparison) -> str:
    pages = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    drawings = _Drawings(comparison)
    return pages.get_template("report.html").render(
        comparison=comparison, labels=labels, drawings=drawings, LEFT=LEFT, RIGHT=RIGHT
    )


class _Drawings:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._colours = {name: _COLOURS[index % len(_COLOURS)] for index, name in enumerate(comparison.policies)}
        firsts = {name: result.replications[:1] for name, result in comparison.policies.items()}
        self.pictures = {name: each.picture for name, own in firsts.items() for each in own if each.picture}
        self.clock = Axis.over([0, *(end for picture in self.pictures.values() for end in _ends(picture))])

    def values(self, point: Point) -> list[Strip]:
        return [self._strip(name, name, point) for name in point.policies]

    def differences(self, point: Point) -> list[Strip]:
        strips, baseline = {strip.label: strip for strip in self.values(point)}, self._comparison.baseline
        base = strips.pop(baseline).dots
        return [
            strip._replace(
                dots={seed: value - base[seed] for seed, value in strip.dots.items() if seed in base},
                estimate=point.policies[name].differences.get(self._comparison.objective),
            )
            for name, strip in strips.items()
        ]

    def sweep(self) -> list[Strip]:
        return [
            self._strip(f"{name} at {', '.join(map(str, point.settings.values()))}", name, point)
            for name in self._comparison.policies
            for point in self._comparison.points
        ]

    @staticmethod
    def axis(strips: list[Strip], *more: float) -> Axis:
        ends = (end for strip in strips if strip.estimate for end in (strip.estimate.low, strip.estimate.high))
        dots = (value for strip in strips for value in strip.dots.values())
        return Axis.over([*more, *dots, *(end for end in ends if end is not None)])

    @staticmethod
    def job_colour(job: str) -> str:
        """The jobs of an order share one, in every chart."""
        return f"hsl({zlib.crc32(job.rpartition('#')[0].encode()) * 137 % 280 + 40} 45% 55%)"

    def _strip(self, label: str, policy: str, point: Point) -> Strip:
        result = point.policies[policy]
        dots = {
            seed: value for seed, value in zip(self._comparison.seeds, result.values, strict=True) if value is not None
        }
        return Strip(label, self._colours[policy], dots, result.measures.get(self._comparison.objective))


def _ends(picture: Picture) -> Iterable[float]:
    return (
        bar[1]
        for side in (picture.planned, picture.executed)
        for lanes in side.values()
        for lane in lanes
        for bar in lane
    )
