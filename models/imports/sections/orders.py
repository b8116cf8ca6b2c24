"""Order tables as orders. A routing table stands in where there is none."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from typing import Any, NamedTuple

from ...errors import InputError
from ...schema.base import suggestion
from ...schema.dates import read_date
from ...schema.plant_rules import MOST_JOBS
from ..choices import Choices
from ..draft import Draft, listed
from ..spreadsheets.headings import MOMENTS
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import ORDER_FIELDS, Table
from ..values.amounts import Amounts
from ..values.calendar_dates import Dates
from ..values.names import Names, name_in
from .routings import Routings


class _Entry(NamedTuple):
    id: str
    part: str
    place: str
    cells: dict[str, Cell]


def read_orders(tables: list[Table], routings: Routings, amounts: Amounts, choices: Choices, draft: Draft) -> None:
    for table in tables:
        if len(table.rows) > MOST_JOBS:
            raise InputError(f"{table.sheet.label}: more than {MOST_JOBS:,} orders")
    entries = list(_listed_orders(tables, routings, draft) if tables else _implied_orders(routings, draft))
    moments = _Moments([(key, each.cells[key]) for each in entries for key in MOMENTS if key in each.cells], choices)
    moments.set_start(draft)
    orders = draft.data["orders"] = []
    for entry in entries:
        order: dict[str, Any] = {"id": entry.id, "part": entry.part}
        draft.origins["orders", len(orders)] = entry.place
        for key, cell in entry.cells.items():
            draft.origins["orders", len(orders), key] = cell.place
            if key in MOMENTS:
                order[key] = moments.read(key, cell, amounts, draft)
            else:
                order[key] = amounts.number(cell) if key == "weight" else amounts.count(cell)
        if order.get("quantity") == 0:
            draft.note(f"{entry.place}: the order '{entry.id}' has the quantity 0, and is left out")
            continue
        _set_lot_size(order, routings.has_lot_times, choices, draft)
        orders.append({key: order[key] for key in ("id", "part", *ORDER_FIELDS) if key in order})
    if not orders:
        draft.note("there are no orders, so there is nothing to plan yet")
    if any("due" in order for order in orders) and "objective" not in draft.data:
        draft.data["objective"] = "tardiness"
        draft.note("orders have due dates, so the objective is tardiness")


def _listed_orders(tables: list[Table], routings: Routings, draft: Draft) -> Iterator[_Entry]:
    parts, counts = Names(draft, draft.data["parts"]), Counter[str]()
    places: dict[str, str] = {}
    own_parts = {owner.order: part for owner, part in routings.parts.items() if owner.order}
    for table in tables:
        for row in table.rows:
            given = name_in(table.required(row, "order", "an order")) if "order" in table.columns else None
            cell = table.required(row, "part" if "part" in table.columns else "order", "a part")
            if not (part := own_parts.get(given or "") or parts.find(name_in(cell), cell)):
                raise cell.error(f"'{cell.text}' has no routing{suggestion(cell.text, draft.data['parts'])}")
            if given is None:
                counts[part] += 1
                draft.note(f"{table.sheet.label}: there is no column for the order, so orders are named PART-1, PART-2")
            elif (first := places.setdefault(given, table.sheet.place(row))) != table.sheet.place(row):
                fix = f"rename one, or have all named anew with --column '{table.columns['order'][0].text}=skip'"
                raise InputError(f"{table.sheet.place(row)}: the order '{given}' is also at {first}; {fix}")
            cells = {key: each for key in ORDER_FIELDS if (each := table.cell(row, key))}
            if "quantity" in table.columns:
                table.required(row, "quantity", "a quantity")
            yield _Entry(_order_id(given or f"{part}-{counts[part]}", draft), part, table.sheet.place(row), cells)


def _implied_orders(routings: Routings, draft: Draft) -> Iterator[_Entry]:
    for owner, (table, rows) in routings.rows.items():
        cells: dict[str, Cell] = {}
        for key, cell in ((key, cell) for row in rows for key in ORDER_FIELDS if (cell := table.cell(row, key))):
            if (first := cells.setdefault(key, cell)).value != cell.value:
                cause = f"'{owner.order or owner.part}' has {cell.text} here, but {first.text} in row {first.row}"
                raise cell.error(f"{cause}; if this is not the order's {key}, say --column '{cell.heading}=skip'")
        if owner.order is None:
            draft.note("there is no table of orders, so each part gets one order")
        name = _order_id(owner.order or owner.part, draft)
        yield _Entry(name, routings.parts[owner], table.sheet.place(rows[0]), cells)


def _order_id(name: str, draft: Draft) -> str:
    if "#" in name:
        draft.note("a '#' in the id of an order becomes '_', since '#' numbers its jobs")
    return name.replace("#", "_")


def _set_lot_size(order: dict[str, Any], has_lot_times: bool, choices: Choices, draft: Draft) -> None:
    quantity = order.get("quantity", 1)
    if quantity == 1:
        return
    if "lot_size" in order or choices.lot_size:
        order.setdefault("lot_size", choices.lot_size)
    elif has_lot_times:
        order["lot_size"] = quantity
        draft.note("an order without a lot size moves as one lot (--lot-size)")
    else:
        draft.note("each item of an order without a lot size is a job of its own (--lot-size)")
    if order.get("lot_size", 1) > 1 and not has_lot_times:
        draft.note("a time counts once for each lot; if it is for each item, say --column HEADING=time_each")


class _Moments:
    """Releases and due dates, which stay dates in the file if they are dates in the table."""

    def __init__(self, cells: list[tuple[str, Cell]], choices: Choices) -> None:
        self._cells, self._given_start = cells, choices.start
        texts: dict[str, list[str]] = {}
        for _, cell in cells:
            texts.setdefault(cell.sheet.label, []).append(cell.text)
        self._readers = {label: Dates(each, choices.dates) for label, each in texts.items()}
        self._start_reader = Dates([choices.start or ""], choices.dates)
        self._start = datetime.min

    def set_start(self, draft: Draft) -> None:
        dated = [(key, cell, moment) for key, cell in self._cells if (moment := self._date(cell))]
        if "start" in draft.data:
            if self._given_start:
                raise InputError(f"--start: the plant has a start, {draft.data['start']}; change it in its file")
            self._start = read_date(draft.data["start"])
        elif self._given_start or dated:
            start = self._start_given() if self._given_start else self._first_release(dated, draft)
            if start.tzinfo is None:
                draft.note("dates have no offset from UTC and get +00:00 (--start 2026-03-02T06:00+01:00 gives one)")
            self._start = start.replace(tzinfo=start.tzinfo or UTC)
            draft.data["start"] = self._start.isoformat()
            draft.note("machines work day and night until you give them 'unavailable' windows")
        early = [cell for key, cell, moment in dated if self._point(key, moment) < self._start]
        if early:
            rows = listed(dict.fromkeys(str(cell.row) for cell in early))
            draft.note(f"{early[0].sheet.label}: dates before the start become time zero, in row {rows}")

    def read(self, key: str, cell: Cell, amounts: Amounts, draft: Draft) -> float | str:
        if (moment := self._date(cell)) is None:
            if isinstance(cell.value, time) and "start" in draft.data:
                raise cell.error(f"{cell.text} is a time of day; put its date in the same cell")
            return amounts.duration(cell)
        point = self._point(key, moment)
        if amounts.from_seconds((point - self._start).total_seconds()) <= 0:
            return 0
        if key == "due" and moment.time() == time():
            draft.note("an order that is due on a day without a time is due at the end of that day")
            if moment.tzinfo is None:
                return f"{moment.date()}T24:00"
        written = point if moment.tzinfo else point.replace(tzinfo=None)
        return written.isoformat(timespec="seconds" if written.second else "minutes")

    def _date(self, cell: Cell) -> datetime | None:
        moment = self._readers[cell.sheet.label].in_cell(cell)
        if moment and moment.year == datetime.max.year:
            raise cell.error(f"{cell.text} is too far ahead; leave the cell empty for no date")
        return moment

    def _point(self, key: str, moment: datetime) -> datetime:
        if key == "due" and moment.time() == time():
            moment += timedelta(days=1)
        to_the_second = (moment + timedelta(seconds=0.5)).replace(microsecond=0)
        return to_the_second.replace(tzinfo=moment.tzinfo or self._start.tzinfo)

    def _start_given(self) -> datetime:
        try:
            start = self._start_reader.read(self._given_start or "")
        except ValueError as error:
            raise InputError(f"--start: {error}") from None
        if start is None:
            raise InputError(f"--start: expected a date such as 2026-03-02T06:00, not '{self._given_start}'")
        return start

    def _first_release(self, dated: list[tuple[str, Cell, datetime]], draft: Draft) -> datetime:
        releases = [moment for key, _, moment in dated if key == "release"]
        if not releases:
            _, cell, moment = min(dated, key=lambda each: each[2].replace(tzinfo=None))
            raise cell.error(f"dates need the moment at which the plan begins, such as --start {moment.date()}T06:00")
        start = min(releases, key=lambda moment: moment.replace(tzinfo=moment.tzinfo or UTC)).replace(microsecond=0)
        draft.note(f"time zero is the first release, {start.isoformat(' ', 'minutes')} (--start)")
        return start
