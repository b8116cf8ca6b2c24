"""Where the headings of a sheet are, and what kind of table they make."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from ...schema.hours import WEEKDAYS
from ..choices import Choices
from ..draft import listed
from ..values.words import is_level
from .headings import MOMENTS, squeezed
from .matrices import side_column
from .meanings import Meanings, read_meanings
from .sheets import Sheet, Value, as_text

# How far down the headings may be.
TOP_ROWS = 50
ORDER_FIELDS = ("quantity", "lot_size", "transfer_batch", "release", "due", "weight", "after", "parent_order")
_PROGRESS = ("status", "done", "quantity_done", "left", "fixed")
STEP_PROGRESS = (*_PROGRESS, "started")
ORDER_PROGRESS = (*_PROGRESS, "next", "at", "running", "fixed_step")
TIMES = ("time", "time_each", "lot_time", "throughput")

_STEP = ("operation", "alternative", "alternative_time", "helper", "setup", "family", "wait", "attended", "when_closed")
_HOURS = ("opens", "closes", "break_from", "break_to", "days", *WEEKDAYS)
_WORK = ("part", "order", "operation")
_MACHINE = ("capacity", "input_buffer", "output_buffer", "station", "batch", "setter", "set_up_for", "setup_matrix")
_SENSES = {
    "holidays": re.compile(
        "holiday|closed|closure|shutdown|absen|vacation|maintenance|downtime|feiertag|urlaub|ferien"
    ),
    "overtime": re.compile("overtime|extrashift|ueberstunde|sonderschicht|zusatzschicht"),
    "setups": re.compile("setup|changeover|ruest"),
}
_NO_ORDERS = re.compile(
    r"(?<![a-z])(boms?|bills?.of.materials?|st(ü|ue)cklisten?|stock|inventory|(lager)?bestand)(?![a-z])"
)
_ROUTING_ALIASES = {"station": "machine", "person": "helper", "skill": "helper", "group": "machine"}


class Kind(NamedTuple):
    """A table has one field of each group in `needs`, and is taken for this kind only without those in `excludes`.

    A field in `aliases` stands in for another that the table lacks.
    """

    name: str
    needs: tuple[tuple[str, ...], ...]
    takes: tuple[str, ...]
    excludes: tuple[str, ...] = ()
    aliases: Mapping[str, str] = MappingProxyType({})

    def fields(self) -> set[str]:
        return {*self.takes, *self.aliases, *(field for group in self.needs for field in group)}

    def lacks(self, fields: Collection[str]) -> list[str]:
        present = {*fields, *(self.aliases[field] for field in fields if field in self.aliases)}
        return [group[0] for group in self.needs if present.isdisjoint(group)]


ROUTING = Kind(
    "routing",
    (("part", "order", "routing"), ("machine",), TIMES),
    (*_STEP, *ORDER_FIELDS, *STEP_PROGRESS, "at", "component", "component_quantity", "base_quantity"),
    aliases=_ROUTING_ALIASES,
)
_DATES = (("date", "first_day"),), ("last_day", "opens", "closes", "calendar", "machine", "person"), _WORK
# Of those that read as many columns, the first counts.
_KINDS = (
    ROUTING,
    Kind("travel", (("from",), ("to",), ("time", "distance")), ("speed",), ("machine", "setup")),
    Kind(
        "setups",
        (("from",), ("to",), ("time",)),
        ("machine", "setup_matrix"),
        ("order", "operation"),
        {"from_family": "from", "to_family": "to", "setup": "time"},
    ),
    Kind(
        "bom",
        (("part", "order"), ("component",)),
        ("component_quantity", "base_quantity"),
        ("machine", "due"),
        {"parent": "part", "quantity": "component_quantity"},
    ),
    Kind("bom", (("parent",), ("part",)), ("component_quantity",), ("order",), {"quantity": "component_quantity"}),
    Kind(
        "bom",
        (("level",), ("part",)),
        ("component_quantity",),
        ("order", "parent", "component", "machine", "operation", *MOMENTS),
        {"quantity": "component_quantity"},
    ),
    Kind(
        "progress",
        (("order",), ("operation",), STEP_PROGRESS),
        ("part", "machine", "helper"),
        TIMES,
        {"person": "helper"},
    ),
    Kind("progress", (("order",), (*ORDER_PROGRESS, "after", "parent_order")), (), ("part", "operation", "machine")),
    Kind("progress", (("order",), ("done", "at", "running", "next")), ("part", *ORDER_PROGRESS), ("operation",)),
    Kind(
        "orders",
        (("part", "order", "routing"),),
        (*ORDER_FIELDS, *ORDER_PROGRESS),
        ("machine", "operation", "component"),
        {"id": "order", "parent": "source"},
    ),
    Kind("holidays", *_DATES, {"helper": "person"}),
    Kind("overtime", *_DATES, {"helper": "person"}),
    Kind(
        "shifts",
        (("opens", "mon"), ("closes", "tue")),
        ("calendar", "machine", "person", *_HOURS),
        (*_WORK, "date"),
        {"helper": "person", "name": "calendar"},
    ),
    Kind(
        "machines",
        (("machine",),),
        (*_MACHINE, "calendar", "group", "helper", "setup", "efficiency", *_HOURS),
        (*_WORK, "person", "date", "first_day", "from", "to", "from_family", "to_family"),
        {"name": "machine", "quantity": "capacity", "lot_size": "batch", "skill": "helper"},
    ),
    Kind(
        "people",
        (("person",),),
        ("skill", "level", "calendar", "capacity", *_HOURS),
        (*_WORK, "date", "first_day", *_MACHINE[1:]),
        {"helper": "person", "name": "person", "machine": "skill", "group": "skill"},
    ),
    # Halves of a routing.
    Kind(
        "steps", (("operation",), ("part", "order", "routing", "machine", *TIMES)), ROUTING.takes, (), _ROUTING_ALIASES
    ),
    Kind("steps", (("part",), ("routing",)), (), ORDER_FIELDS),
)
# A column for each machine.
_ACROSS = Kind("routing", (("part", "order"),), ("operation", *ORDER_FIELDS), ("machine", *TIMES))
_MATRIX = Kind("travel", (), ())


class Header(NamedTuple):
    """`shape` is list, matrix, or machines if there is a column for each."""

    row: int
    kind: Kind
    shape: str = "list"


class _Candidate(NamedTuple):
    sheet: Sheet
    row: int
    meanings: Meanings

    def unknown(self, holding: str) -> list[int]:
        return columns_holding(self.sheet, self.row, self.meanings.unknown, holding)


def find_header(sheet: Sheet, choices: Choices, kind: str | None) -> Header | None:
    """The row that has the most known headings, since a line of export details can look like a few of them."""
    candidates = list(_candidates(sheet, choices))
    found = [(count, -each.row, headers) for each in candidates for count, headers in [_best(each, kind)] if headers]
    count, _, headers = max(found, key=lambda each: each[:2], default=(0, 0, []))
    if count < 3 and kind in (None, "travel", "setups"):
        for each in candidates:
            if (count < 2 or each.row == headers[0].row) and side_column(sheet, each.row) is not None:
                name = kind or ("setups" if sounds_like(caption(sheet, each.row), "setups") else "travel")
                return Header(each.row, _MATRIX._replace(name=name), "matrix")
    return headers[0] if len(headers) == 1 else None


def why_no_table(sheet: Sheet, choices: Choices, kind: str | None) -> str:
    if not sheet.rows:
        return f"{sheet.label}: it is empty"
    best = max(_candidates(sheet, choices), key=lambda each: len(each.meanings.fields))
    fields, place = best.meanings.fields, sheet.place(best.row)
    headings = _headings(sheet, best.row)
    rivals = [header.kind.name for header in _best(best, kind)[1]]
    if not kind and not rivals and fields & {"date", "first_day"} and fields.isdisjoint(_WORK):
        rivals = ["holidays", "overtime"]
    if rivals:
        flags = " or ".join(f"--as '{sheet.title}={name}'" for name in rivals)
        return f"{place}: the headings {headings} may be those of {' or of '.join(rivals)}; say {flags}"
    if not kind and _is_named_otherwise(sheet, fields):
        fix = f"name a bill's column with --column HEADING=component, or say --as '{sheet.title}=orders' or =skip"
        return f"{place}: the headings {headings} are those of orders, but the table's name says otherwise; {fix}"
    if not kind and _is_across(best):
        fix = f"say --as '{sheet.title}=flow' if each part visits them in turn, or =routing if it takes any one"
        return f"{place}: if the headings {headings} are machines, {fix}"
    if not kind and not fields:
        return f"{place}: no known heading among {headings}; name columns with --column HEADING=MEANING"
    kinds = [each for each in _KINDS if each.name == (kind or each.name) and each.name != "steps"] or [_ACROSS]
    nearest = max(kinds, key=lambda each: (len(fields & each.fields()), each is ROUTING or "date" not in each.fields()))
    if lacking := nearest.lacks(fields):
        return lacking_columns(sheet, best.row, nearest.name, lacking)
    return f"{place}: the headings {headings} fit no table; say what it is with --as '{sheet.title}=KIND'"


def lacking_columns(sheet: Sheet, row: int, kind: str, lacking: list[str]) -> str:
    cause = (
        f"a {kind} table needs a column for {' and for '.join(lacking)}, but the headings are {_headings(sheet, row)}"
    )
    return f"{sheet.place(row)}: {cause}; name it with --column HEADING={lacking[0]}"


def _headings(sheet: Sheet, row: int) -> str:
    return listed(f"'{as_text(value)[:40]}'" for value in sheet.rows[row] if value != "")


def caption(sheet: Sheet, row: int) -> str:
    """Its name, title and headings."""
    rows = (values for number, values in islice(sheet.rows.items(), TOP_ROWS) if number <= row)
    return " ".join([sheet.title, *(as_text(value) for values in rows for value in values if value != "")])


def sounds_like(text: str, kind: str) -> bool:
    return bool(_SENSES[kind].search(squeezed(text)))


def sense_of(values: list[Value]) -> str | None:
    """Whether a row of dates says that it is overtime, or time off."""
    text = " ".join(map(as_text, values))
    return next((name for name in ("overtime", "holidays") if sounds_like(text, name)), None)


def columns_holding(sheet: Sheet, row: int, numbers: list[int], holding: str) -> list[int]:
    """Those with nothing but `numbers`, or nothing but `marks`."""
    test = is_level if holding == "marks" else _is_amount
    # One slip must not hide a whole column.
    return [n for n in numbers if (values := sheet.below(row, n)) and 3 * sum(map(test, values)) > 2 * len(values)]


def _is_amount(value: Value) -> bool:
    return as_text(value)[:1].isdigit()


def _candidates(sheet: Sheet, choices: Choices) -> Iterator[_Candidate]:
    for row, values in islice(sheet.rows.items(), TOP_ROWS):
        yield _Candidate(sheet, row, read_meanings(sheet, row, list(map(as_text, values)), choices))


def _best(candidate: _Candidate, told: str | None) -> tuple[int, list[Header]]:
    """How many headings are read, and as what. There are two headers if the kind is unsure."""
    _, row, meanings = candidate
    fields, export = meanings.fields, meanings.export
    if export and told in (None, export.kind, "routing" if export.kind == "steps" else None):
        kind = next(each for each in _KINDS if each.name == export.kind)
        own = kind._replace(takes=(*kind.takes, *fields), aliases={"group": "machine"} if kind is ROUTING else {})
        return len(fields), [] if own.lacks(fields) else [Header(row, own)]
    if told == "flow" or (_is_across(candidate) and (told == "routing" or (not told and "operation" in fields))):
        fits = not _ACROSS.lacks(fields) and candidate.unknown("numbers")
        return len(fields) + 2, [Header(row, _ACROSS._replace(name=told or "routing"), "machines")] if fits else []
    names = (told, "steps") if told == "routing" else (told,)
    counts = [
        (len((fields - {"id"}) & kind.fields()), kind)
        for kind in _KINDS
        if not kind.lacks(fields) and (kind.name in names if told else _is_plainly(kind, candidate))
    ]
    if not counts:
        return 0, []
    most = max(count for count, _ in counts)
    best = [kind for count, kind in counts if count == most]
    if counts[0][1] is ROUTING or best[0].name == "steps":
        best = [counts[0][1] if counts[0][1].name in ("routing", "progress") else best[0]]
    # Whose shift is it? With a machine and an operator alone, both readings come to the same.
    if [kind.name for kind in best[:2]] == ["machines", "people"]:
        if "calendar" in fields and "skill" not in fields:
            return most, [Header(row, kind) for kind in best[:2]]
        is_people = fields & {"skill", "helper"} and not fields >= {"machine", "capacity"}
        best = best[1:] if is_people else best
    return most, [Header(row, best[0])]


def _is_across(candidate: _Candidate) -> bool:
    fields = candidate.meanings.fields
    return not _ACROSS.lacks(fields) and fields.isdisjoint(_ACROSS.excludes) and len(candidate.unknown("numbers")) > 1


def _is_named_otherwise(sheet: Sheet, fields: set[str]) -> bool:
    """Bills of material and lists of stock have parts and quantities too."""
    name = sheet.title.casefold()
    is_bare = fields >= {"part", "quantity"} and fields.isdisjoint(("order", "due", "release", "machine"))
    return is_bare and bool(_NO_ORDERS.search(name)) and "order" not in name


def _is_plainly(kind: Kind, candidate: _Candidate) -> bool:
    """Whether nothing speaks against it, and enough for it."""
    sheet, row, meanings = candidate
    fields = meanings.fields - {"id"}
    if not fields.isdisjoint(kind.excludes) or (kind.name == "orders" and fields == {"part", "routing"}):
        return False
    if kind.name == "orders" and _is_named_otherwise(sheet, fields):
        return False
    if kind.name in ("holidays", "overtime"):
        senses = [name for name in ("holidays", "overtime") if sounds_like(caption(sheet, row), name)]
        below = islice((values for number, values in sheet.rows.items() if number > row), TOP_ROWS)
        if senses:
            return senses == [kind.name]
        own = set(map(sense_of, below))
        return bool(own) and None not in own and kind.name == min(map(str, own))
    if kind.name == "travel" and "time" in fields and sounds_like(caption(sheet, row), "setups"):
        return False
    if len(fields & kind.fields()) > 1:
        return True
    if kind.name == "people":
        return "person" in fields or bool(candidate.unknown("marks"))
    if kind.name == "machines" and fields - {"name"} == {"machine"} and not candidate.unknown("marks"):
        names = sheet.below(row, next(n for n, heading in meanings.headings.items() if heading.field == "machine"))
        return len(set(names)) == len(names) > 0
    return False
