"""Tables as CSV, for a spreadsheet as well as for a script."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from ...models.checker.hours import Hours
from ...models.schema.dates import TimeZero
from ...models.schema.plant import Plant
from ...models.schema.schedule import Schedule
from ...models.times import plain, ticks, units
from .workbook import xlsx_bytes

_TIMES = ("start", "end", "leave")
_COLUMNS = ("kind", "job", "step", "id", "piece", "resource", "with", "from", "to", *_TIMES, "unit")


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    csv.writer(file := io.StringIO()).writerows(map(_cell, row) for row in rows)
    text = file.getvalue()
    # Excel needs the byte-order mark to read UTF-8. It trips other readers, so it is there only if it matters.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def schedule_csv(plant: Plant, schedule: Schedule, path: Path = Path()) -> bytes:
    """Or a workbook, if that is what the name of its file asks for."""
    return (xlsx_bytes if path.suffix.lower() == ".xlsx" else csv_bytes)(_table(plant, schedule))


def _table(plant: Plant, schedule: Schedule) -> list[list[Any]]:
    """All kinds of rows in one table, in the order of time."""
    rows = sorted(_rows(plant, schedule), key=lambda row: row["start"])
    zero = plant.zero
    for row in rows:
        row["unit"] = plant.time_unit
        if zero:
            row |= {f"{name}_date": _date(zero, row[name]) for name in _TIMES if name in row}
    columns = [*_COLUMNS, *(f"{name}_date" for name in _TIMES if zero)]
    return [columns, *([row.get(name) for name in columns] for row in rows)]


def _rows(plant: Plant, schedule: Schedule) -> Iterator[dict[str, Any]]:
    def row(kind: str, resource: str, start: float, end: float, **more: Any) -> dict[str, Any]:
        return {"kind": kind, "resource": resource, "start": start, "end": end, **more}

    hours, handling = Hours(plant), ticks(plant.transport.handling) if plant.transport else 0
    for work in schedule.operations:
        host, *others = work.resources
        details = {"job": work.job, "step": work.step, "id": work.id, "leave": work.leave, "with": ", ".join(others)}
        yield row("operation", host, work.start, work.end, **details)
        for each in work.handovers or ():
            change = {"job": work.job, "step": work.step, "id": work.id, "from": each.origin, "to": each.target}
            yield row("handover", host, each.at, each.at, **change)
    for setup in schedule.setups or ():
        yield row("setup", setup.resource, setup.start, setup.end, **{"with": setup.by, "to": setup.family})
    for charge in schedule.charges or ():
        yield row("charge", charge.vehicle, charge.start, charge.end, **{"from": charge.at})
    for trip in schedule.transfers:
        way = {"job": trip.job, "from": trip.origin, "to": None if trip.aborted else trip.target}
        end = hours.closed(trip.vehicle).end_of(ticks(trip.drop), 0 if trip.aborted else handling)
        yield row("transfer", trip.vehicle, trip.pickup, units(end), **way)
    for move in schedule.moves:
        yield row("move", move.vehicle, move.start, move.end, **{"from": move.origin, "to": move.target})
    for visit in schedule.cell_visits:
        yield row("cell_visit", visit.cell, visit.enter, visit.exit, job=visit.job)
    for lift in schedule.crane:
        place = {"from" if lift.action == "pick" else "to": lift.at}
        yield row(f"crane_{lift.action}", lift.cell, lift.start, lift.end, job=lift.job, piece=lift.piece, **place)


def _date(zero: TimeZero, time: float) -> datetime | None:
    """Excel takes it for a date only without a T and an offset, and shows a fraction of a second as minutes alone."""
    try:
        whole = round(time * zero.seconds_per_unit) / zero.seconds_per_unit
        return zero.date_at(whole).replace(tzinfo=None, microsecond=0, fold=0)
    except OverflowError:  # past the year 9999
        return None


def _cell(value: object) -> object:
    """A spreadsheet would take some names for formulas."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")):
        return f"'{value}"
    return plain(value) if isinstance(value, float) else value
