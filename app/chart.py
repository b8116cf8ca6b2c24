"""A schedule as a Gantt chart of characters."""

from itertools import cycle
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ..models.answers.clock import Clock
from ..models.plans.bars import Bars
from ..models.plans.stretches import closed_time
from ..models.schema.comparison import Bar
from ..models.schema.plant import Plant
from ..models.schema.run import Run
from ..models.schema.schedule import Schedule
from .names import shortened
from .terminal import console, figure, printable

_Cell = tuple[str, str]  # a character and its style

_COLOURS = ("cyan", "green", "yellow", "magenta", "blue", "bright_cyan", "bright_green", "bright_yellow")
_MOST_ROWS, _WIDEST, _LONGEST_NAME, _DATE_WIDTH = 40, 120, 16, 12
_CLOSED, _MAINTENANCE, _DOWN = (".", "dim"), ("m", "white on blue"), ("x", "bold white on red")
_WITHOUT_A_JOB = {"setup": ("s", "dim"), "charge": ("+", "green")}


class _Scale(NamedTuple):
    since: float
    until: float
    columns: int

    def column(self, time: float) -> int:
        return max(0, round((time - self.since) * (self.columns / (self.until - self.since))))

    def span(self, start: float, end: float) -> tuple[int, int]:
        """It is at least one column wide."""
        first = min(self.column(start), self.columns - 1)
        return first, min(max(self.column(end), first + 1), self.columns)


def draw(plant: Plant, schedule: Schedule, run: Run | None = None, until: float = 0, since: float = 0) -> None:
    """A row for each unit of a resource, slot of a cell and vehicle. `until` gives several charts one scale."""
    until = max(until, schedule.makespan)
    rows = [(name, lane) for name, lanes in Bars(plant, schedule, run).by_device().items() for lane in lanes]
    if until <= since or not rows:
        return
    names = shortened((name for name, _ in rows), _LONGEST_NAME)
    margin = max(map(cell_len, names.values())) + 1
    columns = max(10, min(console().width, _WIDEST) - margin - 1)
    orders = dict.fromkeys(row.job.rpartition("#")[0] for row in schedule.operations)
    colours = dict(zip(sorted(orders), cycle(_COLOURS), strict=False))
    closed = {name: spans for names, spans in closed_time(plant, since, until) for name in names}
    stoppages = [(each, _MAINTENANCE) for each in run.maintenance or ()] if run else []
    stoppages += [(each, _DOWN) for each in run.outages] if run else []
    scale = _Scale(since, until, columns)
    for name, lane in rows[:_MOST_ROWS]:
        cells = [(" ", "")] * columns
        for start, end in closed.get(name, ()):
            _fill(cells, scale.column(start), scale.column(end), _CLOSED)
        behind = cells.copy()
        for bar in lane:
            first, last = scale.span(bar.start, bar.until)
            if bar.job:
                colour = colours.get(bar.job.rpartition("#")[0], "white")
                cells[first:last] = _work(bar, f"black on {colour}", behind[first:last], first, scale)
            else:
                _fill(cells, first, last, _WITHOUT_A_JOB[bar.kind])
        for each, look in stoppages:
            if each.device == name and each.start < until and (each.end is None or each.end >= since):
                first, last = scale.span(each.start, until if each.end is None else each.end)
                # The other units work on.
                cells[first:last] = [
                    old if each.unit and old != behind[at] else look for at, old in enumerate(cells[first:last], first)
                ]
        line = Text.assemble(set_cell_size(names[name], margin - 1), " ", *cells)
        line.rstrip()
        console().print(line, soft_wrap=True)
    more = f" ({len(rows) - _MOST_ROWS} more rows)" if len(rows) > _MOST_ROWS else ""
    end = run.active.end if run else schedule.makespan
    axis = figure(since) + f" {figure(end)} {plant.time_unit}".rjust(scale.span(since, end)[1] - len(figure(since)))
    dates = _dates(Clock(plant.zero, plant.time_unit), scale)
    console().print(Text(" " * margin + (dates or axis) + more, "dim"))


def _dates(clock: Clock, scale: _Scale) -> str:
    line, (since, until, columns) = "", scale
    for time, text in clock.marks(until, max(2, columns // _DATE_WIDTH), since).items():
        if len(line) <= (at := scale.column(time)) < columns - len(text):
            line = f"{line:{at}}|{text}"
    return line


def _work(bar: Bar, style: str, behind: list[_Cell], first: int, scale: _Scale) -> list[_Cell]:
    """Its cells from the column `first` on. What is `behind` it shows in its pauses."""
    if len(behind) == 1:
        return [("|", style)]
    paused = {at - first for start, end in bar.pauses for at in range(scale.column(start), scale.column(end))}
    room, label = len(behind) - len(paused), printable(bar.job) + (f"+{len(bar.others)}" if bar.others else "")
    label = "".join(each if cell_len(each) == 1 else "?" for each in label) if len(label) < room - 1 else ""
    letters = iter(f"|{label}")
    return [old if at in paused else (next(letters, "-"), style) for at, old in enumerate(behind)]


def _fill(cells: list[_Cell], first: int, last: int, look: _Cell) -> None:
    cells[first:last] = [look] * (last - first)
