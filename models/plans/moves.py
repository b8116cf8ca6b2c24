"""What a planner decides, written out as actions. Setups and empty trips follow from the decisions."""

from ..schema.routes import Task
from .action import Action
from .rules import setup_ticks, stays_on_host
from .timeline import Timeline


def operate(timeline: Timeline, job: str, task: Task) -> None:
    plant, state = timeline.plant, timeline.state.jobs[job]
    setup = timeline.state.setups.get(task.host)
    stayed = (state.place, state.at) == ("host", task.host)
    if setup and not stayed and setup_ticks(plant.resources[task.host], setup.last, setup.prepared, task.family):
        timeline.add(Action(f"setup:{task.host}:{setup.setups + 1}", "setup", task.host, family=task.family))
    route = plant.routes[state.job.part]
    stays = stays_on_host(plant, route, task, route.stage((*state.done, task.step)))
    timeline.add(Action(f"process:{job}:{task.step}", "process", task.host, job, task.step, task.use, stays))


def store(timeline: Timeline, job: str) -> None:
    state = timeline.state.jobs[job]
    timeline.add(Action(f"store:{job}:{len(state.done)}", "store", state.at or "", job))


def fetch(timeline: Timeline, job: str, vehicle: str, target: str) -> None:
    """The vehicle goes to the job, loads it and takes it to `target`."""
    state = timeline.state.jobs[job]
    _drive(timeline, vehicle, state.at or "")
    timeline.add(Action(f"pickup:{job}:{len(state.done)}", "pickup", vehicle, job, origin=state.at, target=target))
    _drive(timeline, vehicle, target, job)


def deliver(timeline: Timeline, job: str) -> None:
    state = timeline.state.jobs[job]
    timeline.add(Action(f"drop:{job}:{len(state.done)}", "drop", state.at or "", job, target=state.bound_for))


def send_loaded_vehicles(timeline: Timeline) -> None:
    """A pickup settles where the job goes, so no decision is left until the drop."""
    for job, state in list(timeline.state.jobs.items()):
        if state.place == "vehicle":
            _drive(timeline, state.at or "", state.bound_for or "", job)


def _drive(timeline: Timeline, vehicle: str, target: str, job: str | None = None) -> None:
    state = timeline.state.vehicles[vehicle]
    if state.at != target:
        action_id = f"drive:{vehicle}:{state.drives + 1}"
        timeline.add(Action(action_id, "drive", vehicle, job, origin=state.at, target=target))
