"""The bench command."""

import math
import os
from pathlib import Path
from typing import Annotated, cast

from rich.table import Table
from typer import Argument, Option

from ...models.errors import InputError
from ...models.memory import capped
from ...models.petri.net import PetriNet
from ...models.schema.bench import Bench, BenchRow
from ...models.schema.plant import Objective, Plant
from ...scenarios.bundled import catalogue
from .. import options as opt
from ..terminal import announce_compilation, console, figure, note, printable, say
from ..writing import check_outputs, deliver, write
from .reading import Durations, Goals, open_model

# The strip of a result has so many columns for each tenfold of time, over so many of those.
_COLUMNS, _DECADES = 4, 4
# A mark for a value that is up to so far above the best.
_MARKS = {0: "_", 0.01: ".", 0.05: ":", 0.2: "+", math.inf: "#"}


def bench(
    instances: Annotated[
        list[str], Argument(metavar="INSTANCE...", help="Plants, nets, or families from `retakt list`.")
    ],
    algorithms: Annotated[
        str | None, Option("--algorithms", "--algorithm", metavar="A,B", help=opt.ALGORITHMS, show_default="all")
    ] = None,
    time: Annotated[float, Option(metavar="S", help="Seconds for each algorithm on each instance.")] = 1.0,
    states: opt.States = None,
    threads: Annotated[int, Option(min=1, metavar="N", help="Only auto and beam use more than one.")] = 1,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    objective: opt.Objective = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="Varies the searches.")] = 0,
    goals: Goals = None,
    durations: Durations = None,
    chart: Annotated[Path | None, Option(metavar="FILE", help="Draw quality against time, as SVG or HTML.")] = None,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """Run algorithms on instances, one at a time, and draw quality against time."""
    from ...controller.core.budget import Budget
    from ...controller.literature.methods import ALGORITHMS, read_method
    from ...scenarios.benching import BenchSettings, trial
    from ..outputs.pages import is_page
    from ..outputs.quality import quality_chart

    chosen = list(ALGORITHMS) if algorithms is None else [each.strip() for each in algorithms.split(",")]
    for algorithm in chosen:
        read_method(algorithm)
        if chosen.count(algorithm) > 1:
            raise InputError(f"the algorithm '{algorithm}' is listed twice")
    if chart is not None:
        is_page(chart)
    with capped(memory, "the instances"):  # all are held at once
        models, rows = {name: open_model(name, memory, goals, durations) for name in _names(instances)}, []
    check_outputs(output, chart)
    _check_models(models, chosen, objective)
    settings = BenchSettings(Budget(time, states, memory), cast(Objective | None, objective), threads, seed)
    try:
        for name, model in models.items():
            for algorithm in chosen:
                note(f"{len(rows) + 1}/{len(models) * len(chosen)}  {name}  {algorithm}", "dim")
                rows.append(trial(name, model, algorithm, settings, announce_compilation))
    except KeyboardInterrupt:
        note("Interrupted. These are the results so far.", "yellow")
    seconds = max([1e-3, time if states is None else 0, *(row.found[-1][0] for row in rows if row.found)])
    by_instance = {name: own for name in models if (own := [row for row in rows if row.instance == name])}
    if not as_json:
        _show(by_instance, seconds)
    deliver(Bench(budget=f"{time:g} s" if states is None else f"{states:,} states", results=rows), as_json, output)
    if chart is not None and rows:
        panels = {name: {row.algorithm: row.found for row in own} for name, own in by_instance.items()}
        write(chart, quality_chart(panels, seconds, chart).encode())


def _names(references: list[str]) -> list[str]:
    families = {family.name: family.names for family in catalogue().papers}
    named = ([each] if os.path.exists(each) else families.get(each, [each]) for each in references)
    return list(dict.fromkeys(name for names in named for name in names))


def _check_models(models: dict[str, Plant | PetriNet], algorithms: list[str], objective: str | None) -> None:
    """Before the first search, so that no results are lost."""
    from ...controller.literature.solving import check_search

    for name, model in models.items():
        if isinstance(model, PetriNet):
            for algorithm in algorithms:
                check_search(model, algorithm, objective)
        elif not model.orders:
            raise InputError(f"{name} has no orders, so there is nothing to search")


def _show(by_instance: dict[str, list[BenchRow]], seconds: float) -> None:
    for name, rows in by_instance.items():
        best = min((row.value for row in rows if row.value is not None), default=0)
        table = Table(box=None, pad_edge=False, header_style="dim")
        for title in ("Algorithm", "Value", "Bound", "At (s)", "States", "Stored", "Over time"):
            table.add_column(title, justify="left" if title in ("Algorithm", "Over time") else "right", overflow="fold")
        for row in rows:
            value = "none" if row.value is None else f"{figure(row.value)}{'*' if row.status == 'optimal' else ''}"
            counts = (row.search.generated, row.search.stored) if row.search else (None, None)
            table.add_row(
                printable(row.algorithm),
                value,
                "" if row.lower_bound is None else figure(row.lower_bound),
                f"{row.found[-1][0]:.3f}" if row.found else "",
                *("" if count is None else f"{count:,}" for count in counts),
                f"|{_strip(row, best, seconds)}|",
            )
        say(name, "bold")
        console().print(table)
        say()
    say(f"* proven. Time runs from {seconds / 10**_DECADES:.2g} to {seconds:.2g} s, on a log scale.", "dim")
    say("_ the best value, . within 1% of it, : 5%, + 20%, # further off. --chart FILE draws it in full.", "dim")


def _strip(row: BenchRow, best: float, seconds: float) -> str:
    marks = []
    for column in range(1 - _COLUMNS * _DECADES, 1):
        values = [value for at, value in row.found if at <= seconds * 10 ** (column / _COLUMNS)]
        gap = (values[-1] - best) / (best or 1) if values else None
        marks.append(" " if gap is None else next(mark for most, mark in _MARKS.items() if gap <= most))
    return "".join(marks)
