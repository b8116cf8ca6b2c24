"""Writing for people. Whatever users have named stays text: it is never markup, and never a control code."""

import logging
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import TextIO

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from ..models.times import plain


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """The reader has had enough, as `head` does. The command still has its files to write."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self.quiet = True


@cache
def console(errors: bool = False) -> Console:
    stream: TextIO = sys.stderr if errors else sys.stdout
    if reconfigure := getattr(stream, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    return _Console(stderr=errors, markup=False, highlight=False, emoji=False)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text)


def say(text: str = "", style: str = "") -> None:
    """A result, on standard output."""
    console().print(Text(printable(text), style), soft_wrap=True)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row has the headings. No cell is cut or wrapped, so that each row stays one line."""
    rows = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for index, row in enumerate(rows):
        say(f"  {'  '.join(map(set_cell_size, row, widths))}".rstrip(), "" if index else "dim")


def note(text: str, style: str = "") -> None:
    """Progress or a complaint, on standard error."""
    console(errors=True).print(Text(printable(text), style), soft_wrap=True)


def announce_compilation() -> None:
    text = "Compiling the search. This happens once for each kind of plant, and takes about a minute."
    logging.getLogger("retakt.notice").info(text, extra={"event": "compiling"})


def figure(number: float) -> str:
    return str(plain(round(number, 3)))


def counted(count: float, noun: str) -> str:
    return f"{plain(round(count, 3)):,} {noun}{'' if count == 1 else 's'}"


def due_words(due: float, written: Callable[[float], str] = figure) -> str:
    return written(due) if due >= 0 else f"{written(-due)} before the start"


def by_reason(jobs: dict[str, str]) -> dict[str, str]:
    """The jobs that share each reason, as a list in words."""
    return {reason: ", ".join(job for job in jobs if jobs[job] == reason) for reason in dict.fromkeys(jobs.values())}
