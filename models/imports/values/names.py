"""Names that several rows or tables share."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, time, timedelta

from ...schema.base import folded
from ..draft import Draft
from ..spreadsheets.sheets import Cell

LONGEST_NAME = 200

_SPREADSHEET_FAULT = re.compile(r"#(N/A|NV|NOT CALCULATED|[A-ZÜ/0]{3,9}[!?])")
# From twelve digits on, Excel saves a number to CSV like this, and different articles become one.
_SHORTENED = re.compile(r"[1-9]([.,][0-9]+)?E\+1[1-9]")


def name_in(cell: Cell) -> str:
    if isinstance(cell.value, date | time | timedelta):
        raise cell.unexpected("a name", "; the spreadsheet has made a date or a time of it, so format it as text")
    if _SPREADSHEET_FAULT.fullmatch(text := cell.text):
        raise cell.unexpected("a name")
    if _SHORTENED.fullmatch(text):
        raise cell.unexpected("a name", "; the spreadsheet has cut a long number short, so format it as text")
    if len(text) > LONGEST_NAME:
        raise cell.error(f"a name may have at most {LONGEST_NAME} characters")
    return text


def _key(name: str) -> str:
    return folded(name).rstrip(".")


class Names:
    """Spellings that differ in letter case or a final period are one name: the `known` one, or the most `usual`."""

    def __init__(self, draft: Draft, known: Iterable[str] = (), usual: Iterable[Cell] = ()) -> None:
        self._draft = draft
        counts = Counter(cell.text for cell in usual)
        self._usual = {_key(name): name for name, _ in reversed(counts.most_common())}
        self._spellings = {name: name for name in known}
        self._by_key = {_key(name): name for name in self._spellings}
        self._by_number: dict[str, list[str]] = {}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._by_key

    def add(self, name: str, cell: Cell) -> str:
        if name not in self._spellings:
            chosen = self._by_key.setdefault(_key(name), self._usual.get(_key(name), name))
            self._spellings[name] = self._taken_for(name, chosen, cell)
            self._by_number.clear()
        return self._spellings[name]

    def find(self, name: str, cell: Cell) -> str | None:
        """A name from another table, where a spreadsheet may have made 7 of 007."""
        if name in self:
            return self.add(name, cell)
        if not self._by_number:
            for known in filter(str.isdigit, self._by_key.values()):
                self._by_number.setdefault(known.lstrip("0"), []).append(known)
        twins = self._by_number.get(name.lstrip("0"), [])
        if len(twins) != 1:
            return None
        if name not in self._spellings:
            self._spellings[name] = self._taken_for(name, twins[0], cell)
        return twins[0]

    def _taken_for(self, written: str, name: str, cell: Cell) -> str:
        if written != name:
            self._draft.note(f"{cell.place}: '{written}' is taken for '{name}'")
        return name
