"""Sends each device its commands, and keeps asking until it has answered."""

from collections.abc import Container
from dataclasses import dataclass

from ...models.plans.action import Action, job_of
from ...models.plans.availability import Availability
from ...models.plans.demands import task_of, work_ticks
from ...models.times import ticks, ticks_per_second, units
from ...models.wire.devices import Command
from .crew_notices import CrewNotices
from .plan_runner import PlanRunner

# In seconds. The pause between two tries doubles from the first to the longest.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 2.0
# Work that is not overdue is asked after so often, in case it has ended early and that report was lost.
_POLL = 5.0
# A device that has not answered for so long is a problem.
_SILENCE = 10.0


@dataclass(slots=True)
class _OpenCommand:
    action: str
    command: Command
    heard: float
    due: float
    ends: float
    pause: float = _FIRST_PAUSE
    is_accepted: bool = False
    holders: tuple[str, ...] = ()


class CommandSender:
    """Times are seconds on the host's clock, which is `speed` times slower than the plant's.

    It leaves out the devices that are `spoken_for`.
    """

    def __init__(self, runner: PlanRunner, speed: float, spoken_for: Container[str]) -> None:
        self._runner, self._floor, self._run, self._speed, self._spoken_for = (
            runner,
            runner.floor,
            runner.session,
            speed,
            spoken_for,
        )
        self._open_commands: dict[str, _OpenCommand] = {}
        self._notices = CrewNotices(self._floor, self._command)

    def heard(self, device: str, action: str, now: float) -> None:
        """The device has said anything at all of it."""
        if (sent := self._open_commands.get(action)) and sent.command.device == device:
            sent.heard, sent.is_accepted = now, True
            sent.due = max(now + sent.pause, min(now + _POLL, sent.ends + _FIRST_PAUSE))

    def forget(self, action: str) -> None:
        """It has finished."""
        self._open_commands.pop(action, None)

    def commands(self, now: float) -> list[Command]:
        floor, open_commands = self._floor, self._open_commands
        running = floor.snapshot.running | {name: each.action for name, each in floor.interrupted.items()}
        wanted = {floor.command_id(name) for name in running}
        gone = [
            open_commands.pop(name).command
            for name, each in list(open_commands.items())
            if each.command.action not in wanted
        ]
        for name in floor.interrupted.keys() & open_commands.keys():
            open_commands[name].due = min(open_commands[name].due, now + open_commands[name].pause)
        due = [command.model_copy(update={"type": "withdrawn"}) for command in gone]
        for action in running.values():
            if action.device in self._spoken_for:
                continue
            sent = open_commands[action.id] = open_commands.get(action.id) or self._open_command(action, now)
            if action.id in floor.snapshot.running and sent.holders != floor.snapshot.holders(action):
                old, sent = sent, self._open_command(action, now)
                open_commands[action.id] = sent
                if old.command.device == sent.command.device:
                    sent.heard, sent.is_accepted = old.heard, old.is_accepted
                else:
                    due.append(
                        old.command.model_copy(update={"type": "leave", "origin": None, "target": sent.command.device})
                    )
            if now >= sent.due:
                is_known = self._is_known(sent, now)
                due.append(sent.command.model_copy(update={"type": "query"}) if is_known else sent.command)
                sent.due, sent.pause = now + sent.pause, min(2 * sent.pause, _LONGEST_PAUSE)
        return due + self._notices.due(now)

    def problem(self, now: float) -> str | None:
        devices = sorted({each.command.device for each in self._open_commands.values() if self._is_ignored(each, now)})
        silent = [device for device in devices if not self._floor.snapshot.downtime(device)]
        late = (each for each in self._open_commands.values() if self._is_long_overdue(each, now))
        causes = [f"no answer from {', '.join(silent)}"] * bool(silent)
        causes += (
            f"{each.command.device} is long overdue with {each.action}"
            for each in late
            if each.command.device not in silent
        )
        return "; ".join(causes) or None

    def _is_long_overdue(self, sent: _OpenCommand, now: float) -> bool:
        """By as long again as it should have taken, with no word of it. The device may have lost it."""
        floor, action = self._floor, self._floor.snapshot.running.get(sent.action)
        if action is None or now - sent.heard <= _SILENCE or now <= sent.ends:
            return False
        end = floor.expected_end(action)
        return ticks(self._runner.now) > end + max(0, floor.worked(action, units(min(end, ticks(self._runner.now)))))

    def _is_known(self, sent: _OpenCommand, now: float) -> bool:
        """A device that has only accepted it, and then falls silent, may have lost it in a restart."""
        is_fresh = sent.is_accepted and now - sent.heard <= _SILENCE
        is_handed_on = sent.command.kind == "process" and sent.command.origin and not sent.is_accepted
        return is_fresh or not (is_handed_on or sent.action in self._floor.unconfirmed)

    def _is_ignored(self, sent: _OpenCommand, now: float) -> bool:
        """A machine that only tells its state answers no query, so its silence at work means nothing."""
        if sent.action in self._floor.unconfirmed:
            return now - sent.heard > _SILENCE
        return sent.is_accepted and now - max(sent.heard, sent.ends) > _SILENCE

    def _open_command(self, action: Action, now: float) -> _OpenCommand:
        command, holders = self._command(action), self._floor.snapshot.holders(action)
        ends = now + (command.seconds or 0) / self._speed
        return _OpenCommand(action.id, command, heard=now, due=now, ends=ends, holders=holders)

    def _command(self, action: Action) -> Command:
        """For work that began elsewhere or before time zero, its times are those that were left."""
        floor, plant, snapshot = self._floor, self._floor.plant, self._floor.snapshot
        job, task = snapshot.jobs[action.job].job if action.job else None, task_of(plant, snapshot, action)
        host, crew, start = floor.host_of(action), snapshot.crews.get(action.leader), plant.starts.get(action.job or "")
        is_running = (
            start
            and start.running
            and task
            and start.running.task.step == task.step
            and action.id not in floor.attempts
        )
        work, attended, handover = (
            work_ticks(plant, snapshot, action),
            task and task.attended,
            floor.last_handover(action, host),
        )
        if crew:
            availability = Availability(plant, snapshot)
            work, attended = (
                availability.work_left(action, snapshot)[1],
                availability.attendance_left(action, snapshot, ticks(crew.at)),
            )
        rate = ticks_per_second(plant.time_unit)
        return Command(
            type="command",
            run=self._run,
            action=floor.command_id(action.id),
            kind=action.kind,
            device=host,
            job=action.job,
            part=job and job.part,
            items=job and job.items,
            piece=action.piece,
            step=action.step,
            operation=task and task.id,
            resources=snapshot.holders(action) if task or (action.kind == "setup" and action.resources) else None,
            batch=tuple(map(job_of, action.batch)) or None,
            attended=None if attended is None or len(action.resources) < 2 else round(attended / rate, 3),
            running=bool(is_running) or None,
            family=action.family or (task.family if task and action.device in snapshot.setups else None),
            origin=handover.origin if handover and handover.target == host else action.origin,
            target=action.target,
            seconds=round(work / rate, 3),
        )
