"""Reconciles what single devices report with the floor's state."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...models.plans.action import Action, job_of
from ...models.plans.demands import exchange, rooms_taken, work_ticks
from ...models.plans.desk import jobs_named
from ...models.plans.rules import room_size
from ...models.schema.base import suggestion
from ...models.times import ticks
from ...models.wire.devices import Report
from ...models.wire.messages import Confirmed, Failed, Finished
from ...models.wire.skips import SkipError
from .adoption import started_operation
from .batches import BatchEnds
from .batteries import Batteries
from .interruptions import Interruptions
from .notes import Notes
from .outages import Outages
from .plan_runner import PlanRunner
from .relocation import is_known_at, moved_vehicles
from .yields import Yields

# Where a device has not said so, work can be over only after this share of its planned time.
_SOONEST = 0.5


class _LastWork(NamedTuple):
    """What a device has finished last. It `was_announced` if the device had said that it had started."""

    job: str | None
    step: int | None
    at: float
    planned: int
    was_announced: bool
    stamp: float | None
    batch: Sequence[str | None] = ()


class Reports:
    """Each method raises a `SkipError` if a report changes nothing. `is_past` tells whether an action has finished, or
    an order was ever placed. `on_told` hears each report that a device is repaired or located.
    """

    def __init__(
        self,
        runner: PlanRunner,
        notes: Notes,
        outages: Outages,
        batteries: Batteries,
        is_past: Callable[[str, str], bool],
        advisory: bool,
    ) -> None:
        self._runner, self._floor, self._plant = runner, runner.floor, runner.floor.plant
        self._notes, self._is_past, self._advisory = notes, is_past, advisory
        self.yields = Yields(runner, notes, lambda order: is_past("order", order))
        self.outages, self.interruptions = outages, Interruptions(runner, self.yields)
        self._batteries, self.batch_ends = batteries, BatchEnds(runner, notes, runner.finish)
        self.on_told: Callable[[str, Report], object] = lambda device, report: None

    def take(self, device: str, report: Report, at: float | None, now: float, is_mapped: bool) -> None:
        """`at` is the report's time on the plant's clock, and `now` is in seconds since 1970."""
        if (name := self._floor.device_named(device)) is None:
            raise SkipError("foreign", f"the plant has no device '{device}'{suggestion(device, self._plant.devices)}")
        if report.run not in (None, self._runner.session):
            raise SkipError("stale", "it is of another run")
        at = self._runner.now if at is None else min(max(at, self._floor.snapshot.now), self._runner.now)
        if report.type == "battery" and (report.charged is None or name not in self._floor.snapshot.batteries):
            raise SkipError("malformed", "that needs 'charged', and a vehicle whose type has a battery")
        try:
            is_news = self._take(name, report, at, now, is_mapped)
        finally:  # also with an answer that says nothing new of its action
            is_reading = report.charged is not None and name in self._floor.snapshot.batteries
            was_off = is_reading and self._batteries.read(name, report.charged or 0)
        if not (is_news or was_off):
            raise SkipError("repeated", "that is known")

    def _take(self, device: str, report: Report, at: float, now: float, is_mapped: bool) -> bool:
        """Returns whether that is news."""
        if report.type in ("breakdown", "repaired"):
            is_news = self.outages.take(device, report, at, now, lambda action: self._names(report, action))
            self.on_told(device, report)
            return is_news
        if report.type == "maintenance":
            return self.outages.announce(device, report, at)
        if report.type == "located":
            self._locate(device, report)
        elif report.type != "battery" and not self.interruptions.settle(device, report, at):
            self._take_work(device, report, at, is_mapped)
        return report.type != "battery"

    def _names(self, report: Report, action: Action) -> bool:
        return action.id == report.action or bool(report.job and jobs_named(report.job, [action.job or ""]))

    def recall_last_work(self, finished: Iterable[Finished]) -> None:
        """For the devices that have no note of it. The oldest comes first."""
        for each in {message.device: message for message in finished}.values():
            if each.action.startswith("process:") and not self._last_work(each.device):
                last = _LastWork(job_of(each.action), int(each.action.rpartition(":")[2]), each.at, 0, False, None)
                self._notes.set("finished", each.device, list(last))

    def _locate(self, vehicle: str, report: Report) -> None:
        floor, runner = self._floor, self._runner
        if vehicle not in self._plant.vehicles or report.node is None:
            raise SkipError("malformed", "only a vehicle can be located, and that needs a 'node'")
        drive, is_known = floor.drive_of(vehicle), is_known_at(floor, vehicle, report.node)
        if drive and drive.target == report.node:
            runner.finish(drive)
        elif not is_known:
            runner.correct(vehicle, moved_vehicles(floor, {vehicle: report.node}, runner.now))
        self.on_told(vehicle, report)
        if is_known:
            raise SkipError("repeated", "it is known to be there")

    def _take_work(self, device: str, report: Report, at: float, is_mapped: bool) -> None:
        floor, publish, kind = self._floor, self._runner.publish, report.type
        action = self._running(device, report, is_mapped)
        was_announced = action is not None and action.id not in floor.unconfirmed
        try:
            if kind in ("finished", "scrap", "progress"):
                self._refuse_repeat(device, report, action, at)
            if action is None and (kind == "scrap" or self._is_past("finished", report.action or "")):
                raise SkipError("repeated", "it is not running")
        except SkipError:
            if self._scrap_afterwards(device, report, at):
                return
            raise
        if kind == "scrap" and not (was_announced or report.action or report.job in floor.snapshot.jobs):
            raise SkipError("stale", "nothing has been seen to start, so it must name its job in full")
        if action is None and kind in ("started", "finished"):
            action = self._begin(device, report, at, is_mapped)
        elif action is None:
            raise SkipError("unfit", "it is not running")
        elif kind == "started" and was_announced:
            raise SkipError("repeated", "that is known")
        if kind in ("failed", "interrupted") and action.kind != "process":
            raise SkipError("unfit", "only an operation can be redone; report a breakdown, and finish it afterwards")
        batch = floor.batch_of(action)
        named = [each for each in batch if each.id == action.id or self._fits(each, device, report)]
        report = self.yields.for_each(named, report)
        for each in batch if kind != "accepted" else ():
            if each.id in floor.unconfirmed:
                publish(Confirmed, at, device=each.device, action=each.id)
        if kind in ("failed", "interrupted"):
            self._redo(batch, named, report, at)
        elif kind == "progress":
            self.yields.note_progress(named[0], report, at)
        elif kind in ("finished", "scrap"):
            self._finish(named, device, report, at, was_announced)

    def _redo(self, batch: list[Action], named: list[Action], report: Report, at: float) -> None:
        """What fails is redone within its batch, which then takes longer. What is interrupted is all of it."""
        for each in named:
            self.yields.book(each.device, each.id, each.job or "", report, at)
        for each in named if report.type == "failed" else batch:
            self.yields.begin_anew(each)
        if report.type == "interrupted":
            self.interruptions.give_up(batch, at)
            return
        for each in named:
            self._runner.publish(Failed, at, device=each.device, action=each.id)
        others = [each for each in batch if each not in named]
        self.yields.expect(others, work_ticks(self._plant, self._floor.snapshot, batch[0]), at)

    def _finish(self, named: list[Action], device: str, report: Report, at: float, was_announced: bool) -> None:
        """`scrap` ends the action only if it leaves nothing to work on."""
        floor, action = self._floor, named[0]
        planned, batch = work_ticks(self._plant, floor.snapshot, action), floor.batch_of(action)
        if report.type == "finished":
            self.yields.refuse_if_short(action, report, at)
        booked = [self.yields.book(each.device, each.id, each.job, report, at) for each in named if each.job]
        if report.type != "finished" and not all(
            each.job and floor.snapshot.jobs[each.job].say.cancelled for each in batch
        ):
            return
        if all(map(self.batch_ends.has_ended, named)) and not any(booked):
            raise SkipError("repeated", "that is known")
        last = _LastWork(action.job, action.step, at, planned, was_announced, report.time, [each.job for each in batch])
        self._notes.set("finished", device, list(last))
        if report.type == "finished" and action.batch:
            self.batch_ends.note(named, at)
        else:
            self._runner.finish(action, at, has_reading=report.charged is not None)

    def _scrap_afterwards(self, device: str, report: Report, at: float) -> bool:
        """Scrap can be found after its operation too, if the report leaves no doubt about the job."""
        if report.type != "scrap" and not (report.type == "finished" and report.scrap):
            return False
        job = job_of(report.action) if report.action else report.job or ""
        if "#" not in job:
            if report.type == "scrap":
                raise SkipError("stale", "nothing has been seen to start, so it must name its job in full")
            return False
        state = self._floor.snapshot.jobs.get(job)
        action = report.action or f"process:{job}:{state.done[-1] if state and state.done else 0}"
        return self.yields.book(device, action, job, report, at)

    def _last_work(self, device: str) -> _LastWork | None:
        return (noted := self._notes.get("finished", device)) and _LastWork(*noted)

    def _refuse_repeat(self, device: str, report: Report, action: Action | None, at: float) -> None:
        """A report that fits the device's last work may be that work's report again."""
        floor, last = self._floor, self._last_work(device)
        if report.action or report.id or not last:
            return
        jobs = [job or "" for job in (last.job, *last.batch)]
        is_still_running = (
            action is not None and action.batch and any(map(self.batch_ends.has_ended, floor.batch_of(action)))
        )
        if is_still_running or (report.job and not jobs_named(report.job, jobs)):
            return
        state = floor.snapshot.jobs.get((action and action.job) or last.job or "")
        step = state.route(self._plant).number(report.step) if state and report.step else report.step
        if step is not None and str(step) != str(last.step):
            return
        if report.time is not None and report.time == last.stamp:
            raise SkipError("repeated", "it has the time of the last one")
        if action is None or action.id in floor.unconfirmed:
            planned = work_ticks(self._plant, floor.snapshot, action) if action else last.planned
            is_early = report.type != "progress" and ticks(at) - ticks(last.at) < _SOONEST * planned
            if is_early or (last.was_announced and planned):
                raise SkipError("repeated", "nothing has been seen to start since the last one")

    def _is_done(self, action: Action, at: float) -> bool:
        """Nobody can be asked under advice only, and some machines tell of nothing but their starts."""
        has_had_time = self._floor.worked(action, at) >= _SOONEST * work_ticks(
            self._plant, self._floor.snapshot, action
        )
        return self._advisory and has_had_time and not self._last_work(action.device)

    def _running(self, device: str, report: Report, is_mapped: bool) -> Action | None:
        unconfirmed = self._floor.unconfirmed
        found = [action for action in self._floor.snapshot.running.values() if self._fits(action, device, report)]
        if is_mapped and report.type != "started" and not (report.action or report.job):
            # A machine that says again that it is idle has not done what it was told meanwhile.
            found = [action for action in found if action.id not in unconfirmed or report.type == "accepted"]
        found.sort(key=lambda action: ((action.id in unconfirmed) != (report.type == "started"), action.start))
        return next(iter(found), None)

    def _fits(self, action: Action, device: str, report: Report) -> bool:
        if action.device != device and not (action.kind == "process" and self._floor.host_of(action) == device):
            return False
        if action.device != self._floor.host_of(action) != device and not (report.action or report.job):
            return False  # it has handed that over
        if report.action:
            return action.id == report.action
        if report.job and not (action.job and jobs_named(report.job, [action.job])):
            return False
        if device not in self._plant.resources or not (report.job or report.step):
            return True
        return action.kind == "process" and self._step(action.job or "", report) in (None, action.step)

    def _step(self, job: str, report: Report) -> int | None:
        """None if the report names none, and -1 if the job has no such step."""
        if report.step is None:
            return None
        return self._floor.snapshot.jobs[job].route(self._plant).number(report.step) or -1

    def _begin(self, device: str, report: Report, at: float, is_mapped: bool) -> Action:
        """The device has started something without a command."""
        floor = self._floor
        if not (report.action or report.job) and report.type == "finished":
            raise SkipError("repeated" if is_mapped else "stale", "nothing is running there")
        self.batch_ends.watch(is_urged=True)
        self._runner.change_crews()
        for action in floor.executor.unhindered():
            # To name one job of a batch is not to say that the others are in it.
            is_whole = not action.batch or (action.leader == action.id and not (report.action or report.job))
            if is_whole and self._fits(action, device, report) and self._is_possible(action):
                floor.executor.restrict(None)
                self.outages.close(device, at=at)  # a device that takes up new work is in order
                self._runner.start(action, at)
                return action
        job, step = self._operation_meant(device, report)
        correction = started_operation(floor, device, job, step, at, lambda action: self._is_done(action, at))
        if correction.snapshot.downtime(device):
            correction.snapshot.repair(device, at)
            self.outages.close(device, at=at)
        self._runner.correct(device, correction, at)
        return next(action for action in floor.snapshot.running.values() if action.job == job)

    def _is_possible(self, action: Action) -> bool:
        """Where people come and go, the plan's order does not say that they are free."""
        plant, snapshot = self._plant, self._floor.snapshot
        state = snapshot.jobs.get(action.job or "")
        if state is not None and state.breaks_pin(plant, action):
            return False
        rooms = exchange(plant, action, state)[0] if plant.shares_units and action.resources else []
        taken = rooms_taken(plant, snapshot) + Counter(rooms) if rooms else {}
        return all(taken[room] <= (room_size(plant, room) or 0) for room in rooms)

    def _operation_meant(self, device: str, report: Report) -> tuple[str, int | None]:
        floor, name = self._floor, report.job or ""
        planned = (each for each in floor.waiting.values() if each.kind == "process" and each.piece is None)
        action = next((each for each in planned if self._fits(each, device, report)), None)
        if action and (report.action or (not name and self._advisory)):
            return action.job or "", action.step
        if report.action:
            flaw = "repeated" if self._is_past("finished", report.action) else "unfit"
            raise SkipError(flaw, f"'{report.action}' is no action that {device} can do now")
        if not name or device not in self._plant.resources or device in self._plant.cell_of:
            raise SkipError("unfit", f"the plan has nothing like that for {device} now")
        if not (jobs := jobs_named(name, floor.snapshot.jobs)):
            is_known = self._is_past("order", name.rpartition("#")[0] or name)
            raise SkipError("repeated" if is_known else "unfit", f"'{name}' is no open job or order")
        job = action.job if action and action.job else jobs[0]
        if (step := self._step(job, report)) == -1:
            raise SkipError("unfit", f"{job} has no step '{report.step}'")
        return job, step
