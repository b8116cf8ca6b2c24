"""When a floor does something other than its plan: the state that this leads to, and what is left of the plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...models.plans.action import Action
from ...models.plans.demands import rooms_taken
from ...models.plans.moves import drive, without_cancelled
from ...models.plans.rules import room_size, stays_on_host
from ...models.plans.snapshot import Snapshot
from ...models.plans.states import JobState
from ...models.plans.timeline import NoRoomError, Timeline
from ...models.schema.plant import Plant
from ...models.schema.routes import Route, Task
from ...models.wire.skips import SkipError
from .floor_state import FloorState


class Correction(NamedTuple):
    """It follows from the deed that the `finished` actions are over. The `snapshot` is from after both.

    The other fields are those of a `Deviated`.
    """

    finished: list[Action]
    snapshot: Snapshot
    waiting: list[Action]
    reason: str
    interrupted: Sequence[Action] = ()
    settled: Action | None = None
    is_completed: bool | None = None


def started_operation(
    floor: FloorState, host: str, job: str, step: int | None, at: float, is_done: Callable[[Action], bool]
) -> Correction:
    """`is_done` says whether another operation that was running there can be taken as finished."""
    return _Adoption(floor, host, job, at, is_done).start(step)


def only_drives(plant: Plant, snapshot: Snapshot, ways: dict[str, list[str]]) -> list[Action]:
    """A plan in which each vehicle goes to those nodes, and nothing else happens."""
    timeline = Timeline(plant, snapshot)
    running = len(timeline.actions)
    for vehicle, nodes in ways.items():
        for node in nodes:
            drive(timeline, vehicle, node)
    return timeline.actions[running:]


def put_aside(plant: Plant, snapshot: Snapshot, action: Action) -> bool:
    """The part of a running operation is taken off its host unfinished. Returns False if it has nowhere to go."""
    job, size = action.job or "", room_size(plant, ("output", action.device))
    has_room = size is None or rooms_taken(plant, snapshot)["output", action.device] < size
    if not has_room and plant.transport:
        return False
    snapshot.stop(action.id)
    snapshot.jobs[job] = (
        snapshot.jobs[job].moved("output", action.device) if has_room else snapshot.jobs[job].moved("new", None)
    )
    if snapshot.jobs[job].say.cancelled:
        snapshot.cancel(job)
    return True


class _Adoption:
    def __init__(self, floor: FloorState, host: str, job: str, at: float, is_done: Callable[[Action], bool]) -> None:
        self._floor, self._plant, self._host, self._job, self._at = floor, floor.plant, host, job, at
        self._snapshot, self._finished, self._void = floor.snapshot.copy(), list[Action](), set[str]()
        self._is_done, self._interrupted, self._is_plan_lost = is_done, list[Action](), False
        self._snapshot.now = at

    def start(self, step: int | None) -> Correction:
        plant, snapshot, host, job = self._plant, self._snapshot, self._host, self._job
        if snapshot.jobs[job].place in ("cell", "gone") or snapshot.jobs[job].say.cancelled:
            raise SkipError("unfit", f"{job} is {'cancelled' if snapshot.jobs[job].say.cancelled else 'in a cell'}")
        for action in list(snapshot.running.values()):
            if action.job == job or (action.kind, action.device) == ("setup", host):
                self._settle(action)
        if (state := snapshot.jobs.get(job)) is None:
            raise SkipError("unfit", f"{job} is on its last action")
        route = state.route(plant)
        *skipped, task = self._way_to_the_host(state, route, step)
        if state.place == "vehicle":
            snapshot.vehicles[state.at or ""] = replace(snapshot.vehicles[state.at or ""], cargo=None)
        done = (*state.done, *(each.step for each in skipped))
        after = route.stage((*done, task.step))
        pins = tuple(pin for pin in state.say.pins if route.edges[after] and route.ways(after, (pin,)))
        snapshot.jobs[job] = JobState(state.job, done, "output", host, say=replace(state.say, pins=pins))
        for resource in task.use:
            self._make_room(resource)
        stays, end = stays_on_host(plant, route, task, after), self._at + task.duration(state.job.items) / 1000
        action = Action(f"process:{job}:{task.step}", "process", host, job, task.step, task.use, stays)
        snapshot.start(plant, action.timed(self._at, round(end, 3)))
        is_planned = action.id in self._floor.waiting
        reason = f"{host} has started {job}, step {task.step}, {'out of turn' if is_planned else 'against the plan'}"
        waiting = self._rest(action, [each.step for each in skipped])
        return Correction(self._finished, snapshot, waiting, reason, self._interrupted)

    def _settle(self, action: Action) -> None:
        """The floor has gone on, so the action is over or was never begun."""
        snapshot, undo = self._snapshot, self._floor.unconfirmed.get(action.id)
        if action.kind == "drive":
            snapshot.running[action.id] = replace(action, job=None)
        elif undo is None or action.kind in ("store", "drop", "exit"):
            snapshot.finish(self._plant, action.id, self._at)
            self._finished.append(action)
        else:
            snapshot.stop(action.id)
            self._is_plan_lost |= action.kind != "setup"
            if action.job and undo.place:
                state = snapshot.jobs[action.job] = snapshot.jobs[action.job].moved(undo.place, undo.at)
                if state.say.cancelled:
                    snapshot.cancel(action.job)
            if undo.setup and action.kind == "process":
                snapshot.setups[action.device] = undo.setup

    def _way_to_the_host(self, state: JobState, route: Route, step: int | None) -> list[Task]:
        """The fewest steps, and of those the planned ones. All but the last were done without a word."""
        planned, ways = self._floor.waiting, [(state.stage(self._plant), list[Task]())]
        # Or else a late repeat of an old report would pass for a later visit.
        may_skip = step is not None or all(route.tasks[each].host != self._host for each in state.done)
        seen = set()
        for stage, way in ways:
            edges = sorted(route.edges[stage], key=lambda edge: f"process:{self._job}:{edge[0].step}" not in planned)
            for task, after in edges:
                if task.host == self._host and step in (None, task.step) and not task.pieces:
                    return [*way, task]
                if may_skip and after not in seen:
                    seen.add(after)
                    ways.append((after, [*way, task]))
        if step in state.done or (step is None and not may_skip):
            raise SkipError("repeated", f"{self._job} has been on {self._host}")
        raise SkipError("unfit", f"{self._job} has no {f'step {step}' if step else 'step'} on {self._host} to come")

    def _make_room(self, resource: str) -> None:
        snapshot, unconfirmed = self._snapshot, self._floor.unconfirmed
        users = [each for each in snapshot.running.values() if each.kind == "process" and resource in each.resources]
        users = [each for each in users if each.piece is None and (each.id in unconfirmed or each.device == self._host)]
        for action in sorted(users, key=lambda action: (action.id not in unconfirmed, action.end)):
            if self._is_full(("unit", resource)) and not self._sitting_on(resource):
                is_doubtful = action.id not in unconfirmed and not snapshot.jobs[action.job or ""].say.cancelled
                if is_doubtful and not self._is_done(action):
                    self._interrupt(action)
                else:
                    self._settle(action)
        for job in self._sitting_on(resource):
            if self._is_full(("unit", resource)) and not self._is_full(("output", resource)):
                snapshot.jobs[job] = snapshot.jobs[job].moved("output", resource)
                self._void.add(f"store:{job}:{len(snapshot.jobs[job].done)}")
        if self._is_full(("unit", resource)):
            raise SkipError("unfit", f"{resource} has no room for {self._job}")

    def _interrupt(self, action: Action) -> None:
        snapshot, job = self._snapshot, action.job or ""
        if put_aside(self._plant, snapshot, action):
            snapshot.jobs[job] = snapshot.jobs[job].told(held=True, until=None)
            self._interrupted.append(action.timed(action.start, self._at))
            self._void |= {each.id for each in self._floor.waiting.values() if each.job == job}

    def _sitting_on(self, resource: str) -> list[str]:
        busy, jobs = {action.job for action in self._snapshot.running.values()}, self._snapshot.jobs
        return [job for job, state in jobs.items() if (state.place, state.at) == ("host", resource) and job not in busy]

    def _is_full(self, room: tuple) -> bool:
        size, jobs = room_size(self._plant, room), self._snapshot.jobs
        # The job itself is counted nowhere, as it is about to move.
        others = replace(self._snapshot, jobs={job: state for job, state in jobs.items() if job != self._job})
        return size is not None and rooms_taken(self._plant, others)[room] >= size

    def _rest(self, started: Action, skipped: list[int]) -> list[Action]:
        """As much of the plan as still works: all, all but the job, or nothing."""
        if self._is_plan_lost:
            return []
        waiting = list(self._floor.waiting.values())
        own = [action for action in waiting if action.job == self._job]
        voids = [own]
        if (planned := self._floor.waiting.get(started.id)) and planned.stays == started.stays:
            past = own[: own.index(planned) + 1]
            steps = [each.step for each in past if each.kind in ("process", "enter") and each.piece is None]
            voids[:0] = [past] if steps == [*skipped, started.step] else []
        for void in voids:
            try:
                actions = without_cancelled(
                    self._plant, self._snapshot, waiting, self._void | {each.id for each in void}
                )
            except NoRoomError:
                continue
            return [action for action in actions if action.id not in self._snapshot.running]
        return []
