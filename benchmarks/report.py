"""The Markdown report: all targets first, and then a chapter for each part of the benchmark."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Target(NamedTuple):
    """`met` is None if nothing was measured. Unless it was measured `in_full`, the verdict is only a hint.

    `peer` is what the figure should be read against.
    """

    work: str
    aim: str
    reached: str = ""
    met: bool | None = None
    in_full: bool = False
    peer: str = ""

    @property
    def verdict(self) -> str:
        if self.met is None:
            return "not measured"
        return ("met" if self.met else "**not met**") + ("" if self.in_full else " (short run)")


class Chapter(NamedTuple):
    title: str
    targets: list[Target]
    text: str
    setups: set[str]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def head(*titles: str) -> None:
    """Begins a table that is printed row by row."""
    print()
    row(*titles)
    print("|" + "---|" * len(titles))


def render(chapters: list[Chapter]) -> str:
    setups = sorted({setup for chapter in chapters for setup in chapter.setups})
    rows = [(each.work, each.aim, each.reached, each.verdict) for chapter in chapters for each in chapter.targets]
    blocks = [
        "# Benchmarks",
        "Measured on:" if len(setups) <= 1 else "**These results mix several setups:**",
        "\n".join(f"- {setup}" for setup in setups),
        "## Targets",
        table(("Work", "Target", "Reached", "Verdict"), rows),
        *(f"## {chapter.title}\n\n{chapter.text}" for chapter in chapters),
    ]
    return "\n\n".join(blocks) + "\n"
