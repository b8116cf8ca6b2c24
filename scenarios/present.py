"""The floor where its journal ends, as a plant whose orders are the work that is left."""

from collections import Counter, defaultdict
from os import PathLike
from typing import Any, NamedTuple

from ..controller.gateway.floor_journal import restore
from ..models.files.journal import Journal
from ..models.plans.desk import order_of
from ..models.plans.rules import Room, room_size
from ..models.plans.snapshot import Snapshot
from ..models.plans.states import JobState
from ..models.schema.plant import Plant
from ..models.schema.routes import Task
from ..models.wire.devices import iso
from .replaying import choose_run, last_state


class Present(NamedTuple):
    """`data` is the content of a plant file. The `notes` say what such a file cannot hold."""

    data: dict[str, Any]
    notes: list[str]


def present(journal: str | PathLike[str], number: int | None = None) -> Present:
    """It keeps the run's time zero, so that all dates stay true. Its orders are released at the run's last event."""
    with Journal(journal) as opened:
        row = choose_run(opened, number)
        mirror = last_state(opened, row) if row.mode == "plans" else restore(opened, row)[0]
    plant, snapshot, notes = mirror.plant, mirror.snapshot, defaultdict[str, list[str]](list)
    data = plant.model_dump(mode="json", exclude_defaults=True)
    if plant.start is None and row.mode != "plans" and row.speed == 1:
        data["start"] = iso(row.zero)
    data["orders"] = _orders(plant, snapshot, notes)
    for down in (each for each in snapshot.downtimes if not each.repaired):
        if down.device in plant.resources and down.end is not None and down.end > snapshot.now:
            data["resources"][down.device].setdefault("unavailable", []).append([snapshot.now, down.end])
        else:
            notes["are down, but in order here"].append(down.device)
    notes["are set up for a family, but for none here"] += (name for name, each in snapshot.setups.items() if each.last)
    if plant.transport:
        data["transport"]["vehicles"] = {name: state.at for name, state in snapshot.vehicles.items()}
    told = [
        f"These {what}: {', '.join(names[:20])}{', ...' * (len(names) > 20)}." for what, names in notes.items() if names
    ]
    return Present({"format": plant.format} | data, told)


def _orders(plant: Plant, snapshot: Snapshot, notes: dict[str, list[str]]) -> list[dict[str, Any]]:
    """Like jobs that have not begun stay one order. Each other job becomes an order of its own."""
    running = {action.job: action for action in snapshot.running.values() if action.piece is None}
    open_jobs = [state for state in snapshot.jobs.values() if not state.say.cancelled]
    groups: dict[object, tuple[JobState, dict[str, Any]]] = {}
    taken: Counter[Room] = Counter()
    for state in sorted(open_jobs, key=lambda state: state.place == "vehicle"):
        job, action = state.job, running.get(state.job.id)
        terms = {"part": job.part, "lot_size": job.items, "due": job.due, "weight": job.weight}
        terms["release"] = max(job.release, snapshot.now, state.say.until or 0)
        terms |= _whereabouts(plant, state, taken, notes)
        key = job.id if "at" in terms or "done" in terms else (order_of(job.id), *terms.values())
        order = groups.setdefault(key, (state, {"quantity": 0} | terms))[1]
        order["quantity"] += job.items
        notes["begin their present operation anew"] += [job.id] * bool(
            state.visit or (action and action.kind == "process")
        )
        notes["are pinned, or on hold with no end, but free here"] += [job.id] * bool(
            state.say.pins or (state.say.held and state.say.until is None)
        )
    parts, names = (
        Counter(order_of(state.job.id) for state, _ in groups.values()),
        {order_of(job) for job in snapshot.jobs},
    )
    orders = []
    for state, order in groups.values():
        name = order_of(state.job.id)
        if parts[name] > 1:
            name = state.job.id.replace("#", "-")
            while name in names:
                name += "'"
            names.add(name)
        usual = {"quantity": 1, "lot_size": 1, "due": None, "weight": 1, "release": 0}
        orders.append(
            {"id": name} | {key: value for key, value in order.items() if key not in usual or value != usual[key]}
        )
    return orders


def _whereabouts(plant: Plant, state: JobState, taken: Counter[Room], notes: dict[str, list[str]]) -> dict[str, Any]:
    """A plant file knows only stations. A job that has no room at its own is put back in the depot."""
    route, depot = state.route(plant), plant.transport and plant.transport.depot
    last = route.tasks[state.done[-1]].host if state.done else None
    at = state.bound_for if state.place == "vehicle" else state.at
    at = last if at not in plant.hosts and state.place != "new" else at  # it is on its last trip
    if depot and at and at in plant.hosts:
        rooms: list[Room] = [("input" if plant.hosts[at].input_buffer != 0 else "unit", at)]
        if at == last or at not in route.hosts(state.stage(plant)):
            rooms = [("output", at), ("unit", at)] if at == last else [("output", at)]
        room = next((each for each in rooms if (size := room_size(plant, each)) is None or taken[each] < size), None)
        taken.update([room] if room else [])
        notes["have no room where they are, and are in the depot here"] += [state.job.id] * (room is None)
        at = at if room else depot
    steps = [step for each in state.done for step in _operations(route.tasks[each])]
    return ({"done": steps} if steps else {}) | ({"at": at} if at and (steps or at != depot) else {})


def _operations(task: Task) -> list[int]:
    """A visit to a cell is done whole. Which branches its pieces took no longer matters."""
    steps = [] if task.pieces else [task.step]
    for piece in task.pieces:
        stage = 0
        while edges := piece.route.edges[stage]:
            steps.append(edges[0][0].step)
            stage = edges[0][1]
    return steps
