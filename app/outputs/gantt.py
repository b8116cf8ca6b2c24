"""Lays out a Gantt chart, row by row."""

import colorsys
from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import Literal, NamedTuple

from ...models.plans.bars import Bar
from ...models.schema.run import Outage
from .axes import Axis, legend_places
from .pages import amount, text_width

Kind = Literal["done", "planned", "blocked", "empty", "closed", "down"]

# None is red or grey, which stand for downtime, and dark text can be read on each.
_PALETTE = (
    "#7eb6e0",
    "#f5b963",
    "#86cb92",
    "#c3a3dd",
    "#ede07c",
    "#6fd0cb",
    "#f0a9cf",
    "#c9a988",
    "#bcd76b",
    "#98a2ee",
    "#b5e3f5",
    "#d98fd0",
)
_FILLS = {"blocked": "url(#blocked)", "empty": "#7b8794", "closed": "#c5ccd3", "down": "#d3261a"}
_MEANINGS = {"blocked": "blocked", "empty": "empty trip", "closed": "unavailable", "down": "broken down"}
_MOST_IN_A_LEGEND = 40
_LANE, _SHARED_LANE, _TALLEST_ROW, _PLAN, _GAP = 20, 16, 160, 8, 6
_THINNEST, _LOWEST_FOR_TEXT = 1, 12


class Box(NamedTuple):
    kind: Kind
    x: float
    y: float
    width: float
    height: float
    fill: str
    tip: str
    label: str
    job: int | None


class Row(NamedTuple):
    """Its `height` is for what was done. A plan has room of its own above the `top`."""

    top: float
    height: float
    lanes: int = 1


class Mark(NamedTuple):
    at: float
    text: str


class Gantt:
    """Charts with the same `orders` and axis can be compared. `marks` are disruptions, and `revisions` the answers."""

    def __init__(self, axis: Axis, orders: Iterable[str], time_label: str) -> None:
        self.axis, self.time_label = axis, time_label
        self.rows: list[tuple[str, Row]] = []
        self.boxes: list[Box] = []
        self.marks: list[Mark] = []
        self.revisions: list[Mark] = []
        self.jobs: dict[str, int] = {}
        self.height = 0.0
        self._colours = {order: _colour(index) for index, order in enumerate(dict.fromkeys(orders))}
        # In a dense chart, the few orders with short names would seem to be singled out.
        self._usual_label = median_low([*map(text_width, self._colours)] or [0])

    def add_row(self, name: str, lanes: int = 1, planned: Sequence[Sequence[Bar]] = ()) -> Row:
        above = Row(self.height + _GAP / 2, _PLAN if planned else 0, len(planned))
        height = _LANE if lanes == 1 else min(_TALLEST_ROW, lanes * _SHARED_LANE)
        self.rows.append((name, row := Row(above.top + above.height, height, lanes)))
        self.height = row.top + height + _GAP / 2
        self.add_lanes("planned", above, planned)
        return row

    def add_lanes(self, kind: Kind, row: Row, lanes: Sequence[Sequence[Bar]]) -> None:
        for lane, own in enumerate(lanes):
            for start, end, job in own:
                self.add(kind, row, start, end, f"{job}, {kind}", job, lane)

    def add(
        self, kind: Kind, row: Row, start: float, end: float, what: str, job: str = "", lane: int | None = None
    ) -> None:
        """Without a `lane`, it covers the row."""
        x, width = self.axis.x(start), max(_THINNEST, self.axis.x(end) - self.axis.x(start))
        height = row.height if lane is None else row.height / row.lanes
        y = row.top + height * (lane or 0)
        if kind == "empty":
            y, height = y + height * 0.4, height * 0.2
        order = order_of(job)
        labels = (job, order) if kind == "done" and height >= _LOWEST_FOR_TEXT else ()
        label = next((each for each in labels if max(text_width(each), self._usual_label) + 2 <= width), "")
        number = self.jobs.setdefault(job, len(self.jobs)) if job else None
        tip = what if kind == "down" else f"{what}: {amount(start)} to {amount(end)}"
        self.boxes.append(Box(kind, x, y, width, height, _FILLS.get(kind) or self._colours[order], tip, label, number))

    def add_outages(self, outages: Iterable[Outage], rows: dict[str, Row]) -> None:
        """What has no row, such as a node, gets one."""
        for outage in outages:
            if outage.start < self.axis.high:
                row = rows[outage.device] = rows.get(outage.device) or self.add_row(outage.device)
                until = "for good" if outage.end is None else f"to {amount(outage.end)}"
                what = f"{outage.device} down from {amount(outage.start)} {until}"
                self.add("down", row, outage.start, self.axis.high if outage.end is None else outage.end, what)

    def legend(self, top: float) -> list[tuple[float, float, str, str]]:
        """The place, name and fill of each entry."""
        kinds = {box.kind for box in self.boxes}
        entries = list(self._colours.items()) if len(self._colours) <= _MOST_IN_A_LEGEND else []
        entries += [(meaning, _FILLS[kind]) for kind, meaning in _MEANINGS.items() if kind in kinds]
        places = legend_places((name for name, _ in entries), self.axis.left, top)
        return [(*place, fill) for place, (_, fill) in zip(places, entries, strict=True)]


def order_of(job: str) -> str:
    return job.rpartition("#")[0] or job


def _colour(index: int) -> str:
    if index < len(_PALETTE):
        return _PALETTE[index]
    # Steps of the golden ratio keep neighbours apart, however many there are.
    channels = colorsys.hls_to_rgb(0.08 + 0.8 * (index * 0.618034 % 1), (0.62, 0.72, 0.82)[index % 3], 0.55)
    return "#" + "".join(f"{round(255 * each):02x}" for each in channels)
