"""The table in a sheet: where its headings are, what kind it is, and its rows."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...errors import InputError
from ...schema.base import folded
from ..choices import SKIP, TABLE_KINDS, Choices
from ..draft import Draft, listed
from .headings import COUNTS, DURATIONS, METRES, MOMENTS, TOTALS, Heading, is_unit, read_heading, squeezed, unit_within
from .matrices import matrix_columns, side_column
from .sheets import Cell, Column, Sheet, Value, as_text, column_letters

# How far down the headings may be.
TOP_ROWS = 50
ORDER_FIELDS = ("quantity", "lot_size", "release", "due", "weight")

_REPEATABLE = ("alternative", "helper")
_FIRST_RANK, _LAST_RANK = -10_000, 10_000


class _Kind(NamedTuple):
    """A table has one field of each group in `needs`, and is taken for this kind only without those in `excludes`."""

    needs: tuple[tuple[str, ...], ...]
    takes: tuple[str, ...]
    excludes: tuple[str, ...] = ()

    def fields(self) -> set[str]:
        return {*self.takes, *(field for group in self.needs for field in group)}

    def lacks(self, fields: Collection[str]) -> list[str]:
        return [group[0] for group in self.needs if not any(field in fields for field in group)]


_KINDS = {
    "routing": _Kind(
        (("part", "order"), ("machine", "station"), ("time", "time_each")),
        ("operation", "alternative", "alternative_time", "helper", "setup", "family", *ORDER_FIELDS),
    ),
    "travel": _Kind((("from",), ("to",), ("time", "distance")), (), ("machine",)),
    "orders": _Kind((("part", "order"),), ORDER_FIELDS, ("machine", "operation")),
    "machines": _Kind(
        (("machine",),), ("capacity", "quantity", "input_buffer", "output_buffer", "station"), ("part", "operation")
    ),
}


@dataclass
class Table:
    kind: str
    sheet: Sheet
    columns: dict[str, list[Column]]
    rows: list[int]

    def cell(self, row: int, field: str) -> Cell | None:
        """None if there is no such column, or the cell is empty."""
        return next(iter(self.cells(row, field)), None)

    def cells(self, row: int, field: str) -> list[Cell]:
        cells = (Cell(self.sheet, row, *column) for column in self.columns.get(field, ()))
        return [cell for cell in cells if cell.value not in ("", "-", "\u2013")]

    def required(self, row: int, field: str, wanted: str) -> Cell:
        if cell := self.cell(row, field):
            return cell
        raise Cell(self.sheet, row, *self.columns[field][0]).unexpected(wanted)

    def all_cells(self, *fields: str) -> Iterator[Cell]:
        present = [field for field in fields if field in self.columns]
        return (cell for row in self.rows for field in present for cell in self.cells(row, field))

    def numeric_cells(self) -> Iterator[Cell]:
        return self.all_cells(*DURATIONS, *MOMENTS, *COUNTS, "distance")

    def describe(self) -> str:
        if "to" not in self.columns and self.kind == "travel":
            units = "".join({f" in {each.unit}" for columns in self.columns.values() for each in columns if each.unit})
            return f"{self.sheet.label}: travel, a matrix of {len(self.rows):,} rows{units}"
        named = sorted((column, field) for field, columns in self.columns.items() for column in columns)
        meanings = ", ".join(
            column.text if squeezed(column.text) == squeezed(field) else f"{column.text} as {field}"
            for column, field in named
        )
        return f"{self.sheet.label}: {self.kind}, {len(self.rows):,} row{'s' * (len(self.rows) != 1)} ({meanings})"


def cells_of(tables: Iterable[Table], *fields: str) -> Iterator[Cell]:
    return (cell for table in tables for cell in table.all_cells(*fields))


class Header(NamedTuple):
    row: int
    kind: str
    is_matrix: bool = False


def find_header(sheet: Sheet, choices: Choices, kind: str | None) -> Header | None:
    """The row that has the most known headings, since a line of export details can look like a few of them."""
    found: list[tuple[int, int, Header]] = []
    for row in islice(sheet.rows, TOP_ROWS):
        fields = _fields(sheet.rows[row], choices)
        for name in [kind] if kind else _KINDS:
            known, excluded = fields & _KINDS[name].fields(), fields & set(_KINDS[name].excludes)
            if not _KINDS[name].lacks(fields) and (kind or (len(known) > 1 and not excluded)):
                found.append((len(known), -row, Header(row, name)))
                break
    if found:
        return max(found)[2]
    if kind not in (None, "travel"):
        return None
    return next(
        (Header(row, "travel", True) for row in islice(sheet.rows, TOP_ROWS) if side_column(sheet, row) is not None),
        None,
    )


def why_no_table(sheet: Sheet, choices: Choices, kind: str | None) -> str:
    if not sheet.rows:
        return f"{sheet.label}: it is empty"
    row = max(islice(sheet.rows, TOP_ROWS), key=lambda row: len(_fields(sheet.rows[row], choices)))
    fields = _fields(sheet.rows[row], choices)
    headings = listed(f"'{as_text(value)[:40]}'" for value in sheet.rows[row] if value != "")
    nearest = kind or max(_KINDS, key=lambda name: len(fields & _KINDS[name].fields()))
    if not kind and not fields:
        return f"{sheet.place(row)}: no known heading among {headings}; name columns with --column HEADING=MEANING"
    if lacking := _KINDS[nearest].lacks(fields):
        cause = f"a {nearest} table needs a column for {' and for '.join(lacking)}, but the headings are {headings}"
        return f"{sheet.place(row)}: {cause}; name it with --column HEADING={lacking[0]}"
    name = sheet.name or sheet.file
    return f"{sheet.place(row)}: the headings {headings} fit no table; say --as '{name}={'|'.join(TABLE_KINDS)}'"


def read_table(sheet: Sheet, header: Header, choices: Choices, draft: Draft) -> Table:
    texts = [as_text(value) for value in sheet.rows[header.row]]
    above = [row for row in sheet.rows if row < header.row]
    rows = [row for row in sheet.rows if row > header.row and _has_data(sheet.rows[row], sheet.rows[header.row])]
    title = " ".join(as_text(value) for row in above for value in sheet.rows[row] if value != "")
    if above:
        draft.note(f"{sheet.place(above[0])}: taken for a title: '{title[:60]}{'...' * (len(title) > 60)}'")
    if rows and _is_units_row(sheet.rows[rows[0]]):
        draft.note(f"{sheet.place(rows[0])}: taken for the units of the columns")
        for number, unit in enumerate(map(as_text, sheet.rows[rows.pop(0)][: len(texts)])):
            texts[number] += f" ({unit.strip('()[]')})" if squeezed(unit) else ""
    for row in rows:
        if sheet.separator and any(value != "" for value in sheet.rows[row][len(texts) :]):
            hint = f"put a value that has a '{sheet.separator}' in quotation marks"
            raise InputError(f"{sheet.place(row)}: more cells than the {len(texts)} headings; {hint}")
    columns = (
        matrix_columns(sheet, header.row, texts, rows, title)
        if header.is_matrix
        else _columns(sheet, header, texts, rows, choices)
    )
    table = Table(header.kind, sheet, columns, rows)
    _drop_totals(table, draft)
    if hidden := [str(row) for row in table.rows if row in sheet.hidden_rows]:
        draft.note(f"{sheet.label}: rows that are hidden or filtered out are read too: {listed(hidden)}")
    used = {column.number for each in columns.values() for column in each}
    filled = {number for row in table.rows for number, value in enumerate(sheet.rows[row]) if value != ""}
    if unused := sorted(filled - used):
        names = (f"'{texts[n]}'" if texts[n : n + 1] > [""] else f"{column_letters(n)} (no heading)" for n in unused)
        draft.note(f"{sheet.label}: columns left out: {', '.join(names)}")
    return table


def _heading(text: str, choices: Choices) -> Heading | None:
    for given, field in choices.columns.items():
        if folded(given) == folded(text) or squeezed(given) == squeezed(text) != "":
            unit = unit_within(text)
            # In "Time (m)" it is not metres.
            unit = None if unit == METRES and field != "distance" else unit
            return None if field == SKIP else Heading(field, unit, rank=_FIRST_RANK)
    return read_heading(text)


def _fields(values: list[Value], choices: Choices) -> set[str]:
    return {heading.field for value in values if value != "" and (heading := _heading(as_text(value), choices))}


def _columns(
    sheet: Sheet, header: Header, texts: list[str], rows: list[int], choices: Choices
) -> dict[str, list[Column]]:
    ranked: dict[str, list[tuple[int, Column]]] = {}
    for number, text in enumerate(texts):
        if (heading := _heading(text, choices)) and heading.field in _KINDS[header.kind].fields():
            rank = heading.rank
            # Of "AG" with 10, 20 and "Arbeitsgang" with Sägen, Drehen, the numbers give the order and the alternatives.
            if heading.field == "operation" and rank != _FIRST_RANK and not _is_numbered(sheet, rows, number):
                rank += _LAST_RANK
            ranked.setdefault(heading.field, []).append((rank, Column(number, text, heading.unit)))
        elif header.kind == "orders" and squeezed(text) == "id" and text not in choices.columns:
            ranked.setdefault("order", []).append((_LAST_RANK, Column(number, text, None)))  # elsewhere it counts rows
    if lacking := _KINDS[header.kind].lacks(ranked):
        raise InputError(f"{sheet.place(header.row)}: the unit below the heading does not fit a {lacking[0]}")
    columns = {}
    for field, rivals in ranked.items():
        (rank, best), *others = sorted(rivals)
        columns[field] = [column for _, column in rivals] if field in _REPEATABLE else [best]
        # A wrong choice between two times would not show in the plant.
        if (
            others
            and field not in _REPEATABLE
            and (rank == others[0][0] or (field in DURATIONS and rank != _FIRST_RANK))
        ):
            both = " and ".join(f"'{each.text}' ({column_letters(each.number)})" for each in (best, others[0][1]))
            fix = "rename one" if best.text == others[0][1].text else f"choose with --column '{best.text}={field}'"
            raise InputError(f"{sheet.place(header.row)}: the columns {both} could both be the {field}; {fix}")
    if header.kind == "routing" and (station := columns.pop("station", None)):
        columns.setdefault("machine", station)
    if header.kind == "machines" and (count := columns.pop("quantity", None)):
        columns.setdefault("capacity", count)
    if "time" in columns:
        columns.pop("distance", None)
    return columns


def _is_numbered(sheet: Sheet, rows: list[int], column: int) -> bool:
    texts = [text for row in rows if (text := Cell(sheet, row, column).text)]
    return 2 * sum(any(map(str.isdigit, text)) for text in texts) > len(texts)


def _has_data(values: list[Value], headings: list[Value]) -> bool:
    """Printed lists have rulers, and repeat their headings on each page."""
    return values != headings and any(not isinstance(value, str) or value.strip("-=_\u2013") for value in values)


def _is_units_row(values: list[Value]) -> bool:
    texts = [as_text(value) for value in values if squeezed(as_text(value))]
    return bool(texts) and all(map(is_unit, texts))


def _drop_totals(table: Table, draft: Draft) -> None:
    def is_total(row: int) -> bool:
        words = [value for value in table.sheet.rows[row] if isinstance(value, str) and value[:1].isalpha()]
        return len(words) == 1 and squeezed(words[0]) in TOTALS

    if totals := dict.fromkeys(filter(is_total, table.rows)):
        draft.note(f"{table.sheet.label}: rows of totals left out: {listed(map(str, totals))}")
        table.rows = [row for row in table.rows if row not in totals]
