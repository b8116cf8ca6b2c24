"""A place-timed net as two files of numbers: its incidence matrix, and its markings and delays."""

import re
from pathlib import Path

from ...errors import InputError
from ...files.document import read_text
from ...memory import reserve
from ..net import MOST_TOKENS, PetriNet
from .reading import OnNote, located, number, some_of, whole_number

MOST_ENTRIES = 4_000_000
_PER_CHARACTER, _PER_LINE = 25, 600  # bytes

_NAME = re.compile(r"(.*)_(init|matrix)(\.txt)", re.IGNORECASE)


def matrix_pair(path: Path) -> tuple[Path, Path] | None:
    """The init file and the matrix file, if the path is named like either."""
    if not (match := _NAME.fullmatch(path.name)):
        return None
    stem, part, suffix = match.groups()
    spelled = str.upper if part.isupper() else str.title if part.istitle() else str.lower
    return path.with_name(f"{stem}_{spelled('init')}{suffix}"), path.with_name(f"{stem}_{spelled('matrix')}{suffix}")


def rows_of(text: str) -> list[tuple[int, list[str]]]:
    """Each with the number of its line."""
    lines = (re.sub("[,;]", " ", line.partition("#")[0]).split() for line in text.splitlines())
    return [(line, words) for line, words in enumerate(lines, 1) if words]


def read_matrix_net(init: Path, matrix: Path, on_note: OnNote) -> PetriNet:
    for missing, other in ((init, matrix), (matrix, init)):
        if other.exists() and not missing.exists():
            raise InputError(f"{other}: the other half of this net, {missing.name}, is not beside it")
    rows = _table(init)
    if len(rows) != 3:
        where = rows[min(3, len(rows) - 1)][0]
        raise InputError(f"{where}: expected 3 rows (first marking, delays, goal marking), not {len(rows)}")
    net = PetriNet(init.stem[: -len("_init")] or "net")
    places = [f"p{column}" for column in range(1, len(rows[0][1]) + 1)]
    for where, words in rows:
        _check_width(where, words, places, init)
    (marking_at, marking), (delays_at, delays), (goal_at, goal) = rows
    counts = [whole_number(word, marking_at) for word in marking]
    if sum(map(abs, counts)) > 10 * MOST_TOKENS:
        raise InputError(f"{marking_at}: more than {10 * MOST_TOKENS:,} tokens")
    with located(marking_at):
        for place, count in zip(places, counts, strict=True):
            net.add_place(place, count)
    times = {place: number(word, delays_at) for place, word in zip(places, delays, strict=True)}
    with located(delays_at):
        net.set_durations(times)
    wanted = {place: whole_number(word, goal_at) for place, word in zip(places, goal, strict=True)}
    with located(goal_at):
        net.set_goal(wanted)
    if early := [name for name, place in net.places.items() if place.stamps and place.delay]:
        on_note(f"{init}: the first tokens of {some_of(early)} are ready at time 0; only later ones wait for the delay")
    for row, (where, words) in enumerate(_table(matrix), 1):
        _check_width(where, words, places, init)
        changes = {place: whole_number(word, where) for place, word in zip(places, words, strict=True) if word != "0"}
        taken = {place: -change for place, change in changes.items() if change < 0}
        with located(where):
            net.add_transition(f"t{row}", taken, {place: change for place, change in changes.items() if change > 0})
    return net


def _table(path: Path) -> list[tuple[str, list[str]]]:
    text = read_text(path)
    lines = max(text.count("\n"), text.count("\r"))
    reserve(_PER_CHARACTER * len(text) + _PER_LINE * lines, f"{len(text):,} characters on {lines:,} lines")
    rows = rows_of(text)
    if not rows:
        raise InputError(f"{path}:1: the file is empty")
    if sum(len(words) for _, words in rows) > MOST_ENTRIES:
        raise InputError(f"{path}: more than {MOST_ENTRIES:,} numbers")
    number(rows[0][1][0], f"{path}:{rows[0][0]}")  # a title would otherwise pass for a row of the wrong length
    return [(f"{path}:{line}", words) for line, words in rows]


def _check_width(where: str, words: list[str], places: list[str], init: Path) -> None:
    if len(words) != len(places):
        raise InputError(f"{where}: {len(words)} numbers, but the first row of {init.name} has {len(places)} places")
