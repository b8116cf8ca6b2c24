"""What is known of a floor of single devices. Only messages change it, so a journal of those can restore it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from pydantic import BaseModel

from ...models.plans.action import Action, Handover, job_of
from ...models.plans.demands import exchange
from ...models.plans.executor import Executor
from ...models.plans.rules import JobPlace, Room
from ...models.plans.snapshot import Snapshot
from ...models.plans.states import SetupState
from ...models.schema.plant import Plant
from ...models.schema.transport import Transport
from ...models.wire.messages import (
    Confirmed,
    Deviated,
    Failed,
    Finished,
    Items,
    JobChanged,
    Plan,
    PlantMessage,
    Progressed,
    Started,
    State,
)
from ..online.mirror import Mirror


@dataclass(slots=True, frozen=True)
class UndoRecord:
    """How things were before a command: the room that it `vacates`, the `place` of its job, and its host's `setup`."""

    vacates: Room | None = None
    place: JobPlace | None = None
    at: str | None = None
    setup: SetupState | None = None


@dataclass(slots=True, frozen=True)
class Interruption:
    """An operation, up to when its machine left it. Its job `was_held` before, perhaps `until` some time."""

    action: Action
    was_held: bool = False
    until: float | None = None


def last_host(interrupted: Action) -> str:
    """Its `handovers` are those that it has had."""
    host = interrupted.device
    for each in interrupted.handovers:
        host = each.target if each.origin == host else host
    return host


def vehicle_range(transport: Transport, vehicle: str) -> frozenset[str]:
    """On guide paths, the nodes from which it could serve the plant."""
    assert transport.layout is not None
    has_own_lanes = transport.lanes_of(vehicle) is not transport.layout
    return transport.layout.core & transport.range_of(vehicle) if has_own_lanes else transport.layout.core


class Checkpoint(BaseModel):
    state: State
    unconfirmed: dict[str, UndoRecord] = {}
    interrupted: dict[str, Interruption] = {}
    attempts: dict[str, int] = {}
    counts: dict[str, tuple[Items | None, Items | None]] = {}


class FloorState(Mirror):
    """An action counts as started once it is commanded. Until its device says so too, it is `unconfirmed`.

    By the id of an open action, `attempts` has how often it was begun and then given up, and `counts` its good and
    scrap items so far.
    """

    def __init__(self, plant: Plant, checkpoint: Checkpoint) -> None:
        super().__init__(plant, checkpoint.state)
        self.unconfirmed, self.interrupted = dict(checkpoint.unconfirmed), dict(checkpoint.interrupted)
        self.attempts, self.counts = dict(checkpoint.attempts), dict(checkpoint.counts)
        self._resume(checkpoint.state.seq)

    @property
    def executor(self) -> Executor:
        if self._executor is None:
            self._executor = Executor.resumed(self.snapshot.running.values(), list(self.waiting.values()), self._base)
        return self._executor

    def checkpoint(self, template: State) -> Checkpoint:
        facts = {"at": self.snapshot.now, "phase": "running" if self.has_plan else "waiting"}
        state = template.model_copy(
            update=facts | {"snapshot": self.snapshot.copy(), "waiting": list(self.waiting.values())}
        )
        kept = {name: getattr(self, name) for name in Checkpoint.model_fields if name != "state"}
        return Checkpoint.model_construct(state=state, **kept)

    def command_id(self, action: str) -> str:
        """A device does each id once, so a new attempt needs a new one."""
        earlier = self.attempts.get(action, 0) - (action in self.interrupted)
        return f"{action}/{earlier + 1}" if earlier else action

    def batch_of(self, action: Action) -> list[Action]:
        """The running operations that go with it, itself included."""
        return [self.snapshot.running[name] for name in action.batch if name in self.snapshot.running] or [action]

    def host_of(self, action: Action) -> str:
        """The device that has it now."""
        if action.id in self.interrupted:
            return last_host(action)
        crew = self.snapshot.crews.get(action.leader) if action.id in self.snapshot.running else None
        return crew.resources[0] if crew else action.device

    def handovers(self, action: Action) -> tuple[Handover, ...]:
        """Those that a running action has had."""
        return crew.handovers if (crew := self.snapshot.crews.get(action.leader)) else ()

    def last_handover(self, action: Action, name: str) -> Handover | None:
        return next((each for each in reversed(self.handovers(action)) if name in (each.origin, each.target)), None)

    def device_named(self, name: str) -> str | None:
        """A two-way segment may be named either way round."""
        transport = self.plant.transport
        if name in self.plant.devices or (transport and name in transport.segments_named):
            return name
        origin, _, target = name.partition(" -> ")
        is_way = transport and transport.layout and target in transport.layout.segments.get(origin, ())
        return transport.segment_name(origin, target) if transport and is_way else None

    def closures_on(self, origin: str, target: str) -> list[str]:
        """The devices whose breakdown keeps a vehicle from setting out on that way."""
        transport = self.plant.transport
        return [target, transport.segment_name(origin, target)] if transport and transport.paths else []

    def is_way_closed(self, origin: str, target: str) -> bool:
        return bool(self.snapshot.downtimes) and any(map(self.snapshot.downtime, self.closures_on(origin, target)))

    def action_of(self, vehicle: str) -> Action | None:
        return self.drive_of(vehicle) or next((a for a in self.snapshot.running.values() if a.device == vehicle), None)

    def drive_of(self, vehicle: str) -> Action | None:
        return self.snapshot.running.get(f"drive:{vehicle}:{self.snapshot.vehicles[vehicle].drives}")

    def released(self, vehicle: str) -> list[Action]:
        return [self.waiting[name] for name in self.snapshot.released.get(vehicle, ())]

    def drives_after(self, drive: Action) -> Iterator[Action]:
        """The rest of its vehicle's way to the next pickup or drop."""
        stem, _, number = drive.id.rpartition(":")
        for later in count(int(number) + 1):
            if (following := self.waiting.get(f"{stem}:{later}")) is None or drive.id not in following.after:
                return
            yield (drive := following)

    def apply(self, message: PlantMessage) -> str | None:
        if isinstance(message, Started):
            self.unconfirmed[message.action] = self._undo_record(self.waiting[message.action])
        executor, before = self.executor if isinstance(message, Started | Finished) else None, self.snapshot
        trigger = super().apply(message)
        match message:
            case Started() if executor:
                executor.start(message.action)
            case Confirmed():
                del self.unconfirmed[message.action]
            case Progressed():
                self.counts[message.action] = message.good, message.scrap
            case Failed():
                self.counts.pop(message.action, None)
            case Finished() if executor:
                for each in (self.unconfirmed, self.attempts, self.counts):
                    each.pop(message.action, None)
                executor.finish(message.action, message.seq)
            case Deviated():
                self._note_deviation(message, before)
            case JobChanged():
                self._note_say(message)
        return trigger

    def adopt(self, plan: Plan, started: tuple[str, ...]) -> None:
        super().adopt(plan, started)
        self._resume(plan.base)

    def _note_deviation(self, message: Deviated, before: Snapshot) -> None:
        running, jobs = self.snapshot.running, self.snapshot.jobs
        for action in before.running.values():
            if action.id not in running and action.id not in self.unconfirmed:
                self.attempts[action.id] = self.attempts.get(action.id, 0) + 1
        for action in running.values():
            if action.kind == "drive" and action.id not in before.running:
                self.unconfirmed[action.id] = self._undo_record(action)
        for action in message.interrupted:
            say = before.jobs[action.job or ""].say
            self.interrupted[action.id] = Interruption(action, say.held, say.until)
        if message.settled:
            del self.interrupted[message.settled.id]
        self.unconfirmed = {name: each for name, each in self.unconfirmed.items() if name in running}
        self.counts = {name: each for name, each in self.counts.items() if name in running}
        self.attempts = {a: n for a, n in self.attempts.items() if job_of(a) in jobs}
        self._resume(message.seq)

    def _note_say(self, message: JobChanged) -> None:
        """To release a job whose operation was interrupted is to say that it was not finished."""
        for name, each in list(self.interrupted.items()):
            if each.action.job == message.job and message.type in ("cancel", "release"):
                del self.interrupted[name]
            elif each.action.job == message.job and message.type == "hold":
                self.interrupted[name] = Interruption(each.action, was_held=True)
        if message.type == "cancel":
            self._resume(message.seq)

    def _resume(self, base: int) -> None:
        self._executor: Executor | None = None
        self._base = base

    def _undo_record(self, action: Action) -> UndoRecord:
        if action.kind == "drive":
            return UndoRecord(("node", action.origin or "") if self.plant.has_guide_paths else None)
        if (state := self.snapshot.jobs.get(action.job or "")) is None:
            return UndoRecord()
        _, vacates = exchange(self.plant, action, state)
        return UndoRecord(vacates, state.place, state.at, self.snapshot.setups.get(action.device))
