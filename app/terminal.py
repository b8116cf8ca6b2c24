"""Writing for people. Whatever users have named stays text: it is never markup, and never a control code."""

import logging
import sys
from functools import cache
from pathlib import Path
from typing import TextIO

from rich.console import Console
from rich.text import Text

from ..models.errors import InputError
from ..models.schema.base import Record
from ..models.times import plain


@cache
def console(errors: bool = False) -> Console:
    stream: TextIO = sys.stderr if errors else sys.stdout
    if reconfigure := getattr(stream, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    return Console(stderr=errors, markup=False, highlight=False, emoji=False)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text)


def say(text: str = "", style: str = "") -> None:
    """A result, on standard output."""
    console().print(Text(printable(text), style), soft_wrap=True)


def note(text: str, style: str = "") -> None:
    """Progress or a complaint, on standard error."""
    console(errors=True).print(Text(printable(text), style), soft_wrap=True)


def announce_compilation() -> None:
    text = "Compiling the search. This happens once for each kind of plant, and takes about a minute."
    logging.getLogger("retakt.notice").info(text, extra={"event": "compiling"})


def figure(number: float) -> str:
    return str(plain(round(number, 3)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def by_reason(jobs: dict[str, str]) -> dict[str, str]:
    """The jobs that share each reason, as a list in words."""
    return {reason: ", ".join(job for job in jobs if jobs[job] == reason) for reason in dict.fromkeys(jobs.values())}


def check_writable(path: Path | None) -> None:
    """Before the work, so that none is lost to a slip in the path."""
    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        raise InputError(f"{path}: cannot write there: {'it is a folder' if path.is_dir() else 'no such folder'}")


def deliver(result: Record, as_json: bool, path: Path | None) -> None:
    document = result.to_json().encode() + b"\n"
    if as_json:
        sys.stdout.buffer.write(document)
        sys.stdout.buffer.flush()
    if path is not None:
        write(path, document)


def write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None
