"""The solve command."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..models.errors import InputError
from ..models.petri.net import UNFOLDING_LIMIT
from ..models.schema.plant import Plant
from ..models.schema.schedule import Schedule
from . import options as opt
from .nets.reading import Durations, Goals, Limit, ModelName, open_model
from .nets.showing import shortfall, show_effort, show_firings
from .summaries import show_schedule
from .terminal import announce_compilation, figure, note
from .writing import check_outputs, deliver, write


def solve(
    plant: ModelName,
    time: opt.Seconds = 1.0,
    states: opt.States = None,
    threads: opt.Threads = None,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    algorithm: opt.Algorithm = "auto",
    heuristic: opt.Heuristic = None,
    space: opt.Space = None,
    assignment: opt.Assignment = None,
    zones: opt.Zones = None,
    objective: opt.Objective = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="Varies the search.")] = 0,
    goals: Goals = None,
    durations: Durations = None,
    limit: Limit = UNFOLDING_LIMIT,
    gantt: Annotated[Path | None, Option(metavar="FILE", help="Draw the schedule, as SVG or HTML.")] = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write it as a table: CSV or .xlsx.")] = None,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """Plan offline, for a plant or a Petri net. Ctrl-C ends the search with the best plan so far."""
    model = open_model(plant, memory, goals, durations, limit)
    _check_files(isinstance(model, Plant), gantt, csv, output)
    from ..controller import solving
    from ..controller.literature.credit import own_plans
    from ..controller.literature.methods import read_method

    choices: dict[str, Any] = {"time": time, "states": states, "threads": threads, "memory": memory, "seed": seed}
    choices |= {"objective": objective, "algorithm": algorithm, "heuristic": heuristic, "space": space}
    choices |= {"parameters": {"assignment": assignment, "zones": zones}, "compiling": announce_compilation}
    ticker = _Ticker()
    with _interruption() as interrupted:
        choices |= {"stop": interrupted.is_set, "progress": ticker.value, "bounds": ticker.bound}
        result = solving.solve(model, **choices)
    assert result.search is not None
    if isinstance(result, Schedule):
        assert isinstance(model, Plant)
        if not as_json:
            show_schedule(model, result)
        text = shortfall(result.search.algorithm, own_plans(result), result.value or 0)
        if text and not read_method(result.search.algorithm).is_the_portfolio:
            note(text, "yellow")
        _write_files(model, result, gantt, csv)
    elif not as_json:
        show_firings(model.name, result)
    if not as_json:
        show_effort(result.search)
    deliver(result, as_json, output)


class _Ticker:
    """A line for each better value or bound."""

    def __init__(self) -> None:
        self._value = self._bound = ""

    def value(self, seconds: float, value: float) -> None:
        self._value = figure(value)
        self._show(seconds)

    def bound(self, seconds: float, bound: float) -> None:
        self._bound = f"  (bound {figure(bound)})" if bound else ""
        if self._value and self._bound:
            self._show(seconds)

    def _show(self, seconds: float) -> None:
        note(f"{seconds:9.3f} s  {self._value}{self._bound}", "dim")


def _check_files(is_plant: bool, gantt: Path | None, csv: Path | None, output: Path | None) -> None:
    if not is_plant and (gantt or csv):
        raise InputError("--gantt and --csv are for a plant; -o FILE writes a net's firing sequence")
    check_outputs(gantt, csv, output)
    if gantt is not None:
        from .outputs.pages import is_page

        is_page(gantt)


def _write_files(plant: Plant, schedule: Schedule, gantt: Path | None, csv: Path | None) -> None:
    if gantt is not None:
        from .outputs.schedule_chart import gantt_document

        write(gantt, gantt_document(plant, schedule, gantt).encode())
    if csv is not None:
        from .outputs.tables import schedule_csv

        write(csv, schedule_csv(plant, schedule, csv))


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A second one ends the program."""
    interrupted = threading.Event()

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)
