"""What each station and vehicle is doing now."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ...models.plans.action import Action
from ...models.plans.availability import Availability
from ...models.plans.snapshot import Snapshot
from ...models.schema.plant import Plant
from ...models.times import ticks, units

# A station names so many of the jobs in one place, and counts the rest.
_NAMED = 12


def hosts(plant: Plant, snapshot: Snapshot) -> list[dict[str, Any]]:
    """Resources, cells, the depot and the exit."""
    work: dict[str, list[Action]] = defaultdict(list)
    for action in snapshot.running.values():
        for device in dict.fromkeys(snapshot.holders(action)):
            work[device].append(action)
    parts: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for job, state in snapshot.jobs.items():
        if state.job.release <= snapshot.now:
            for part in (state, *state.pieces):
                parts[part.at, part.place].append(job)
    availability = Availability(plant, snapshot)
    found = [_host(plant, snapshot, availability, name, work[name], parts) for name in plant.hosts]
    if transport := plant.transport:
        for name in {transport.depot, transport.last_stop or transport.depot}:
            waiting = parts[name, "new"] if name == transport.depot else None
            done = snapshot.totals.completed if name == transport.last_stop else None
            found.append({"name": name, "waiting": None if waiting is None else _few(waiting), "done": done})
    return found


def vehicles(plant: Plant, snapshot: Snapshot, trails: Mapping[str, Iterable[Action]]) -> list[dict[str, Any]]:
    """A move is from, to, start and end. One that is `stopped` has got no further than it had at that time.

    `battery` is the share that it has left.
    """
    running, found = {action.device: action for action in snapshot.running.values()}, []
    availability, now = Availability(plant, snapshot), ticks(snapshot.now)
    for name, state in snapshot.vehicles.items():
        assert plant.transport is not None
        action, down, stopped = running.get(name), snapshot.downtime(name), None
        moves = [(each.origin, each.target, each.start, each.end) for each in trails.get(name, ())]
        if action and action.kind == "drive":
            start, pause = action.start, availability.calendar((name,)).next_pause(now)
            if down or (pause and pause[0] <= now):
                stopped = max(start, min(down.start if down else snapshot.now, units(pause[0] if pause else now)))
            until = now if stopped is None else ticks(stopped)
            start = units(until - availability.worked(action, snapshot, until))
            duration = units(plant.transport.drive_ticks(action.device, action.origin or "", action.target or ""))
            moves.append((action.origin, action.target, start, start + duration))
        bound_for = snapshot.jobs[state.cargo].bound_for if state.cargo in snapshot.jobs else None
        facts = {"name": name, "at": state.at, "cargo": state.cargo, "boundFor": bound_for, "moves": moves}
        facts |= {"doing": action and action.kind, "stopped": stopped, "halt": _halt(plant, snapshot, name)}
        if battery := plant.transport.battery(name):
            level = ticks(snapshot.batteries.get(name, 0))
            if action and action.kind == "charge":
                level = battery.after_charging(
                    level, min(ticks(action.time or 0), availability.worked(action, snapshot, now))
                )
            facts |= {"battery": round(min(1, level / battery.full), 3), "reserve": battery.reserve}
        found.append(facts)
    return found


def _halt(plant: Plant, snapshot: Snapshot, name: str) -> str | None:
    """Why the device is not to be had, if so."""
    if snapshot.downtime(name):
        return "down"
    if any(each.device == name and each.start <= snapshot.now < (each.end or 0) for each in snapshot.maintenance):
        return "maintenance"
    return None if plant.hours.calendar([name]).is_open(ticks(snapshot.now)) else "closed"


def _host(
    plant: Plant,
    snapshot: Snapshot,
    availability: Availability,
    name: str,
    work: list[Action],
    parts: Mapping[tuple[str | None, str], list[str]],
) -> dict[str, Any]:
    working = [action.job for action in work if action.kind == "process"]
    finished = [job for job in parts[name, "host"] if job not in working]
    going = [each for each in work if availability.calendar_of(each, snapshot).is_open(ticks(snapshot.now))]
    halt = _halt(plant, snapshot, name)
    states = {
        # Work may run on in closed time.
        halt: halt and not (halt == "closed" and going),
        "setup": any(action.kind == "setup" for action in going),
        "working": going or parts[name, "cell"],
        "paused": work,
        "blocked": finished,
        "ready": parts[name, "delivered"],
    }
    first = min(work, key=lambda action: action.end, default=None)
    state = next((state for state, holds in states.items() if holds), "idle")
    return {
        "name": name,
        "state": state,
        "unitsDown": sum(each.device == name and not each.repaired for each in snapshot.broken_units.values()),
        "jobs": _few([*filter(None, working), *finished, *parts[name, "delivered"], *parts[name, "cell"]]),
        "span": (first.start, first.end)
        if first and state in ("working", "setup") and name not in plant.cells
        else None,
        "input": _few(parts[name, "input"]),
        "output": _few(parts[name, "output"]),
        "crane": {"at": snapshot.cranes[name].at, "holds": parts[name, "gripper"]} if name in plant.cells else None,
    }


def _few(jobs: list[str]) -> dict[str, Any]:
    return {"count": len(jobs), "names": jobs[:_NAMED]}
