"""Reconciles what single devices report with the floor's state."""

from collections.abc import Callable

from ...models.plans.action import Action
from ...models.plans.desk import jobs_named
from ...models.schema.base import suggestion
from ...models.times import ticks, units
from ...models.wire.devices import Report
from ...models.wire.messages import BrokeDown, Confirmed, Deviated, Failed, Finished, Repaired, Started
from ...models.wire.skips import SkipError
from .corrections import Correction, moved_vehicles, started_operation
from .plan_runner import PlanRunner


class Reports:
    """Each method raises a `SkipError` if a report changes nothing. `is_past` tells whether an action has finished, or
    an order was ever placed.
    """

    def __init__(
        self, runner: PlanRunner, repair_times: dict[str, float], is_past: Callable[[str, str], bool], advisory: bool
    ) -> None:
        self._runner, self._floor, self._plant = runner, runner.floor, runner.floor.plant
        self._repair_times, self._is_past, self._advisory = repair_times, is_past, advisory
        self._outage_stamps: dict[str, float] = {}
        self._estimates: dict[str, float | None] = {}

    def take(self, device: str, report: Report, at: float | None = None) -> None:
        """`at` is the report's time on the plant's clock."""
        if device not in self._plant.devices:
            raise SkipError("foreign", f"the plant has no device '{device}'{suggestion(device, self._plant.devices)}")
        if report.run not in (None, self._runner.session):
            raise SkipError("stale", "it is of another run")
        at = self._runner.now if at is None else min(max(at, self._floor.snapshot.now), self._runner.now)
        if report.type in ("breakdown", "repaired"):
            self._take_outage(device, report, at)
        elif report.type == "located":
            if device not in self._plant.vehicles or report.node is None:
                raise SkipError("malformed", "only a vehicle can be located, and that needs a 'node'")
            self.locate({device: report.node})
        else:
            self._take_work(device, report, at)

    def strays(self, places: dict[str, str]) -> dict[str, str]:
        """Of these vehicles, those that are neither where the floor's state has them, nor on the way there."""
        snapshot = self._floor.snapshot
        origins = {action.device: action.origin for action in snapshot.running.values() if action.kind == "drive"}
        return {name: at for name, at in places.items() if at not in (snapshot.vehicles[name].at, origins.get(name))}

    def locate(self, places: dict[str, str]) -> None:
        running, strays = self._floor.snapshot.running, self.strays(places)
        drives = {action.device: action for action in running.values() if action.kind == "drive"}
        arrived = [drives[name] for name, place in places.items() if name in drives and drives[name].target == place]
        if not strays and not arrived:
            raise SkipError("repeated", "it is known to be there")
        for action in arrived:
            self._runner.publish(Finished, device=action.device, action=action.id)
        if strays:
            self._correct(next(iter(strays)), moved_vehicles(self._floor, strays), self._runner.now)

    def _take_outage(self, device: str, report: Report, at: float) -> None:
        if report.time is not None:
            if report.time < self._outage_stamps.get(device, 0):
                raise SkipError("stale", f"{device} has reported a later breakdown or repair")
            self._outage_stamps[device] = report.time
        is_down, publish = self._floor.snapshot.downtime(device) is not None, self._runner.publish
        if report.type == "breakdown" and is_down and report.estimate not in (None, self._estimates.get(device)):
            publish(Repaired, at, device=device)  # a second fault could only make the estimate longer
        elif is_down == (report.type == "breakdown"):
            raise SkipError("repeated", "that is known")
        if report.type == "repaired":
            publish(Repaired, at, device=device)
            return
        if at == self._floor.snapshot.now and device not in (*self._plant.hosts, *self._plant.vehicles):
            # A drive towards this node may have started in the same tick, and the rules want to see which came first.
            at = units(ticks(at) + 1)
            self._runner.now = max(self._runner.now, at)
        self._estimates[device], usual = report.estimate, self._repair_times.get(device, self._repair_times.get("*"))
        estimate = usual if report.estimate is None else units(ticks(report.estimate))
        publish(BrokeDown, at, device=device, estimate=estimate if self._runner.is_in_sight(estimate or 0) else None)

    def _take_work(self, device: str, report: Report, at: float) -> None:
        publish, action = self._runner.publish, self._running(device, report)
        if action is None and report.type in ("started", "finished"):
            action = self._begin(device, report, at)
        elif action is None:
            raise SkipError(
                "repeated" if self._is_past("finished", report.action or "") else "unfit", "it is not running"
            )
        elif report.type == "started" and action.id not in self._floor.unconfirmed:
            raise SkipError("repeated", "that is known")
        if report.type == "failed" and action.kind != "process":
            raise SkipError("unfit", "only an operation can be redone; report a breakdown, and finish it afterwards")
        if report.type != "accepted" and action.id in self._floor.unconfirmed:
            publish(Confirmed, at, device=device, action=action.id)
        if report.type in ("finished", "failed"):
            publish(Finished if report.type == "finished" else Failed, at, device=device, action=action.id)

    def _running(self, device: str, report: Report) -> Action | None:
        unconfirmed = self._floor.unconfirmed
        found = [action for action in self._floor.snapshot.running.values() if self._fits(action, device, report)]
        if report.type != "started" and not (report.action or report.job):
            # A machine that says again that it is idle has not done what it was told meanwhile.
            found = [action for action in found if action.id not in unconfirmed or report.type == "accepted"]
        found.sort(key=lambda action: ((action.id in unconfirmed) != (report.type == "started"), action.start))
        return next(iter(found), None)

    def _fits(self, action: Action, device: str, report: Report) -> bool:
        if action.device != device or report.action:
            return action.device == device and action.id == report.action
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

    def _begin(self, device: str, report: Report, at: float) -> Action:
        """The device has started something without a command."""
        floor, jobs = self._floor, self._floor.snapshot.jobs
        if not (report.action or report.job) and report.type == "finished":
            raise SkipError("repeated", "nothing is running there")
        for action in floor.executor.unhindered():
            state = jobs.get(action.job or "")
            is_barred = state is not None and state.breaks_pin(self._plant, action)
            if self._fits(action, device, report) and not is_barred:
                floor.executor.restrict(None)
                self._note_repair(device, at)
                self._runner.publish(Started, at, device=device, action=action.id)
                return action
        job, step = self._operation_meant(device, report)
        correction = started_operation(floor, device, job, step, at)
        if correction.snapshot.downtime(device):
            correction.snapshot.repair(device, at)
            self._note_repair(device, at)
        self._correct(device, correction, at)
        return next(action for action in floor.snapshot.running.values() if action.job == job)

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

    def _note_repair(self, device: str, at: float) -> None:
        """A device that takes up new work is in order."""
        if self._floor.snapshot.downtime(device):
            self._runner.publish(Repaired, at, device=device)

    def _correct(self, device: str, correction: Correction, at: float) -> None:
        for action in correction.finished:
            self._runner.publish(Finished, at, device=action.device, action=action.id)
        _, snapshot, waiting, reason = correction
        self._runner.publish(Deviated, at, device=device, reason=reason, snapshot=snapshot, waiting=waiting)
