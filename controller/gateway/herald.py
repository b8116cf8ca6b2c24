"""Sends each device its commands, and keeps asking until it has answered."""

from collections.abc import Container
from dataclasses import dataclass

from ...models.plans.action import Action
from ...models.plans.demands import work_ticks
from ...models.times import ticks_per_second
from ...models.wire.devices import Command
from .books import Books

# In seconds. The pause between two tries doubles from the first to the longest.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 2.0
# Work that is not overdue is asked after so often, in case it has ended early and that report was lost.
_POLL = 5.0
# A device that has not answered for so long is a problem.
_SILENCE = 10.0


@dataclass(slots=True)
class _Errand:
    command: Command
    heard: float
    due: float
    ends: float
    pause: float = _FIRST_PAUSE
    is_accepted: bool = False


class Herald:
    """Times are seconds on the host's clock, which is `speed` times slower than the plant's.

    It leaves out the devices that are `spoken_for`.
    """

    def __init__(self, books: Books, run: str, speed: float, spoken_for: Container[str]) -> None:
        self._books, self._run, self._speed, self._spoken_for = books, run, speed, spoken_for
        self._errands: dict[str, _Errand] = {}

    def heard(self, device: str, action: str, now: float) -> None:
        """The device has said anything at all of it."""
        if (errand := self._errands.get(action)) and errand.command.device == device:
            errand.heard, errand.is_accepted = now, True
            errand.due = max(now + errand.pause, min(now + _POLL, errand.ends + _FIRST_PAUSE))

    def forget(self, action: str) -> None:
        """It has finished."""
        self._errands.pop(action, None)

    def commands(self, now: float) -> list[Command]:
        running, errands = self._books.snapshot.running, self._errands
        gone = [errands.pop(action).command for action in list(errands) if action not in running]
        due = [command.model_copy(update={"type": "withdrawn"}) for command in gone]
        for action in running.values():
            if action.device in self._spoken_for:
                continue
            errand = errands[action.id] = errands.get(action.id) or self._errand(action, now)
            if now >= errand.due:
                is_known = self._is_known(errand, now)
                due.append(errand.command.model_copy(update={"type": "query"}) if is_known else errand.command)
                errand.due, errand.pause = now + errand.pause, min(2 * errand.pause, _LONGEST_PAUSE)
        return due

    def problem(self, now: float) -> str | None:
        devices = sorted({each.command.device for each in self._errands.values() if self._is_ignored(each, now)})
        silent = [device for device in devices if not self._books.snapshot.downtime(device)]
        return f"no answer from {', '.join(silent)}" if silent else None

    def _is_known(self, errand: _Errand, now: float) -> bool:
        """A device that has only accepted it, and then falls silent, may have lost it in a restart."""
        is_fresh = errand.is_accepted and now - errand.heard <= _SILENCE
        return is_fresh or errand.command.action not in self._books.unconfirmed

    def _is_ignored(self, errand: _Errand, now: float) -> bool:
        """A machine that only tells its state answers no query, so its silence at work means nothing."""
        if errand.command.action in self._books.unconfirmed:
            return now - errand.heard > _SILENCE
        return errand.is_accepted and now - max(errand.heard, errand.ends) > _SILENCE

    def _errand(self, action: Action, now: float) -> _Errand:
        plant, snapshot = self._books.plant, self._books.snapshot
        job = snapshot.jobs[action.job].job if action.job else None
        task = plant.routes[job.part].operations[action.step or 0] if job and action.kind == "process" else None
        seconds = work_ticks(plant, snapshot, action) / ticks_per_second(plant.time_unit)
        command = Command(
            type="command",
            run=self._run,
            action=action.id,
            kind=action.kind,
            device=action.device,
            job=action.job,
            part=job and job.part,
            items=job and job.items,
            piece=action.piece,
            step=action.step,
            operation=task and task.id,
            resources=task and task.use,
            family=action.family or (task.family if task and action.device in snapshot.setups else None),
            origin=action.origin,
            target=action.target,
            seconds=round(seconds, 3),
        )
        return _Errand(command, heard=now, due=now, ends=now + seconds / self._speed)
