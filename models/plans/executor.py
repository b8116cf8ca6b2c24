"""Follows a plan's graph as its actions start and finish, and decides whether a revision can replace it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from .action import Action


@dataclass(slots=True)
class _Progress:
    action: Action
    finished_at: int | None = None


class Executor:
    """Has no clock and does no I/O. Its host numbers what happens, with numbers that only grow."""

    def __init__(self) -> None:
        self._waiting: dict[str, Action] = {}
        self._progress: dict[str, _Progress] = {}
        self._base = 0
        self._ready: dict[str, Action] = {}
        self._unmet: dict[str, int] = {}
        self._followers: dict[tuple[str, bool], list[str]] = {}
        self._only: Collection[str] | None = None

    @classmethod
    def resumed(cls, running: Iterable[Action], waiting: Sequence[Action], base: int) -> "Executor":
        """In the middle of a plan. Whatever else the actions wait for has finished."""
        executor = cls()
        executor._progress = {action.id: _Progress(action) for action in running}
        known = {*executor._progress, *(action.id for action in waiting)}

        def without_the_past(action: Action) -> Action:
            after, after_start = (tuple(filter(known.__contains__, ids)) for ids in (action.after, action.after_start))
            return action.placed(after, after_start, action.not_before, action.start, action.end)

        begun = (progress.action for progress in executor._progress.values())
        executor.adopt([*begun, *map(without_the_past, waiting)], base)
        return executor

    def waiting(self) -> list[Action]:
        """The actions that have not started, in the plan's order."""
        return list(self._waiting.values())

    def find(self, action_id: str) -> Action | None:
        """If it has not started."""
        return self._waiting.get(action_id)

    def started(self) -> tuple[str, ...]:
        """The ids of the plan's other actions."""
        return tuple(self._progress)

    def ready(self) -> list[Action]:
        """The actions that no predecessor holds back."""
        return [action for action in self._ready.values() if self.allows(action.id)]

    def unhindered(self) -> list[Action]:
        """The same, whatever the restriction."""
        return list(self._ready.values())

    def start(self, action_id: str) -> None:
        self._progress[action_id] = _Progress(self._ready.pop(action_id))
        del self._waiting[action_id]
        self._open((action_id, False))

    def finish(self, action_id: str, number: int) -> None:
        self._progress[action_id].finished_at = number
        self._open((action_id, True))

    @property
    def is_restricted(self) -> bool:
        return self._only is not None

    def allows(self, action_id: str) -> bool:
        return self._only is None or action_id in self._only

    def restrict(self, action_ids: Collection[str] | None) -> None:
        """Start nothing but these, until a revision is taken or this is called with None."""
        self._only = action_ids

    def objection(self, actions: Sequence[Action], base: int) -> str | None:
        """Why a plan that was made knowing everything up to number `base` cannot be taken now, if so."""
        if base < self._base:
            return "it is older than the current plan"
        listed: dict[str, Action] = {}
        for action in actions:
            if action.id in listed:
                return f"it lists {action.id} twice"
            for other in action.after + action.after_start:
                if other not in listed:
                    return f"{action.id} waits for {other}, which is not listed before it"
            listed[action.id] = action
        for action_id, progress in self._progress.items():
            if action_id not in listed:
                if progress.finished_at is None or progress.finished_at > base:
                    return f"it lacks {action_id}, which has started"
            elif listed[action_id].signature() != progress.action.signature():
                return f"it changes {action_id}, which has started"
            elif unmet := self.unmet_by(listed[action_id]):
                return f"it puts {unmet[0][0]} before {action_id}, which has started"
        return None

    def adopt(self, actions: Sequence[Action], base: int) -> None:
        """Replace the plan with one to which there is no objection."""
        self._base, self._only = base, None
        self._progress = {action.id: self._progress[action.id] for action in actions if action.id in self._progress}
        self._waiting = {action.id: action for action in actions if action.id not in self._progress}
        self._ready, self._unmet, self._followers = {}, {}, defaultdict(list)
        for action in self._waiting.values():
            unmet = self.unmet_by(action)
            self._unmet[action.id] = len(unmet)
            for condition in unmet:
                self._followers[condition].append(action.id)
            if not unmet:
                self._ready[action.id] = action

    def unmet_by(self, action: Action) -> list[tuple[str, bool]]:
        """The conditions that do not hold yet, as (predecessor, whether it must have finished)."""
        progress, unmet = self._progress, []
        for other in action.after:
            if other not in progress or progress[other].finished_at is None:
                unmet.append((other, True))
        for other in action.after_start:
            if other not in progress:
                unmet.append((other, False))
        return unmet

    def _open(self, condition: tuple[str, bool]) -> None:
        for follower in self._followers.pop(condition, ()):
            self._unmet[follower] -= 1
            if not self._unmet[follower]:
                self._ready[follower] = self._waiting[follower]
