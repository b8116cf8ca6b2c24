"""The job shops and flexible shops of the benchmark libraries, as plants.

Each form starts with the numbers of jobs and machines, and then gives one line to each job:

    JSPLIB     machine time machine time ..., perhaps with -1 -1 at the end
    FJSPLIB    operations, then for each: alternatives machine time machine time ...
    Taillard   the word Times above a table of times, and the word Machines above a table of machines
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..memory import reserve
from ..schema.plant import Plant
from ..schema.plant_rules import MOST_JOBS
from ..times import LARGEST_TIME
from .sizes import shop_size

MOST_MACHINES = 10_000

_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|$)")
_TELLING_LINE = re.compile(r"(?<![^\r\n])(?:(?P<syntax>[^\r\n#:{]*+[:{])|[^\S\r\n]*+\d)")
_WHOLE = re.compile(r"\+?([0-9]{1,18})(\.0*)?")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Option(NamedTuple):
    """One way to do an operation."""

    machine: int
    time: float
    line: int


_Job = list[list[_Option]]


class _Flaw(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def is_shop(text: str) -> bool:
    """Whether a line of numbers comes before anything that YAML or JSON would need."""
    first = _TELLING_LINE.search(text)
    return first is not None and first["syntax"] is None


def read_shop(path: Path, text: str, name: str, suffix: str | None = None) -> Plant:
    """Machines are named M and their number as written, parts P1, P2, ... and orders J1, J2, ...

    `suffix`, by default the file's, settles rows that fit two forms.
    """
    # Whatever stands above the header is a title.
    header = next(filter(_starts_with_a_number, _lines(text, most_splits=3)))
    try:
        job_count, machine_count = _sizes(header)
        numbers, size = shop_size(text, job_count)
        reserve(size, f"{numbers:,} numbers in the file")
        below = (line for line in _lines(text) if line.number > header.number)
        rows = list(islice(below, 2 * MOST_JOBS + 3))  # one more than the longest form has
        if rows and _is_heading(rows[0], "times"):
            jobs, usual_first = _taillard_jobs(header, rows, job_count, machine_count), 1
        else:
            jobs, usual_first = _listed_jobs(header, rows, job_count, machine_count, suffix or path.suffix.lower())
        first = _first_machine(jobs, machine_count, usual_first)
    except _Flaw as flaw:
        raise InputError(f"{path}:{flaw.line}: {flaw}") from None
    parts = {f"P{number}": [_step(options) for options in job] for number, job in enumerate(jobs, 1)}
    return Plant.model_validate(
        {
            "name": name,
            "resources": {f"M{number}": {} for number in range(first, first + machine_count)},
            "parts": parts,
            "orders": [{"id": f"J{number}", "part": part} for number, part in enumerate(parts, 1)],
        }
    )


def _lines(text: str, most_splits: int = -1) -> Iterator[_Line]:
    """The lines that are not blank, a comment or a ruler."""
    for number, line in enumerate(_LINE.finditer(text), 1):
        content = line[1].partition("#")[0]
        if content.strip().strip("+-=*"):
            yield _Line(number, content.split(maxsplit=most_splits))


def _starts_with_a_number(line: _Line) -> bool:
    return line.words[0][0].isdigit()


def _is_heading(line: _Line, word: str) -> bool:
    return len(line.words) == 1 and line.words[0].casefold() == word


def _step(options: list[_Option]) -> dict[str, object]:
    operations: list[dict[str, object]] = [{"use": f"M{option.machine}", "time": option.time} for option in options]
    return operations[0] if len(operations) == 1 else {"one_of": operations}


class _Words:
    """The words of one line, taken in turn as the numbers that they should be."""

    def __init__(self, line: _Line, field: str) -> None:
        self._line = line
        self._field = field
        self._taken = 0

    @property
    def left(self) -> int:
        return len(self._line.words) - self._taken

    @property
    def is_at_end_mark(self) -> bool:
        """Some libraries end a row with -1 -1, or fill short rows up with such pairs."""
        words = self._line.words
        return words[self._taken] == "-1" and self.left % 2 == 0 and set(words[self._taken :]) == {"-1"}

    def flaw(self, cause: str) -> _Flaw:
        return _Flaw(self._line.number, f"{self._field}: {cause}")

    def whole(self, what: str, least: int, most: int | None = None) -> int:
        word = self._next(what)
        if not (match := _WHOLE.fullmatch(word)):
            raise self.flaw(f"expected {what}, not '{word[:60]}'")
        if (number := int(match[1])) < least:
            raise self.flaw(f"{what} must be at least {least}, but is {number}")
        if most is not None and number > most:
            raise self.flaw(f"{what} must be at most {most:,}, but is {number}")
        return number

    def machine(self, machine_count: int) -> int:
        if (number := self.whole("a machine number", 0)) > machine_count:
            raise self.flaw(f"there is no machine {number}, as the header declares {machine_count}")
        return number

    def time(self) -> float:
        word = self._next("a time")
        if not _NUMBER.fullmatch(word):
            raise self.flaw(f"expected a time, not '{word[:60]}'")
        if (time := float(word)) < 0:
            raise self.flaw(f"a time must not be negative, but is {word}")
        if time > LARGEST_TIME:
            raise self.flaw(f"a time must be at most {LARGEST_TIME:,}, but is {word[:60]}")
        if round(time, 3) != time:
            raise self.flaw(f"the time {word[:60]} has more than three decimals")
        return time

    def option(self, machine_count: int) -> _Option:
        return _Option(self.machine(machine_count), self.time(), self._line.number)

    def _next(self, what: str) -> str:
        if not self.left:
            raise self.flaw(f"the line ends where {what} should follow")
        self._taken += 1
        return self._line.words[self._taken - 1]


def _sizes(header: _Line) -> tuple[int, int]:
    words = _Words(header, "header")
    return words.whole("the number of jobs", 1, MOST_JOBS), words.whole("the number of machines", 1, MOST_MACHINES)


def _check_row_count(above: _Line, rows: list[_Line], job_count: int) -> None:
    if len(rows) < job_count:
        cause = f"the header declares {job_count} jobs, one to a line, but the lines end after {len(rows)}"
        raise _Flaw(rows[-1].number if rows else above.number, cause)
    if len(rows) > job_count:
        cause = f"more lines than the {job_count} jobs that the header declares; a file holds one shop, a line one job"
        raise _Flaw(rows[job_count].number, cause)


def _jsplib_job(words: _Words, machine_count: int) -> _Job:
    job = []
    while words.left and not (job and words.is_at_end_mark):
        job.append([words.option(machine_count)])
    return job


def _fjsplib_job(words: _Words, machine_count: int) -> _Job:
    job = [
        [words.option(machine_count) for _ in range(words.whole("the number of alternatives", 1))]
        for _ in range(words.whole("the number of operations", 1))
    ]
    if words.left:
        raise words.flaw(f"the line goes on after its {len(job)} operations")
    return job


class _Form(NamedTuple):
    name: str
    suffix: str
    first_machine: int
    read_job: Callable[[_Words, int], _Job]


_JSPLIB = _Form("JSPLIB", ".jsp", 0, _jsplib_job)
_FJSPLIB = _Form("FJSPLIB", ".fjs", 1, _fjsplib_job)


class _Reading(NamedTuple):
    form: _Form
    jobs: list[_Job]
    flaws: list[_Flaw]


def _reading(form: _Form, rows: list[_Line], machine_count: int) -> _Reading:
    reading = _Reading(form, [], [])
    for number, row in enumerate(rows, 1):
        try:
            reading.jobs.append(form.read_job(_Words(row, f"job {number} (read as {form.name})"), machine_count))
        except _Flaw as flaw:
            reading.flaws.append(flaw)
    return reading


def _listed_jobs(
    header: _Line, rows: list[_Line], job_count: int, machine_count: int, suffix: str
) -> tuple[list[_Job], int]:
    """The jobs in the one form that fits every line, and that form's usual first machine."""
    if len(header.words) > 3 or not _NUMBER.fullmatch(header.words[-1]):
        raise _Flaw(header.number, "header: expected the numbers of jobs and machines, and at most one number more")
    _check_row_count(header, rows, job_count)
    # Only FJSPLIB has a third number there: the mean count of alternatives, which adds nothing to the rows.
    forms = [_FJSPLIB] if len(header.words) == 3 else [_JSPLIB, _FJSPLIB]
    readings = [_reading(form, rows, machine_count) for form in forms]
    # The file's name only breaks ties.
    best = min(readings, key=lambda reading: (len(reading.flaws), reading.form.suffix != suffix))
    if len(forms) > 1 and best.form.suffix != suffix:
        _check_beyond_doubt(header, rows, machine_count, [each.form for each in readings if not each.flaws])
    if best.flaws:
        raise best.flaws[0]
    return best.jobs, best.form.first_machine


def _check_beyond_doubt(header: _Line, rows: list[_Line], machine_count: int, fitting: list[_Form]) -> None:
    is_table = all(len(row.words) == machine_count for row in rows)
    table = "a table of times, as for an open shop or a flow shop"
    if is_table and not fitting:
        raise _Flaw(header.number, f"this looks like {table}, which does not give the routes; write it as a plant")
    if len(fitting) + is_table > 1:
        kinds = " and as ".join([form.name for form in fitting] + [table] * is_table)
        fixes = " or ".join(f"{form.suffix} for {form.name}" for form in fitting)
        raise _Flaw(header.number, f"ambiguous: the rows can be read as {kinds}; end the file's name in {fixes}")


def _taillard_jobs(header: _Line, rows: list[_Line], job_count: int, machine_count: int) -> list[_Job]:
    middle = next((index for index, row in enumerate(rows) if _is_heading(row, "machines")), None)
    if middle is None:
        raise _Flaw(rows[-1].number, "a line with the word Machines, and the table of machines, should follow")
    time_rows, machine_rows = rows[1:middle], rows[middle + 1 :]
    _check_row_count(header, time_rows, job_count)
    _check_row_count(rows[middle], machine_rows, job_count)
    jobs = []
    for number, (time_row, machine_row) in enumerate(zip(time_rows, machine_rows, strict=True), 1):
        times, machines = _Words(time_row, f"job {number}"), _Words(machine_row, f"job {number}")
        for words in (times, machines):
            if words.left != machine_count:
                raise words.flaw(f"expected {machine_count} numbers, one for each machine, not {words.left}")
        jobs.append(
            [[_Option(machines.machine(machine_count), times.time(), machine_row.number)] for _ in time_row.words]
        )
    return jobs


def _first_machine(jobs: list[_Job], machine_count: int, usual: int) -> int:
    """0 or 1. Where the rows do not tell, it only decides the name of a machine that no job uses."""
    lines: dict[int, int] = {}
    for option in (option for job in jobs for options in job for option in options):
        lines.setdefault(option.machine, option.line)
    if 0 in lines and machine_count in lines:
        cause = (
            f"machine 0 (line {lines[0]}) and machine {machine_count} (line {lines[machine_count]}) are both used, "
            f"but the header declares {machine_count} machines; count them from 0 or from 1"
        )
        raise _Flaw(max(lines[0], lines[machine_count]), cause)
    return 0 if 0 in lines else 1 if machine_count in lines else usual
