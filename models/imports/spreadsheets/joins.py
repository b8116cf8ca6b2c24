"""Rows that lean on others: blank cells that repeat the one above, and routings that are split over tables."""

import re
from dataclasses import replace

from ...errors import InputError
from ...schema.base import folded, suggestion
from ..draft import Draft, listed
from ..values.labels import rank_of
from .exports import FREPPLE
from .frepple import join_operations
from .kinds import ROUTING, TIMES, lacking_columns
from .sheets import Cell
from .tables import Row, Table

_OWNERS = ("order", "part", "routing")
_OF_A_BILL = ("base_quantity", "bill_quantity")


def filled_down(table: Table, draft: Draft, fields: tuple[str, ...] = _OWNERS) -> list[Row]:
    """A part or an order is often named only in its first row."""
    rows: list[Row] = []
    if table.has("part", "order"):
        fields = tuple(field for field in fields if field != "routing")
    for row in table.rows:
        last = rows[-1] if rows else None
        for field in filter(row.has, fields):
            if cell := row.cell(field):
                above = last and last.cell(field)
                last = last if above and _key(above) == _key(cell) else None
            elif last is None:
                row.required(field, f"the name of the {field}")
            else:
                _check_goes_on(row, last, field)
                if not table.export:
                    draft.note(f"{table.sheet.label}: a row with no {field} belongs to the {field} above it")
                row = row.borrowing({each: last.slots(each) for each in (field, *_OF_A_BILL) if last.has(each)})
        rows.append(row)
    return rows


def _check_goes_on(row: Row, last: Row, field: str) -> None:
    label, before = row.cell("operation"), last.cell("operation")
    rank, other = label and rank_of(label.text), before and rank_of(before.text)
    if label and before and rank and other and rank[0] == other[0] and rank < other:
        owner = last.cells(field)[0].text
        cause = f"the cell is empty, but operation {label.text} follows {before.text}, so this may be a new {field}"
        raise row.slots(field)[0].error(f"{cause}; write its name, or '{owner}' if it is the same")


def under_their_assemblies(table: Table, draft: Draft) -> list[Row]:
    """An indented bill, in which each part goes into the nearest one above it of a lower level."""
    above: list[tuple[int, Cell]] = []
    tops: list[Cell] = []
    bills: dict[str, tuple[int, list[Row]]] = {}
    for row in table.rows:
        cell, part = row.required("level", "a level"), row.required("component", "a part")
        if not re.fullmatch(r"[. ]*[0-9]{1,3}", cell.text):
            raise cell.unexpected("a level such as 2 or ..2")
        level = int(cell.text.lstrip(". "))
        above = [each for each in above if each[0] < level]
        if above:
            parent = above[-1][1]
            # An assembly is listed in full wherever it is used, and counts once.
            first, lines = bills.setdefault(_key(parent), (parent.row, []))
            lines += [row.borrowing({"part": [parent]})] * (first == parent.row)
        else:
            tops.append(part)
        above.append((level, part))
    if lone := next((each for each in tops if _key(each) not in bills), None):
        fix = f"add its assembly above it, or say --as '{table.sheet.title}=orders'"
        raise lone.error(f"by the levels, '{lone.text}' is in no assembly and has no components; {fix}")
    draft.note(f"{table.sheet.label}: each quantity is for one of the part on the level above")
    return [row for _, lines in bills.values() for row in lines]


def whole_routings(tables: list[Table], draft: Draft) -> list[Table]:
    """Of those that are routings or halves of one."""
    halves = [table for table in tables if table.kind == "steps"]
    routings = [table for table in tables if table.kind == "routing"]
    if exported := [table for table in halves if table.export == FREPPLE]:
        routings.append(join_operations(exported))
        halves = [table for table in halves if table.export != FREPPLE]
    if any(table.has("routing") and not table.has("operation") for table in halves):
        halves += [table for table in routings if not table.has("part", "order")]
        routings = [table for table in routings if table.has("part", "order")]
    if not halves:
        return routings
    # The one that says whose steps they are comes first.
    joined, *others = sorted(
        halves, key=lambda each: (not each.has("part", "order"), not each.has("routing"), each.has("machine"))
    )
    used = [joined]
    while other := next((each for each in others if _adds_to(joined, each)), None):
        joined = _join(joined, other, draft)
        used.append(other)
        others = [each for each in others if each is not other]
    is_whole = not ROUTING.lacks(joined.columns)
    for table in others if is_whole else halves:
        message = lacking_columns(table.sheet, table.header, "routing", ROUTING.lacks(table.columns))
        if table.sheet.name is None or not (routings or is_whole):
            raise InputError(f"{message}, or add a table that has it for each operation")
        draft.note(f"sheet left out: {message}")
    if is_whole:
        draft.note(f"one routing is made of {' and '.join(table.sheet.label for table in used)}")
    return routings + [replace(joined, kind="routing")] * is_whole


def _shared(left: Table, right: Table) -> list[str]:
    return [field for field in (*_OWNERS, "operation") if left.has(field) and right.has(field)]


def _adds_to(left: Table, right: Table) -> bool:
    shared = _shared(left, right)
    is_keyed = "operation" in shared or (shared == ["routing"] and not left.has("operation"))
    return is_keyed and any(
        right.has(*group) and not left.has(*group) for group in (("machine",), TIMES, ("operation",))
    )


def _join(left: Table, right: Table, draft: Draft) -> Table:
    """A row that has several matches becomes as many rows."""
    fields = _shared(left, right)
    matches: dict[tuple[str, ...], list[Row]] = {}
    for row in filled_down(right, draft, tuple(field for field in (*_OWNERS, "operation") if field in fields)):
        matches.setdefault(tuple(_key(row.required(field, "a name")) for field in fields), []).append(row)
    labels, names = {key[-1] for key in matches}, left.all_cells("operation_name")
    if "operation" in fields and labels.isdisjoint(map(_key, left.all_cells("operation"))) and any(names):
        fields[-1] = "operation_name"
    rows, unused = [], dict(matches)
    for row in filled_down(left, draft):
        cells = [row.required(field, "a name") for field in fields]
        if (key := tuple(map(_key, cells))) not in matches:
            hint = suggestion(key[-1], labels) if key[-1] not in labels else ""
            raise cells[-1].error(f"{right.sheet.label} has no row for '{' '.join(c.text for c in cells)}'{hint}")
        unused.pop(key, None)
        for match in matches[key]:
            added = (f for f in right.columns if not row.has(f) or (f not in (*_OWNERS, "operation") and match.cell(f)))
            rows.append(row.borrowing({field: match.slots(field) for field in added}))
    if unused:
        numbers = (str(row.number) for each in unused.values() for row in each)
        draft.note(f"{right.sheet.label}: rows that no part needs: {listed(numbers)}")
    return replace(left, columns=right.columns | left.columns, rows=rows)


def _key(cell: Cell) -> str:
    return folded(cell.text).lstrip("0") if cell.text.isdigit() else folded(cell.text)
