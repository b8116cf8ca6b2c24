"""From the user's files to the text of a plant file."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.document import MOST_BYTES, Document
from ..files.validation import validate
from ..schema.plant import Plant
from .choices import Choices
from .draft import Draft
from .layouts.guide_paths import lay_guide_paths
from .sections.assemblies import Assemblies
from .sections.calendars import Calendars
from .sections.orders import Book, Entry, OrderReader, write_orders
from .sections.progress import Progress, keep_progress
from .sections.reports import ReportReader
from .sections.resources import Resources
from .sections.routings import Routings, read_routings
from .sections.setups import Setups, is_between_families, keep_families
from .sections.travel import read_travel
from .sources import Sources, read_sources
from .spreadsheets.exports import FREPPLE
from .spreadsheets.frepple import consumed
from .spreadsheets.joins import whole_routings
from .spreadsheets.kinds import ORDER_FIELDS
from .spreadsheets.tables import Table
from .values.amounts import Amounts
from .values.moments import Moments
from .writing import as_yaml

_LAYOUT = (
    *("format", "name", "time_unit", "start", "timezone", "calendars", "calendar"),
    *("resources", "pools", "cells", "parts", "objective", "orders", "transport"),
)


class Imported(NamedTuple):
    """`plant` is what `text` loads as. `sources` says how each file was read, `notes` what was assumed or left out."""

    plant: Plant
    text: str
    sources: list[str]
    notes: list[str]


def import_plant(files: Iterable[str | PathLike[str]], **choices: Any) -> Imported:
    """Make one plant of tables, a LIF layout, and a benchmark shop or plant. The keywords are those of `Choices`."""
    paths, chosen = [Path(file) for file in files], Choices(**choices)
    if not paths:
        raise InputError("there are no files to import")
    name = paths[0].name.partition(".")[0].encode(errors="replace").decode() or "plant"
    draft = Draft({"format": "retakt-plant/1", "name": name, "resources": {}, "parts": {}})
    sources = read_sources(paths, chosen, draft)
    routings = whole_routings(sources.of_kind("routing", "steps"), draft)
    _check_together(sources, routings)
    _fill(draft, sources, routings, chosen)
    draft.plant()  # here a fault can still be traced to its cell
    described, notes = _described(sources), list(draft.notes)
    comments = ["Imported from", *(f"- {each}" for each in described)]
    comments += ["Assumed or left out", *(f"- {each}" for each in notes)] if notes else []
    text = as_yaml({key: draft.data[key] for key in _LAYOUT if key in draft.data} | draft.data, comments)
    if len(text.encode()) > MOST_BYTES:
        raise InputError(f"the plant would be larger than {MOST_BYTES // 2**20} MiB")
    return Imported(validate(Plant, Document("the imported plant", text)), text, described, notes)


def _check_together(sources: Sources, tables: list[Table]) -> None:
    routings = [table.sheet.label for table in tables]
    travel = [table.sheet.label for table in sources.of_kind("travel")]
    for what, labels in (
        ("the parts", [file for file, _ in sources.plants] + routings[:1]),
        ("the transport", [lif.file for lif in sources.layouts] + travel[:1]),
    ):
        if len(labels) > 1:
            raise InputError(f"{labels[0]} and {labels[1]} both give {what}; leave one out, or say --as NAME=skip")
    if not (routings or sources.plants) and (sources.of_kind("orders", "progress", "bom") or not sources.layouts):
        lines = [*(table.describe() for table in sources.tables), *sources.misfits]
        raise InputError(
            "\n".join(["no routing table, with a part, a machine and a time in each row, is among", *lines])
        )


def _fill(draft: Draft, sources: Sources, routing_tables: list[Table], choices: Choices) -> None:
    plant_unit = None
    for file, plant in sources.plants:
        draft.data |= {"name": plant.name} | _single_uses(plant.model_dump(exclude_defaults=True))
        draft.origins[()] = file
        # The numbers of a benchmark shop have no unit of their own.
        plant_unit = plant.time_unit if "time_unit" in plant.model_fields_set else choices.time_unit or plant.time_unit
    if not sources.tables:
        plant_unit = plant_unit or choices.time_unit or "s"
    _settle_orders(sources, routing_tables, draft)
    amounts = Amounts(sources.tables, choices, plant_unit, draft)
    moments = Moments(sources.tables, amounts, choices, draft)
    draft.data |= {"time_unit": amounts.unit} | ({"name": choices.name} if choices.name else {})
    resources = Resources([*routing_tables, *sources.of_kind("machines", "people")], amounts, draft)
    for table in sources.of_kind("machines"):
        resources.read_machines(table)
    for table in sources.of_kind("people"):
        resources.read_people(table)
    resources.read_operators()
    routings = read_routings(routing_tables, amounts, resources, draft)
    setups = _read_setups(draft, sources, resources, amounts)
    if routings.rows or sources.of_kind("orders", "progress", "bom"):
        _add_orders(draft, sources, routings, resources, setups, amounts, moments, choices)
    setups.finish()
    keep_families(draft)
    Calendars(resources, moments, draft).read(sources.of_kind("shifts"), sources.of_kind("holidays", "overtime"))
    moments.set_start()
    resources.note_idle_skills()
    _add_transport(draft, sources, resources.stations | dict(choices.stations), amounts, choices)
    amounts.account()
    _note_idle_flags(draft, sources, resources.stations, choices)


def _settle_orders(sources: Sources, routings: list[Table], draft: Draft) -> None:
    """Which tables give the orders, where several could."""
    if not (sources.of_kind("orders") or draft.data.get("orders") or any(table.has("order") for table in routings)):
        for table in sources.of_kind("progress"):
            table.kind = "progress" if table.has("operation") else "orders"
    for table in routings if sources.of_kind("orders") else ():
        for column in (column for key in ORDER_FIELDS for column in table.columns.get(key, ())):
            draft.note(f"{table.sheet.label}: '{column.text}' is left out, since the orders have a table of their own")


def _read_setups(draft: Draft, sources: Sources, resources: Resources, amounts: Amounts) -> Setups:
    for table in sources.of_kind("travel"):
        table.kind = "setups" if is_between_families(table, draft) else "travel"
    setups = Setups(resources, amounts, draft)
    setups.read_machines()
    for table in sources.of_kind("setups"):
        setups.read_table(table)
    return setups


def _add_orders(
    draft: Draft,
    sources: Sources,
    routings: Routings,
    resources: Resources,
    setups: Setups,
    amounts: Amounts,
    moments: Moments,
    choices: Choices,
) -> None:
    reader, earlier = OrderReader(routings, amounts, moments, choices, draft), draft.data.get("orders", [])
    for _, plant in sources.plants:
        operations = (task for each in plant.routes.values() for task in each.operations.values())
        routings.has_lot_times = any(task.time_each for task in operations)
    if routings.rows or sources.of_kind("orders"):
        entries = reader.read(sources.of_kind("orders"))
        if earlier:
            draft.note(f"{draft.origins[()]}: its orders are replaced")
            keep_progress(entries, earlier, draft.origins[()], draft)
        for entry in entries:
            reader.set_lot_size(entry.data)
    else:
        entries = [Entry(order["id"], f"{draft.origins[()]}: the order '{order['id']}'", order) for order in earlier]
    book = Book(entries, draft)
    setups.share(routings, entries)
    progress = Progress(routings, resources, ReportReader(amounts, moments, choices), draft)
    progress.apply(entries, book, sources.of_kind("progress"))
    assemblies = Assemblies(entries, book, amounts, draft)
    assemblies.read_links()
    for table in (table for table in sources.tables if table.has("component")):
        is_by_operation = table.export == FREPPLE
        assemblies.read_bill(replace(table, rows=consumed(table, sources.tables)) if is_by_operation else table)
    assemblies.share_out(reader.set_lot_size if choices.explode else None)
    assemblies.write()
    write_orders(entries, draft)


def _add_transport(draft: Draft, sources: Sources, placed: dict[str, str], amounts: Amounts, choices: Choices) -> None:
    tables = sources.of_kind("travel")
    if (tables or sources.layouts) and draft.data.pop("transport", None):
        draft.note(f"{draft.origins[()]}: its transport is replaced")
    if tables:
        read_travel(tables, amounts, choices, draft)
    for lif in sources.layouts:
        lay_guide_paths(lif, placed, amounts, choices, draft)


def _note_idle_flags(draft: Draft, sources: Sources, placed: dict[str, str], choices: Choices) -> None:
    travel, has_orders = sources.of_kind("travel"), sources.of_kind("orders", "routing", "steps")
    for what, given, counts in (
        ("--speed", choices.speed, sources.layouts or any("distance" in table.columns for table in travel)),
        ("--vehicles", choices.vehicles, sources.layouts or travel),
        ("--depot", choices.depot, sources.layouts or travel),
        ("--vehicle-type", choices.vehicle_type, sources.layouts),
        ("--station", choices.stations, sources.layouts),
        ("the column of stations", placed, sources.layouts),
        ("--status", choices.statuses, any(table.has("status") for table in sources.tables)),
        ("--explode", choices.explode, any(table.has("component") for table in sources.tables)),
        ("--lot-size", choices.lot_size, has_orders),
    ):
        if given and not counts:
            draft.note(f"{what} has no effect on these files")


def _single_uses(value: Any) -> Any:
    """`use: Saw` reads better than `use: [Saw]`. In a dumped plant, such lists of names are tuples."""
    if isinstance(value, dict):
        return {key: _single_uses(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_single_uses(member) for member in value]
    return (value[0] if len(value) == 1 else list(value)) if isinstance(value, tuple) else value


def _described(sources: Sources) -> list[str]:
    return [
        *(f"{file}: a plant of {len(plant.parts):,} parts" for file, plant in sources.plants),
        *(table.describe() for table in sources.tables),
        *(f"{lif.file}: a LIF layout of {len(lif.nodes):,} nodes" for lif in sources.layouts),
    ]
