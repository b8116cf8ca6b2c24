"""The state of each thing on a shop floor.

Snapshots share these, so none is ever changed. The common ones are not frozen, which would make them slow to create.
"""

from dataclasses import dataclass, replace

from ..schema.base import Name, Time
from ..schema.plant import Job, Plant
from ..schema.routes import Route
from .action import Action, Handover
from .rules import JobPlace, PiecePlace


@dataclass(slots=True)
class PieceState:
    number: int
    done: tuple[int, ...] = ()
    place: PiecePlace = "bucket"
    at: Name | None = None


@dataclass(slots=True, frozen=True)
class Say:
    """What the operator has said of a job. `pins` are operations that it has yet to do. A hold may have no `until`."""

    pins: tuple[int, ...] = ()
    held: bool = False
    until: Time | None = None
    cancelled: bool = False


@dataclass(slots=True)
class JobState:
    """`at` is the station, or the vehicle that takes the job to `bound_for`. In a cell, it is on the step `visit`."""

    job: Job
    done: tuple[int, ...] = ()
    place: JobPlace = "new"
    at: Name | None = None
    bound_for: Name | None = None
    visit: int | None = None
    pieces: tuple[PieceState, ...] = ()
    say: Say = Say()

    def part(self, piece: int | None) -> "JobState | PieceState":
        return self if piece is None else next(each for each in self.pieces if each.number == piece)

    def route(self, plant: Plant, piece: int | None = None) -> Route:
        route = plant.routes[self.job.part]
        return route if piece is None else route.pieces[piece].route

    def stage(self, plant: Plant, piece: int | None = None) -> int:
        return self.route(plant, piece).stage(self.part(piece).done)

    def moved(self, place: JobPlace, at: str | None, bound_for: str | None = None) -> "JobState":
        return JobState(self.job, self.done, place, at, bound_for, None, (), self.say)

    def with_piece(self, piece: PieceState) -> "JobState":
        pieces = tuple(piece if each.number == piece.number else each for each in self.pieces)
        return JobState(self.job, self.done, self.place, self.at, None, self.visit, pieces, self.say)

    def told(self, **changes: object) -> "JobState":
        return replace(self, say=replace(self.say, **changes))

    def breaks_pin(self, plant: Plant, action: Action) -> bool:
        """Whether the action, as this job's next, would leave it no way to a pinned operation."""
        if not self.say.pins or action.kind not in ("process", "enter", "pickup", "place"):
            return False
        route, stage = self.route(plant, action.piece), self.stage(plant, action.piece)
        tasks = [task for task, _ in route.ways(stage, self.say.pins)]
        fits = (task.step == action.step if action.step else task.host == action.target for task in tasks)
        return bool(route.edges[stage]) and not any(fits)


@dataclass(slots=True)
class VehicleState:
    """Also for a crane. `at` is where it stands or is moving to. `drives` counts those begun, and numbers the next."""

    at: Name
    drives: int = 0
    cargo: Name | None = None

    def bound_for(self, target: str) -> "VehicleState":
        return VehicleState(target, self.drives + 1, self.cargo)


@dataclass(slots=True)
class SetupState:
    """The family that a host worked on last, and the one that it has since been set up for."""

    last: Name | None = None
    prepared: Name | None = None
    setups: int = 0


@dataclass(slots=True, frozen=True)
class Downtime:
    """A breakdown. Until the device is `repaired`, `end` is an estimate, if there is one.

    That of a single unit may have stopped the running `action`, which keeps the unit.
    """

    device: Name
    start: Time
    end: Time | None = None
    repaired: bool = False
    action: Name | None = None


@dataclass(slots=True, frozen=True)
class Crew:
    """The `resources` that a running operation has had since `at`, by when it had `worked` so much."""

    resources: tuple[Name, ...]
    at: Time
    worked: Time
    handovers: tuple[Handover, ...] = ()


@dataclass(slots=True, frozen=True)
class Estimate:
    """In place of its planned time, a running action is expected to have so much work `left` at the time `at`."""

    at: Time
    left: Time


@dataclass(slots=True, frozen=True)
class Ending:
    """A job has had its last action, and is `complete` then: after its last wait, if it has one."""

    state: JobState
    complete: Time
