"""Tables as CSV, for a spreadsheet as well as for a script."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ...models.schema.dates import read_date
from ...models.schema.plant import Plant
from ...models.schema.schedule import Schedule
from ...models.times import SECONDS_PER_UNIT, plain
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
    zero, seconds = read_date(plant.start) if plant.start else None, SECONDS_PER_UNIT[plant.time_unit]
    for row in rows:
        row["unit"] = plant.time_unit
        if zero:
            row |= {f"{name}_date": _date(zero, row[name] * seconds) for name in _TIMES if name in row}
    columns = [*_COLUMNS, *(f"{name}_date" for name in _TIMES if zero)]
    return [columns, *([row.get(name) for name in columns] for row in rows)]


def _rows(plant: Plant, schedule: Schedule) -> Iterator[dict[str, Any]]:
    def row(kind: str, resource: str, start: float, end: float, **more: Any) -> dict[str, Any]:
        return {"kind": kind, "resource": resource, "start": start, "end": end, **more}

    handling = plant.transport.handling if plant.transport else 0
    for work in schedule.operations:
        host, *others = work.resources
        details = {"job": work.job, "step": work.step, "id": work.id, "leave": work.leave, "with": ", ".join(others)}
        yield row("operation", host, work.start, work.end, **details)
    for trip in schedule.transfers:
        way = {"job": trip.job, "from": trip.origin, "to": None if trip.aborted else trip.target}
        yield row("transfer", trip.vehicle, trip.pickup, round(trip.drop + (0 if trip.aborted else handling), 3), **way)
    for move in schedule.moves:
        yield row("move", move.vehicle, move.start, move.end, **{"from": move.origin, "to": move.target})
    for visit in schedule.cell_visits:
        yield row("cell_visit", visit.cell, visit.enter, visit.exit, job=visit.job)
    for lift in schedule.crane:
        place = {"from" if lift.action == "pick" else "to": lift.at}
        yield row(f"crane_{lift.action}", lift.cell, lift.start, lift.end, job=lift.job, piece=lift.piece, **place)


def _date(zero: datetime, seconds: float) -> datetime | None:
    """Excel takes it for a date only without a T and an offset, and shows a fraction of a second as minutes alone."""
    try:
        return (zero.replace(tzinfo=None) + timedelta(seconds=round(seconds))).replace(microsecond=0)
    except OverflowError:  # past the year 9999
        return None


def _cell(value: object) -> object:
    """A spreadsheet would take some names for formulas."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")):
        return f"'{value}"
    return plain(value) if isinstance(value, float) else value
