"""An operation that a machine has started without its turn in the plan: what else must have happened."""

from collections.abc import Callable
from dataclasses import replace

from ...models.plans.action import Action
from ...models.plans.availability import Availability
from ...models.plans.demands import rooms_taken, task_of, work_ticks
from ...models.plans.rules import room_size, stays_on_host
from ...models.plans.states import JobState
from ...models.schema.routes import Route, Task
from ...models.times import ticks, units
from ...models.wire.skips import SkipError
from .corrections import Correction, put_aside, rest_of_plan
from .floor_state import FloorState

# A job that is reported within this share of a batch's time was loaded with it.
_LOADING = 0.1


def started_operation(
    floor: FloorState, host: str, job: str, step: int | None, at: float, is_done: Callable[[Action], bool]
) -> Correction:
    """`is_done` says whether another operation that was running there can be taken as finished."""
    return _Adoption(floor, host, job, at, is_done).start(step)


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
            if action.id in snapshot.running and (action.job == job or (action.kind, action.device) == ("setup", host)):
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
        if batch := self._batch_to_join(task):
            resources, start = batch[0].resources, batch[0].start
        else:
            resources, start = self._crew(task), self._at
        stays, end = stays_on_host(plant, route, task, after), units(ticks(start) + task.duration(state.job.items))
        action = Action(
            f"process:{job}:{task.step}", "process", host, job, task.step, resources, stays, start=start, end=end
        )
        snapshot.start(plant, action)
        for each in (*batch, action) if batch else ():
            names = (*(other.id for other in batch), action.id)
            snapshot.running[each.id] = replace(each, batch=names, end=max(end, batch[0].end))
        planned = self._floor.waiting.get(action.id)
        how = "out of turn" if planned and planned.device == host else "against the plan"
        how = f"in a batch with {batch[0].job}" if batch else "without its batch" if planned and planned.batch else how
        waiting = self._rest(action, [each.step for each in skipped])
        return Correction(
            self._finished, snapshot, waiting, f"{host} has started {job}, step {task.step}, {how}", self._interrupted
        )

    def _batch_to_join(self, task: Task) -> list[Action]:
        plant, snapshot, floor = self._plant, self._snapshot, self._floor
        for action in snapshot.running.values() if plant.resources[self._host].batch > 1 else ():
            other, batch = task_of(plant, snapshot, action), floor.batch_of(action)
            if (
                other
                and action.device == self._host
                and action.id not in floor.unconfirmed
                and len(batch) < plant.resources[self._host].batch
            ):
                is_loading = floor.worked(action, self._at) <= _LOADING * work_ticks(plant, snapshot, action)
                is_alike = (
                    snapshot.jobs[action.job or ""].route(plant).task_on(other.step, self._host).batch_key
                    == task.batch_key
                )
                if is_alike and is_loading and action.id not in snapshot.estimates:
                    return batch
        return []

    def _crew(self, task: Task) -> tuple[str, ...]:
        """Makes room on each. Of a pool it takes a member that is free and at work, by preference the planned one."""
        planned, crew = self._floor.waiting.get(f"process:{self._job}:{task.step}"), list[str]()
        availability, snapshot = Availability(self._plant, self._snapshot), self._snapshot

        def drawbacks(name: str) -> tuple[bool, ...]:
            sure = (each for each in snapshot.running.values() if each.id not in self._floor.unconfirmed)
            is_full = self._is_full(("unit", name), crew.count(name))
            is_off = bool(snapshot.downtime(name)) or not availability.hours((name,)).is_open(ticks(self._at))
            is_busy = is_full and (name in crew or any(name in snapshot.holders(each) for each in sure))
            return is_busy, is_off, is_full, not (planned and name in planned.resources)

        for seat in task.use:
            self._make_room(name := min(self._plant.members(seat), key=drawbacks), crew.count(name))
            crew.append(name)
        return tuple(crew)

    def _settle(self, action: Action) -> None:
        """The floor has gone on, so the action and its batch are over or were never begun."""
        batch = self._floor.batch_of(action)
        for each in reversed(batch) if action.id in self._floor.unconfirmed else batch:
            self._settle_one(each)

    def _settle_one(self, action: Action) -> None:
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
        may_skip = step is not None or all(
            self._host not in self._plant.members(task.pool or task.host)
            for task in map(route.tasks.__getitem__, state.done)
        )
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

    def _make_room(self, resource: str, promised: int) -> None:
        """For one more unit than is `promised` to the job already."""
        snapshot, unconfirmed, unit = self._snapshot, self._floor.unconfirmed, ("unit", resource)
        leaders = (
            each for each in snapshot.running.values() if each.kind in ("process", "setup") and each.leader == each.id
        )
        users = [
            each for each in leaders if each.resources and each.piece is None and resource in snapshot.holders(each)
        ]
        users = [each for each in users if each.id in unconfirmed or self._floor.host_of(each) == self._host]
        for action in sorted(users, key=lambda action: (action.id not in unconfirmed, action.end)):
            if self._is_full(unit, promised) and not self._sitting_on(resource):
                batch = self._floor.batch_of(action)
                is_doubtful = action.id not in unconfirmed and not all(
                    snapshot.jobs[each.job or ""].say.cancelled for each in batch
                )
                if is_doubtful and not self._is_done(action):
                    self._interrupt(batch)
                else:
                    self._settle(action)
        for job in self._sitting_on(resource):
            if self._is_full(unit, promised) and not self._is_full(("output", resource)):
                snapshot.jobs[job] = snapshot.jobs[job].moved("output", resource)
                self._void.add(f"store:{job}:{len(snapshot.jobs[job].done)}")
        if self._is_full(unit, promised):
            raise SkipError("unfit", f"{resource} has no room for {self._job}")

    def _interrupt(self, batch: list[Action]) -> None:
        snapshot, handovers = self._snapshot, self._floor.handovers(batch[0])
        for action in batch:
            if put_aside(self._plant, snapshot, action) and (job := action.job or "") in snapshot.jobs:
                snapshot.jobs[job] = snapshot.jobs[job].told(held=True, until=None)
                self._interrupted.append(replace(action, end=self._at, handovers=handovers))
                self._void |= {each.id for each in self._floor.waiting.values() if each.job == job}

    def _sitting_on(self, resource: str) -> list[str]:
        busy, jobs = {action.job for action in self._snapshot.running.values()}, self._snapshot.jobs
        return [job for job, state in jobs.items() if (state.place, state.at) == ("host", resource) and job not in busy]

    def _is_full(self, room: tuple, promised: int = 0) -> bool:
        size, jobs = room_size(self._plant, room), self._snapshot.jobs
        # The job itself is counted nowhere, as it is about to move.
        others = replace(self._snapshot, jobs={job: state for job, state in jobs.items() if job != self._job})
        return size is not None and rooms_taken(self._plant, others)[room] + promised >= size

    def _rest(self, started: Action, skipped: list[int]) -> list[Action]:
        """As much of the plan as still works: all, all but the job, or nothing."""
        if self._is_plan_lost:
            return []
        waiting = list(self._floor.waiting.values())
        own = [action for action in waiting if action.job == self._job]
        voids = [own]
        if (planned := self._floor.waiting.get(started.id)) and (planned.stays, planned.device) == (
            started.stays,
            started.device,
        ):
            past = own[: own.index(planned) + 1]
            steps = [each.step for each in past if each.kind in ("process", "enter") and each.piece is None]
            voids[:0] = [past] if steps == [*skipped, started.step] else []
        plans = (
            rest_of_plan(self._plant, self._snapshot, waiting, self._void | {each.id for each in void})
            for void in voids
        )
        return next((plan for plan in plans if plan is not None), [])
