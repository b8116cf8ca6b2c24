"""The table under a row of headings: its columns and its rows."""

import re
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ..choices import Choices
from ..draft import Draft, listed
from .headings import DURATIONS, REPEATABLE, SECONDS, TOTALS, Heading, is_unit, squeezed, unit_within
from .kinds import STEP_PROGRESS, TIMES, Header, Kind, caption, columns_holding
from .matrices import matrix_columns
from .meanings import TOLD, Meanings, read_meanings
from .sheets import Cell, Column, Sheet, Value, as_text, column_letters
from .tables import Columns, Row, Table

_LAST_RANK = 10_000
_UNIT_AT_END = re.compile(r" ?[(\[][^()\[\]]*[)\]]$")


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
    rows = _without_totals(sheet, rows, draft)
    table = Table(
        header.kind.name, sheet, header.row, {}, [], caption(sheet, header.row), is_matrix=header.shape == "matrix"
    )
    if table.is_matrix:
        table.columns = matrix_columns(sheet, header.row, texts, rows, title)
        table.rows = [Row(sheet, row, table.columns) for row in rows]
    else:
        _List(table, header, texts, rows, read_meanings(sheet, header.row, texts, choices)).fill(title, draft)
    if hidden := [str(row) for row in rows if row in sheet.hidden_rows]:
        draft.note(f"{sheet.label}: rows that are hidden or filtered out are read too: {listed(hidden)}")
    used = {column.number for each in table.columns.values() for column in each}
    filled = {number for row in rows for number, value in enumerate(sheet.rows[row]) if value != ""}
    if unused := sorted(filled - used):
        names = (f"'{texts[n]}'" if texts[n : n + 1] > [""] else f"{column_letters(n)} (no heading)" for n in unused)
        draft.note(f"{sheet.label}: columns left out: {', '.join(names)}")
    return table


class _List:
    """A table with known headings. One with a column for each step or machine gets a row for each of them."""

    def __init__(self, table: Table, header: Header, texts: list[str], rows: list[int], meanings: Meanings) -> None:
        self._table, self._sheet, self._header = table, table.sheet, header
        self._texts, self._rows, self._meanings = texts, rows, meanings

    def fill(self, title: str, draft: Draft) -> None:
        table, meanings = self._table, self._meanings
        steps = meanings.steps if table.kind == "routing" else {}
        table.columns = shared = self._columns(number for number in meanings.headings if number not in steps)
        table.export = meanings.export and meanings.export.program
        table.rows = [Row(self._sheet, row, shared) for row in self._rows]
        if table.export:  # the lines of a record's other lists
            table.rows = [row for row in table.rows if row.cell(*shared)]
        if steps:
            self._spread([self._columns(n for n in steps if steps[n] == step) for step in sorted({*steps.values()})])
        elif self._header.shape == "machines":
            self._spread_machines(title, draft)
        elif table.kind == "people" and "skill" not in shared:
            marked = columns_holding(self._sheet, self._header.row, meanings.unknown, "marks")
            shared |= {"mark": [Column(number, self._texts[number], None) for number in marked]} if marked else {}
        if self._header.shape == "list" and (lacking := self._header.kind.lacks(table.columns)):
            place = self._sheet.place(self._header.row)
            raise InputError(f"{place}: the unit below the heading does not fit a {lacking[0]}")
        if table.kind == "bom" and "parent" in shared and "component" not in shared:
            shared["component"], shared["part"] = shared["part"], shared.pop("parent")
        if table.kind == "bom" and "level" in shared:
            shared["component"] = shared.pop("part")
        if "order" not in shared and table.kind in ("routing", "steps"):  # a part has no progress
            for field in (*STEP_PROGRESS, "at"):
                table.columns.pop(field, None)
                for row in table.rows:
                    row.columns.pop(field, None)
        if "time" in shared:
            for field in ("distance", "speed"):
                shared.pop(field, None)

    def _spread(self, groups: list[Columns]) -> None:
        """Beside a column of operations the groups are alternatives, and otherwise steps."""
        table, shared = self._table, self._table.columns
        for group in groups:
            if "machine" not in group or not {*group, *shared}.intersection(TIMES):
                text = next(iter(group.values()))[0].text
                cause = f"'{text}' needs columns with its number for the machine and for the time"
                raise InputError(f"{self._sheet.place(self._header.row)}: {cause}")
        if "operation" not in shared:
            self._check_one_row_each()
        merged = [(group, shared | group) for group in groups]
        rows = ((row._replace(columns=columns), group) for row in table.rows for group, columns in merged)
        spread = [row for row, group in rows if row.cell(*group)]
        if bare := sorted({row.number for row in table.rows} - {row.number for row in spread}):
            raise InputError(f"{self._sheet.place(bare[0])}: the row has no time on any machine")
        table.rows, table.columns = spread, dict(shared)
        for field, columns in (item for group in groups for item in group.items()):
            table.columns[field] = [*table.columns.get(field, ()), *columns]

    def _check_one_row_each(self) -> None:
        seen: dict[str, int] = {}
        for row in self._table.rows:
            name = row.required("order" if row.has("order") else "part" if row.has("part") else "routing", "a name")
            if seen.setdefault(name.text, row.number) != row.number:
                fix = "if each row is an operation, add a column Operation"
                raise name.error(f"'{name.text}' has all its steps in row {seen[name.text]}; {fix}")

    def _spread_machines(self, title: str, draft: Draft) -> None:
        table, row = self._table, self._header.row
        is_flow, table.kind = table.kind == "flow", "routing"
        names: dict[int, Cell] = {}
        times = []
        for number in columns_holding(self._sheet, row, self._meanings.unknown, "numbers"):
            text = self._texts[number]
            own = (end := _UNIT_AT_END.search(text)) and unit_within(end[0])
            unit = own or unit_within(title)
            if squeezed(text) not in TOTALS:
                names[number] = Cell(self._sheet, row, number, instead=_UNIT_AT_END.sub("", text) if own else text)
                times.append(Column(number, text, unit if unit in SECONDS else None))
        is_one_choice = not is_flow and "operation" not in table.columns
        if is_flow:
            table.columns.pop("operation", None)
        if "operation" not in table.columns:
            self._check_one_row_each()
        rows, table.rows, shared = table.rows, [], table.columns
        groups = [shared | {"time": [column]} for column in times]
        for each in rows:
            label = {"operation": [each.cells("order", "part")[0]._replace(instead="1")]} if is_one_choice else {}
            own_rows = [each._replace(columns=group) for group in groups]
            if not (own_rows := [own for own in own_rows if own.cell("time")]):
                raise InputError(f"{each.place}: the row has no time on any machine")
            table.rows += [
                own.borrowing({"machine": [names[own.slots("time")[0].column]], **label}) for own in own_rows
            ]
        table.columns = shared | {"time": times, "machine": []}
        sense = "that each part visits in turn" if is_flow else "that can do the operation in that time"
        draft.note(f"{self._sheet.label}: taken for machines {sense}: {listed(cell.text for cell in names.values())}")

    def _columns(self, numbers: Iterable[int]) -> Columns:
        ranked: dict[str, list[tuple[int, Column]]] = {}
        headings = {number: self._meanings.headings[number] for number in sorted(numbers)}
        for number, (field, unit, rank) in _for_kind(headings, self._header.kind):
            # Of "AG" with 10, 20 and "Arbeitsgang" with Sägen, Drehen, the numbers give the order and the alternatives.
            if field == "operation" and rank != TOLD and not _is_numbered(self._sheet, self._rows, number):
                rank += _LAST_RANK
            ranked.setdefault(field, []).append((rank, Column(number, self._texts[number], unit)))
        columns = {}
        for field, rivals in ranked.items():
            (rank, best), *others = sorted(rivals, key=lambda each: (each[0], each[1].number))
            columns[field] = [column for _, column in rivals] if field in REPEATABLE else [best]
            if not others or field in REPEATABLE:
                continue
            # A wrong choice between two times would not show in the plant.
            if rank == others[0][0] or (field in DURATIONS and rank != TOLD and not self._meanings.export):
                both = " and ".join(f"'{each.text}' ({column_letters(each.number)})" for each in (best, others[0][1]))
                fix = "rename one" if best.text == others[0][1].text else f"choose with --column '{best.text}={field}'"
                place = self._sheet.place(self._header.row)
                raise InputError(f"{place}: the columns {both} could both be the {field}; {fix}")
            if field == "operation" and self._table.kind == "steps":
                columns["operation_name"] = [others[0][1]]
        return columns


def _for_kind(headings: dict[int, Heading], kind: Kind) -> Iterator[tuple[int, Heading]]:
    taken, wanted = {heading.field for heading in headings.values()}, kind.fields()
    stand_ins = {}
    for field, target in kind.aliases.items():
        if field in taken and (target in REPEATABLE or target not in taken):
            stand_ins[field] = target
            taken.add(target)
    for number, heading in headings.items():
        if heading.field in stand_ins:
            yield number, heading._replace(field=stand_ins[heading.field])
        elif heading.field in wanted and (heading.field not in kind.aliases or heading.field in kind.takes):
            yield number, heading


def _is_numbered(sheet: Sheet, rows: list[int], column: int) -> bool:
    texts = [text for row in rows if (text := Cell(sheet, row, column).text)]
    return 2 * sum(any(map(str.isdigit, text)) for text in texts) > len(texts)


def _has_data(values: list[Value], headings: list[Value]) -> bool:
    """Printed lists have rulers, and repeat their headings on each page."""
    return values != headings and any(not isinstance(value, str) or value.strip("-=_\u2013") for value in values)


def _is_units_row(values: list[Value]) -> bool:
    texts = [as_text(value) for value in values if squeezed(as_text(value))]
    return bool(texts) and all(map(is_unit, texts))


def _without_totals(sheet: Sheet, rows: list[int], draft: Draft) -> list[int]:
    def is_total(row: int) -> bool:
        words = [value for value in sheet.rows[row] if isinstance(value, str) and value[:1].isalpha()]
        return len(words) == 1 and squeezed(words[0]) in TOTALS

    if totals := dict.fromkeys(filter(is_total, rows)):
        draft.note(f"{sheet.label}: rows of totals left out: {listed(map(str, totals))}")
    return [row for row in rows if row not in totals]
