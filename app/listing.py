"""What comes with retakt."""

from collections.abc import Iterable

from rich.table import Table

from ..scenarios.bundled import catalogue
from .terminal import console, say


def show_catalogue(every_name: bool) -> None:
    plants, scenarios, papers = catalogue()
    _section("Plants, for solve, check and controller", plants)
    _section("\nScenarios, for run and plant", scenarios)
    rows = []
    for family in papers:
        names = family.names if every_name or len(family.names) <= 3 else [family.names[0], "...", family.names[-1]]
        rows.append(
            (f"{family.name} ({len(family.names)})", f"{family.description} {family.credit}\n{', '.join(names)}")
        )
    _section("\nPlants from the literature" + ("" if every_name else " (--all names each)"), rows)


def _section(title: str, rows: Iterable[tuple[str, str]]) -> None:
    say(title, "bold")
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    console().print(table)
