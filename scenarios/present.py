"""The floor where its journal ends, as a plant whose orders are the work that is left."""

from collections import defaultdict
from os import PathLike
from typing import Any, NamedTuple

from ..controller.gateway.floor_journal import restore
from ..models.files.journal import Journal
from ..models.plans.availability import Availability
from ..models.plans.snapshot import Snapshot
from ..models.schema.plant import Plant, Window
from ..models.times import SECONDS_PER_UNIT, plain, ticks, units
from ..models.wire.devices import iso
from .open_orders import Data, Notes, OpenOrders
from .replaying import choose_run, last_state


class Present(NamedTuple):
    """`data` is the content of a plant file. The `notes` say what such a file cannot hold."""

    data: dict[str, Any]
    notes: list[str]


def present(journal: str | PathLike[str], number: int | None = None) -> Present:
    """Its time zero is the run's last event, and its `start` has moved with that, so that all dates stay true."""
    with Journal(journal) as opened:
        row = choose_run(opened, number)
        mirror = last_state(opened, row) if row.mode == "plans" else restore(opened, row)[0]
    plant, snapshot, notes = mirror.plant, mirror.snapshot, defaultdict[str, list[str]](list)
    data: Data = {"format": plant.format} | plant.model_dump(mode="json", exclude_defaults=True)
    if plant.zero:
        data["start"] = plant.zero.date_at(snapshot.now).isoformat()
    elif row.mode != "plans" and row.speed == 1:
        data["start"] = iso(row.zero + snapshot.now * SECONDS_PER_UNIT[plant.time_unit])
    _write_resources(plant, snapshot, data, notes)
    if plant.transport:
        data["transport"]["vehicles"] = {name: _vehicle(plant, snapshot, name) for name in snapshot.vehicles}
    # A floor can get where no file may begin: late for a fixed step, or with more at work than its times allow.
    for left_out in ((), ("fixed",), ("running",), ("fixed", "running")):
        orders = OpenOrders(plant, snapshot, data, left_out)
        if _is_valid(written := data | orders.write()):
            break
    told = (
        f"These {what}: {', '.join(names[:20])}{', ...' * (len(names) > 20)}."
        for what, names in (orders.notes | notes).items()
        if names
    )
    return Present(written, list(told))


def _is_valid(data: Data) -> bool:
    try:
        Plant.model_validate(data)
    except ValueError:
        return False
    return True


def _write_resources(plant: Plant, snapshot: Snapshot, data: Data, notes: Notes) -> None:
    now, windows = ticks(snapshot.now), defaultdict[str, list[Any]](list)
    for name, resource in plant.resources.items():
        windows[name] += filter(None, (_moved(each, now, "start" in data) for each in resource.unavailable))
    for down in (*(each for each in snapshot.downtimes if not each.repaired), *snapshot.maintenance):
        is_ahead = down.end is not None and down.end > snapshot.now
        if is_ahead and down.device in plant.resources:
            windows[down.device].append(
                [plain(units(max(0, ticks(each or 0) - now))) for each in (down.start, down.end)]
            )
        elif is_ahead or down not in snapshot.maintenance:
            notes["are down or due for maintenance, but in order here"].append(down.device)
    broken = (down.device for down in snapshot.broken_units.values() if not down.repaired)
    notes["have broken units, but none here"] += dict.fromkeys(broken)
    notes["begin their setup anew"] += (each.device for each in snapshot.running.values() if each.kind == "setup")
    for name, fields in data["resources"].items():
        setup = snapshot.setups.get(name)
        fields |= {"unavailable": windows[name], "set_up_for": setup and (setup.prepared or setup.last)}
        data["resources"][name] = {key: value for key, value in fields.items() if value not in (None, [])}


def _moved(window: Window, now: int, has_dates: bool) -> Data | None:
    """None if it is over. A plant without dates has no times below 0."""
    start, end, every = ticks(window.start) - now, ticks(window.end) - now, ticks(window.every or 0)
    if not every and end <= 0:
        return None
    if not has_dates and min(start, end) < 0:
        start, end = (start % every, end % every) if every else (0, end)
    fields = window.model_dump(mode="json", exclude_none=True, by_alias=True)
    return fields | {"from": plain(units(start)), "to": plain(units(end))}


def _vehicle(plant: Plant, snapshot: Snapshot, name: str) -> str | Data:
    assert plant.transport is not None
    at, kind, battery = snapshot.vehicles[name].at, plant.transport.fleet[name].type, plant.transport.battery(name)
    if battery is None:
        return {"at": at, "type": kind} if kind else at
    level = ticks(snapshot.batteries[name])
    for action in (each for each in snapshot.running.values() if (each.kind, each.device) == ("charge", name)):
        level = battery.after_charging(
            level, Availability(plant, snapshot).worked(action, snapshot, ticks(snapshot.now))
        )
    return {"at": at, "type": kind, "charged": round(level / battery.full, 6)}
