"""A schedule as a Gantt chart of characters."""

from collections.abc import Sequence
from itertools import cycle

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ..models.plans.bars import bars
from ..models.schema.plant import Plant
from ..models.schema.run import Outage
from ..models.schema.schedule import Schedule
from .terminal import console, figure, printable

_COLOURS = ("cyan", "green", "yellow", "magenta", "blue", "bright_cyan", "bright_green", "bright_yellow")
_MOST_ROWS, _WIDEST, _LONGEST_NAME = 40, 120, 16


def draw(plant: Plant, schedule: Schedule, outages: Sequence[Outage] = (), until: float = 0) -> None:
    """A row for each unit of a resource, slot of a cell and vehicle. `until` gives several charts one scale."""
    until = max(until, schedule.makespan)
    rows = [(name, lane) for name, lanes in bars(plant, schedule).items() for lane in lanes]
    if not until or not rows:
        return
    margin = min(_LONGEST_NAME, max(cell_len(printable(name)) for name, _ in rows)) + 1
    columns = max(10, min(console().width, _WIDEST) - margin - 1)
    orders = dict.fromkeys(row.job.rpartition("#")[0] for row in schedule.operations)
    colours = dict(zip(sorted(orders), cycle(_COLOURS), strict=False))
    for name, lane in rows[:_MOST_ROWS]:
        cells = [(" ", "")] * columns
        for start, end, job in lane:
            first, last = _span(start, end, columns / until, columns)
            label = "".join(each if cell_len(each) == 1 else "?" for each in printable(job))
            label = label if len(label) < last - first - 1 else ""
            style = f"black on {colours.get(job.rpartition('#')[0], 'white')}"
            cells[first:last] = [(each, style) for each in f"|{label}".ljust(last - first, "-")]
        for outage in outages:
            if outage.device == name and outage.start < until:
                first, last = _span(outage.start, until if outage.end is None else outage.end, columns / until, columns)
                cells[first:last] = [("x", "bold white on red")] * (last - first)
        line = Text.assemble(set_cell_size(printable(name).replace("\n", " "), margin - 1), " ", *cells)
        line.rstrip()
        console().print(line, soft_wrap=True)
    more = f" ({len(rows) - _MOST_ROWS} more rows)" if len(rows) > _MOST_ROWS else ""
    _, end = _span(0, schedule.makespan, columns / until, columns)
    axis = "0" + f" {figure(schedule.makespan)} {plant.time_unit}".rjust(end - 1)
    console().print(Text(" " * margin + axis + more, "dim"))


def _span(start: float, end: float, scale: float, columns: int) -> tuple[int, int]:
    first = min(round(start * scale), columns - 1)
    return first, min(max(round(end * scale), first + 1), columns)
