"""Each cell is the paper's value and then ours."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from pathlib import Path

from retakt.controller.core.budget import Budget
from retakt.models import load_net
from retakt.models.schema.bench import BenchRow
from retakt.models.times import plain
from retakt.scenarios import open_plant
from retakt.scenarios.benching import BenchSettings, trial

from ..report import head, row
from . import printed

STATES, TO_THE_END = 2_000_000, 100_000_000
# He and Cherif give their best result from widths of 20 to 100, and local filters of 2 to 10.
_FILTERS = [f"width={width}:local={local}" for width, local in product((20, 50, 100), (2, 10))]


def run(name: str, algorithm: str, states: int = STATES, memory: int = 1000) -> BenchRow:
    return trial(name, open_plant(name), algorithm, BenchSettings(Budget(0, states, memory)))


def shown(result: BenchRow) -> str:
    return (
        "-"
        if result.value is None
        else f"{plain(result.value)}{'*' * (result.status == 'optimal')}".replace("*", r"\*")
    )


def best_filtered(name: str, algorithm: str) -> BenchRow:
    return min((run(name, f"{algorithm}:{each}") for each in _FILTERS), key=lambda each: each.value or float("inf"))


def grid(titles: Iterable[str], paper: Mapping[str, str], ours: Callable[[str], BenchRow]) -> None:
    """A row for each job set."""
    titles, names, signs = list(titles), list(paper), []
    head("Job set", *titles)
    for first in range(0, len(names), len(titles)):
        results = {name: ours(name) for name in names[first : first + len(titles)]}
        row(1 + first // len(titles), *(f"{paper[name]} / {shown(each)}" for name, each in results.items()))
        signs += [
            (each.value or float("inf")) - int(paper[name]) for name, each in results.items() if paper[name] != "-"
        ]
    print(
        f"\nBetter {sum(each < 0 for each in signs)}, equal {signs.count(0)}, worse {sum(each > 0 for each in signs)}."
    )


def agv_shops() -> None:
    head("Instance", "A\\*-CSS", "ALS", "Exact `astar`", "ALS with exit (7.4)")
    for name in printed.SHOPS:
        condensed, exit_name = run(name, "astar:space=condensed:heuristic=machine"), f"{name}-exit"
        row(
            name,
            f"{printed.ASTAR_CSS[name]} / {shown(condensed)}",
            f"{printed.ALS[name]} / {shown(run(name, 'als'))}",
            shown(run(name, "astar")),
            f"{printed.ALS_WITH_EXIT[exit_name]} / {shown(run(exit_name, 'als'))}",
        )


def zones() -> None:
    grid(("2 vehicles", "3", "4"), printed.ALS_IN_ZONES, lambda name: run(name, "als:zones=net"))


def stored_markings() -> None:
    head("Instance", "Space", "Makespan", "BFIDA\\* stores", "SLDD stores", "Fewer")
    for space, (name, (value, whole, layered)) in product(("condensed", "ordered"), printed.BFIDA.items()):
        results = [run(name, f"{each}:space={space}", TO_THE_END, 8000) for each in ("bfida", "bfida-sldd")]
        assert results[0].value == results[1].value
        assert all(each.search and each.search.ended == "finished" for each in results)
        more, fewer = (each.search.stored for each in results)
        pairs = (value, shown(results[1])), (f"{whole:,}", f"{more:,}"), (f"{layered:,}", f"{fewer:,}")
        pairs += ((f"{1 - layered / whole:.1%}", f"{1 - fewer / more:.1%}"),)
        row(name, space, *(f"{paper} / {own}" if space == "condensed" else own for paper, own in pairs))


def cell() -> None:
    head("Instance", "Optimum (9.4)", "A\\*-BT", "BAS", "DWS", "ACAS", "ALS", "DFBnB")
    for name in printed.CELLS:
        cells = [printed.CELL_OPTIMA[name]]
        for algorithm, paper in printed.FIRST_SOLUTIONS.items():
            parameter, value = paper[name].split(":")
            cells.append(f"{value} / {shown(run(name, f'{algorithm}={parameter}'))}")
        row(name, *cells, *(f"{paper[name]} / {shown(run(name, each))}" for each, paper in printed.ANYTIME.items()))


def blocking_shops() -> None:
    head("Instance", "BRG-GFBS (He)", "IHFBS", "A\\*", "GFBS (Cherif)")
    for name in printed.ROBOTIC + printed.FMS:
        ours = best_filtered(name, "brg-gfbs"), run(name, "ihfbs:width=100"), run(name, "astar")
        cells = [f"{paper[name]} / {shown(own)}" for paper, own in zip(printed.HE.values(), ours, strict=True)]
        cherif = f"{printed.CHERIF[name]} / {shown(best_filtered(name, 'gfbs'))}" if name in printed.CHERIF else ""
        row(name, *cells, cherif)


def _as_huang(name: str, algorithm: str, parameter: int) -> str:
    """His depth is that of the best-first part, in a net with two firings for each of ours."""
    plant = open_plant(name)
    firings = sum(len(plant.parts[job.part]) for job in plant.jobs())
    choices = {"astar-bt": f":max_open={parameter}", "bf-bt": f":depth={parameter // 2}"}
    return algorithm + (choices | {"bt-bf": f":depth={firings - parameter // 2}"}).get(algorithm, "")


def backtracking() -> None:
    head("Lots", "Search", "Parameter", "Makespans", "Markings, first and last")
    for name, searches in printed.HUANG.items():
        for algorithm, text in searches.items():
            parameters, values, markings = zip(*(map(int, each.split(":")) for each in text.split()), strict=True)
            ours = [run(name, _as_huang(name, algorithm, each)) for each in parameters]
            ends = sorted({0, len(ours) - 1})
            counts = [markings[at] for at in ends], [ours[at].search.generated for at in ends]
            row(
                name.removeprefix("xiong-"),
                f"`{algorithm}`",
                " ".join(map(str, filter(None, parameters))),
                f"{' '.join(map(str, values))} / {' '.join(map(shown, ours))}",
                " / ".join(" and ".join(f"{count:,}" for count in each) for each in counts),
            )


def matrix_nets(folder: Path) -> None:
    head("Net", "`auto`", "`astar`")
    for path in sorted(folder.glob("*_init.txt")):
        results = (
            trial(path.name, load_net(path), each, BenchSettings(Budget(0, STATES))) for each in ("auto", "astar")
        )
        row(path.name.removesuffix("_init.txt"), *map(shown, results))
