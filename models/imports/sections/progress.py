"""What is left of each order, going by the tables and by the plant that they add to."""

from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...schema.plant_rules import MOST_JOBS
from ...times import plain
from ..draft import Draft, as_list, listed, operations_in
from ..spreadsheets.tables import Table
from .lots import Lot, rest_of
from .orders import Book, Entry
from .reports import Report, ReportReader, label_of
from .resources import Resources
from .routings import Routings, Step

_PROGRESS = ("done", "at", "running")
_OF_A_STEP = ("status", "quantity_done", "left", "started")
# A note in the plant file, so that a later table's quantity done is not taken off a second time.
_MADE = "x-quantity_done"


def keep_progress(entries: list[Entry], earlier: list[dict[str, Any]], file: str, draft: Draft) -> None:
    """From the orders of a plant, which the entries replace. What the tables say comes later, and wins."""
    old, kept = {order["id"]: order for order in earlier}, []
    for entry in entries:
        order, part = old.pop(entry.data["id"], {}), entry.data["part"]
        own = {key: order[key] for key in (*_PROGRESS, "fixed", "after") if key in order}
        if order.get("part") == part + rest_of(entry.data["id"]):
            own["part"] = order["part"]
        elif order.get("part") != part:
            old |= {order["id"]: order} if order else {}
            continue
        if own.keys() - {"after"} and "lot_size" not in entry.data and entry.data.get("quantity", 1) > 1:
            own["lot_size"] = entry.data["quantity"]
        if _MADE in order and entry.data.get("quantity") == order.get("quantity", 1) + float(order[_MADE]):
            own |= {"quantity": order.get("quantity", 1), _MADE: order[_MADE]}
        entry.data |= own
        kept += [entry.data["id"]] * bool(own)
    if kept:
        draft.note(f"{file}: where the tables are silent, these orders keep their progress: {listed(kept)}")
    if lost := [name for name, order in old.items() if order.keys() & {*_PROGRESS}]:
        draft.note(f"{file}: work in progress that the tables no longer have is left out: {listed(lost)}")


class Progress:
    def __init__(self, routings: Routings, resources: Resources, reader: ReportReader, draft: Draft) -> None:
        self._routings, self._resources, self._reader, self._draft = routings, resources, reader, draft

    def apply(self, entries: list[Entry], book: Book, tables: list[Table]) -> None:
        """Gives each entry its `lots`."""
        reports = {id(entry): Report(made=float(entry.data.pop(_MADE, 0))) for entry in entries}
        for entry in entries:
            if made := reports[id(entry)].made:
                entry.data["quantity"] = entry.data.get("quantity", 1) + made
            if any(row.cell("done", "next", "running") for row in entry.rows):
                self._start_afresh(entry)
        self._read_routings(entries, reports)
        for table in tables:
            hint = f"; if the table lists all orders, say --as '{table.sheet.title}=orders'" * table.has("part")
            for row in table.rows:
                entry, *others = book.required(cell := row.required("order", "an order"), hint)
                if others and row.cell("operation", "done", "running", "next", "quantity_done"):
                    raise cell.error(f"'{cell.text}' has several lines; name one, such as '{others[0].data['id']}'")
                if row.cell("quantity_done") and book.find(cell._replace(instead=f"{entry.name}.1")):
                    raise cell.error(f"'{cell.text}' has been split into lots; import the table of orders again too")
                if row.cell("done", "next", "running") or (row.has("operation") and row.cell(*_OF_A_STEP)):
                    self._start_afresh(entry)
                if table.has("operation"):
                    self._reader.read_named_step(row, self._steps(entry), reports[id(entry)])
                for each in () if table.has("operation") else (entry, *others):
                    each.rows.append(row)
        gone, vague = [], []
        for entry in entries:
            report = reports[id(entry)]
            for row in entry.rows:
                self._reader.read_order(row, self._steps(entry), report)
            if report.state not in ("finished", "cancelled") and entry.data.get("quantity") != 0:
                entry.lots = list(self._lots(entry, report))
            if report.state == "cancelled":
                entry.data["quantity"] = 0  # so that no assembly counts on it
            gone += [entry.name] * (not entry.lots and (report.state is not None or entry.data.get("quantity") != 0))
            is_vague = report.state == "running" and not (report.has_begun or report.made or "done" in entry.data)
            vague += [entry.name] * is_vague
        if gone:
            self._draft.note(f"orders that are finished or cancelled are left out: {listed(gone)}")
        if vague:
            self._draft.note(
                f"orders that are under way, with no word on how far, are planned in full: {listed(vague)}"
            )

    def _start_afresh(self, entry: Entry) -> None:
        """New progress counts from the whole route, not from what an earlier import left of it."""
        part = entry.data["part"].removesuffix(rest_of(entry.data["id"]))
        if part != entry.data["part"] and part in self._draft.data["parts"]:
            del self._draft.data["parts"][entry.data["part"]]
            entry.data = {key: value for key, value in entry.data.items() if key not in _PROGRESS} | {"part": part}
            self._draft.note("an order with a part 'PART (rest of ORDER)' takes all its progress from the new tables")

    def _read_routings(self, entries: list[Entry], reports: dict[int, Report]) -> None:
        own = {owner.order: steps for owner, steps in self._routings.steps.items() if owner.order}
        for entry in entries:
            for index, step in enumerate(own.get(entry.name, ())):
                # A wait that follows an operation shares its rows.
                for row in step.rows if step.label or step.setups or not step.rows[0].cell("machine", "helper") else ():
                    self._reader.read_step(row, index, reports[id(entry)])

    def _steps(self, entry: Entry) -> list[Step]:
        part, known = entry.data["part"], self._routings.steps_of_parts
        if part not in known:
            known[part] = [Step(step, label_of(step), [], []) for step in self._draft.data["parts"][part]]
        return known[part]

    def _lots(self, entry: Entry, report: Report) -> Iterator[dict[str, Any]]:
        """Work in progress is one job, so the lots that have begun become orders of their own."""
        order, steps = entry.data | ({_MADE: plain(report.made)} if report.made else {}), self._steps(entry)
        whole = order.get("quantity", 1)
        size = order.get("lot_size", whole if whole % 1 else 1)
        if report.has_begun:
            stale = _PROGRESS if self._is_news(entry, report) else ()
            order = {key: value for key, value in order.items() if key not in stale}
            entry.places |= {"at": report.at.place} if report.at else {}
        elif not any(step.fixed is not None for step in report.steps.values()):
            if report.made < whole:
                yield _sized(order, whole - report.made, size)
            return
        for step in report.steps.values():
            key = "fixed" if step.fixed is not None else "running" if step.state == "running" else "done"
            entry.places[key] = step.cell.place
        if (whole - report.made) / size > MOST_JOBS:
            raise InputError(f"{entry.place}: the order makes more than {MOST_JOBS:,} jobs; give it a lot size")
        first, count, taken = report.made, 0, set[int]()
        while first < whole:
            items = min(size, whole - first)
            lot = Lot(steps, report, first, items, taken, self._resources, self._draft)
            if lot.is_new and (count or first > report.made) and not report.at:
                yield _sized(order, whole - first, size)
                return
            first += items
            if not lot.is_finished:
                count += 1
                name = order["id"] if items == whole - report.made else f"{order['id']}.{count}"
                if name != order["id"]:
                    self._draft.note("the lots of an order A that have begun become the orders A.1, A.2")
                yield lot.as_order(_sized(order, items, size) | {"id": name})

    def _is_news(self, entry: Entry, report: Report) -> bool:
        """A table that only repeats what is done leaves the place of the part, and what is running, as they were."""
        steps, done = self._steps(entry), set(as_list(entry.data.get("done", ())))
        numbered = enumerate(
            ((index, each) for index, step in enumerate(steps) for each in operations_in(step.data)), 1
        )
        before = {index for number, (index, each) in numbered if done & {str(number), each.get("id")}}
        told = {index: each for index, each in report.steps.items() if each.state not in (None, "open") or each.made}
        is_same = all(each.state == "finished" for each in told.values()) and max(told, default=-1) == max(
            before, default=-1
        )
        return bool(told) and not is_same


def _sized(order: dict[str, Any], quantity: float, size: float) -> dict[str, Any]:
    quantity = plain(round(quantity, 6))
    order = order | ({"quantity": quantity} if "quantity" in order or quantity != 1 else {})
    return order | ({"lot_size": min(size, quantity)} if "lot_size" in order else {})
