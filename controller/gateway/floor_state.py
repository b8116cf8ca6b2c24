"""What is known of a floor of single devices. Only messages change it, so a journal of those can restore it."""

from dataclasses import dataclass

from pydantic import BaseModel

from ...models.plans.action import Action
from ...models.plans.demands import exchange
from ...models.plans.executor import Executor
from ...models.plans.rules import JobPlace, Room
from ...models.plans.states import SetupState
from ...models.schema.plant import Plant
from ...models.wire.messages import Confirmed, Deviated, Finished, JobChanged, Plan, PlantMessage, Started, State
from ..online.mirror import Mirror


@dataclass(slots=True, frozen=True)
class UndoRecord:
    """How things were before a command: the room that it `vacates`, the `place` of its job, and its host's `setup`."""

    vacates: Room | None = None
    place: JobPlace | None = None
    at: str | None = None
    setup: SetupState | None = None


class Checkpoint(BaseModel):
    state: State
    unconfirmed: dict[str, UndoRecord] = {}


class FloorState(Mirror):
    """An action counts as started once it is commanded. Until its device says so too, it is `unconfirmed`."""

    def __init__(self, plant: Plant, checkpoint: Checkpoint) -> None:
        super().__init__(plant, checkpoint.state)
        self.unconfirmed = dict(checkpoint.unconfirmed)
        self._resume(checkpoint.state.seq)

    @property
    def executor(self) -> Executor:
        if self._executor is None:
            self._executor = Executor.resumed(self.snapshot.running.values(), list(self.waiting.values()), self._base)
        return self._executor

    def apply(self, message: PlantMessage) -> str | None:
        if isinstance(message, Started):
            self.unconfirmed[message.action] = self._undo_record(self.waiting[message.action])
        executor = self.executor if isinstance(message, Started | Finished) else None
        trigger = super().apply(message)
        match message:
            case Started() if executor:
                executor.start(message.action)
            case Confirmed():
                del self.unconfirmed[message.action]
            case Finished() if executor:
                self.unconfirmed.pop(message.action, None)
                executor.finish(message.action, message.seq)
            case JobChanged(type="cancel") | Deviated():
                running = self.snapshot.running
                self.unconfirmed = {action: each for action, each in self.unconfirmed.items() if action in running}
                self._resume(message.seq)
        return trigger

    def adopt(self, plan: Plan, started: tuple[str, ...]) -> None:
        super().adopt(plan, started)
        self._resume(plan.base)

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
