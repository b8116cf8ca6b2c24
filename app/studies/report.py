"""A comparison as one page of HTML, which needs nothing else to show."""

from typing import NamedTuple

from ...models.answers.clock import Clock
from ...models.schema.comparison import Comparison, Estimate, Point, PolicyResult
from ...models.schema.dates import TimeZero
from ...scenarios.studies.statistics import estimate
from ..outputs.axes import Axis
from ..outputs.gantt import Gantt, Mark, orders_of
from ..outputs.pages import render
from . import labels

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#6a51a3", "#7f7f7f")


class Strip(NamedTuple):
    """A row of dots, by seed, with their mean."""

    label: str
    colour: str
    dots: dict[int, float]
    estimate: Estimate | None


def to_html(comparison: Comparison, caveat: str = "") -> str:
    drawings = _Drawings(comparison)
    return render("studies/report.html", comparison=comparison, labels=labels, drawings=drawings, caveat=caveat)


class _Drawings:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._colours = {name: _COLOURS[index % len(_COLOURS)] for index, name in enumerate(comparison.policies)}
        zero = TimeZero.of(comparison.start, comparison.time_unit, comparison.timezone) if comparison.start else None
        self._clock = Clock(zero, comparison.time_unit)

    @staticmethod
    def usage(result: PolicyResult) -> dict[str, dict[str, Estimate]]:
        """A run counts closed time as down. Here it is apart, so that it does not look like a breakdown."""
        found = {device: dict(states) for device, states in result.usage.items()}
        runs = [(each.usage, each.closed) for each in result.replications if each.closed]
        for device, states in found.items() if runs else ():
            del states["down"]
            states["closed"] = estimate([closed[device] for _, closed in runs])
            states["down"] = estimate([usage[device].down - closed[device] for usage, closed in runs])
        return found

    def states(self, point: Point) -> list[str]:
        firsts = (next(iter(self.usage(result).values()), ()) for result in point.policies.values())
        return list(max(firsts, key=len))

    def gantts(self) -> dict[str, Gantt]:
        """Each policy's first replication, with the same scale and colours."""
        firsts = {name: result.replications[:1] for name, result in self._comparison.policies.items()}
        pictures = {name: each.picture for name, own in firsts.items() for each in own if each.picture}
        bars = sorted((bar for picture in pictures.values() for bar in picture.bars), key=lambda bar: bar[:3])
        names = [name for each in pictures.values() for name in (*each.executed, *(it.device for it in each.outages))]
        longest = max(pictures.values(), key=lambda picture: picture.end, default=None)
        axis, closed = Axis.until(longest.end if longest else 0, names, self._clock), (longest and longest.closed) or ()
        orders, charts = orders_of(bars), {}
        for policy, picture in pictures.items():
            chart, rows = Gantt(axis, orders, self._time_label()), {}
            for device, lanes in picture.executed.items():
                rows[device] = chart.add_row(device, lanes, picture.planned.get(device, ()))
            chart.add_closed_time(closed, rows)
            chart.add_stoppages(picture.outages, picture.maintenance or (), rows)
            chart.marks, charts[policy] = [Mark(*event) for event in picture.events], chart
        return charts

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
        values = [*more, *dots, *(end for end in ends if end is not None)]
        return Axis.over(values, (strip.label for strip in strips))

    @staticmethod
    def usage_axis(devices: list[str]) -> Axis:
        return Axis.until(1, devices)

    def _time_label(self) -> str:
        if (zero := self._clock.zero) is None:
            return f"time ({self._clock.unit})"
        return f"from {self._clock.moment(0)}, {self._comparison.timezone or zero.start.tzname()}"

    def _strip(self, label: str, policy: str, point: Point) -> Strip:
        result = point.policies[policy]
        dots = {
            seed: value for seed, value in zip(self._comparison.seeds, result.values, strict=True) if value is not None
        }
        return Strip(label, self._colours[policy], dots, result.measures.get(self._comparison.objective))
