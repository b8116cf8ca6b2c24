"""A batch ends as one. If that is told job by job, the first report waits a little for the counts of the others."""

from collections.abc import Callable

from ...models.plans.action import Action
from .notes import Notes
from .plan_runner import PlanRunner

# In seconds.
_PATIENCE = 2.0


class BatchEnds:
    """`finish` ends the batch of an action at that time. A note has the time, and the jobs that have been told of."""

    def __init__(self, runner: PlanRunner, notes: Notes, finish: Callable[[Action, float], object]) -> None:
        self._runner, self._floor, self._notes, self._finish = runner, runner.floor, notes, finish

    def has_ended(self, action: Action) -> bool:
        return action.id in self._ended.get(self._floor.command_id(action.leader), (0, ()))[1]

    def note(self, actions: list[Action], at: float) -> None:
        """These operations of one batch are finished."""
        key = self._floor.command_id(actions[0].leader)
        at, told = self._ended.get(key, (at, []))
        self._notes.set("ended batches", "", self._ended | {key: [at, [*told, *(each.id for each in actions)]]})
        self.watch()

    def watch(self, is_urged: bool = False) -> None:
        """If it `is_urged`, the floor has gone on, and no batch waits any longer."""
        floor, left = self._floor, {}
        for key, (at, told) in self._ended.items():
            action = floor.snapshot.running.get(told[0])
            if action is None or floor.command_id(action.leader) != key:
                continue
            if is_urged or set(action.batch) <= set(told) or at <= self._runner.ago(_PATIENCE):
                self._finish(action, at)
            else:
                left[key] = [at, told]
        self._notes.set("ended batches", "", left or None)

    @property
    def _ended(self) -> dict[str, tuple[float, list[str]]]:
        return self._notes.get("ended batches") or {}
