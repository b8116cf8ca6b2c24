"""Tables and their rows, whose cells are found by what they mean."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from .headings import COUNTS, DURATIONS, MOMENTS, squeezed
from .sheets import EMPTY, Cell, Column, Sheet

Columns = dict[str, list[Column]]


class Row(NamedTuple):
    """`borrowed` cells stand in place of its own. They come from a row above, a heading or another table."""

    sheet: Sheet
    number: int
    columns: Columns
    borrowed: Mapping[str, list[Cell]] = MappingProxyType({})

    @property
    def place(self) -> str:
        return self.sheet.place(self.number)

    def has(self, field: str) -> bool:
        """Whether there is a cell for it, though that may be empty."""
        return field in self.columns or field in self.borrowed

    def slots(self, field: str) -> list[Cell]:
        """The empty cells too."""
        if field in self.borrowed:
            return self.borrowed[field]
        return [Cell(self.sheet, self.number, *column) for column in self.columns.get(field, ())]

    def cells(self, *fields: str) -> list[Cell]:
        return [cell for field in fields for cell in self.slots(field) if cell.value not in EMPTY]

    def cell(self, *fields: str) -> Cell | None:
        """None if there is no such column, or the cell is empty."""
        return next(iter(self.cells(*fields)), None)

    def required(self, field: str, wanted: str) -> Cell:
        if cell := self.cell(field):
            return cell
        raise self.slots(field)[0].unexpected(wanted)

    def borrowing(self, cells: Mapping[str, list[Cell]]) -> "Row":
        return self._replace(borrowed={**self.borrowed, **cells})


@dataclass
class Table:
    """`header` is the row of its headings, and `caption` all that it is called. `export` names the program."""

    kind: str
    sheet: Sheet
    header: int
    columns: Columns
    rows: list[Row]
    caption: str = ""
    export: str | None = None
    is_matrix: bool = False

    def has(self, *fields: str) -> bool:
        return any(field in self.columns for field in fields)

    def all_cells(self, *fields: str) -> Iterator[Cell]:
        present = [field for field in fields if field in self.columns]
        return (cell for row in self.rows for cell in row.cells(*present))

    def numeric_cells(self) -> Iterator[Cell]:
        return self.all_cells(*DURATIONS, *MOMENTS, *COUNTS, "distance", "speed", "throughput", "efficiency")

    def describe(self) -> str:
        if self.is_matrix:
            units = "".join({f" in {each.unit}" for columns in self.columns.values() for each in columns if each.unit})
            return f"{self.sheet.label}: {self.kind}, a matrix of {len(self.rows):,} rows{units}"
        named = sorted((column[:2], field) for field, columns in self.columns.items() for column in columns)
        meanings = ", ".join(
            text if squeezed(text) == squeezed(field) else f"{text} as {field}" for (_, text), field in named
        )
        count, kind = len({row.number for row in self.rows}), self.kind + f" from {self.export}" * bool(self.export)
        return f"{self.sheet.label}: {kind}, {count:,} row{'s' * (count != 1)} ({meanings})"


def cells_of(tables: Iterable[Table], *fields: str) -> Iterator[Cell]:
    return (cell for table in tables for cell in table.all_cells(*fields))
