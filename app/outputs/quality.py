"""How the best value of each algorithm falls over time, with a panel for each instance."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .axes import legend_places
from .pages import LETTER, WIDTH, amount, chart_document

Points = Sequence[tuple[float, float]]

_COLOURS = ("#1d232a", "#0072b2", "#e69f00", "#009e73", "#d55e00", "#8e5ac8", "#56b4e9", "#d16ba5")
_DASHES = ("none", "7 3", "2 3")
_LEGEND_TOP, _PANEL_HEIGHT, _PLOT_HEIGHT, _MARGIN = 70, 330, 230, 62
_MOST_DECADES = 6
# The scale of values is linear up to about this share above the best, and logarithmic beyond.
_KNEE = 0.01
_LEAST_TICK_GAP = 22


class Pen(NamedTuple):
    number: int
    colour: str
    dashes: str


class Curve(NamedTuple):
    """`x` and `y` are those of its last improvement."""

    pen: Pen
    path: str
    x: float
    y: float
    tip: str


class Panel:
    """Values far above the best would flatten all others on an even scale, so this one stretches those near it."""

    def __init__(
        self, name: str, series: Mapping[str, Points], seconds: float, place: tuple[float, float, float]
    ) -> None:
        x, y, width = place
        self.name, self.left, self.right = name, x + _MARGIN, x + width - _MARGIN
        self.top, self.bottom = y + 30, y + 30 + _PLOT_HEIGHT
        finite = {name: sorted(each for each in own if math.isfinite(each[1])) for name, own in series.items()}
        self._series = {name: own for name, own in finite.items() if own}
        self._without_plan = [name for name, own in finite.items() if not own]
        points = [point for own in self._series.values() for point in own]
        self._last = max(seconds, 1e-6)
        soonest = min([self._last / 10, *(at for at, _ in points if at > 0)])
        self._first_decade = math.floor(math.log10(max(soonest, self._last / 10**_MOST_DECADES)))
        self.best = min((value for _, value in points), default=None)
        self._least = self.best or 0
        gaps = [value - self._least for _, value in points]
        self._knee = _KNEE * self._least or min(filter(None, gaps), default=1)
        self._widest = max([self._knee, *gaps])

    def curves(self, pens: Mapping[str, Pen]) -> list[Curve]:
        """The first algorithm is drawn last, so that no other hides it."""
        curves = []
        for name, points in reversed(self._series.items()):
            (x, y), *later = places = [(self._x(at), self._y(value - self._least)) for at, value in points]
            path = f"M{x:.1f} {y:.1f}{''.join(f'H{x:.1f}V{y:.1f}' for x, y in later)}H{self.right:.1f}"
            at, value = points[-1]
            curves.append(Curve(pens[name], path, *places[-1], f"{name}: {amount(value)} after {at:.3g} s"))
        return curves

    def remarks(self) -> list[str]:
        text = f"No plan: {', '.join(self._without_plan)}" if self._without_plan else ""
        return textwrap.wrap(text, int((self.right - self.left) / LETTER), break_on_hyphens=False, max_lines=3)

    def time_ticks(self) -> list[tuple[float, str]]:
        decades = (10.0**power for power in range(self._first_decade, math.ceil(math.log10(self._last))))
        times = [*(each for each in decades if self.right - self._x(each) > 2 * _LEAST_TICK_GAP), self._last]
        return [(self._x(each), f"{each:g} s" if each >= 1 else f"{1000 * each:g} ms") for each in times]

    def value_ticks(self) -> list[tuple[float, str, str]]:
        """Each with its value, and how far that is above the best."""
        if self.best is None:
            return []
        ticks = [(self._y(0), amount(self.best), "best")]
        powers = range(math.floor(math.log10(self._widest / self._knee)) + 1)
        for gap in (self._knee * factor * 10**power for power in powers for factor in (1, 2, 5)):
            if gap <= self._widest and ticks[-1][0] - self._y(gap) >= _LEAST_TICK_GAP:
                value = self.best + gap
                shown = f"{value:.3g}" if not 100 <= value < 1e7 else f"{value:,.0f}"
                ticks.append((self._y(gap), shown, f"+{gap / self.best:,.0%}" if self.best else ""))
        return ticks

    def _x(self, at: float) -> float:
        decades = math.log10(min(self._last, max(at, 10.0**self._first_decade))) - self._first_decade
        return self.left + (self.right - self.left) * decades / (math.log10(self._last) - self._first_decade)

    def _y(self, gap: float) -> float:
        share = math.log1p(gap / self._knee) / math.log1p(self._widest / self._knee)
        return self.bottom - 8 - (_PLOT_HEIGHT - 16) * share


def quality_chart(panels: Mapping[str, Mapping[str, Points]], seconds: float, path: Path) -> str:
    """`panels` has (seconds, value) by instance and algorithm. It is SVG or HTML, by the suffix of `path`."""
    names = dict.fromkeys(name for series in panels.values() for name in series)
    pens = {
        name: Pen(index, _COLOURS[index % len(_COLOURS)], _DASHES[index // len(_COLOURS) % len(_DASHES)])
        for index, name in enumerate(names)
    }
    legend = legend_places(names, 20, _LEGEND_TOP)
    top, columns = 20 + (legend[-1][1] if legend else _LEGEND_TOP), 1 if len(panels) == 1 else 2
    width = WIDTH / columns
    drawn = [
        Panel(name, series, seconds, (width * (index % columns), top + _PANEL_HEIGHT * (index // columns), width))
        for index, (name, series) in enumerate(panels.items())
    ]
    return chart_document(
        "outputs/quality.svg",
        "The best value over time",
        path,
        panels=drawn,
        pens=pens,
        legend=list(zip(legend, pens.values(), strict=True)),
        height=top + _PANEL_HEIGHT * math.ceil(len(panels) / columns),
    )
