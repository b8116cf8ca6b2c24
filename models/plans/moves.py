"""What a planner decides, written out as actions. Setups and the crane's moves follow from the decisions."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace

from ..calendars import NEVER
from ..schema.plant import Plant
from ..schema.routes import Task
from ..times import ticks
from .action import Action
from .rules import SOME_DAY, setup_ticks, stays_on_host
from .snapshot import Snapshot
from .timeline import Timeline

# Adds the drives that get a vehicle to where it stands to serve a station.
Driver = Callable[[Timeline, str, str], None]


def operate(timeline: Timeline, job: str, task: Task, piece: int | None = None) -> None:
    """Do an operation, or enter a cell."""
    if task.pieces:
        timeline.add(Action(f"enter:{job}:{task.step}", "enter", task.host, job, task.step, task.use))
    else:
        stays = piece is not None or _stays(timeline, job, task)
        crew = timeline.plant.hours.crew(task, timeline.state.jobs[job].job.items) or task.use
        add(timeline, Action(f"process:{job}:{task.step}", "process", task.host, job, task.step, crew, stays, piece))


def leave_cell(timeline: Timeline, job: str) -> None:
    state = timeline.state.jobs[job]
    task = state.route(timeline.plant).tasks[state.visit or 0]
    stays = _stays(timeline, job, task)
    timeline.add(Action(f"exit:{job}:{task.step}", "exit", task.host, job, task.step, task.use, stays))


def pick(timeline: Timeline, job: str, piece: int) -> None:
    state = timeline.state.jobs[job]
    part = state.part(piece)
    action_id = f"pick:{job}:{piece}.{len(part.done)}"
    add(timeline, Action(action_id, "pick", state.at or "", job, piece=piece, origin=part.at or "in"))


def place(timeline: Timeline, job: str, piece: int, target: str) -> None:
    state = timeline.state.jobs[job]
    action_id = f"place:{job}:{piece}.{len(state.part(piece).done)}"
    add(timeline, Action(action_id, "place", state.at or "", job, piece=piece, target=target))


def store(timeline: Timeline, job: str) -> None:
    state = timeline.state.jobs[job]
    timeline.add(Action(f"store:{job}:{len(state.done)}", "store", state.at or "", job))


def load(timeline: Timeline, job: str, vehicle: str, target: str) -> None:
    """The vehicle must be where the job is."""
    state = timeline.state.jobs[job]
    timeline.add(Action(f"pickup:{job}:{len(state.done)}", "pickup", vehicle, job, origin=state.at, target=target))


def unload(timeline: Timeline, job: str) -> None:
    """The job's vehicle must be where the job is bound."""
    state = timeline.state.jobs[job]
    timeline.add(Action(f"drop:{job}:{len(state.done)}", "drop", state.at or "", job, target=state.bound_for))


def drive(timeline: Timeline, vehicle: str, target: str, caller: str | None = None) -> None:
    """One move, unless the vehicle is there. With a travel matrix, this is all that a `Driver` has to do."""
    state = timeline.state.vehicles[vehicle]
    if state.at != target:
        timeline.add_drive(f"drive:{vehicle}:{state.drives + 1}", vehicle, state.cargo, state.at, target, caller)


def send_loaded_vehicles(timeline: Timeline) -> None:
    """With a travel matrix, a pickup settles where the vehicle goes, so no decision is left until the drop."""
    if timeline.plant.transport and not timeline.plant.transport.paths:
        for name, vehicle in list(timeline.state.vehicles.items()):
            if vehicle.cargo:
                drive(timeline, name, timeline.state.jobs[vehicle.cargo].bound_for or "")


def add(timeline: Timeline, action: Action) -> None:
    """Append the action, after the setup or the crane's move that it needs."""
    plant, state, device = timeline.plant, timeline.state, action.device
    if action.kind == "process" and device in state.setups and not timeline.joins_a_batch(action):
        job = state.jobs[action.job or ""]
        if ((part := job.part(action.piece)).place, part.at) != ("host", device):
            set_up(timeline, device, job.route(plant).operations[action.step or 0].family)
    elif action.kind in ("pick", "place"):
        swing(timeline, device, action.origin or action.target or "")
    timeline.add(action)


def set_up(timeline: Timeline, host: str, family: str, setter: str | None = None) -> None:
    """If that takes any time."""
    setup = timeline.state.setups.get(host)
    if setup and setup_ticks(timeline.plant.resources[host], setup.last, setup.prepared, family):
        resources = (host, setter) if setter else _with_setter(timeline, host)
        timeline.add(Action(f"setup:{host}:{setup.setups + 1}", "setup", host, resources=resources, family=family))


def swing(timeline: Timeline, cell: str, at: str) -> None:
    """Unless the crane is at the position for that place."""
    crane, position = timeline.state.cranes[cell], timeline.plant.cells[cell].position(at)
    if crane.at != position:
        timeline.add(Action(f"swing:{cell}:{crane.drives + 1}", "swing", cell, origin=crane.at, target=position))


def without_cancelled(
    plant: Plant, snapshot: Snapshot, waiting: Sequence[Action], void: Container[str] = ()
) -> list[Action]:
    """The plan, running actions first, closed up over the jobs that are gone or cancelled.

    Leaving a job out only frees room, so the order still works. Vehicles keep their moves, since others count on them.
    The actions with the ids in `void` go too. Their jobs stay where they are, so that may raise a `NoRoomError`.
    """
    timeline = Timeline(
        plant, snapshot, {action.job or "" for action in waiting if ticks(action.not_before) == SOME_DAY}
    )
    for action in waiting:
        is_void = action.id in void or (action.job is not None and action.job not in timeline.state.jobs)
        if action.kind == "drive":
            timeline.add(replace(action, job=None) if is_void else action)
        elif not is_void and action.kind not in ("setup", "swing"):
            add(timeline, action)
    return timeline.actions


def _with_setter(timeline: Timeline, host: str) -> tuple[str, ...]:
    """The resources of its next setup, if that takes somebody: whoever can begin first."""
    if (setter := timeline.plant.resources[host].setup_by) is None:
        return ()

    def start(name: str) -> int:
        free = min(timeline.room_ready(("unit", name)), default=NEVER)
        return timeline.availability.calendar((host, name)).opening(max(free, timeline.device_ready(host)))

    return host, min(timeline.plant.members(setter), key=start)


def _stays(timeline: Timeline, job: str, task: Task) -> bool:
    state = timeline.state.jobs[job]
    route = state.route(timeline.plant)
    return stays_on_host(timeline.plant, route, task, route.stage((*state.done, task.step)))
