"""What the columns under a row of headings mean, going by the flags, the other headings and the cells below."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...schema.base import folded
from ..choices import SKIP, Choices
from ..values.calendar_dates import is_date
from ..values.words import is_clock
from .exports import FREPPLE, Export, exports_with
from .headings import DURATIONS, METRES, Heading, read_heading, squeezed, unit_within
from .sheets import Sheet, Value

TOLD = -10_000

_STEP = re.compile(r"(?:\b(?:op|operation|step|ag|schritt|vorgang)[ _.]*)?#?([0-9]{1,4})\b\.?", re.IGNORECASE)
_STEP_FIELDS = ("machine", "station", "operation", "helper", "skill", "family", "when_closed", *DURATIONS)
_AS_DATES = {"from": "first_day", "release": "first_day", "opens": "first_day", "to": "last_day", "closes": "last_day"}
_AS_CLOCKS = {"from": "opens", "release": "opens", "to": "closes"}


class Meanings(NamedTuple):
    """By the number of the column. `steps` has the step of those that are like Machine 1 and Time 1."""

    headings: dict[int, Heading]
    unknown: list[int]
    steps: dict[int, int]
    export: Export | None = None

    @property
    def fields(self) -> set[str]:
        return {heading.field for heading in self.headings.values()}


def read_meanings(sheet: Sheet, row: int, texts: list[str], choices: Choices) -> Meanings:
    told = {number: field for number, text in enumerate(texts) if (field := _told(text, choices))}
    others = {number: text for number, text in enumerate(texts) if text and number not in told}
    headings = {number: heading for number, text in others.items() if (heading := read_heading(text))}
    export = _export(others, headings)
    if export:
        # Times that users add to an export count too.
        own = {number: heading for number, text in others.items() if (heading := export.heading(text))}
        added = {n: each for n, each in headings.items() if each.unit and each.field in DURATIONS}
        headings = added | own
    elif not {"part", "order"} & {heading.field for heading in headings.values()}:
        headings = _by_content(sheet, row, headings)
    steps = {} if export else _steps(others, headings)
    headings |= {number: _as_told(texts[number], field) for number, field in told.items() if field != SKIP}
    return Meanings(headings, [number for number in others if number not in headings], steps, export)


def _told(text: str, choices: Choices) -> str | None:
    pairs = choices.columns.items()
    return next(
        (f for given, f in pairs if folded(given) == folded(text) or squeezed(given) == squeezed(text) != ""), None
    )


def _as_told(text: str, field: str) -> Heading:
    if field == "speed":
        return Heading(field, squeezed(text.rpartition("(")[2]), TOLD)
    unit = unit_within(text)
    # In "Time (m)" it is not metres.
    return Heading(field, None if unit == METRES and field != "distance" else unit, TOLD)


def _export(texts: dict[int, str], headings: dict[int, Heading]) -> Export | None:
    """Plain words are the sign of an export only if no other heading makes the table something else."""
    for export in exports_with(texts.values()):
        strange = {heading.field for number, heading in headings.items() if not export.heading(texts[number])}
        is_plain = export.program == FREPPLE
        if not (is_plain and strange - {"id", "name", "from", "batch", "calendar", "operation", "status", "last_day"}):
            return export
    return None


def _by_content(sheet: Sheet, row: int, headings: dict[int, Heading]) -> dict[int, Heading]:
    """From and To may be stations, times of day or dates."""

    def holds(number: int, test: Callable[[Value], bool]) -> bool:
        values = sheet.below(row, number, 20)
        return 2 * sum(map(test, values)) > len(values)

    has_shifts = any(heading.field in ("calendar", "days") for heading in headings.values())
    read = {}
    for number, (field, unit, rank) in headings.items():
        if field in (*_AS_DATES, "days", "holiday") and holds(number, is_date):
            field = _AS_DATES.get(field, "date")
        elif field in _AS_CLOCKS and (has_shifts or holds(number, is_clock)):
            field = _AS_CLOCKS[field]
        read[number] = Heading(field, unit, rank)
    return read


def _steps(texts: dict[int, str], headings: dict[int, Heading]) -> dict[int, int]:
    """Adds their meanings to `headings`, if there are such columns for two machines or more."""
    found: dict[int, tuple[int, Heading]] = {}
    for number, text in texts.items():
        spaced = re.sub(r"(?<=[0-9])_|(?<=[^\W\d])(?=[0-9])", " ", text)
        if len(matches := list(_STEP.finditer(spaced))) == 1:
            rest = _STEP.sub(" ", spaced)
            heading = read_heading(rest) if squeezed(rest) else None
            if not squeezed(rest) and not matches[0][0][0].isdigit():
                heading = Heading("operation")
            if heading and heading.field in _STEP_FIELDS:
                found[number] = int(matches[0][1]), heading
    fields = [heading.field for _, heading in found.values()]
    if "machine" not in fields and "station" not in fields:  # then Step 1 holds the machine
        found = {n: (step, Heading("machine") if h.field == "operation" else h) for n, (step, h) in found.items()}
    machines = {step for step, heading in found.values() if heading.field in ("machine", "station")}
    if len(machines) < 2 or any(heading.field == "machine" for heading in headings.values()):
        return {}
    headings |= {number: heading for number, (_, heading) in found.items()}
    return {number: step for number, (step, _) in found.items()}
