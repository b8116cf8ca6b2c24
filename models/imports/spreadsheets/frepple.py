"""frePPLe's operations, their resources and their materials, as a routing and a bill of material."""

from dataclasses import replace

from ...errors import InputError
from .headings import squeezed
from .sheets import Cell
from .tables import Row, Table

_ROUTING, _PLAIN = "routing", ("fixedtime", "timeper")


def join_operations(tables: list[Table]) -> Table:
    """An operation takes all its resources together, but only one of those that have the same name."""
    operations, loads = ([table for table in tables if table.has("machine") == wanted] for wanted in (False, True))
    if len(operations) != 1 or len(loads) != 1:
        cause = "frePPLe's routings need one table of operations and one of operation resources"
        raise InputError(f"{tables[0].sheet.label}: {cause}")
    by_operation: dict[str, list[Row]] = {}
    for load in loads[0].rows:
        by_operation.setdefault(load.required("operation", "an operation").text, []).append(load)
    items, rows = _items(operations[0]), []
    for row in sorted(operations[0].rows, key=_priority):
        name, kind = row.required("operation", "a name"), _type(row)
        if kind not in (_ROUTING, *_PLAIN):
            raise row.slots("type")[0].unexpected("fixed_time, time_per or routing", "; list its operations alone")
        if kind != _ROUTING:
            own: dict[str, list[Cell]] = {"part": [items[name.text]], "position": []}
            own |= {"time_each": []} if kind == "fixedtime" else {}
            rows.append(row.borrowing(own | _resources(by_operation.pop(name.text, []), name)))
    for load, *_ in by_operation.values():
        raise load.slots("operation")[0].error(f"this is no step in {operations[0].sheet.label}")
    _check_one_way_each(rows)
    columns = operations[0].columns | {"part": [], "machine": [], "helper": [], "alternative": []}
    return replace(operations[0], kind="routing", columns=columns, rows=rows)


def consumed(materials: Table, tables: list[Table]) -> list[Row]:
    """The rows with a negative quantity, each with the item that its operation makes."""
    operations = next((table for table in tables if table.kind == "steps" and not table.has("machine")), None)
    if operations is None:
        raise InputError(f"{materials.sheet.label}: frePPLe's operation materials need its table of operations")
    items, rows = _items(operations), []
    for row in materials.rows:
        quantity, name = row.required("component_quantity", "a quantity"), row.required("part", "an operation")
        if name.text not in items:
            raise name.error(f"'{name.text}' is not in {operations.sheet.label}")
        if quantity.text.startswith("-"):
            amount = -quantity.value if isinstance(quantity.value, int | float) else quantity.text[1:]
            cells = {"part": [items[name.text]], "component_quantity": [quantity._replace(instead=amount)]}
            rows.append(row.borrowing(cells))
    return rows


def _type(row: Row) -> str:
    cell = row.cell("type")
    return squeezed(cell.text).removeprefix("operation") if cell else "timeper"


def _priority(row: Row) -> int:
    if (cell := row.cell("position")) and not cell.text.lstrip("-").isdecimal():
        raise cell.unexpected("a whole number")
    return int(cell.text) if cell else 0


def _items(operations: Table) -> dict[str, Cell]:
    """What each operation makes, which for a step is what its routing makes."""
    rows = {row.required("operation", "a name").text: row for row in operations.rows}
    items = {}
    for name, row in rows.items():
        if (owner := row.cell("routing")) and owner.text not in rows:
            raise owner.error(f"there is no operation '{owner.text}'")
        items[name] = (rows[owner.text] if owner else row).cells("part", "operation")[0]
    return items


def _check_one_way_each(rows: list[Row]) -> None:
    ways: dict[str, str] = {}
    for row in rows:
        item, way = row.cells("part")[0].text, row.cells("routing", "operation")[0].text
        if ways.setdefault(item, way) != way:
            raise InputError(f"{row.place}: both '{ways[item]}' and '{way}' make '{item}'; keep one of them")


def _resources(loads: list[Row], operation: Cell) -> dict[str, list[Cell]]:
    seats: dict[object, list[Cell]] = {}
    for load in loads:
        cell, name = load.cell("skill") or load.required("machine", "a resource"), load.cell("name")
        units = load.cell("capacity")
        count = units.text.replace(",", ".").partition(".") if units else ("1", "", "")
        if units and not (count[0].isdecimal() and 0 < int(count[0]) < 100 and not count[2].strip("0")):
            raise units.unexpected("a whole number of units from 1 to 99")
        for unit in range(int(count[0])):
            seats.setdefault((name.text if name else load.number, unit), []).append(cell)
    cells = [each[0]._replace(instead=" | ".join(cell.text for cell in each)) for each in seats.values()]
    family = [cell for load in loads for cell in load.cells("family")]
    return {"machine": cells[:1] or [operation._replace(instead="")], "helper": cells[1:], "family": family[:1]}
