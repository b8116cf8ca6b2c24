"""The setup tables of machines: from matrices and lists, and from setups that lots share or a setter does."""

from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...schema.base import folded
from ...times import plain
from ..draft import Draft, listed, operations_in, uses
from ..spreadsheets.headings import squeezed
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row, Table
from ..values.amounts import Amounts
from ..values.names import Names, name_in
from .orders import Entry
from .resources import Resources
from .routings import Routings

_ANY = ("*", "any", "all", "other", "others", "alle", "sonstige")
# No operation is of this family, so the first on the machine has its setup too.
_NOTHING = "nothing"


def is_between_families(table: Table, draft: Draft) -> bool:
    """For one that could be travel, going by its headings."""
    names = {folded(cell.text) for cell in table.all_cells("from")}
    machines, families = set(map(folded, draft.data["resources"])), set(map(folded, _families(draft)))
    return table.has("time") and names.isdisjoint(machines) and len(names & families) > 1


def _families(draft: Draft) -> dict[str, list[str]]:
    """Each with its hosts."""
    families: dict[str, list[str]] = {}
    for part, steps in draft.data["parts"].items():
        for each in operations_in(steps):
            families.setdefault(each.get("family", draft.variants.get(part, part)), []).append(uses(each)[0])
    return families


def keep_families(draft: Draft) -> None:
    """A part that was made for one order is set up for, and batched, like the one that it stems from."""
    if any(each.get("setup") or each.get("batch", 1) > 1 for each in draft.data["resources"].values()):
        for name, part in draft.variants.items():
            for operation in operations_in(draft.data["parts"][name]):
                operation.setdefault("family", part)


class Setups:
    def __init__(self, resources: Resources, amounts: Amounts, draft: Draft) -> None:
        self._resources, self._amounts, self._draft = resources, amounts, draft
        self._data: dict[str, dict[str, Any]] = draft.data["resources"]
        self._families = _families(draft)
        self._names = Names(draft, self._families)
        self._read: set[tuple[str, str, str]] = set()
        self._setters: dict[str, Cell] = {}

    def read_machines(self) -> None:
        for name, rows in self._resources.rows.items():
            for row in rows:
                if (cell := row.cell("setup")) and self._amounts.duration(cell):
                    self._set(name, "*", "*", cell)
                    self._draft.note(f"{row.sheet.label}: '{cell.heading}' counts for each change of family")
                if cell := row.cell("setter"):
                    self._setters[name] = cell
                if cell := row.cell("set_up_for"):
                    self._data[name]["set_up_for"] = self._family(cell)

    def read_table(self, table: Table) -> None:
        changes = list(self._changes(table))
        families = {family for _, before, after, _ in changes for family in (before, after)} - {"*"}
        if families and families.isdisjoint(self._families):
            fix = "give the routing a column Family"
            raise InputError(f"{table.sheet.label}: none of {listed(sorted(families))} is a part or a family; {fix}")
        usual = [] if table.has("machine", "setup_matrix") else self._machines_of(table, families)
        for row, before, after, cell in changes:
            for machine in usual or self._machines_in(row):
                self._set(machine, before, after, cell)
        if strangers := sorted(families - self._families.keys()):
            self._draft.note(f"{table.sheet.label}: no operation is of the families {listed(strangers)}")

    def share(self, routings: Routings, entries: list[Entry]) -> None:
        """A setup that is part of an operation's time is paid by every lot, and cannot take a setter."""
        split = {e.data["part"] for e in entries if e.shares_setups and e.data.get("quantity", 1) > e.data["lot_size"]}
        tabled, kept = {name for name, each in self._data.items() if each.get("setup")}, dict[str, None]()
        for part, steps in routings.steps_of_parts.items():
            last_hosts: set[str] = set()
            for number, step in enumerate(steps, 1):
                operations = list(operations_in(step.data))
                for operation, time in zip(operations, step.setups, strict=False):
                    hosts = self._resources.members(uses(operation)[0])
                    if not time or not (part in split or self._setters.keys() & hosts):
                        continue
                    # A part that stays on its machine gets no setup from the table.
                    if any(h in tabled | last_hosts or self._takes_several(h) for h in hosts):
                        kept |= dict.fromkeys(hosts)
                    else:
                        self._move(operation, hosts, time, f"{part} {step.label or number}")
                last_hosts = {host for each in operations for host in self._resources.members(uses(each)[0])}
        if kept:
            self._draft.note(f"on {listed(kept)} some of the routing's setups stay part of each lot's time")

    def finish(self) -> None:
        for name, cell in self._setters.items():
            setter, *others = self._resources.helpers(cell)
            if others:
                raise cell.unexpected("one setter, or a choice such as A | B")
            self._data[name]["setup_by"] = setter
            self._draft.origins["resources", name, "setup_by"] = cell.place
        for name, resource in self._data.items():
            for key in ("setup_by", "set_up_for") if not resource.get("setup") else ():
                if resource.pop(key, None):
                    self._draft.note(f"'{name}' has no setups, so its {key} is left out")

    def _takes_several(self, host: str) -> bool:
        return self._data[host].get("capacity", 1) * self._data[host].get("batch", 1) > 1

    def _move(self, operation: dict[str, Any], hosts: list[str], time: float, family: str) -> None:
        operation |= {"time": plain(round(operation["time"] - time, 3)), "family": family}
        for host in hosts:
            resource = self._data[host]
            resource.setdefault("setup", {}).setdefault("*", {})[family] = time
            resource.setdefault("set_up_for", _NOTHING)
            if len(uses(operation)) > 1 and host not in self._setters:
                self._draft.note(f"the setups of '{host}' take nobody; name a Setter in a table of machines")
        self._draft.note("a setup that lots share, or that takes a setter, moves from the operation to its machine")

    def _changes(self, table: Table) -> Iterator[tuple[Row, str, str, Cell]]:
        above: list[Cell] = []
        for row in table.rows:
            above = row.cells("machine") or above
            row = row.borrowing({"machine": above}) if above else row
            before = self._family(row.required("from", "a family") if table.is_matrix else row.cell("from"))
            if table.is_matrix:
                for cell in row.cells("time"):
                    yield row, before, self._family(cell._replace(instead=cell.heading)), cell
            else:
                yield row, before, self._family(row.cell("to")), row.required("time", "a time")

    def _family(self, cell: Cell | None) -> str:
        if cell is None or (cell.text.casefold() in _ANY and cell.text not in self._names):
            return "*"
        return self._names.find(name_in(cell), cell) or self._names.add(name_in(cell), cell)

    def _machines_in(self, row: Row) -> list[str]:
        if row.has("setup_matrix"):
            matrix = folded(row.required("setup_matrix", "a name").text)
            named = ((name, each.cell("setup_matrix")) for name, rows in self._resources.rows.items() for each in rows)
            if not (found := [name for name, cell in named if cell and folded(cell.text) == matrix]):
                self._draft.note(
                    f"{row.sheet.label}: no machine has the setup matrix '{row.cells('setup_matrix')[0].text}'"
                )
            return found
        cell = row.required("machine", "a machine")
        names = (self._resources.named(name, cell) for name in self._resources.alternatives(cell))
        return [member for name in names for member in self._resources.members(name)]

    def _machines_of(self, table: Table, families: set[str]) -> list[str]:
        """Those that its name, title or corner names, or else all that change between its families."""
        corner = table.caption if table.is_matrix else table.sheet.title
        words = corner.replace("_", " ").replace("-", " ").replace(".", " ").split()[:200]
        phrases = {squeezed("".join(words[at : at + size])) for size in (1, 2, 3) for at in range(len(words))}
        phrases -= set(map(squeezed, families))
        names = [name for name in (*self._data, *self._draft.data["pools"]) if squeezed(name) in phrases]
        names = [name for name in names if not any(squeezed(name) in squeezed(o) and o != name for o in names)]
        if not names:
            hosts = [
                host
                for family, own in self._families.items()
                if family in families or not families
                for host in set(own)
            ]
            names = [host for host in (*self._data, *self._draft.data["pools"]) if host in hosts]
            names = [name for name in names if self._data.get(name, {}).get("capacity", 1) == 1]
        machines = list(dict.fromkeys(member for name in names for member in self._resources.members(name)))
        if not machines:
            raise InputError(
                f"{table.sheet.label}: say in a column Machine which machine of capacity 1 has these setups"
            )
        self._draft.note(f"{table.sheet.label}: the setups are those of {listed(machines)} (a column Machine)")
        return machines

    def _set(self, machine: str, before: str, after: str, cell: Cell) -> None:
        time, row = self._amounts.duration(cell), self._data[machine].setdefault("setup", {}).setdefault(before, {})
        if (machine, before, after) in self._read and row[after] != time:
            raise cell.error(
                f"the setup of '{machine}' from '{before}' to '{after}' is given twice, with different times"
            )
        self._read.add((machine, before, after))
        row[after] = time
        self._draft.origins.setdefault(("resources", machine, "setup"), cell.place)
