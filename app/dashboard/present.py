"""What each station and vehicle is doing now."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ...models.plans.action import Action
from ...models.plans.snapshot import Snapshot
from ...models.schema.plant import Plant
from ...models.times import ticks, units

# A station names so many of the jobs in one place, and counts the rest.
_NAMED = 12


def hosts(plant: Plant, snapshot: Snapshot) -> list[dict[str, Any]]:
    """Resources, cells, the depot and the exit."""
    work: dict[str, list[Action]] = defaultdict(list)
    for action in snapshot.running.values():
        for device in action.devices:
            work[device].append(action)
    parts: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for job, state in snapshot.jobs.items():
        if state.job.release <= snapshot.now:
            for part in (state, *state.pieces):
                parts[part.at, part.place].append(job)
    found = [_host(plant, snapshot, name, work[name], parts) for name in plant.hosts]
    if transport := plant.transport:
        for name in {transport.depot, transport.last_stop or transport.depot}:
            waiting = parts[name, "new"] if name == transport.depot else None
            done = snapshot.totals.completed if name == transport.last_stop else None
            found.append({"name": name, "waiting": None if waiting is None else _few(waiting), "done": done})
    return found


def vehicles(plant: Plant, snapshot: Snapshot, trails: Mapping[str, Iterable[Action]]) -> list[dict[str, Any]]:
    """A move is from, to, start and end. One that is `stopped` has got no further than it had at that time."""
    running, found = {action.device: action for action in snapshot.running.values()}, []
    for name, state in snapshot.vehicles.items():
        action, down = running.get(name), snapshot.downtime(name)
        moves = [(each.origin, each.target, each.start, each.end) for each in trails.get(name, ())]
        if plant.transport and action and action.kind == "drive":
            past = (each for each in snapshot.downtimes if each.device == name and each.repaired)
            start = action.start + sum(max(0, (each.end or 0) - max(each.start, action.start)) for each in past)
            duration = units(plant.transport.drive_ticks(action.device, action.origin or "", action.target or ""))
            moves.append((action.origin, action.target, start, start + duration))
        bound_for = snapshot.jobs[state.cargo].bound_for if state.cargo in snapshot.jobs else None
        facts = {"name": name, "at": state.at, "cargo": state.cargo, "boundFor": bound_for, "moves": moves}
        found.append(facts | {"doing": action and action.kind, "stopped": down and down.start})
    return found


def _host(
    plant: Plant, snapshot: Snapshot, name: str, work: list[Action], parts: Mapping[tuple[str | None, str], list[str]]
) -> dict[str, Any]:
    working = [action.job for action in work if action.kind == "process"]
    finished = [job for job in parts[name, "host"] if job not in working]
    pause = plant.hours.calendar([name]).next_pause(ticks(snapshot.now))
    states = {
        "down": snapshot.downtime(name),
        "break": pause and pause[0] <= ticks(snapshot.now),
        "setup": any(action.kind == "setup" for action in work),
        "working": work or parts[name, "cell"],
        "blocked": finished,
        "ready": parts[name, "delivered"],
    }
    first = min(work, key=lambda action: action.end, default=None)
    state = next((state for state, holds in states.items() if holds), "idle")
    return {
        "name": name,
        "state": state,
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
