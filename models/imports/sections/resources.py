"""Tables of machines and people as resources and pools, and the names of these in other tables."""

import re
from collections.abc import Iterable

from ...schema.base import folded, suggestion
from ..draft import Draft, as_list, listed, operations_in, uses
from ..spreadsheets.headings import squeezed
from ..spreadsheets.joins import filled_down
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row, Table, cells_of
from ..values.amounts import Amounts
from ..values.names import Names, name_in
from ..values.words import as_mark, is_level, pieces

_OR = re.compile(r" ?\| ?| (?:or|oder) ", re.IGNORECASE)
_PERHAPS_OR = re.compile(r" ?[,;/] ?")
_AND = " + "
_CREWS, _HEAD_COUNT = ("operators", "workers"), re.compile(r"[0-9]([.,][0-9]+)?")
_COUNTS = ("capacity", "input_buffer", "output_buffer", "batch")


class Resources:
    """`rows` has each resource's rows in tables of machines and people, for what is read later."""

    def __init__(self, tables: list[Table], amounts: Amounts, draft: Draft) -> None:
        self._amounts, self._draft = amounts, draft
        self._resources, self._pools = draft.data["resources"], draft.data.setdefault("pools", {})
        self.names = Names(draft, [*self._resources, *self._pools], cells_of(tables, "machine", "alternative"))
        self.rows: dict[str, list[Row]] = {}
        self.stations: dict[str, str] = {}
        self.efficiencies: dict[str, float] = {}
        self._skills: dict[str, str] = {}
        self._operators: dict[str, list[str]] = {}
        self._lists: dict[str, None] = dict.fromkeys(["machines"] * bool(self._resources))
        self._listed = set(self._resources)
        written = cells_of(tables, "machine", "alternative", "helper", "person")
        self._named_alone = {name for cell in written for name in _OR.split(cell.text)} | self._listed
        hosts = (name for cell in cells_of(tables, "machine", "alternative") for name in self._split(cell.text))
        self._machines = {folded(name) for name in hosts}
        self._machines |= {folded(uses(each)[0]) for each in operations_in([*draft.data["parts"].values()])}

    def read_machines(self, table: Table) -> None:
        self._lists["machines"] = None
        groups = {folded(cell.text) for cell in table.all_cells("group")}
        for row in filled_down(table, self._draft, ("machine",)) if table.has("opens") else table.rows:
            cell = row.required("machine", "a machine")
            if table.has("type") and folded(cell.text) in groups:  # frePPLe lists a group like its members
                continue
            name = self._list(cell, row, table.has("opens", "mon", "helper"))
            self._read_counts(name, row)
            if station := row.cell("station"):
                self.stations[name] = name_in(station)
            if efficiency := row.cell("efficiency"):
                self.efficiencies[name] = self._amounts.share(efficiency)
            if family := row.cell("set_up_for"):
                self._resources[name]["set_up_for"] = name_in(family)
            if group := row.cell("group"):
                self._join(self.names.add(name_in(group), group), name, group)

    def read_people(self, table: Table) -> None:
        self._lists["people"] = None
        cells = ((row.cells("person")[0], row) for row in filled_down(table, self._draft, ("person",)))
        people = [
            (self._list(cell._replace(instead=name), row, True), row)
            for cell, row in cells
            for name in filter(None, _OR.split(name_in(cell)))
        ]
        for name, row in people:
            self._read_counts(name, row)
            skills = [each for cell in row.cells("skill") for each in self._skills_in(cell)]
            if (level := row.cell("level")) and as_mark(level.value) is False:
                skills = []
            for cell in row.cells("mark"):
                if not is_level(cell.value):
                    raise cell.unexpected("x, or a level from 0 to 5")
                skills += [cell._replace(instead=cell.heading)] * (as_mark(cell.value) is not False)
            for skill in skills:
                self._add_skill(name, skill)

    def read_operators(self) -> None:
        """Those that a table of machines names, once the people and their skills are known."""
        for name, rows in self.rows.items():
            for cell in (cell for row in rows for cell in row.cells("helper")):
                for each in pieces(cell):
                    self._operators.setdefault(folded(name), []).extend(self._members(self.helpers(each)))

    def note_idle_skills(self) -> None:
        used = {name for each in operations_in([*self._draft.data["parts"].values()]) for name in uses(each)}
        used |= {each.get("setup_by") for each in self._resources.values()}
        if idle := [pool for pool in self._skills.values() if pool not in used]:
            self._draft.note(f"no operation asks for the skills {listed(idle)}; name them in a column Operator")
        if not self._pools:
            del self._draft.data["pools"]

    def alternatives(self, cell: Cell, noun: str = "machine") -> list[str]:
        names = []
        for name in [cell.text] if cell.text in self._listed else filter(None, _OR.split(name_in(cell))):
            parts = list(filter(None, _PERHAPS_OR.split(name)))
            if len(parts) < 2 or name in self._listed or folded(name) in self._skills:
                names.append(name)
            elif any(part in self._named_alone for part in parts):
                self._draft.note(f"{cell.sheet.label}: '{name}' is taken for a choice of {listed(parts)}")
                names += parts
            else:
                self._draft.note(f"{cell.sheet.label}: '{name}' is taken for one {noun}; write a choice as A | B")
                names.append(name)
        if not names:
            raise cell.unexpected(f"a {noun}")
        return names

    def together(self, text: str, cell: Cell) -> list[str]:
        """For A + B in a column of machines."""
        host, *others = [text] if text in self._listed else text.split(_AND)
        return [self.named(host, cell), *(self._helper(each, cell) for each in others)]

    def helpers(self, cell: Cell) -> list[str]:
        """A + B takes both, and A | B one of a pool."""
        names = []
        if squeezed(cell.heading) in _CREWS and _HEAD_COUNT.fullmatch(cell.text) and cell.text not in self._listed:
            fix = f"name each, as in Welding + Welding, or say --column '{cell.heading}=skip'"
            raise cell.error(f"'{cell.text}' may be a number of people, and is in no table of people; {fix}")
        for text in [cell.text] if cell.text in self._listed else name_in(cell).split(_AND):
            choice = [self._helper(each, cell) for each in self.alternatives(cell._replace(instead=text), "resource")]
            names.append(choice[0] if len(choice) == 1 else self._pool_of(" | ".join(choice), self._members(choice)))
        return names

    def operators(self, machine: str) -> list[str]:
        """The pool of those who can run it, if the tables name any."""
        people = self._operators.get(folded(machine))
        return [self._pool_of(f"{machine} operators", people)] if people else []

    def named(self, text: str, cell: Cell, kind: str = "machines") -> str:
        if folded(text) in self._skills and text not in self.names:
            return self._skills[folded(text)]
        name = (self.names.find(text, cell) if self._listed else None) or self.names.add(text, cell)
        if name not in self._resources and name not in self._pools:
            self._resources[name] = {}
            if lists := [each for each in self._lists if kind in (each, "people")]:
                cause = f"'{name}' is not in the table of {' or '.join(lists)}, and gets capacity 1"
                self._draft.note(f"{cell.place}: {cause}")
        return name

    def members(self, name: str) -> list[str]:
        return as_list(self._pools.get(name, name))

    def _helper(self, text: str, cell: Cell) -> str:
        if folded(text) in self._operators:
            return self.operators(self.named(text, cell))[0]
        if folded(text) in self._skills:
            return self._skills[folded(text)]
        if "people" in self._lists and text not in self.names and "skill" in squeezed(cell.heading):
            raise cell.error(f"nobody has the skill '{text}'{suggestion(text, self._skills.values())}")
        return self.named(text, cell, "people")

    def _list(self, cell: Cell, row: Row, may_repeat: bool) -> str:
        name = self.names.add(name_in(cell), cell)
        rows = self.rows.setdefault(name, [])
        if not may_repeat and (first := next((each for each in rows if each.sheet is row.sheet), None)):
            raise cell.error(f"'{name}' is listed twice, first in row {first.number}")
        if name in self._pools:
            raise cell.error(f"'{name}' is the name of a pool too")
        rows.append(row)
        self._resources.setdefault(name, {})
        self._listed.add(name)
        self._named_alone.add(name)
        return name

    def _read_counts(self, name: str, row: Row) -> None:
        if (kind := row.cell("type")) and squeezed(kind.text) != "default":
            raise kind.unexpected("the type default", "; give it a maximum, or leave it out")
        for key in _COUNTS:
            if cell := row.cell(key):
                self._resources[name][key] = self._amounts.count(cell)
                self._draft.origins["resources", name, key] = cell.place

    def _skills_in(self, cell: Cell) -> list[Cell]:
        return [cell] if folded(cell.text) in self._machines else pieces(cell)

    def _add_skill(self, person: str, cell: Cell) -> None:
        skill = name_in(cell)
        if folded(skill) in self._machines:
            self._operators.setdefault(folded(skill), []).append(person)
            self._draft.note("an operation that names no operator takes one of those who can run its machine")
            return
        if folded(skill) not in self._skills:
            is_taken = (self.names.find(skill, cell) or skill) in self._resources
            self._skills[folded(skill)] = self.names.add(f"{skill} pool" if is_taken else skill, cell)
            self._pools[self._skills[folded(skill)]] = []
        self._join(self._skills[folded(skill)], person, cell)

    def _join(self, pool: str, member: str, cell: Cell) -> None:
        if pool in self._resources:
            raise cell.error(f"'{pool}' is the name of a resource too")
        self._pools[pool] = list(dict.fromkeys([*as_list(self._pools.get(pool, ())), member]))
        self._draft.origins.setdefault(("pools", pool), cell.place)

    def _members(self, names: Iterable[str]) -> list[str]:
        return [member for name in names for member in self.members(name)]

    def _pool_of(self, name: str, members: list[str]) -> str:
        members = list(dict.fromkeys(members))
        if len(members) == 1:
            return members[0]
        twins = (pool for pool, others in self._pools.items() if " | " in pool and {*others} == {*members})
        if twin := next(twins, None):
            return twin
        self._pools[name] = members
        return name

    @staticmethod
    def _split(text: str) -> list[str]:
        return [text, *(name.partition(_AND)[0] for name in _OR.split(text))]
