"""Operations that their machines have left for others. Whether they were finished is found out, and not assumed."""

from dataclasses import replace

from ...models.plans.action import Action
from ...models.plans.desk import jobs_named
from ...models.plans.snapshot import Snapshot
from ...models.plans.states import PieceState
from ...models.wire.devices import Report
from ...models.wire.skips import SkipError
from .corrections import Correction, put_aside, rest_of_plan
from .floor_state import last_host
from .plan_runner import PlanRunner
from .yields import Yields


class Interruptions:
    def __init__(self, runner: PlanRunner, yields: Yields) -> None:
        self._runner, self._floor, self._yields = runner, runner.floor, yields

    @property
    def problem(self) -> str | None:
        actions = (each.action for each in self._floor.interrupted.values())
        return (
            "; ".join(f"{each.job} is held until {last_host(each)} says if it is finished" for each in actions) or None
        )

    def settle(self, device: str, report: Report, at: float) -> bool:
        """Draws what follows from the report for an interrupted operation. Returns whether that was all of it."""
        floor = self._floor
        action = next((each.action for each in floor.interrupted.values() if self._is_about(each.action, report)), None)
        if action is None:
            return False
        state = floor.snapshot.jobs[action.job or ""]
        route = state.route(floor.plant)
        step = None if report.step is None else route.number(report.step)
        if device in (action.device, last_host(action)) and step in (None, action.step):
            if report.type in ("accepted", "progress") or (report.type == "started" and report.action):
                raise SkipError("repeated", "it is still not finished")
            self._yields.book(action.device, action.id, state.job.id, report, at)
            if action.id in floor.interrupted and report.type != "scrap":
                self._decide(action, report.type == "finished", at)
            return report.type != "started"
        if report.type in ("started", "finished") and not report.action:
            stage, after = route.stage(state.done), route.stage((*state.done, action.step or 0))
            if any(task.host == device and step in (None, task.step) for task, _ in route.edges[stage]):
                self._decide(action, False, at)
            elif any(task.host == device and step in (None, task.step) for task, _ in route.edges[after]):
                self._decide(action, True, at)
        return False

    def give_up(self, batch: list[Action], at: float) -> None:
        """Running operations are left unfinished. If a part has nowhere to go, it stays on the machine."""
        snapshot, device = self._floor.snapshot.copy(), self._floor.host_of(batch[0])
        for action in batch:
            if action.piece is None and put_aside(self._floor.plant, snapshot, action):
                continue
            snapshot.stop(action.id)
            state = snapshot.jobs[job := action.job or ""]
            piece = (
                None
                if action.piece is None
                else PieceState(action.piece, state.part(action.piece).done, "delivered", action.device)
            )
            snapshot.jobs[job] = state.with_piece(piece) if piece else state.moved("delivered", action.device)
            if state.say.cancelled:
                snapshot.cancel(job)
        reason = f"{device} has left {', '.join(each.job or '' for each in batch)} unfinished"
        self._runner.correct(device, Correction([], snapshot, self._rest(snapshot, *batch), reason), at)

    def _is_about(self, action: Action, report: Report) -> bool:
        """An order's name stands for the held job only if the device has no other of that order."""
        if report.action or not report.job:
            return report.action == action.id
        running = (each.job or "" for each in self._floor.snapshot.running.values())
        return report.job == action.job or jobs_named(report.job, [action.job or "", *running]) == [action.job]

    def _decide(self, action: Action, is_finished: bool, at: float) -> None:
        floor, job = self._floor, action.job or ""
        snapshot, before = floor.snapshot.copy(), floor.interrupted[action.id]
        state = snapshot.jobs[job] = snapshot.jobs[job].told(held=before.was_held, until=before.until)
        if not is_finished:
            self._yields.begin_anew(action)
        else:
            snapshot.running[action.id] = replace(action, batch=())
            snapshot.finish(floor.plant, action.id, action.end)
            if job in snapshot.jobs:
                snapshot.jobs[job] = replace(snapshot.jobs[job], place=state.place, at=state.at)
        reason = f"{job} was {'finished' if is_finished else 'not finished'} on {action.device}"
        correction = Correction([], snapshot, self._rest(snapshot, action), reason, settled=action)
        self._runner.correct(action.device, correction._replace(is_completed=is_finished), at)

    def _rest(self, snapshot: Snapshot, *actions: Action) -> list[Action]:
        """The plan without their jobs, if it works so."""
        waiting, jobs = self._floor.waiting.values(), {action.job for action in actions}
        return (
            rest_of_plan(self._floor.plant, snapshot, waiting, {each.id for each in waiting if each.job in jobs}) or []
        )
