"""Breaks within shifts."""

import re
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...schema.hours import WEEKDAYS
from ..spreadsheets.headings import squeezed
from ..spreadsheets.sheets import as_text
from ..spreadsheets.tables import Row
from ..values.words import clock

_DAY = 86_400
_BREAK = re.compile(r"(lunch|coffee|tea|meal)?break[0-9]*|lunch|(mittags|fruehstuecks)?pause[0-9]*")


def check_no_break(row: Row) -> None:
    """A row of its own would count as working time."""
    if word := next(
        (text for text in map(as_text, row.sheet.rows[row.number]) if _BREAK.fullmatch(squeezed(text))), None
    ):
        fix = "give its shift the columns Break from and Break to, or a row before the break and one after it"
        raise InputError(f"{row.place}: '{word}' looks like a break, but each row is working time; {fix}")


def around_the_break(shift: dict[str, Any], row: Row) -> Iterator[dict[str, Any]]:
    """The shift, or its parts before and after the row's break."""
    if not row.cell("break_from", "break_to"):
        yield shift
        return
    if not (row.has("break_from") and row.has("break_to")):
        raise InputError(f"{row.place}: a break needs a column Break from and a column Break to")
    first, last = (clock(row.required(key, "a time of day")) for key in ("break_from", "break_to"))
    opens = _seconds(shift["from"])
    stops, resumes, closes = ((_seconds(each) - opens) % _DAY for each in (first, last, shift["to"]))
    if not stops <= resumes <= (closes or _DAY):
        raise InputError(f"{row.place}: the break {first}-{last} is not within the shift {shift['from']}-{shift['to']}")
    if stops:
        yield shift | {"to": first}
    if resumes < (closes or _DAY):
        # After midnight, the rest of a night shift begins on the next day.
        later = (opens + resumes) // _DAY
        days = [WEEKDAYS[(WEEKDAYS.index(day) + later) % 7] for day in shift["days"]]
        yield shift | {"days": days, "from": "00:00" if last == "24:00" else last}


def _seconds(time: str) -> int:
    return sum(int(part) * size for part, size in zip(time.split(":"), (3600, 60, 1), strict=False))
