"""From the user's files to the text of a plant file."""

from collections.abc import Iterable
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
from .sections.orders import read_orders
from .sections.routings import Routings, read_machines, read_routings
from .sections.travel import read_travel
from .sources import Sources, read_sources
from .spreadsheets.tables import ORDER_FIELDS, cells_of
from .values.amounts import Amounts
from .values.names import Names
from .writing import as_yaml

_LAYOUT = ("format", "name", "time_unit", "start", "resources", "cells", "parts", "objective", "orders", "transport")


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
    _check_together(sources)
    _fill(draft, sources, chosen)
    draft.plant()  # here a fault can still be traced to its cell
    described, notes = _described(sources), list(draft.notes)
    comments = ["Imported from", *(f"- {each}" for each in described)]
    comments += ["Assumed or left out", *(f"- {each}" for each in notes)] if notes else []
    text = as_yaml({key: draft.data[key] for key in _LAYOUT if key in draft.data} | draft.data, comments)
    if len(text.encode()) > MOST_BYTES:
        raise InputError(f"the plant would be larger than {MOST_BYTES // 2**20} MiB")
    return Imported(validate(Plant, Document("the imported plant", text)), text, described, notes)


def _check_together(sources: Sources) -> None:
    routings = [table.sheet.label for table in sources.of_kind("routing")]
    travel = [table.sheet.label for table in sources.of_kind("travel")]
    for what, labels in (
        ("the parts", [file for file, _ in sources.plants] + routings[:1]),
        ("the transport", [lif.file for lif in sources.layouts] + travel[:1]),
    ):
        if len(labels) > 1:
            raise InputError(f"{labels[0]} and {labels[1]} both give {what}; leave one out, or say --as NAME=skip")
    if not (routings or sources.plants) and (sources.of_kind("orders") or not sources.layouts):
        lines = [*(table.describe() for table in sources.tables), *sources.misfits]
        raise InputError(
            "\n".join(["no routing table, with a part, a machine and a time in each row, is among", *lines])
        )


def _fill(draft: Draft, sources: Sources, choices: Choices) -> None:
    plant_unit = None
    for file, plant in sources.plants:
        draft.data |= {"name": plant.name} | _single_uses(plant.model_dump(exclude_defaults=True))
        draft.origins[()] = file
        # The numbers of a benchmark shop have no unit of their own.
        plant_unit = plant.time_unit if "time_unit" in plant.model_fields_set else choices.time_unit or plant.time_unit
    if not sources.tables:
        plant_unit = plant_unit or choices.time_unit or "s"
    order_tables = sources.of_kind("orders")
    for table in sources.of_kind("routing") if order_tables else ():
        for column in (column for key in ORDER_FIELDS for column in table.columns.pop(key, ())):
            draft.note(f"{table.sheet.label}: '{column.text}' is left out, since the orders have a table of their own")
    amounts = Amounts(sources.tables, choices, plant_unit, draft)
    draft.data |= {"time_unit": amounts.unit} | ({"name": choices.name} if choices.name else {})
    machines = Names(draft, draft.data["resources"], cells_of(sources.tables, "machine", "alternative"))
    placed = read_machines(sources.of_kind("machines"), amounts, machines, draft)
    routings = read_routings(sources.of_kind("routing"), amounts, machines, draft)
    if order_tables or routings.rows:
        _add_orders(draft, sources, routings, amounts, choices)
    _add_transport(draft, sources, placed | dict(choices.stations), amounts, choices)
    amounts.account()
    _note_idle_flags(draft, sources, placed, choices)


def _add_orders(draft: Draft, sources: Sources, routings: Routings, amounts: Amounts, choices: Choices) -> None:
    for file, plant in sources.plants:
        routings.has_lot_times = any(
            task.time_each for each in plant.routes.values() for task in each.operations.values()
        )
        if plant.orders:
            draft.note(f"{file}: its orders are replaced")
    read_orders(sources.of_kind("orders"), routings, amounts, choices, draft)


def _add_transport(draft: Draft, sources: Sources, placed: dict[str, str], amounts: Amounts, choices: Choices) -> None:
    tables = sources.of_kind("travel")
    if (tables or sources.layouts) and draft.data.pop("transport", None):
        draft.note(f"{draft.origins[()]}: its transport is replaced")
    if tables:
        read_travel(tables, amounts, choices, draft)
    for lif in sources.layouts:
        lay_guide_paths(lif, placed, amounts, choices, draft)


def _note_idle_flags(draft: Draft, sources: Sources, placed: dict[str, str], choices: Choices) -> None:
    travel, has_orders = sources.of_kind("travel"), sources.of_kind("orders") or sources.of_kind("routing")
    for what, given, counts in (
        ("--speed", choices.speed, sources.layouts or any("distance" in table.columns for table in travel)),
        ("--vehicles", choices.vehicles, sources.layouts or travel),
        ("--depot", choices.depot, sources.layouts or travel),
        ("--vehicle-type", choices.vehicle_type, sources.layouts),
        ("--station", choices.stations, sources.layouts),
        ("the column of stations", placed, sources.layouts),
        ("--start", choices.start, has_orders),
        ("--lot-size", choices.lot_size, has_orders),
    ):
        if given and not counts:
            draft.note(f"{what} has no effect on these files")


def _single_uses(value: Any) -> Any:
    """`use: Saw` reads better than `use: [Saw]`. In a dumped plant, only `use` is a tuple."""
    if isinstance(value, dict):
        return {key: _single_uses(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_single_uses(member) for member in value]
    return value[0] if isinstance(value, tuple) and len(value) == 1 else value


def _described(sources: Sources) -> list[str]:
    return [
        *(f"{file}: a plant of {len(plant.parts):,} parts" for file, plant in sources.plants),
        *(table.describe() for table in sources.tables),
        *(f"{lif.file}: a LIF layout of {len(lif.nodes):,} nodes" for lif in sources.layouts),
    ]
