"""Cells that know their place, and CSV text as a sheet of them."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from ...errors import InputError

MOST_CELLS = 2_000_000
SEPARATORS = (";", ",", "\t", "|")
EMPTY = ("", "-", "\u2013")

Value = str | float | bool | date | time | timedelta


@dataclass(frozen=True)
class Sheet:
    """`rows` has those that are not empty, by their number. Only a CSV file has a `separator`, and it has no `name`."""

    file: str
    name: str | None
    rows: dict[int, list[Value]]
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()

    @property
    def label(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet '{self.name}'"

    @property
    def title(self) -> str:
        """What `--as` calls it."""
        return self.name or PurePath(self.file).name

    def below(self, row: int, column: int, most: int = 200) -> list[Value]:
        """The first values under a heading."""
        rows = islice((values for number, values in self.rows.items() if number > row), most)
        return [values[column] for values in rows if column < len(values) and values[column] not in EMPTY]

    def place(self, row: int) -> str:
        return f"{self.file}:{row}" if self.name is None else f"{self.label}, row {row}"


class Column(NamedTuple):
    number: int
    text: str
    unit: str | None


class Cell(NamedTuple):
    """`unit` is the one that its heading names. `instead` is a part of its value, which then stands for the whole."""

    sheet: Sheet
    row: int
    column: int
    heading: str = ""
    unit: str | None = None
    instead: Value | None = None

    @property
    def value(self) -> Value:
        if self.instead is not None:
            return self.instead
        values = self.sheet.rows[self.row]
        return values[self.column] if self.column < len(values) else ""

    @property
    def text(self) -> str:
        return as_text(self.value)

    @property
    def place(self) -> str:
        letters = column_letters(self.column)
        if self.sheet.name is None:
            return f"{self.sheet.file}:{self.row}: " + (f"'{self.heading}'" if self.heading else f"column {letters}")
        return f"{self.sheet.label}, cell {letters}{self.row}" + (f" ('{self.heading}')" if self.heading else "")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def unexpected(self, wanted: str, hint: str = "") -> InputError:
        found = f"'{self.text[:60]}'" if self.text else "an empty cell"
        return self.error(f"expected {wanted}, not {found}{hint}")


def as_text(value: Value) -> str:
    """A workbook holds the name 4711 as the number 4711.0."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    return str(value).upper() if isinstance(value, bool) else str(value)


def tidy(value: Value) -> Value:
    """Without the differences that nobody can see in a spreadsheet."""
    if not isinstance(value, str):
        return value
    if not value.isascii():
        value = unicodedata.normalize("NFC", value.replace("\u200b", "").replace("\ufeff", ""))
    return " ".join(value.split())


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_csv(file: str, text: str, separator: str, first: int | None = None) -> Sheet:
    """With `first`, only so many rows, and as well as they can be read."""
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MOST_CELLS:
        raise InputError(f"{file}: more than {MOST_CELLS:,} cells")
    source = io.StringIO(text, newline=None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=first is None)
    rows, line = {}, 1
    try:
        for fields in islice(reader, first):
            values = [tidy(_unwrapped(each)) for each in fields]
            if any(values) and not fields[0].startswith("```" if rows else ("```", "sep=")):
                rows[line] = values
            line = reader.line_num + 1
    except csv.Error as error:
        if first is None:
            cause = (
                "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed where its cell ends"
            )
            raise InputError(f"{file}:{line}: {cause}") from None
    return Sheet(file, None, rows, separator)


def _unwrapped(field: str) -> str:
    """Exports write ="007" to make a spreadsheet keep the zeros."""
    match = field.startswith('="') and re.fullmatch(r'="([^"]*)"', field)
    return match[1] if match else field
