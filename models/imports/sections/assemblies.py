"""Which orders wait for which: as the tables say, or as follows from a bill of material."""

from collections import deque
from collections.abc import Callable, Iterator
from datetime import UTC
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...errors import InputError
from ...schema.dates import read_date
from ...times import plain
from ..draft import Draft, as_list, listed
from ..spreadsheets.joins import filled_down, under_their_assemblies
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Table
from ..values.amounts import Amounts
from ..values.names import Names, name_in
from ..values.words import pieces
from .orders import Book, Entry

_NOTHING = 1e-9


class Assemblies:
    def __init__(self, entries: list[Entry], book: Book, amounts: Amounts, draft: Draft) -> None:
        self._entries, self._book, self._amounts, self._draft = entries, book, amounts, draft
        self._parts = Names(draft, draft.data["parts"])
        self._waits: dict[int, list[Entry]] = {id(entry): [] for entry in entries}
        self._bill: dict[str, dict[str, float]] = {}

    def read_links(self) -> None:
        by_id = {entry.data["id"]: entry for entry in self._entries}
        for entry in self._entries:
            if not any(row.cell("after") for row in entry.rows):
                kept = (by_id[name] for name in as_list(entry.data.get("after", ())) if name in by_id)
                self._waits[id(entry)] += kept
            for row in entry.rows:
                for cell in row.cells("after"):
                    self._link([entry], self._named(cell), cell)
                for cell in row.cells("parent_order"):
                    self._link(self._named(cell), [entry], cell)
                for cell in row.cells("source"):  # which may as well be a sales order
                    self._link(found := [each for one in pieces(cell) for each in self._book.find(one)], [entry], cell)
                    if not found:
                        self._draft.note(f"{cell.sheet.label}: '{cell.heading}' counts only where it names an order")

    def read_bill(self, table: Table) -> None:
        """Its parents and components are parts, or else orders."""
        if table.has("order") and table.has("part"):
            heading = table.columns["order"][0].text
            cause = f"components are either those of a part or those of an order; say --column '{heading}=skip'"
            raise InputError(f"{table.sheet.place(table.header)}: {cause}, or skip the part or the component")
        for row in (under_their_assemblies if table.has("level") else filled_down)(table, self._draft):
            if not (cell := row.cell("component")):
                continue
            parent = row.cells("part", "order", "routing")[0]
            if table.kind == "bom" and not self._parts.find(parent.text, parent) and self._book.find(parent):
                self._link(self._book.find(parent), self._book.required(cell), cell)
                continue
            each, base = (
                self._amounts.quantity(found) if found else 1
                for found in (row.cell("component_quantity"), row.cell("base_quantity", "bill_quantity"))
            )
            lines, component = self._bill.setdefault(self._part(parent), {}), self._part(cell)
            lines[component] = lines.get(component, 0) + each / (base or 1)
            self._draft.origins["bom", self._part(parent)] = row.place

    def share_out(self, new_order: Callable[[dict[str, Any]], None] | None) -> None:
        """What is due first goes into what is due first. With `new_order`, which sets the lots, more is ordered."""
        stock: dict[str, deque[list[Any]]] = {}
        promised = {id(each) for waits in self._waits.values() for each in waits}
        for entry in sorted(self._entries, key=lambda each: (bool(each.lots), _turn(each))):
            if id(entry) not in promised:
                stock.setdefault(self._part_of(entry), deque()).append([entry, entry.data.get("quantity", 1)])
        by_part: dict[str, list[Entry]] = {}
        for entry in self._entries:
            by_part.setdefault(self._part_of(entry), []).append(entry)
        short: dict[str, None] = {}
        for part in self._parents_first():
            # Those that have begun have had their components.
            for entry in sorted(by_part.get(part, ()), key=lambda each: (_is_waiting(each), _turn(each))):
                for component, each in self._made_components(part):
                    if any(self._part_of(other) == component for other in self._waits[id(entry)]):
                        continue
                    need = self._take(entry, each * entry.data.get("quantity", 1), stock.get(component, deque()))
                    if need > _NOTHING and _is_waiting(entry) and new_order:
                        by_part.setdefault(component, []).append(self._order_for(entry, component, need, new_order))
                    elif need > _NOTHING and _is_waiting(entry):
                        short[component] = None
        if self._bill:
            self._draft.note("assemblies wait for the orders of their components, which are shared out by due date")
        if short:
            self._draft.note(
                f"where orders make too few of {listed(short)}, the rest is taken to be in stock (--explode)"
            )
        known = {*self._draft.data["parts"], *self._bill}
        if bought := {name: None for lines in self._bill.values() for name in lines if name not in known}:
            self._draft.note(f"components without a routing are taken to be in stock: {listed(bought)}")

    def write(self) -> None:
        """Orders that are finished have no lots, and so drop out."""
        for entry in self._entries:
            names = list(dict.fromkeys(lot["id"] for other in self._waits[id(entry)] for lot in other.lots))
            for lot in entry.lots:
                lot.pop("after", None)
                lot |= {"after": names} if names else {}

    def _named(self, cell: Cell) -> list[Entry]:
        hint = "; take it out if it is finished"
        return self._book.find(cell) or [each for piece in pieces(cell) for each in self._book.required(piece, hint)]

    def _link(self, assemblies: list[Entry], components: list[Entry], cell: Cell) -> None:
        for entry in assemblies:
            self._waits[id(entry)] += components
            entry.places.setdefault("after", cell.place)

    def _part(self, cell: Cell) -> str:
        return self._parts.find(name_in(cell), cell) or self._parts.add(name_in(cell), cell)

    def _part_of(self, entry: Entry) -> str:
        return self._draft.variants.get(entry.data["part"]) or entry.data["part"]

    def _parents_first(self) -> list[str]:
        try:
            return list(TopologicalSorter(self._bill).static_order())[::-1]
        except CycleError as error:
            circle = error.args[1][::-1]
            cause = f"the parts contain one another in a circle: {' has '.join(circle[:12])}"
            raise InputError(f"{self._draft.origins['bom', circle[0]]}: {cause}") from None

    def _made_components(self, part: str) -> Iterator[tuple[str, float]]:
        """A component without a routing stands for its own components."""
        made, needs = self._draft.data["parts"], dict(self._bill.get(part, {}))
        while kit := next((name for name in needs if name not in made), None):
            count = needs.pop(kit)
            for name, each in self._bill.get(kit, {}).items():
                needs[name] = needs.get(name, 0) + count * each
        yield from needs.items()

    def _take(self, entry: Entry, need: float, stock: deque[list[Any]]) -> float:
        """What is still lacking."""
        while need > _NOTHING and stock:
            other, left = stock[0]
            self._waits[id(entry)] += [other] * (left > _NOTHING and _is_waiting(entry))
            stock[0][1], need = left - need, need - left
            if stock[0][1] <= _NOTHING:
                stock.popleft()
        return need

    def _order_for(self, entry: Entry, part: str, quantity: float, complete: Callable[[dict[str, Any]], None]) -> Entry:
        name = f"{entry.data['id']}/{part}".replace("#", "_")
        data = {"id": name, "part": part, "quantity": plain(round(quantity, 3))}
        data |= {"release": entry.data["release"]} if "release" in entry.data else {}
        complete(data)
        made = Entry(name, entry.place, data, lots=[data])
        self._entries.append(made)
        self._waits[id(made)] = []
        self._waits[id(entry)].append(made)
        return made


def _is_waiting(entry: Entry) -> bool:
    return any(lot.keys().isdisjoint(("done", "running", "at")) for lot in entry.lots)


def _turn(entry: Entry) -> tuple[int, float]:
    due = entry.data.get("due")
    if not isinstance(due, str):
        return (2, 0) if due is None else (1, due)
    moment = read_date(due, is_due=True)
    return 0, moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
