"""The state of a shop floor at one moment, and how actions and events change it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..schema.base import Name, Time
from ..schema.plant import Job, Plant
from ..times import LARGEST_TIME, ticks, units
from .action import Action
from .rules import Room, drop_place, is_last, room_held, stays_on_host
from .states import Crew, Downtime, Ending, Estimate, JobState, PieceState, SetupState, VehicleState
from .totals import Totals

# For each device. One that flickers must not make the snapshot grow.
_MOST_PAST_OUTAGES = 16
# The ends of orders that no wait still counts from are dropped after every so many.
_TIDY = 64


@dataclass(slots=True)
class Snapshot:
    """Finished jobs remain only in `totals`. A running action's `start` is when its present attempt started.

    `estimates` are by running action. `released` has, for each vehicle that is told its way ahead, those of its waiting
    drives that it has been told. No revision can change them.

    `crews` are by running action, or by the first of a batch, where others have it than those that began it.
    `broken_units` have names of their own. `batteries` have the time of driving that is left, and
    `charges` count those begun. On a plant with waits,
    each job's last operation has `ended` then, and `order_ends` has when the last job of each recent order is complete.
    A job in its last wait can still be cancelled or changed. So `endings` has it, and all that have ended since, and
    `totals_before` leaves those out.
    """

    now: Time = 0
    jobs: dict[Name, JobState] = field(default_factory=dict)
    vehicles: dict[Name, VehicleState] = field(default_factory=dict)
    cranes: dict[Name, VehicleState] = field(default_factory=dict)
    setups: dict[Name, SetupState] = field(default_factory=dict)
    running: dict[Name, Action] = field(default_factory=dict)
    downtimes: list[Downtime] = field(default_factory=list)
    totals: Totals = field(default_factory=Totals)
    estimates: dict[Name, Estimate] = field(default_factory=dict)
    released: dict[Name, tuple[Name, ...]] = field(default_factory=dict)
    crews: dict[Name, Crew] = field(default_factory=dict)
    broken_units: dict[Name, Downtime] = field(default_factory=dict)
    maintenance: tuple[Downtime, ...] = ()
    batteries: dict[Name, Time] = field(default_factory=dict)
    charges: dict[Name, int] = field(default_factory=dict)
    ended: dict[Name, Time] = field(default_factory=dict)
    order_ends: dict[Name, Time] = field(default_factory=dict)
    endings: dict[Name, Ending] = field(default_factory=dict)
    totals_before: Totals = field(default_factory=Totals)

    @classmethod
    def initial(cls, plant: Plant) -> "Snapshot":
        snapshot = cls(
            vehicles={name: VehicleState(at) for name, at in plant.vehicles.items()},
            cranes={name: VehicleState(cell.position("in")) for name, cell in plant.cells.items()},
            setups={
                name: SetupState(resource.set_up_for) for name, resource in plant.resources.items() if resource.setup
            },
        )
        snapshot.add_jobs(plant, plant.jobs())
        for name, vehicle in plant.transport.fleet.items() if plant.transport else ():
            if plant.transport and (battery := plant.transport.battery(name)):
                snapshot.batteries[name] = units(battery.level(vehicle.charged))
        batches: dict[str, list[str]] = {}
        for job, start in plant.starts.items():
            state = snapshot.jobs[job] = replace(snapshot.jobs[job], done=start.done, place=start.place, at=start.at)
            if start.place == "host" and start.at in snapshot.setups:
                snapshot.setups[start.at] = SetupState(state.route(plant).tasks[start.steps[-1]].family)
            if start.running:
                batches.setdefault(start.running.leader, []).append(job)
        for leader, jobs in batches.items():
            snapshot._begin_running(plant, sorted(jobs, key=lambda job: job != leader))
        return snapshot

    def _begin_running(self, plant: Plant, jobs: list[str]) -> None:
        """They are one batch, or one job."""
        begun = {job: each for job in jobs if (each := plant.starts[job].running)}
        names = tuple(f"process:{job}:{each.task.step}" for job, each in begun.items())
        for place, (name, (job, (task, resources, left, _))) in enumerate(zip(names, begun.items(), strict=True)):
            state = self.jobs[job]
            stays = stays_on_host(plant, state.route(plant), task, state.route(plant).stage((*state.done, task.step)))
            action = Action(name, "process", task.host, job, task.step, resources, stays, end=units(left))
            action.batch = names if len(names) > 1 else ()
            self.running[name], self.estimates[name] = action, Estimate(0, units(left))
            if place == 0:
                worked = max(0, task.duration(state.job.items) - left)
                is_attended = task.attended is None or worked < task.attended
                self.crews[name] = Crew(resources if is_attended else resources[:1], 0, units(worked))

    def copy(self) -> "Snapshot":
        return Snapshot(
            self.now,
            dict(self.jobs),
            dict(self.vehicles),
            dict(self.cranes),
            dict(self.setups),
            dict(self.running),
            list(self.downtimes),
            self.totals,
            dict(self.estimates),
            dict(self.released),
            dict(self.crews),
            dict(self.broken_units),
            self.maintenance,
            dict(self.batteries),
            dict(self.charges),
            dict(self.ended),
            dict(self.order_ends),
            dict(self.endings),
            self.totals_before,
        )

    def add_jobs(self, plant: Plant, jobs: Iterable[Job]) -> None:
        depot = plant.transport.depot if plant.transport else None
        for job in jobs:
            self.jobs[job.id] = state = JobState(job, at=depot)
            if job.fixed and any(group.kind == "one_of" for group in state.route(plant).graph.groups):
                self.jobs[job.id] = state.told(pins=tuple(step for step, _ in job.fixed))

    def holders(self, action: Action) -> tuple[str, ...]:
        """The devices that a running action has now."""
        crew = self.crews.get(action.leader) if self.crews else None
        return crew.resources if crew else action.devices

    def start(self, plant: Plant, action: Action) -> None:
        self.running[action.id] = action
        kind, device = action.kind, action.device
        if kind == "charge":
            self.charges[device] = self.charges.get(device, 0) + 1
        elif device in self.batteries:
            self.drain(plant, action)
        if kind in ("drive", "swing"):
            movers = self.vehicles if kind == "drive" else self.cranes
            movers[device] = movers[device].bound_for(action.target or "")
            if self.released.get(device):
                self.released[device] = self.released[device][1:]
        elif kind == "setup":
            self.setups[device] = replace(self.setups[device], setups=self.setups[device].setups + 1)
        elif kind == "pickup" and self.order_ends:
            self._note_first_wait(self.jobs[action.job or ""])
        elif kind not in ("pickup", "exit", "charge"):
            self.jobs[action.job or ""] = self._started(plant, self.jobs[action.job or ""], action)

    def drain(self, plant: Plant, action: Action) -> None:
        """A drive, a pickup or a drop takes its planned time off the battery, as it starts."""
        assert plant.transport is not None
        transport, vehicle = plant.transport, action.device
        used = ticks(transport.handling)
        if action.kind == "drive":
            used = transport.drive_ticks(vehicle, action.origin or "", action.target or "")
        self.batteries[vehicle] = units(max(0, ticks(self.batteries[vehicle]) - used))

    def completion(self, plant: Plant, action: Action, time: float) -> float:
        """When its job is complete, if this is the job's last action and ends at that time. Ask before `finish`."""
        if not plant.longest_wait or action.job is None:
            return time
        state = self.jobs[action.job]
        if action.kind in ("process", "exit"):
            last, ended = action.step, time
        else:
            last, ended = state.done[-1] if state.done else None, self.ended.get(action.job, 0)
        return max(time, units(ticks(ended) + state.route(plant).waits_between(last, None)[0]))

    def finish(self, plant: Plant, action_id: str, time: float) -> Room | None:
        """If that lets a cancelled part be taken out, returns the room that it had."""
        action = self.stop(action_id)
        if action.kind == "setup":
            self.setups[action.device] = replace(self.setups[action.device], prepared=action.family)
        if action.kind == "charge" and plant.transport and (battery := plant.transport.battery(action.device)):
            level = battery.after_charging(ticks(self.batteries[action.device]), ticks(action.time or 0))
            self.batteries[action.device] = units(level)
        if action.job is None:
            return None
        completion = self.completion(plant, action, time)
        state = self.jobs[action.job] = self._finished(self.jobs[action.job], action)
        if state.say.cancelled:
            part = state.part(action.piece)
            self._take_out(state)
            return room_held(plant, part.place, part.at)
        has_worked = action.piece is None and action.kind in ("process", "exit")
        is_delivered = action.kind == "drop" and action.target not in plant.hosts
        if is_delivered or (has_worked and is_last(plant, state.route(plant), state.stage(plant))):
            if self.endings or completion > time:
                self._note_ending(Ending(state, completion))
            self.totals = self.totals.with_job(state.job, completion)
            self._remove(state.job)
            if plant.longest_wait:
                self._note_order_end(plant, state.job.order, completion)
        elif has_worked and state.route(plant).waits:
            self.ended[action.job] = time
        return None

    def state_of(self, job: str) -> JobState | None:
        """If it is open, or in its last wait."""
        ending = self.endings.get(job)
        return ending.state if ending and ending.complete > self.now else self.jobs.get(job)

    def amend(self, job: str, changed: Job | None) -> None:
        """For one in its last wait. None cancels it."""
        state, order = self.endings[job].state, self.endings[job].state.job.order
        if changed:
            self.endings[job] = replace(self.endings[job], state=replace(state, job=changed))
        else:
            del self.endings[job]
            others = (each.complete for each in self.endings.values() if each.state.job.order == order)
            self.order_ends[order] = max([self.now, *others])
        self.totals = self.totals_before.with_jobs((each.state.job, each.complete) for each in self.endings.values())

    def _note_ending(self, ending: Ending) -> None:
        while self.endings and (first := next(iter(self.endings.values()))).complete <= self.now:
            self.totals_before = self.totals_before.with_job(first.state.job, first.complete)
            del self.endings[first.state.job.id]
        if not self.endings:
            self.totals_before = self.totals
        self.endings[ending.state.job.id] = ending

    def _note_first_wait(self, state: JobState) -> None:
        """It counts from the end of the orders before the job, also once that is on its way."""
        if state.job.after and state.place == "new" and not state.done:
            self.ended[state.job.id] = max(self.order_ends.get(order, 0) for order in state.job.after)

    def _note_order_end(self, plant: Plant, order: str, completion: float) -> None:
        if len(self.order_ends) % _TIDY == 0:
            forgotten = self.now - units(plant.longest_wait)
            self.order_ends = {name: end for name, end in self.order_ends.items() if end > forgotten}
        self.order_ends[order] = min(max(completion, self.order_ends.get(order, 0)), LARGEST_TIME)

    def _remove(self, job: Job) -> None:
        del self.jobs[job.id]
        if self.ended:
            self.ended.pop(job.id, None)
        order = job.id.rpartition("#")[0]
        if order in self.totals.late and not any(f"{order}#{each}" in self.jobs for each in range(job.lots, 0, -1)):
            self.totals = self.totals.without_order(order)

    def stop(self, action_id: str) -> Action:
        """It runs no longer. What it has done to the floor is left to the caller."""
        if self.estimates:
            self.estimates.pop(action_id, None)
        action = self.running.pop(action_id)
        if (self.crews or self.broken_units) and self.running.keys().isdisjoint(action.batch):
            self.crews.pop(action.leader, None)
            self.broken_units = {
                name: replace(down, action=None) if down.action == action.leader else down
                for name, down in self.broken_units.items()
                if not (down.repaired and down.action == action.leader)
            }
        return action

    def redo(self, action_id: str, time: float) -> None:
        self.estimates.pop(action_id, None)
        if crew := self.crews.get(action_id):
            self.crews[action_id] = replace(crew, at=time, worked=0)
        self.running[action_id] = self.running[action_id].timed(time, self.running[action_id].end)

    def cancel(self, job: str) -> None:
        order = self.jobs[job].job.order
        if order in self.order_ends or any(order in state.job.after for state in self.jobs.values()):
            self.order_ends[order] = max(self.now, self.order_ends.get(order, 0))
        self._take_out(self.jobs[job].told(cancelled=True))

    def break_down(self, device: str, time: float, estimate: float | None) -> None:
        """Also for a new estimate, or a second fault of a device that is down already."""
        down = Downtime(device, time, repair_time(time, estimate))
        if known := self.downtime(device):
            self.downtimes.remove(known)
            down = Downtime(
                device, known.start, None if known.end is None or down.end is None else max(known.end, down.end)
            )
        self.downtimes.append(down)

    def repair(self, device: str, time: float) -> None:
        known = self.downtime(device)
        ended = [replace(down, end=time, repaired=True) if down is known else down for down in self.downtimes]
        # An outage that is over matters only to the actions that it paused.
        oldest = min((action.start for action in self.running.values()), default=time)
        self.downtimes = [down for down in ended if not down.repaired or (down.end or 0) > oldest]
        past = [down for down in self.downtimes if down.repaired and down.device == device]
        if len(past) > _MOST_PAST_OUTAGES:  # two become one that is as long as both
            first, second, *_ = past
            start = units(ticks(second.start) - ticks(first.end or 0) + ticks(first.start))
            kept = (down for down in self.downtimes if down is not first)
            self.downtimes = [replace(down, start=start) if down is second else down for down in kept]

    def repair_unit(self, unit: str, time: float) -> None:
        if (down := self.broken_units.pop(unit, None)) and down.action:
            self.broken_units[unit] = replace(down, end=time, repaired=True)

    def announce(self, maintenance: Downtime) -> None:
        oldest = min((action.start for action in self.running.values()), default=self.now)
        self.maintenance = *(each for each in self.maintenance if (each.end or 0) > oldest), maintenance

    def downtime(self, device: str) -> Downtime | None:
        """The breakdown that the device has now."""
        return next((down for down in self.downtimes if down.device == device and not down.repaired), None)

    def _started(self, plant: Plant, state: JobState, action: Action) -> JobState:
        kind, device, step = action.kind, action.device, action.step or 0
        if kind == "process":
            if setup := self.setups.get(device):
                self.setups[device] = SetupState(state.route(plant).operations[step].family, None, setup.setups)
            if step in state.say.pins:
                state = state.told(pins=tuple(pin for pin in state.say.pins if pin != step))
        if action.piece is not None:
            done = state.part(action.piece).done
            if kind == "pick":
                return state.with_piece(PieceState(action.piece, done, "gripper", device))
            if kind == "place" and action.target == "out":
                return state.with_piece(PieceState(action.piece, done, "back"))
            place, at = ("delivered", action.target) if kind == "place" else ("host", device)
            return state.with_piece(PieceState(action.piece, done, place, at))
        if kind == "enter":
            pieces = tuple(PieceState(piece.number) for piece in state.route(plant).tasks[step].pieces)
            return JobState(state.job, state.done, "cell", device, None, step, pieces, state.say)
        if kind == "drop":
            self._load(device, None)
            return state.moved(drop_place(plant, action.target or ""), action.target)
        return state.moved("host" if kind == "process" else "output", device)

    def _finished(self, state: JobState, action: Action) -> JobState:
        if action.kind == "pickup":
            self._load(action.device, action.job)
            return state.moved("vehicle", action.device, action.target)
        if action.kind not in ("process", "exit"):
            return state
        done = (*state.part(action.piece).done, action.step or 0)
        if action.piece is not None:
            return state.with_piece(PieceState(action.piece, done, "host", action.device))
        return JobState(state.job, done, "host" if action.stays else "output", action.device, None, None, (), state.say)

    def _load(self, vehicle: str, cargo: str | None) -> None:
        self.vehicles[vehicle] = VehicleState(self.vehicles[vehicle].at, self.vehicles[vehicle].drives, cargo)

    def _take_out(self, state: JobState) -> None:
        """Remove a cancelled job, and each of its pieces, unless it is in the middle of an action."""
        job = state.job.id
        busy = {action.piece for action in self.running.values() if action.job == job}
        if None not in busy:
            if state.place == "vehicle":
                self._load(state.at or "", None)
            state = replace(state, place="gone", at=None, bound_for=None)
        self.jobs[job] = replace(state, pieces=tuple(piece for piece in state.pieces if piece.number in busy))
        if not busy:
            self._remove(state.job)


def repair_time(time: float, estimate: float | None) -> float | None:
    return None if estimate is None else min(units(ticks(time + estimate)), LARGEST_TIME)
