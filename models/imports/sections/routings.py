"""Routing tables as parts."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from ...errors import InputError
from ...schema.plant_rules import MOST_JOBS
from ..draft import Draft, uses
from ..spreadsheets.joins import filled_down
from ..spreadsheets.kinds import TIMES
from ..spreadsheets.tables import Row, Table, cells_of
from ..values.amounts import Amounts
from ..values.labels import operation_id, ranks
from ..values.names import Names, name_in
from .operations import Line, LineReader
from .resources import Resources


class Owner(NamedTuple):
    """Whose route a row belongs to. Only a table of the operations of orders has an `order`."""

    part: str
    order: str | None


class Step(NamedTuple):
    """`data` is as in a plant file. `setups` are those of its operations, in turn."""

    data: dict[str, Any]
    label: str | None
    rows: list[Row]
    setups: list[float]


@dataclass
class Routings:
    """What the orders need to know: the rows, steps and part of each route, and whether times depend on lots."""

    rows: dict[Owner, list[Row]] = field(default_factory=dict)
    steps: dict[Owner, list[Step]] = field(default_factory=dict)
    parts: dict[Owner, str] = field(default_factory=dict)
    steps_of_parts: dict[str, list[Step]] = field(default_factory=dict)
    has_lot_times: bool = False


def read_routings(tables: list[Table], amounts: Amounts, resources: Resources, draft: Draft) -> Routings:
    routings, parts, orders = Routings(), Names(draft, usual=cells_of(tables, "part")), Names(draft)
    for table in tables:
        if not table.rows:
            raise InputError(f"{table.sheet.label}: the routing has headings but no rows")
        routings.has_lot_times |= any(table.all_cells("setup", "time_each", "lot_time", "throughput"))
        own: dict[Owner, list[Row]] = {}
        for row, owner in _owners(table, parts, orders, draft):
            if owner in routings.rows:
                first = routings.rows[owner][0].sheet.label
                raise InputError(f"{row.place}: '{owner.part}' has a routing in {first} too")
            own.setdefault(owner, []).append(row)
            if len(routings.rows) + len(own) > MOST_JOBS:
                raise InputError(f"{row.place}: more than {MOST_JOBS:,} routes")
        routings.rows |= own
    reader = LineReader(resources, amounts, draft)
    for owner, rows in routings.rows.items():
        steps = routings.steps[owner] = _steps([reader.read(row) for row in rows], draft)
        name, data = owner.part, [step.data for step in steps]
        if draft.data["parts"].get(name, data) != data:
            name = f"{owner.part} ({owner.order})"
            draft.variants[name] = owner.part
            draft.note("an order whose route differs from that of an earlier one gets a part 'PART (ORDER)' of its own")
        draft.data["parts"][name], routings.parts[owner], routings.steps_of_parts[name] = data, name, steps
        draft.origins["parts", name] = rows[0].place
        draft.origins |= {("parts", name, index): step.rows[0].place for index, step in enumerate(steps)}
    return routings


def _owners(table: Table, parts: Names, orders: Names, draft: Draft) -> list[tuple[Row, Owner]]:
    owners = []
    for row in filled_down(table, draft):
        # A bill of materials may list more components than operations.
        if row.cell("component") and not row.cell("operation", "machine", "group", *TIMES):
            continue
        order = (cell := row.cell("order")) and orders.add(name_in(cell), cell)
        part = (cell := row.cell("part", "routing")) and parts.add(name_in(cell), cell)
        owners.append((row, Owner(part or order or "", order)))
    if table.has("order") and table.has("part"):
        _check_orders_are_orders(table, owners)
    return owners


def _check_orders_are_orders(table: Table, owners: list[tuple[Row, Owner]]) -> None:
    """In English, the column Order may as well give the order of the steps."""
    heading, routes = table.columns["order"][0].text, {owner for _, owner in owners}
    hint = f"if '{heading}' numbers the steps, say --column '{heading}=operation'"
    part_of: dict[str | None, str] = {}
    for row, (part, order) in owners:
        if part_of.setdefault(order, part) != part:
            raise InputError(f"{row.place}: the order '{order}' has two parts, '{part_of[order]}' and '{part}'; {hint}")
    is_one_row_each = len(routes) == len(owners) > len(set(part_of.values()))
    if is_one_row_each and not table.has("operation") and heading.casefold() == "order":
        raise InputError(f"{table.sheet.label}: each order has one row; {hint}, or else call the column Order no")


def _steps(lines: list[Line], draft: Draft) -> list[Step]:
    """Rows with the same operation are alternatives."""
    labels = [line.label for line in lines if line.label]
    if len(labels) < len(lines):
        return [step for line in lines for step in _step([line], None)]
    keys: list[Any] | None = list(range(len(lines))) if lines[0].row.has("position") else ranks(labels)
    if keys is None:
        draft.note(f"{labels[0].sheet.label}: '{labels[0].heading}' has no numbers, so the order of the rows counts")
    pairs = list(zip(keys or [name_in(label) for label in labels], labels, lines, strict=True))
    steps, taken = [], set()
    for _, group in groupby(sorted(pairs, key=lambda pair: pair[0]) if keys else pairs, key=lambda pair: pair[0]):
        members = list(group)
        name = operation_id(members[0][1])
        # A part may well be washed twice.
        name = f"{name} {len(taken) + 1}" if name in taken else name
        taken.add(name)
        steps += _step([line for _, _, line in members], name)
    return steps


def _step(lines: list[Line], name: str | None) -> list[Step]:
    """With the wait that follows it."""
    first, rows, options, setups = lines[0], [line.row for line in lines], dict[str, dict[str, Any]](), []
    hint = "rows with the same operation are alternatives, so give a later step a number of its own"
    for line in lines:
        if line is not first and not (line.options and first.options and line.wait == first.wait):
            raise InputError(f"{line.row.place}: the operation differs in its wait from row {first.row.number}; {hint}")
        for option in line.options:
            hosts = uses(option)
            use = hosts[0] if hosts[0] not in options else "+".join(hosts)
            if any(uses(other) == hosts for other in options.values()):
                raise InputError(f"{line.row.place}: the operation has '{'+'.join(hosts)}' twice; {hint}")
            options[use] = option
            setups.append(line.setup)
    if not options:
        return [Step({"wait": first.wait}, name, rows, [])]
    for use, option in options.items() if name else ():
        option["id"] = name if len(options) == 1 else f"{name}-{use}"
    data = {"one_of": list(options.values())} if len(options) > 1 else options.popitem()[1]
    return [Step(data, name, rows, setups)] + [Step({"wait": first.wait}, None, rows, [])] * bool(first.wait)
