"""The init and import commands."""

import os
import shlex
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..models.errors import InputError
from ..models.schema.plant import Plant
from ..models.times import plain, units
from .terminal import counted, note, say
from .writing import check_outputs, write

_STARTER = Path(__file__).parents[1] / "scenarios" / "starter"
_TABLES = Path(__file__).parents[1] / "scenarios" / "tables" / "machine-shop"
_TABLE_FLAGS = "--name machine-shop --start 2027-03-08T06:00 --timezone Europe/Berlin"
_STANDARD_OUTPUT = Path("-")

Force = Annotated[bool, Option("--force", help="Overwrite files that exist.")]


def init(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="It is made if need be.")] = Path(),
    force: Force = False,
    tables: Annotated[
        bool, Option("--tables", help="Write the tables of the bundled machine-shop instead, for import.")
    ] = False,
) -> None:
    """Write a commented plant and a scenario to start from."""
    plant, scenario = folder / "plant.yaml", folder / "scenario.yaml"
    originals = sorted(_TABLES.glob("*.csv")) if tables else [_STARTER / path.name for path in (plant, scenario)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None
    for original in originals:
        _check_free(folder / original.name, force, "another folder")
    for original in originals:
        write(folder / original.name, original.read_bytes())
    if tables:
        say(f"Wrote {counted(len(originals), 'table')} to {folder}.", "green")
        say("Next", "bold")
        say(f"  retakt import {shlex.join(str(folder / each.name) for each in originals)} {_TABLE_FLAGS}")
    else:
        say(f"Wrote {plant} and {scenario}.", "green")
        _say_next(plant, scenario)


def import_(
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="Tables of routings, orders, machines, people, shifts and more (CSV, XLSX); a VDMA LIF layout; "
            "a JSPLIB, Taillard or FJSPLIB shop; a plant to add orders or transport to.",
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The plant file; - prints it.")] = Path(
        "plant.yaml"
    ),
    scenario: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a scenario in which the busiest machine breaks down.")
    ] = None,
    force: Force = False,
    name: Annotated[str | None, Option(metavar="TEXT", help="The plant's.", show_default="the first file's")] = None,
    kinds: Annotated[
        list[str] | None,
        Option(
            "--as",
            metavar="NAME=KIND",
            help="What a file or sheet is: routing, flow, orders, progress, bom, machines, people, shifts, holidays, "
            "overtime, setups, travel, jsplib, fjsplib or skip.",
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option("--column", metavar="HEADING=MEANING", help="Such as Vorgabe=time_each, or Start=skip."),
    ] = None,
    time_unit: Annotated[
        str | None, Option(metavar="UNIT", help="s, min or h: that of the plant, and of times that name none.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="point or comma, for numbers like 1.234.")] = None,
    dates: Annotated[str | None, Option(metavar="ORDER", help="dmy or mdy, for dates like 03/04/2026.")] = None,
    start: Annotated[
        str | None, Option(metavar="DATE", help="When the plan begins.", show_default="the first release date")
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="Such as Europe/Berlin: that of dates and shifts.")
    ] = None,
    statuses: Annotated[
        list[str] | None,
        Option("--status", metavar="WORD=STATE", help="What a status means: open, running, finished or cancelled."),
    ] = None,
    explode: Annotated[bool, Option("--explode", help="Add orders for the components that assemblies lack.")] = False,
    lot_size: Annotated[int | None, Option(metavar="N", help="Items in a job, for orders that give none.")] = None,
    speed: Annotated[
        float | None, Option(metavar="M/S", help="For distances, and for LIF edges without a maxSpeed.")
    ] = None,
    vehicles: Annotated[int | None, Option(metavar="N", help="How many.", show_default="1")] = None,
    vehicle_type: Annotated[
        list[str] | None, Option(metavar="ID", help="Whose edges of a LIF layout to take. Repeat it for a mixed fleet.")
    ] = None,
    depot: Annotated[str | None, Option(metavar="NAME", help="The station where jobs start.")] = None,
    stations: Annotated[
        list[str] | None,
        Option("--station", metavar="MACHINE=ID", help="The LIF station or node that serves a machine."),
    ] = None,
) -> None:
    """Make a plant from spreadsheets, a track layout or a benchmark file."""
    from ..models.imports.importer import import_plant

    is_printed = output == _STANDARD_OUTPUT
    if scenario and (is_printed or scenario.resolve() == output.resolve()):
        raise InputError("--scenario needs the plant in a file of its own; give --output")
    for path in filter(None, (None if is_printed else output, scenario)):
        _check_free(path, force, "another name with " + ("--output" if path is output else "--scenario"))
    imported = import_plant(
        files,
        name=name,
        kinds=_pairs(kinds, "--as NAME=KIND"),
        columns=_pairs(columns, "--column HEADING=MEANING"),
        time_unit=time_unit,
        decimal=decimal,
        dates=dates,
        start=start,
        timezone=timezone,
        statuses=_pairs(statuses, "--status WORD=STATE"),
        explode=explode,
        lot_size=lot_size,
        speed=speed,
        vehicles=vehicles,
        vehicle_type=vehicle_type,
        depot=depot,
        stations=_pairs(stations, "--station MACHINE=ID"),
    )
    check_outputs(None if is_printed else output, scenario)
    tell = note if is_printed else say
    for title, lines in (("Read", imported.sources), ("Assumed or left out", imported.notes)):
        if lines:
            tell(title, "bold")
            tell("\n".join(f"  {line}" for line in lines))
    if is_printed:
        sys.stdout.buffer.write(imported.text.encode())
        return
    write(output, imported.text.encode())
    say(f"Wrote {output}: {_contents(imported.plant)}.", "green")
    if scenario:
        write(scenario, _breakdown(imported.plant, output, scenario).encode())
        say(f"Wrote {scenario}.", "green")
    _say_next(output, scenario)


def _check_free(path: Path, force: bool, instead: str) -> None:
    check_outputs(path)
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists; overwrite it with --force, or choose {instead}")


def _pairs(given: list[str] | None, form: str) -> dict[str, str]:
    pairs = {}
    for text in given or ():
        key, _, value = (each.strip() for each in text.rpartition("="))
        if not key or not value:
            raise InputError(f"expected {form}, not '{text}'")
        pairs[key] = value
    return pairs


def _contents(plant: Plant) -> str:
    counts = {
        "resource": len(plant.resources),
        "part": len(plant.parts),
        "order": len(plant.orders),
        "job": sum(order.job_count for order in plant.orders),
    } | ({"vehicle": len(plant.vehicles)} if plant.transport else {})
    return ", ".join(counted(count, noun) for noun, count in counts.items()) + f"; times in {plant.time_unit}"


def _breakdown(plant: Plant, plant_file: Path, scenario_file: Path) -> str:
    from ..models.imports.writing import as_yaml

    work = Counter(dict.fromkeys(plant.resources, 0))
    for job in plant.jobs():
        for task in plant.routes[job.part].operations.values():
            hosts = plant.members(task.pool or task.host)
            work[hosts[0]] += task.duration(job.items) // sum(plant.resources[each].capacity for each in hosts)
    machine, load = work.most_common(1)[0]
    quarter = plain(max(1, round(units(load) / 4)))
    scenario = {
        "format": "retakt-scenario/1",
        "plant": Path(os.path.relpath(plant_file, scenario_file.parent)).as_posix(),
        "events": [{"at": quarter, "breakdown": machine, "duration": quarter}],
    }
    return as_yaml(scenario, [f"The busiest machine breaks down. Times are in {plant.time_unit}."])


def _say_next(plant: Path, scenario: Path | None) -> None:
    say("Next", "bold")
    say(f"  retakt solve {shlex.quote(str(plant))}")
    if scenario:
        say(f"  retakt run {shlex.quote(str(scenario))}")
