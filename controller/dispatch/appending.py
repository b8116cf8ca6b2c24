"""The simplest plan: each job alone, after everything else."""

from collections.abc import Collection
from graphlib import TopologicalSorter

from ...models.plans import moves
from ...models.plans.impasses import closed_nodes, cut_off_stations
from ...models.plans.rules import SOME_DAY, lifts_from_host, room_held
from ...models.plans.states import JobState
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.plans.waits import awaits_others
from ...models.schema.routes import Task
from ...models.times import ticks
from ..traffic.fallback import FallbackRouter


def append_jobs(timeline: Timeline) -> Timeline | None:
    """Complete the timeline's jobs one at a time. This can fail only if some of them are in the others' way."""
    if not timeline.state.jobs:
        return timeline
    driver = _driver(timeline)
    while holders := [job for job, state in timeline.state.jobs.items() if _takes_up_room(timeline, state)]:
        following = next(filter(None, (_completed(timeline.copy(), [job], driver) for job in holders)), None)
        if following is None:
            return None
        timeline = following
    return _completed(timeline, _in_turn(timeline), driver)


def append_around(timeline: Timeline, stuck: Collection[str]) -> Timeline | None:
    """The same, but first every job that can get past what is held or broken. Those that are `stuck` cannot."""
    driver, left = _driver(timeline), None
    while left != (left := [job for job in _in_turn(timeline) if job not in stuck]):
        for job in sorted(left, key=lambda job: not _takes_up_room(timeline, timeline.state.jobs[job])):
            following = _completed(timeline.copy(), [job], driver)
            if following and put_off(following) == put_off(timeline):
                timeline = following
    return append_jobs(timeline.copy())


def put_off(timeline: Timeline) -> int:
    """How many jobs it completes only some day."""
    return sum(ticks(end) >= SOME_DAY for _, end in timeline.completions)


def _driver(timeline: Timeline) -> moves.Driver:
    return FallbackRouter(timeline) if timeline.plant.has_guide_paths else moves.drive


def _in_turn(timeline: Timeline) -> list[str]:
    jobs = [state.job for state in timeline.state.jobs.values()]
    jobs.sort(key=lambda job: (timeline.job_ready(job.id), job.due is None, job.due))
    if any(job.after for job in jobs):
        awaited = {job.order: job.after for job in jobs if job.after}
        depths: dict[str, int] = {}
        for order in TopologicalSorter(awaited).static_order():
            depths[order] = max((depths[each] + 1 for each in awaited.get(order, ())), default=0)
        jobs.sort(key=lambda job: depths.get(job.order, 0))
    return [job.id for job in jobs]


def _takes_up_room(timeline: Timeline, state: JobState) -> bool:
    return state.place == "vehicle" or room_held(timeline.plant, state.place, state.at) is not None


def _completed(timeline: Timeline, jobs: list[str], driver: moves.Driver) -> Timeline | None:
    try:
        for job in jobs:
            while state := timeline.state.jobs.get(job):
                _advance(timeline, state, driver)
    except NoRoomError:
        return None
    return timeline


def _advance(timeline: Timeline, state: JobState, driver: moves.Driver) -> None:
    plant, transport, job, at = timeline.plant, timeline.plant.transport, state.job.id, state.at or ""
    if awaits_others(state) and any(each.job.order in state.job.after for each in timeline.state.jobs.values()):
        raise NoRoomError("it comes after an order that is open")
    if state.place == "cell":
        _advance_in_cell(timeline, state)
    elif transport and state.place == "vehicle":
        driver(timeline, at, transport.stand(state.bound_for or ""))
        moves.unload(timeline, job)
    else:
        task = _next_task(timeline, state, None)
        if task and (not transport or task.host == at):
            moves.operate(timeline, job, task)
        elif transport and state.place == "host" and not lifts_from_host(plant, at):
            moves.store(timeline, job)
        elif transport:
            target = task.host if task else transport.last_stop or ""
            vehicle = _nearest_vehicle(timeline, transport.stand(at), transport.stand(target))
            driver(timeline, vehicle, transport.stand(at))
            moves.load(timeline, job, vehicle, target)


def _advance_in_cell(timeline: Timeline, state: JobState) -> None:
    """The pieces go one at a time too: first the one that the crane holds, then those on machines."""
    order = ("gripper", "delivered", "host", "bucket", "back")
    job, piece = state.job.id, min(state.pieces, key=lambda piece: order.index(piece.place))
    task = _next_task(timeline, state, piece.number)
    if piece.place == "back":
        moves.leave_cell(timeline, job)
    elif piece.place == "gripper":
        moves.place(timeline, job, piece.number, task.host if task else "out")
    elif task and task.host == piece.at:
        moves.operate(timeline, job, task, piece.number)
    elif timeline.free_grippers(state.at or ""):
        moves.pick(timeline, job, piece.number)
    else:
        raise NoRoomError("every gripper is taken")


def _next_task(timeline: Timeline, state: JobState, piece: int | None) -> Task | None:
    plant, part = timeline.plant, state.part(piece)
    route, stage = state.route(plant, piece), state.stage(plant, piece)
    if not (ways := route.ways(stage, state.say.pins)) and route.edges[stage]:
        raise NoRoomError("its pins rule one another out")
    tasks = [task for task, _ in ways if task.host == part.at or part.place not in ("input", "delivered")]
    if len(tasks) < 2:
        return next(iter(tasks), None)

    def end(task: Task) -> float:
        never = 0 if task.host == part.at else float("inf")
        free = (
            min((time for each in plant.members(name) for time in timeline.room_ready(("unit", each))), default=never)
            for name in task.use
        )
        return max(timeline.job_ready(state.job.id, piece), *free) + task.duration(state.job.items)

    cut_off = cut_off_stations(timeline) - {part.at}
    return min(tasks, key=lambda task: (task.host in cut_off, end(task)))


def _nearest_vehicle(timeline: Timeline, stand: str, goal: str) -> str:
    transport, vehicles = timeline.plant.transport, timeline.state.vehicles
    assert transport is not None
    empty = [name for name in vehicles if not vehicles[name].cargo and transport.can_carry(name, stand, goal)]
    if not empty:
        raise NoRoomError("every vehicle that could make the trip is loaded")
    if transport.layout and (closed := closed_nodes(timeline)):
        empty = [name for name in empty if vehicles[name].at in transport.layout.times_to(stand, closed)] or empty
    return min(
        empty, key=lambda name: timeline.device_ready(name) + transport.trip_ticks(vehicles[name].at, stand, name)
    )
