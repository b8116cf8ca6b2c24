"""The simplest plan: each job alone, after everything else."""

from ...models.plans import moves
from ...models.plans.rules import room_held
from ...models.plans.snapshot import JobState
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.schema.routes import Task


def append_jobs(timeline: Timeline) -> Timeline | None:
    """Complete the timeline's jobs one at a time. This can fail only if some of them are in the others' way."""
    while holders := [job for job, state in timeline.state.jobs.items() if _takes_up_room(timeline, state)]:
        following = next(filter(None, (_try_to_complete(timeline, job) for job in holders)), None)
        if following is None:
            return None
        timeline = following
    jobs = [state.job for state in timeline.state.jobs.values()]
    for job in sorted(jobs, key=lambda job: (job.release, job.due is None, job.due)):
        _complete(timeline, job.id)
    return timeline


def _takes_up_room(timeline: Timeline, state: JobState) -> bool:
    return state.place == "vehicle" or room_held(timeline.plant, state.place, state.at) is not None


def _try_to_complete(timeline: Timeline, job: str) -> Timeline | None:
    trial = timeline.copy()
    try:
        _complete(trial, job)
    except NoRoomError:
        return None
    return trial


def _complete(timeline: Timeline, job: str) -> None:
    while state := timeline.state.jobs.get(job):
        if state.place == "vehicle":
            moves.deliver(timeline, job)
        else:
            _advance(timeline, job)


def _advance(timeline: Timeline, job: str) -> None:
    plant, state = timeline.plant, timeline.state.jobs[job]
    route = plant.routes[state.job.part]
    stage = route.stage(state.done)
    is_bound = state.place in ("input", "delivered")
    tasks = [task for task, _ in route.edges[stage] if task.host == state.at or not is_bound]
    task = min(tasks, key=lambda task: _end(timeline, job, task)) if len(tasks) > 1 else next(iter(tasks), None)
    target = task.host if task else plant.next_stations(route, stage)[0]
    if plant.transport and state.at != target:
        moves.fetch(timeline, job, _nearest_vehicle(timeline, state.at or ""), target)
        moves.deliver(timeline, job)
    if task:
        moves.operate(timeline, job, task)


def _end(timeline: Timeline, job: str, task: Task) -> int:
    free = (min(timeline.room_ready(("unit", name)), default=0) for name in task.use)
    return max(timeline.job_ready(job), *free) + task.duration(timeline.state.jobs[job].job.items)


def _nearest_vehicle(timeline: Timeline, station: str) -> str:
    transport, vehicles = timeline.plant.transport, timeline.state.vehicles
    assert transport is not None
    loaded = {state.at for state in timeline.state.jobs.values() if state.place == "vehicle"}
    empty = [name for name in vehicles if name not in loaded]
    if not empty:
        raise NoRoomError("every vehicle is loaded")
    return min(empty, key=lambda name: timeline.device_ready(name) + transport.drive_ticks(vehicles[name].at, station))
