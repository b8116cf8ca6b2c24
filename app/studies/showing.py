"""A comparison's progress and findings in the terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.table import Table

from ...models.schema.comparison import Comparison, Point
from ..terminal import console, note, printable, say
from .labels import findings, headline, measure_labels, point_label, with_margin

# So many policies fit side by side in 80 columns.
_ABREAST = 3


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Without a terminal, there is a line for each tenth."""
    errors, columns = console(errors=True), (BarColumn(), MofNCompleteColumn(), "runs", TimeRemainingColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task, is_first = bar.add_task("", total=None), True

        def show(done: int, total: int) -> None:
            nonlocal is_first
            if is_first and done:
                note(f"{done:,} of {total:,} runs are saved from before.")
            elif done and not errors.is_terminal and done * 10 // total > (done - 1) * 10 // total:
                note(f"{done:,} of {total:,} runs")
            is_first = False
            bar.update(task, completed=done, total=total)

        try:
            yield show
        except KeyboardInterrupt:
            note("Interrupted. The same command goes on from here.", "yellow")
            raise


def show_comparison(comparison: Comparison) -> None:
    say(headline(comparison), "bold")
    say("Means, with their 95% confidence intervals.", "dim")
    for point in comparison.points:
        if point.settings:
            say(f"\n{point_label(point)}", "bold")
        names = list(point.policies)
        for first in range(0, len(names), _ABREAST):
            say()
            console().print(_table(comparison, point, names[first : first + _ABREAST]))
        say(f"\nIn {measure_labels(comparison)[comparison.objective]}:" if len(names) > 1 else "")
        for name in names:
            for sentence in findings(name, point):
                say(f"  {sentence}")


def report_failures(comparison: Comparison) -> int:
    failures = [
        f"{', '.join(filter(None, (point_label(point), name)))}, seed {failure.seed}: {failure.error}"
        for point in comparison.points
        for name, result in point.policies.items()
        for failure in result.failures
    ]
    for failure in failures:
        note(f"Failed: {failure}", "red")
    return len(failures)


def _table(comparison: Comparison, point: Point, names: list[str]) -> Table:
    table = Table(box=None, pad_edge=False)
    for title in ("", *names):
        table.add_column(printable(title), justify="right" if title else "left", overflow="fold")
    for measure, label in measure_labels(comparison).items():
        cells = (with_margin(point.policies[name].measures.get(measure)) for name in names)
        table.add_row(label, *cells, style="bold" if measure == comparison.objective else "")
    return table
