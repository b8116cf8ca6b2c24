"""Tables of shifts, holidays and overtime as calendars."""

from collections.abc import Iterator
from copy import deepcopy
from datetime import date, timedelta
from typing import Any

from ...errors import InputError
from ...schema.base import suggestion
from ...schema.hours import WEEKDAYS
from ..draft import Draft, as_list, listed
from ..spreadsheets.headings import squeezed
from ..spreadsheets.kinds import sense_of
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row, Table
from ..values.moments import Moments
from ..values.names import Names, name_in
from ..values.words import as_mark, clock, clock_spans, mark, pieces, weekdays
from .breaks import around_the_break, check_no_break
from .resources import Resources

Calendar = dict[str, list[Any]]

# The calendar of all that have none of their own.
_SHOP = "shop"
_FREE = ("off", "closed", "free", "frei", "0")
# frePPLe writes dates around these for a bucket without an end.
_NO_START, _NO_END = "1972", "2030-12-3"


class Calendars:
    def __init__(self, resources: Resources, moments: Moments, draft: Draft) -> None:
        self._resources, self._moments, self._draft = resources, moments, draft
        self._calendars: dict[str, Calendar] = draft.data.setdefault("calendars", {})
        self._names, self._read = Names(draft, self._calendars), set[str]()
        # Of each resource that the tables speak of: the calendars that it works, and its own shifts.
        self._works: dict[str, list[str]] = {}
        self._own: dict[str, Calendar] = {}

    def read(self, shifts: list[Table], dates: list[Table]) -> None:
        for table in shifts:
            if not table.has("machine", "person"):
                self._read_named_shifts(table)
        for name, row in self._owned_rows(shifts):
            if row.has("mon") or row.cell("opens", "closes"):
                self._own.setdefault(name, {"open": []})["open"] += self._shifts(row)
                self._draft.origins.setdefault(("calendars", name), row.place)
            else:
                self._works.setdefault(name, []).extend(
                    each for cell in row.cells("calendar") for each in self._named(cell)
                )
        self._give_the_shop_its_hours()
        rows = [(table, row) for table in dates for row in table.rows]
        for table, row in rows:
            if not row.cell("machine", "person") and (cell := row.cell("calendar")):
                self._add_dates([self._calendars[name] for name in self._named(cell)], table, row)
        self._assign()
        for table, row in rows:
            if cell := row.cell("machine", "person"):
                self._add_dates([self._of_its_own(name) for name in self._owners(cell)], table, row)
        for table, row in rows:
            if not row.cell("machine", "person", "calendar"):
                self._add_dates(self._of_all(), table, row)
        self._finish()

    def _read_named_shifts(self, table: Table) -> None:
        name = _SHOP
        for row in table.rows:
            if not row.has("calendar"):
                self._draft.data["calendar"] = _SHOP
            elif row.cell("calendar") or row is table.rows[0]:
                cell = row.required("calendar", "the name of the shift")
                name = self._names.add(name_in(cell), cell)
            calendar = self._calendars.setdefault(name, {})
            if name not in self._read:  # in place of those of a plant
                self._read.add(name)
                calendar.pop("open", None)
                self._draft.origins["calendars", name] = row.place
            if row.has("value"):
                self._read_bucket(row, calendar)
            else:
                calendar.setdefault("open", []).extend(self._shifts(row))

    def _read_bucket(self, row: Row, calendar: Calendar) -> None:
        """One of frePPLe's, which is open unless its value is 0."""
        first, last = (
            self._moments.day(cell) if (cell := row.cell(key)) else None for key in ("first_day", "last_day")
        )
        shifts, is_open = list(self._shifts(row)), row.required("value", "a number").text.strip("0.,") != ""
        is_endless = (first or "") < _NO_START and (last or _NO_END) >= _NO_END
        if is_open:
            calendar.setdefault("open", []).extend(shifts)
            if not is_endless:
                self._draft.note(f"{row.place}: the shift counts in every week, whatever its start date and end date")
        elif first and last and shifts == [{"days": list(WEEKDAYS), "from": "00:00", "to": "24:00"}]:
            calendar.setdefault("closed", []).append([first, last if "T" in last else f"{last}T00:00"])
        else:
            raise InputError(f"{row.place}: a bucket of the value 0 must have dates, and cover whole days")

    def _owned_rows(self, shifts: list[Table]) -> Iterator[tuple[str, Row]]:
        for name, rows in self._resources.rows.items():
            yield from ((name, row) for row in rows if row.has("mon") or row.cell("calendar", "opens", "closes"))
        for table in shifts:
            owner = None
            for row in table.rows if table.has("machine", "person") else ():
                field = "person" if row.has("person") and not row.cell("machine") else "machine"
                owner = row.cell(field) or owner or row.required(field, f"a {field}")
                yield from ((name, row) for name in self._owners(owner, is_new=True))

    def _owners(self, cell: Cell, is_new: bool = False) -> list[str]:
        names = []
        for piece in [cell] if cell.text in self._resources.names else pieces(cell):
            if not (name := self._resources.names.find(piece.text, piece)):
                hint = suggestion(piece.text, self._draft.data["resources"])
                if not is_new:
                    raise piece.error(f"there is no machine or person '{piece.text}'{hint}")
                self._draft.note(f"{piece.place}: no operation takes '{piece.text}'")
                name = self._resources.named(name_in(piece), piece)
            names += self._resources.members(name)
        return names

    def _named(self, cell: Cell) -> list[str]:
        names = []
        for piece in [cell] if cell.text in self._names else pieces(cell):
            if not (name := self._names.find(piece.text, piece)):
                hint = (
                    suggestion(piece.text, self._calendars)
                    if self._calendars
                    else "; add a table of shifts, or skip the column"
                )
                raise piece.error(f"there is no shift '{piece.text}'{hint}")
            names.append(name)
        return names

    def _shifts(self, row: Row) -> Iterator[dict[str, Any]]:
        check_no_break(row)
        for shift in self._whole_shifts(row):
            yield from around_the_break(shift, row)

    def _whole_shifts(self, row: Row) -> Iterator[dict[str, Any]]:
        if not (row.has("opens") and row.has("closes")):
            yield from self._shifts_by_day(row)
            return
        if row.has("mon"):
            days = [day for day in WEEKDAYS if (cell := row.cell(day)) and mark(cell)]
        elif row.has("days"):
            days = weekdays(row.required("days", "days such as Mon-Fri"))
        else:
            days = list(WEEKDAYS)
            self._draft.note(f"{row.sheet.label}: there is no column Days, so the shifts are on all seven")
        if days:
            opens, closes = (clock(row.required(key, "a time of day")) for key in ("opens", "closes"))
            yield {"days": days, "from": opens, "to": closes}

    def _shifts_by_day(self, row: Row) -> Iterator[dict[str, Any]]:
        if not row.has("mon"):
            raise InputError(f"{row.place}: a shift needs a column From and a column To")
        days: dict[tuple[str, str], list[str]] = {}
        for day, cell in ((each, cell) for each in WEEKDAYS for cell in row.cells(each)):
            if squeezed(cell.text) in _FREE or as_mark(cell.value) is False:
                continue
            if (spans := clock_spans(cell)) is None:
                if cell.text not in self._names and (cell.text[0].isdigit() or as_mark(cell.value)):
                    fix = "write each day like 06:00-14:00, or give the columns Days, From and To"
                    raise cell.error(
                        f"this is a table of shifts, but hours for each weekday give no times of day; {fix}"
                    )
                shifts = (shift for name in self._named(cell) for shift in self._calendars[name].get("open", ()))
                spans = [(shift["from"], shift["to"]) for shift in shifts if day in shift.get("days", WEEKDAYS)]
                if not spans:
                    raise cell.error(f"the shift '{cell.text}' is not on this day")
            for span in spans:
                days.setdefault(span, []).append(day)
        yield from ({"days": each, "from": opens, "to": closes} for (opens, closes), each in days.items())

    def _give_the_shop_its_hours(self) -> None:
        """Shifts that nobody is given are those of the whole shop."""
        data, named = self._draft.data, [name for name in self._calendars if name in self._read]
        is_used = any(each.get("calendar") for each in data["resources"].values())
        if named and not (self._works or self._own or is_used or "calendar" in data):
            data["calendar"] = self._joined(named)
            self._draft.note(f"no machine or person has a shift, so all work in {listed(named)} (a column Shift)")

    def _joined(self, names: list[str]) -> str:
        names = list(dict.fromkeys(names))
        name = " + ".join(names)
        if len(names) > 1:
            self._calendars[name] = self._merged([self._calendars[each] for each in names], name)
            self._draft.origins["calendars", name] = self._draft.origins.get(("calendars", names[0]), name)
        return name

    def _merged(self, calendars: list[Calendar], name: str) -> Calendar:
        closed = [each.get("closed", []) for each in calendars]
        if any(each != closed[0] for each in closed):
            raise InputError(f"'{name}' joins shifts that are closed on different days; give it a shift of its own")
        merged = {key: [entry for each in calendars for entry in each.get(key, ())] for key in ("open", "extra")}
        return deepcopy({key: value for key, value in (merged | {"closed": closed[0]}).items() if value})

    def _assign(self) -> None:
        resources = self._draft.data["resources"]
        for name, names in self._works.items():
            resources[name]["calendar"] = self._joined(names)
        for name, own in self._own.items():
            others = [self._calendars[each] for each in self._works.get(name, ())]
            closed = {"closed": others[0]["closed"]} if others and "closed" in others[0] else {}
            resources[name]["calendar"] = self._own_name(name)
            self._calendars[self._own_name(name)] = {"open": []} | self._merged([own | closed, *others], name)

    def _own_name(self, resource: str) -> str:
        return f"{resource} (own)" if resource in self._read else resource

    def _of_its_own(self, name: str) -> Calendar:
        resource, own = self._draft.data["resources"][name], self._own_name(name)
        if (usual := resource.get("calendar", self._draft.data.get("calendar"))) != own:
            resource["calendar"], self._calendars[own] = own, deepcopy(self._calendars.get(usual, {}))
        return self._calendars[own]

    def _of_all(self) -> list[Calendar]:
        data = self._draft.data
        if "calendar" not in data and not all("calendar" in each for each in data["resources"].values()):
            data["calendar"] = _SHOP if _SHOP not in self._calendars else f"{_SHOP} (all)"
            self._calendars[data["calendar"]] = {}
        return list(self._calendars.values())

    def _add_dates(self, calendars: list[Calendar], table: Table, row: Row) -> None:
        cell = row.cell("date", "first_day") or row.required("date" if row.has("date") else "first_day", "a date")
        first = last = self._moments.day(cell)
        if (end := row.cell("last_day")) and not (row.cell("date") and row.cell("first_day")):
            last = self._moments.day(end)
        if last < first[: len(last)]:
            raise InputError(f"{row.place}: it ends on {last}, before it begins")
        span = [first, last]
        if row.cell("opens", "closes"):
            opens, closes = (
                clock(row.required(key, "a time of day")) if row.has(key) else "" for key in ("opens", "closes")
            )
            if not (opens and closes) or last != first:
                raise InputError(
                    f"{row.place}: give one day with From and To, or two dates with their times in the same cells"
                )
            day = date.fromisoformat(first[:10])
            span = [f"{day}T{opens}", f"{day + timedelta(days=closes <= opens)}T{closes}"]
        key = "extra" if (sense_of(row.sheet.rows[row.number]) or table.kind) == "overtime" else "closed"
        for calendar in calendars:
            # One without shifts is open anyway, and overtime would close it at all other times.
            if key == "closed" or "open" in calendar or "extra" in calendar:
                entries = calendar.setdefault(key, [])
                if not any({*as_list(each)} == {*span} for each in entries):
                    entries.append(first if span[0] == span[1] else span)
        self._moments.need_start(row.place)

    def _finish(self) -> None:
        data = self._draft.data
        if self._read or self._own:
            self._moments.need_start(
                next(place for path, place in self._draft.origins.items() if "calendars" in path[:1])
            )
            always = [name for name, each in data["resources"].items() if "calendar" not in each]
            if always and "open" not in self._calendars.get(data.get("calendar", ""), {}):
                self._draft.note(f"without a shift, these work day and night: {listed(always)}")
        if not self._calendars:
            del data["calendars"]
