"""The state of a shop floor at one moment, and how actions and events change it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..schema.base import Name, Time
from ..schema.plant import Job, Plant
from ..times import LARGEST_TIME, ticks, units
from .action import Action
from .rules import Room, drop_place, is_last, room_held
from .states import Downtime, Estimate, JobState, PieceState, SetupState, VehicleState
from .totals import Totals

# For each device. One that flickers must not make the snapshot grow.
_MOST_PAST_OUTAGES = 16


@dataclass(slots=True)
class Snapshot:
    """Finished jobs remain only in `totals`. A running action's `start` is when its present attempt started.

    `estimates` are by running action. `released` has, for each vehicle that is told its way ahead, those of its waiting
    drives that it has been told. No revision can change them.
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

    @classmethod
    def initial(cls, plant: Plant) -> "Snapshot":
        snapshot = cls(
            vehicles={name: VehicleState(at) for name, at in plant.vehicles.items()},
            cranes={name: VehicleState(cell.position("in")) for name, cell in plant.cells.items()},
            setups={name: SetupState() for name, resource in plant.resources.items() if resource.setup},
        )
        snapshot.add_jobs(plant, plant.jobs())
        for job, start in plant.starts.items():
            state = snapshot.jobs[job] = JobState(snapshot.jobs[job].job, start.done, start.place, start.at)
            if start.place == "host" and start.at in snapshot.setups:
                snapshot.setups[start.at] = SetupState(state.route(plant).tasks[start.done[-1]].family)
        return snapshot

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
        )

    def add_jobs(self, plant: Plant, jobs: Iterable[Job]) -> None:
        depot = plant.transport.depot if plant.transport else None
        self.jobs.update((job.id, JobState(job, at=depot)) for job in jobs)

    def start(self, plant: Plant, action: Action) -> None:
        self.running[action.id] = action
        kind, device = action.kind, action.device
        if kind in ("drive", "swing"):
            movers = self.vehicles if kind == "drive" else self.cranes
            movers[device] = movers[device].bound_for(action.target or "")
            if self.released.get(device):
                self.released[device] = self.released[device][1:]
        elif kind == "setup":
            self.setups[device] = replace(self.setups[device], setups=self.setups[device].setups + 1)
        elif kind not in ("pickup", "exit"):
            self.jobs[action.job or ""] = self._started(plant, self.jobs[action.job or ""], action)

    def finish(self, plant: Plant, action_id: str, time: float) -> Room | None:
        """If that lets a cancelled part be taken out, returns the room that it had."""
        action = self.stop(action_id)
        if action.kind == "setup":
            self.setups[action.device] = replace(self.setups[action.device], prepared=action.family)
        if action.job is None:
            return None
        state = self.jobs[action.job] = self._finished(self.jobs[action.job], action)
        if state.say.cancelled:
            part = state.part(action.piece)
            self._take_out(state)
            return room_held(plant, part.place, part.at)
        has_worked = action.piece is None and action.kind in ("process", "exit")
        is_delivered = action.kind == "drop" and action.target not in plant.hosts
        if is_delivered or (has_worked and is_last(plant, state.route(plant), state.stage(plant))):
            del self.jobs[action.job]
            self.totals = self.totals.with_job(state.job, time)
        return None

    def stop(self, action_id: str) -> Action:
        """It runs no longer. What it has done to the floor is left to the caller."""
        if self.estimates:
            self.estimates.pop(action_id, None)
        return self.running.pop(action_id)

    def redo(self, action_id: str, time: float) -> None:
        self.estimates.pop(action_id, None)
        self.running[action_id] = self.running[action_id].timed(time, self.running[action_id].end)

    def cancel(self, job: str) -> None:
        self._take_out(self.jobs[job].told(cancelled=True))

    def break_down(self, device: str, time: float, estimate: float | None) -> None:
        """Also for a new estimate, or a second fault of a device that is down already."""
        down = Downtime(device, time, None if estimate is None else min(units(ticks(time + estimate)), LARGEST_TIME))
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
            del self.jobs[job]
