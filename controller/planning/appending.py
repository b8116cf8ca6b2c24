"""The plan that always exists: each job alone, after everything else."""

from ...models.plans import moves
from ...models.plans.timeline import Timeline
from ...models.schema.routes import Task


def append_jobs(timeline: Timeline) -> None:
    """Complete the timeline's jobs one at a time. None of them may be in another's way."""
    jobs = [state.job for state in timeline.state.jobs.values()]
    for job in sorted(jobs, key=lambda job: (job.release, job.due is None, job.due)):
        while job.id in timeline.state.jobs:
            _advance(timeline, job.id)


def _advance(timeline: Timeline, job: str) -> None:
    plant, state = timeline.plant, timeline.state.jobs[job]
    route = plant.routes[state.job.part]
    stage = route.stage(state.done)
    tasks = [task for task, _ in route.edges[stage]]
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
    return min(
        vehicles, key=lambda name: timeline.device_ready(name) + transport.trip_ticks(vehicles[name].at, station)
    )
