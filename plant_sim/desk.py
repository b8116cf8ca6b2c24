"""The operator's desk: cancellations, holds, pins and changes take effect here, or are refused with a reason."""

from collections.abc import Callable
from typing import Any

import simpy

from ..models.plans.snapshot import Snapshot
from ..models.plans.states import JobState
from ..models.schema import run, scenario
from ..models.schema.plant import Plant
from ..models.times import LARGEST_TIME, ticks, units
from ..models.wire.messages import Objection, Refused
from .devices import Process
from .record import Record

_REQUESTS = {
    scenario.Cancel: "cancel",
    scenario.Hold: "hold",
    scenario.Release: "release",
    scenario.Pin: "pin",
    scenario.Change: "change",
}


class Desk:
    """`announce` publishes a `JobChanged` with the fields given and applies it to the shop.

    `publish` sends all other messages.
    """

    def __init__(
        self,
        env: simpy.Environment,
        plant: Plant,
        snapshot: Snapshot,
        record: Record,
        announce: Callable[..., None],
        publish: Callable[..., object],
    ) -> None:
        self._env, self._plant, self._snapshot, self._record, self._announce = env, plant, snapshot, record, announce
        self._publish = publish
        self._hold_rows: dict[str, int] = {}

    @property
    def _now(self) -> float:
        return units(int(self._env.now))

    def handle(self, request: scenario.Request) -> None:
        kind = _REQUESTS[type(request)]
        name = getattr(request, kind)
        jobs = [job for job in self._record.jobs if name in (job, job.rpartition("#")[0])]
        if not jobs:
            self._refuse(kind, name, "it has not been ordered")
        for job in jobs:
            state = self._snapshot.jobs.get(job)
            if job in self._record.cancellations or state is None:
                reason = "it is cancelled" if job in self._record.cancellations else "it is complete"
            else:
                reason = getattr(self, f"_{kind}")(state, request)
            if reason:
                self._refuse(kind, job, reason)

    def take_back(self, objection: Objection) -> None:
        job, state = objection.job, self._snapshot.jobs.get(objection.job)
        if state is None or state.say.cancelled:
            return
        if objection.request == "pin" and state.say.pins:
            self._unpin(state)
        elif objection.request == "hold" and state.say.held and state.say.until is None:
            self._release(state)
        else:
            return
        self._refuse(objection.request, job, objection.reason)

    def _refuse(self, request: Any, job: str, reason: str) -> None:
        self._record.refusals.append(run.Refusal(at=self._now, request=request, job=job, reason=reason))
        self._publish(Refused, job=job, request=request, reason=reason)

    def _cancel(self, state: JobState, _: scenario.Cancel) -> None:
        self._record.cancellations[state.job.id] = run.Cancellation(job=state.job.id, at=self._now)
        self._announce(type="cancel", job=state.job.id)

    def _hold(self, state: JobState, hold: scenario.Hold) -> None:
        job, say = state.job.id, state.say
        until = None if hold.duration is None else min(units(ticks(hold.at) + ticks(hold.duration)), LARGEST_TIME)
        if say.held:
            until = None if until is None or say.until is None else max(until, say.until)
        else:
            self._hold_rows[job] = len(self._record.holds)
            self._record.holds.append(run.Hold(job=job, start=self._now))
        self._announce(type="hold", job=job, until=until)
        if until is not None:
            self._env.process(self._release_at(job, until))

    def _release_at(self, job: str, until: float) -> Process:
        yield self._env.timeout(ticks(until) - self._env.now)
        if (state := self._snapshot.jobs.get(job)) and state.say.until == until:
            self._release(state)

    def _release(self, state: JobState, _: scenario.Release | None = None) -> str | None:
        if not state.say.held:
            return "it is not on hold"
        row = self._hold_rows.pop(state.job.id)
        self._record.holds[row] = self._record.holds[row].model_copy(update={"end": self._now})
        self._announce(type="release", job=state.job.id)
        return None

    def _pin(self, state: JobState, pin: scenario.Pin) -> str | None:
        job, step = state.job.id, state.route(self._plant).number(pin.step)
        if step is None:
            return f"a {state.job.part} has no step '{pin.step}'"
        if f"process:{job}:{step}" not in self._record.actions and step not in state.say.pins:
            if not self._can_still_do(job, (step,)):
                return f"it can no longer get to step {pin.step}"
            self._make_way_for(state, step)
            self._announce(type="pin", job=job, step=step)
        self._record.pins.append(run.Pin(job=job, at=self._now, step=step))
        return None

    def _make_way_for(self, state: JobState, step: int) -> None:
        """A new pin replaces the earlier ones that rule it out."""
        job, kept = state.job.id, ()
        for pin in state.say.pins:
            kept += (pin,) * self._can_still_do(job, (*kept, pin, step))
        if kept != state.say.pins:
            self._unpin(state, kept)
            for pin in kept:
                self._announce(type="pin", job=job, step=pin)

    def _unpin(self, state: JobState, on_record: tuple[int, ...] = ()) -> None:
        job, lifted = state.job.id, set(state.say.pins).difference(on_record)
        self._record.pins = [pin for pin in self._record.pins if pin.job != job or pin.step not in lifted]
        self._announce(type="unpin", job=job)

    def _can_still_do(self, job: str, pins: tuple[int, ...]) -> bool:
        """Whether the job has a way through all those steps, from where its running actions leave it."""
        plant, later = self._plant, self._snapshot.copy()
        for action in self._snapshot.running.values():
            later.finish(plant, action.id, self._now)
        if (state := later.jobs.get(job)) is None:
            return False
        route, pieces = state.route(plant), {piece.number: piece for piece in state.pieces}
        for number, piece in route.pieces.items():
            part = pieces.get(number)
            hosts = piece.route.hosts(state.stage(plant, number) if part else 0, pins)
            is_bound_elsewhere = part is not None and part.place == "delivered" and part.at not in hosts
            if not piece.route.operations.keys().isdisjoint(pins) and (not hosts or is_bound_elsewhere):
                return False
        stage = state.stage(plant)
        if state.visit is not None:
            stage, pins = (
                route.after(stage, state.visit),
                tuple(pin for pin in pins if route.task_with(pin) != state.visit),
            )
        hosts = route.hosts(stage, pins)
        bound_for = (state.bound_for or state.at) if state.place in ("vehicle", "input", "delivered") else None
        return not pins or (bound_for in hosts if bound_for else bool(hosts))

    def _change(self, state: JobState, change: scenario.Change) -> None:
        job = state.job
        due, weight = (
            job.due if change.due is None else change.due,
            job.weight if change.weight is None else change.weight,
        )
        self._record.changes.append(run.Change(job=job.id, at=self._now, due=due, weight=weight))
        self._announce(type="change", job=job.id, due=due, weight=weight)
