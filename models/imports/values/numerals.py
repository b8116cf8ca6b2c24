"""Numbers as people write them: 1.5, 1,5, 1.234,5 or 1 234."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ..draft import Draft
from ..spreadsheets.sheets import Cell

_WITH_UNIT = re.compile(r"([-+]?[0-9.,' ]*[0-9](?:[eE][-+]?[0-9]{1,3})?) ?([^\W\d]+\.?)?")
# For each decimal mark: plain digits, or thousands that are set apart by one other sign.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]+)?(?:[eE].+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


class Numerals:
    """Reads one table, whose other numbers tell whether 1.234 is more than a thousand."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None, draft: Draft) -> None:
        readings = (_readings(_split(cell.value)[0]) for cell in cells if isinstance(cell.value, str))
        marks = {mark for each in readings if len(each) == 1 for mark in each}
        self._mark = {"point": ".", "comma": ","}[decimal] if decimal else marks.pop() if len(marks) == 1 else None
        self._is_told = decimal is not None
        self._draft = draft
        self._has_noted = False

    def read(self, cell: Cell, wanted: str) -> tuple[float, str]:
        """The number, and the word after it."""
        value, word = cell.value, ""
        if isinstance(value, str):
            digits, word = _split(value)
            value = self._choose(cell, digits, wanted)
        if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
            raise cell.unexpected(wanted)
        if value < 0:
            raise cell.error(f"must not be negative, but is {cell.text}")
        return value, word

    def _choose(self, cell: Cell, digits: str, wanted: str) -> float:
        readings = _readings(digits)
        is_ambiguous = len(set(readings.values())) > 1
        # Those who write decimal commas do not separate cells with commas.
        is_plain = cell.sheet.separator == "," and "." in digits
        if self._mark in readings:
            if is_ambiguous and not (self._is_told or self._has_noted or (is_plain and self._mark == ".")):
                self._has_noted = True
                cause = f"'{cell.text}' is taken for {readings[self._mark]:g}, going by the table's other numbers"
                self._draft.note(f"{cell.place}: {cause} (--decimal)")
            return readings[self._mark]
        if not readings or self._is_told:
            raise cell.unexpected(wanted, "; see --decimal" if readings else "")
        if is_plain or not is_ambiguous:
            return next(iter(readings.values()))
        point, comma = readings.values()
        raise cell.error(
            f"'{cell.text}' is ambiguous; say --decimal point if it is {point:g}, or --decimal comma if it is {comma:g}"
        )


def _split(text: str) -> tuple[str, str]:
    match = len(text) < 60 and _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", text).replace("\u2019", "'"))
    return (match[1], match[2] or "") if match else ("", "")


def _readings(digits: str) -> dict[str, float]:
    """The number under each decimal mark that fits."""
    return {
        mark: float((digits.replace(match[1], "") if match[1] else digits).replace(",", "."))
        for mark, form in _FORMS.items()
        if digits and (match := form.fullmatch(digits))
    }
