"""Order tables as orders. A routing table stands in where there is none."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...schema.base import suggestion
from ...schema.plant_rules import MOST_JOBS
from ..choices import Choices
from ..draft import Draft
from ..spreadsheets.kinds import ORDER_FIELDS
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row, Table
from ..values.amounts import Amounts
from ..values.moments import Moments
from ..values.names import Names, name_in
from .routings import Routings

_KEYS = (
    *("id", "part", "quantity", "lot_size", "release", "due", "weight"),
    *("after", "done", "at", "running", "fixed"),
)


@dataclass
class Entry:
    """An order as it is put together. `name` is what the tables call it, which the lines of one order share.

    `rows` say something of the whole order. `lots` are what is left of it once its progress is known.
    """

    name: str
    place: str
    data: dict[str, Any]
    rows: list[Row] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)
    shares_setups: bool = False
    lots: list[dict[str, Any]] = field(default_factory=list)


class OrderReader:
    def __init__(self, routings: Routings, amounts: Amounts, moments: Moments, choices: Choices, draft: Draft) -> None:
        self._routings, self._amounts, self._moments = routings, amounts, moments
        self._choices, self._draft = choices, draft

    def read(self, tables: list[Table]) -> list[Entry]:
        for table in tables:
            if len(table.rows) > MOST_JOBS:
                raise InputError(f"{table.sheet.label}: more than {MOST_JOBS:,} orders")
        entries = list(self._listed(tables) if tables else self._implied())
        for entry in entries:
            if entry.data.get("quantity") == 0:
                self._draft.note(f"{entry.place}: the order '{entry.name}' has the quantity 0, and is left out")
        return entries

    def set_lot_size(self, order: dict[str, Any]) -> None:
        quantity, has_lot_times, draft = order.get("quantity", 1), self._routings.has_lot_times, self._draft
        if quantity in (0, 1):
            return
        if quantity % 1 and "lot_size" not in order:
            order["lot_size"] = quantity
        elif "lot_size" in order or self._choices.lot_size:
            order.setdefault("lot_size", self._choices.lot_size)
        elif has_lot_times:
            order["lot_size"] = quantity
            draft.note("an order without a lot size moves as one lot (--lot-size)")
        else:
            draft.note("each item of an order without a lot size is a job of its own (--lot-size)")
        if order.get("lot_size", 1) != 1 and not has_lot_times:
            draft.note("a time counts once for each lot; if it is for each item, say --column HEADING=time_each")

    def _listed(self, tables: list[Table]) -> Iterator[Entry]:
        draft, counts = self._draft, Counter[str]()
        parts, lines = Names(draft, draft.data["parts"]), dict[str, list[Entry]]()
        own_parts = {owner.order: part for owner, part in self._routings.parts.items() if owner.order}
        for table in tables:
            above: Row | None = None
            for row in table.rows:
                if above and row.has("order") and row.has("part") and not row.cell("order"):
                    draft.note(f"{table.sheet.label}: a row with no order is a further line of the order above it")
                    shared = ("order", "release", "due", "weight", "status")
                    row = row.borrowing(
                        {key: above.slots(key) for key in shared if above.has(key) and not row.cell(key)}
                    )
                above, given = row, name_in(row.required("order", "an order")) if row.has("order") else None
                part = own_parts.get(given or "") or self._part(row, parts)
                if given is None:
                    counts[part] += 1
                    draft.note(
                        f"{table.sheet.label}: there is no column for the order, so orders are named PART-1, PART-2"
                    )
                if row.has("quantity"):
                    row.required("quantity", "a quantity")
                name = given or f"{part}-{counts[part]}"
                entry = self._entry(
                    name, part, row.place, {key: cell for key in ORDER_FIELDS if (cell := row.cell(key))}
                )
                entry.rows.append(row)
                self._number_line(entry, row, lines.setdefault(name, []))
                yield entry

    def _part(self, row: Row, parts: Names) -> str:
        key = next(filter(row.has, ("part", "routing", "order")))
        cells = [row.required(key, "a part"), *row.cells("routing")]
        if part := next(filter(None, (parts.find(name_in(cell), cell) for cell in cells)), None):
            return part
        raise cells[0].error(f"'{cells[0].text}' has no routing{suggestion(cells[0].text, self._draft.data['parts'])}")

    def _number_line(self, entry: Entry, row: Row, earlier: list[Entry]) -> None:
        twin = next((each for each in earlier if each.data["part"] == entry.data["part"]), None)
        if twin and "order" not in row.borrowed:
            heading = row.slots("order")[0].heading if row.has("order") else "Order"
            fix = f"rename one, or have all named anew with --column '{heading}=skip'"
            raise InputError(f"{entry.place}: the order '{entry.name}' is also at {twin.place}; {fix}")
        earlier.append(entry)
        if len(earlier) > 1:
            entry.data["id"] += f"-{len(earlier)}"
            self._draft.note("further lines of an order A become the orders A-2, A-3")

    def _implied(self) -> Iterator[Entry]:
        for owner, rows in self._routings.rows.items():
            cells: dict[str, Cell] = {}
            for key, cell in ((key, cell) for row in rows for key in ORDER_FIELDS if (cell := row.cell(key))):
                if (first := cells.setdefault(key, cell)).value != cell.value:
                    cause = f"'{owner.order or owner.part}' has {cell.text} here, but {first.text} in row {first.row}"
                    raise cell.error(f"{cause}; if this is not the order's {key}, say --column '{cell.heading}=skip'")
            if owner.order is None:
                self._draft.note("there is no table of orders, so each part gets one order")
            entry = self._entry(owner.order or owner.part, self._routings.parts[owner], rows[0].place, cells)
            own = {key: [cells[key]] for key in ("after", "parent_order") if key in cells}
            own["status"] = [cell for row in rows for cell in row.cells("order_status")][:1]
            own["at"] = [cell for row in rows for cell in row.cells("at")][-1:]
            entry.rows.append(Row(rows[0].sheet, rows[0].number, {}, own))
            yield entry

    def _entry(self, name: str, part: str, place: str, cells: dict[str, Cell]) -> Entry:
        if "#" in name:
            self._draft.note("a '#' in the id of an order becomes '_', since '#' numbers its jobs")
        entry = Entry(name, place, {"id": name.replace("#", "_"), "part": part})
        for key, cell in cells.items():
            if key in ("release", "due"):
                entry.data[key] = self._moments.read(key, cell)
            elif key == "weight":
                entry.data[key] = self._amounts.number(cell)
            elif key in ("quantity", "lot_size", "transfer_batch"):
                entry.shares_setups, key = key == "transfer_batch", key.replace("transfer_batch", "lot_size")
                entry.data[key] = self._amounts.quantity(cell)
                if key == "lot_size" and entry.data[key] == 0:
                    raise cell.unexpected("a quantity above 0", "; leave it empty for one lot")
            entry.places[key] = cell.place
        return entry


def write_orders(entries: list[Entry], draft: Draft) -> None:
    orders = draft.data["orders"] = []
    for entry, lot in ((each, lot) for each in entries for lot in each.lots):
        draft.origins["orders", len(orders)] = entry.place
        draft.origins |= {("orders", len(orders), key): place for key, place in entry.places.items()}
        orders.append({key: lot[key] for key in _KEYS if key in lot} | lot)
    if not orders:
        draft.note("there are no orders, so there is nothing to plan yet")
    if any("due" in order for order in orders) and "objective" not in draft.data:
        draft.data["objective"] = "tardiness"
        draft.note("orders have due dates, so the objective is tardiness")


class Book:
    """The orders, by what tables call them."""

    def __init__(self, entries: list[Entry], draft: Draft) -> None:
        self._lines: dict[str, list[Entry]] = {}
        for entry in entries:
            self._lines.setdefault(entry.name, []).append(entry)
        self._lines = {entry.data["id"]: [entry] for entry in entries} | self._lines
        self._names = Names(draft, self._lines)

    def find(self, cell: Cell) -> list[Entry]:
        return self._lines.get(self._names.find(cell.text, cell) or "", [])

    def required(self, cell: Cell, hint: str = "") -> list[Entry]:
        if entries := self.find(cell):
            return entries
        raise cell.error(f"there is no order '{cell.text}'{suggestion(cell.text, self._lines)}{hint}")
