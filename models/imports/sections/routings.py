"""Routing tables as parts, and machine tables as resources."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from ...errors import InputError
from ...schema.plant_rules import MOST_JOBS
from ...times import plain
from ..draft import Draft, listed
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Table, cells_of
from ..values.amounts import Amounts
from ..values.names import Names, name_in

_OR = re.compile(r" ?\| ?| (?:or|oder) ", re.IGNORECASE)
_PERHAPS_OR = re.compile(r" ?[,;/] ?")
_AND = " + "
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})(\D*)")


class Owner(NamedTuple):
    """Whose route a row belongs to. Only a table of the operations of orders has an `order`."""

    part: str
    order: str | None


class _Row(NamedTuple):
    label: Cell | None
    place: str
    options: list[dict[str, Any]]


@dataclass
class Routings:
    """What the orders need to know: the rows and the part of each route, and whether times depend on lots."""

    rows: dict[Owner, tuple[Table, list[int]]] = field(default_factory=dict)
    parts: dict[Owner, str] = field(default_factory=dict)
    has_lot_times: bool = False


def read_machines(tables: list[Table], amounts: Amounts, machines: Names, draft: Draft) -> dict[str, str]:
    """Adds the resources, and gives the place in the layout of those that name one."""
    stations, seen = {}, {}
    for table in tables:
        for row in table.rows:
            cell = table.required(row, "machine", "a machine")
            name = machines.add(name_in(cell), cell)
            if seen.setdefault(name, cell) is not cell:
                raise cell.error(f"'{name}' is listed twice, first in row {seen[name].row}")
            resource = draft.data["resources"].setdefault(name, {})
            for key in ("capacity", "input_buffer", "output_buffer"):
                if count := table.cell(row, key):
                    resource[key] = amounts.count(count)
                    draft.origins["resources", name, key] = count.place
            if station := table.cell(row, "station"):
                stations[name] = name_in(station)
    return stations


def read_routings(tables: list[Table], amounts: Amounts, machines: Names, draft: Draft) -> Routings:
    routings, parts, orders = Routings(), Names(draft, usual=cells_of(tables, "part")), Names(draft)
    reader = _RowReader(tables, amounts, machines, draft)
    for table in tables:
        if not table.rows:
            raise InputError(f"{table.sheet.label}: the routing has headings but no rows")
        routings.has_lot_times |= any(table.all_cells("setup", "time_each"))
        for row, owner in _owners(table, parts, orders, draft).items():
            first, rows = routings.rows.setdefault(owner, (table, []))
            if first is not table:
                raise InputError(f"{table.sheet.place(row)}: '{owner.part}' has a routing in {first.sheet.label} too")
            rows.append(row)
            if len(routings.rows) > MOST_JOBS:
                raise InputError(f"{table.sheet.place(row)}: more than {MOST_JOBS:,} routes")
    routes = {
        owner: _steps([reader.read(table, row) for row in rows], draft)
        for owner, (table, rows) in routings.rows.items()
    }
    for owner, steps in routes.items():
        name = owner.part
        if draft.data["parts"].get(name, steps) != steps:
            name = f"{owner.part} ({owner.order})"
            draft.note("an order whose route differs from that of an earlier one gets a part 'PART (ORDER)' of its own")
        table, rows = routings.rows[owner]
        draft.data["parts"][name], routings.parts[owner] = steps, name
        draft.origins["parts", name] = table.sheet.place(rows[0])
    return routings


def _owners(table: Table, parts: Names, orders: Names, draft: Draft) -> dict[int, Owner]:
    """A part or an order is often named only in its first row."""
    owners, last = {}, {}
    for row in table.rows:
        for key, names in (("order", orders), ("part", parts)):
            if key not in table.columns:
                continue
            if table.cell(row, key) is None and key in last:
                draft.note(f"{table.sheet.label}: a row with no {key} belongs to the {key} above it")
                continue
            cell = table.required(row, key, f"the name of the {key}")
            name = names.add(name_in(cell), cell)
            if key == "order" and name != last.get("order"):
                last.pop("part", None)
            last[key] = name
        owners[row] = Owner(last.get("part") or last["order"], last.get("order"))
    if "order" in table.columns and "part" in table.columns:
        _check_orders_are_orders(table, owners)
    return owners


def _check_orders_are_orders(table: Table, owners: dict[int, Owner]) -> None:
    """In English, the column Order may as well give the order of the steps."""
    heading, routes = table.columns["order"][0].text, set(owners.values())
    hint = f"if '{heading}' numbers the steps, say --column '{heading}=operation'"
    part_of: dict[str | None, str] = {}
    for row, (part, order) in owners.items():
        if part_of.setdefault(order, part) != part:
            cause = f"the order '{order}' has two parts, '{part_of[order]}' and '{part}'"
            raise InputError(f"{table.sheet.place(row)}: {cause}; {hint}")
    is_one_row_each = len(routes) == len(owners) > len(set(part_of.values()))
    if is_one_row_each and "operation" not in table.columns and heading.casefold() == "order":
        raise InputError(f"{table.sheet.label}: each order has one row; {hint}, or else call the column Order no")


class _RowReader:
    def __init__(self, tables: list[Table], amounts: Amounts, machines: Names, draft: Draft) -> None:
        self._amounts, self._machines, self._draft = amounts, machines, draft
        self._listed = set(draft.data["resources"])
        cells = cells_of(tables, "machine", "alternative")
        self._named_alone = {name for cell in cells for name in _OR.split(cell.text)} | self._listed

    def read(self, table: Table, row: int) -> _Row:
        main = table.required(row, "machine", "a machine")
        helpers = [name for cell in table.cells(row, "helper") for name in self._resources(name_in(cell), cell)]
        family = {"family": name_in(cell)} if (cell := table.cell(row, "family")) else {}
        options = []
        for cell in (main, *table.cells(row, "alternative")):
            times = self._times(table, row, None if cell is main else table.cell(row, "alternative_time"))
            for choice in self._alternatives(cell):
                use = [*self._resources(choice, cell), *helpers]
                options.append({"use": use if len(use) > 1 else use[0], **times, **family})
        label = table.required(row, "operation", "an operation") if "operation" in table.columns else None
        return _Row(label, table.sheet.place(row), options)

    def _times(self, table: Table, row: int, instead: Cell | None) -> dict[str, float]:
        cells = {key: table.cell(row, key) for key in ("setup", "time", "time_each")}
        running = "time_each" if "time_each" in table.columns else "time"
        if not (cells["time"] or cells["time_each"]):
            table.required(row, running, "a time")
        cells[running] = instead or cells[running]
        setup, time, each = (self._amounts.duration(cell) if cell else 0 for cell in cells.values())
        if "setup" in table.columns:
            setup_heading, heading = table.columns["setup"][0].text, table.columns[running][0].text
            note = f"'{setup_heading}' counts once for each lot, and '{heading}' for each item"
            self._draft.note(f"{table.sheet.label}: {note}")
            if running == "time":
                time, each = 0, time
        return {"time": plain(round(setup + time, 3))} | ({"time_each": each} if each else {})

    def _alternatives(self, cell: Cell) -> list[str]:
        names = []
        for name in filter(None, _OR.split(name_in(cell))):
            pieces = list(filter(None, _PERHAPS_OR.split(name)))
            if len(pieces) < 2 or name in self._listed:
                names.append(name)
            elif any(piece in self._named_alone for piece in pieces):
                self._draft.note(f"{cell.sheet.label}: '{name}' is taken for a choice of {listed(pieces)}")
                names += pieces
            else:
                self._draft.note(f"{cell.sheet.label}: '{name}' is taken for one machine; write a choice as A | B")
                names.append(name)
        if not names:
            raise cell.unexpected("a machine")
        return names

    def _resources(self, text: str, cell: Cell) -> list[str]:
        names = []
        for written in [text] if text in self._listed else text.split(_AND):
            name = (self._listed and self._machines.find(written, cell)) or self._machines.add(written, cell)
            if name not in self._draft.data["resources"]:
                self._draft.data["resources"][name] = {}
                if self._listed:
                    self._draft.note(f"{cell.place}: '{name}' is not in the table of machines, and gets capacity 1")
            names.append(name)
        return names


def _steps(rows: list[_Row], draft: Draft) -> list[dict[str, Any]]:
    """Rows with the same operation are alternatives."""
    labels = [row.label for row in rows if row.label]
    if not labels:
        return [_step([row], None) for row in rows]
    keys = _sort_keys(labels)
    if keys is None:
        draft.note(f"{labels[0].sheet.label}: '{labels[0].heading}' has no numbers, so the order of the rows counts")
    pairs = list(zip(keys or [name_in(label) for label in labels], labels, rows, strict=True))
    steps, taken = [], set()
    for _, group in groupby(sorted(pairs, key=lambda pair: pair[0]) if keys else pairs, key=lambda pair: pair[0]):
        members = list(group)
        name = _operation_id(members[0][1])
        # A part may well be washed twice.
        name = f"{name} {len(steps) + 1}" if name in taken else name
        taken.add(name)
        steps.append(_step([row for _, _, row in members], name))
    return steps


def _sort_keys(labels: list[Cell]) -> list[Any] | None:
    """For 10, 20, 30 or OP10, OP20, OP20a. None for words such as Sawing and Milling."""
    texts = [name_in(label) for label in labels]
    if all(map(_NUMBER.fullmatch, texts)):
        return [float(text.replace(",", ".")) for text in texts]
    matches = list(filter(None, map(_NUMBERED.fullmatch, texts)))
    if len(matches) == len(texts) and len({match[1].strip().casefold() for match in matches}) == 1:
        return [(int(match[2]), match[3].casefold()) for match in matches]
    if any(map(_NUMBER.fullmatch, texts)):
        odd = next(label for label in labels if not _NUMBER.fullmatch(label.text))
        raise odd.unexpected("a number, as in the part's other rows")
    return None


def _operation_id(label: Cell) -> str:
    text = label.text
    return str(plain(float(text.replace(",", ".")))) if _NUMBER.fullmatch(text) and not text.isdigit() else text


def _step(rows: list[_Row], name: str | None) -> dict[str, Any]:
    options: dict[str, dict[str, Any]] = {}
    for row in rows:
        for option in row.options:
            use = option["use"] if isinstance(option["use"], str) else "+".join(option["use"])
            if use in options:
                hint = "rows with the same operation are alternatives, so give a later step a number of its own"
                raise InputError(f"{row.place}: the operation has '{use}' twice; {hint}")
            options[use] = option
    for use, option in options.items() if name else ():
        option["id"] = name if len(options) == 1 else f"{name}-{use}"
    return {"one_of": list(options.values())} if len(options) > 1 else options.popitem()[1]
