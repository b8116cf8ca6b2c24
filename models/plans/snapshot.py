"""The state of a shop floor at one moment, and how each action changes it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..schema.base import Name, Time
from ..schema.plant import Job, Plant
from ..times import LARGEST_TIME, ticks, units
from .action import Action
from .rules import Place, drop_place, is_last
from .totals import Totals


@dataclass(slots=True, frozen=True)
class JobState:
    """`at` is the station, or the vehicle that takes the job to `bound_for`."""

    job: Job
    done: tuple[int, ...] = ()
    place: Place = "new"
    at: Name | None = None
    bound_for: Name | None = None


@dataclass(slots=True, frozen=True)
class VehicleState:
    """`at` is where the vehicle stands or is driving to. `drives` counts those begun, and numbers the next."""

    at: Name
    drives: int = 0


@dataclass(slots=True, frozen=True)
class SetupState:
    """The family that a host worked on last, and the one that it has since been set up for."""

    last: Name | None = None
    prepared: Name | None = None
    setups: int = 0


@dataclass(slots=True, frozen=True)
class Downtime:
    """A breakdown. Until the device is `repaired`, `end` is an estimate."""

    device: Name
    start: Time
    end: Time
    repaired: bool = False


@dataclass(slots=True)
class Snapshot:
    """Finished jobs remain only in `totals`. A running action's `start` is when it really started."""

    now: Time = 0
    jobs: dict[Name, JobState] = field(default_factory=dict)
    vehicles: dict[Name, VehicleState] = field(default_factory=dict)
    setups: dict[Name, SetupState] = field(default_factory=dict)
    running: dict[Name, Action] = field(default_factory=dict)
    downtimes: list[Downtime] = field(default_factory=list)
    totals: Totals = field(default_factory=Totals)

    @classmethod
    def initial(cls, plant: Plant) -> "Snapshot":
        snapshot = cls(
            vehicles={name: VehicleState(at) for name, at in plant.vehicles.items()},
            setups={name: SetupState() for name, resource in plant.resources.items() if resource.setup},
        )
        snapshot.add_jobs(plant, plant.jobs())
        return snapshot

    def copy(self) -> "Snapshot":
        return Snapshot(
            self.now,
            dict(self.jobs),
            dict(self.vehicles),
            dict(self.setups),
            dict(self.running),
            list(self.downtimes),
            self.totals,
        )

    def add_jobs(self, plant: Plant, jobs: Iterable[Job]) -> None:
        depot = plant.transport.depot if plant.transport else None
        self.jobs.update((job.id, JobState(job, at=depot)) for job in jobs)

    def start(self, plant: Plant, action: Action) -> None:
        self.running[action.id] = action
        if action.kind == "drive":
            assert action.target is not None
            self.vehicles[action.device] = VehicleState(action.target, self.vehicles[action.device].drives + 1)
        elif action.kind == "setup":
            setup = self.setups[action.device]
            self.setups[action.device] = replace(setup, setups=setup.setups + 1)
        elif action.kind == "process":
            job = self._put(action, "host", action.device)
            if setup := self.setups.get(action.device):
                family = plant.routes[job.part].tasks[action.step or 0].family
                self.setups[action.device] = SetupState(family, None, setup.setups)
        elif action.kind == "store":
            self._put(action, "output", action.device)
        elif action.kind == "drop":
            self._put(action, drop_place(plant, action.target or ""), action.target)

    def finish(self, plant: Plant, action_id: str, time: float) -> None:
        action = self.running.pop(action_id)
        if action.kind == "setup":
            self.setups[action.device] = replace(self.setups[action.device], prepared=action.family)
        elif action.kind == "pickup":
            self._put(action, "vehicle", action.device, action.target)
        elif action.kind == "drop" and action.target not in plant.resources:
            self._complete(self.jobs[action.job or ""].job, time)
        elif action.kind == "process":
            state = self.jobs[action.job or ""]
            job, done = state.job, (*state.done, action.step or 0)
            self.jobs[job.id] = JobState(job, done, "host" if action.stays else "output", action.device)
            route = plant.routes[job.part]
            if is_last(plant, route, route.stage(done)):
                self._complete(job, time)

    def break_down(self, device: str, time: float, estimate: float) -> None:
        """Also for a new estimate, or a second fault of a device that is down already."""
        known, until = self.downtime(device), min(units(ticks(time) + ticks(estimate)), LARGEST_TIME)
        self.downtimes = [down for down in self.downtimes if down is not known]
        self.downtimes.append(
            Downtime(device, known.start, max(known.end, until)) if known else Downtime(device, time, until)
        )

    def repair(self, device: str, time: float) -> None:
        known = self.downtime(device)
        ended = [replace(down, end=time, repaired=True) if down is known else down for down in self.downtimes]
        # An outage that is over matters only to the actions that it paused.
        oldest = min((action.start for action in self.running.values()), default=time)
        self.downtimes = [down for down in ended if not down.repaired or down.end > oldest]

    def downtime(self, device: str) -> Downtime | None:
        """The breakdown that the device has now."""
        return next((down for down in self.downtimes if down.device == device and not down.repaired), None)

    def _put(self, action: Action, place: Place, at: str | None, bound_for: str | None = None) -> Job:
        state = self.jobs[action.job or ""]
        self.jobs[state.job.id] = JobState(state.job, state.done, place, at, bound_for)
        return state.job

    def _complete(self, job: Job, time: float) -> None:
        del self.jobs[job.id]
        self.totals = self.totals.with_job(job, time)
