"""Carries out the plan on a floor of single devices, and publishes the messages that an emulated plant would."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from ...models.calendars import Calendar
from ...models.plans.action import Action
from ...models.plans.demands import exchange, rooms_taken
from ...models.plans.desk import Desk, jobs_named, kind_of
from ...models.plans.rules import SOME_DAY, Room, room_size
from ...models.schema.events import Request
from ...models.times import ticks
from ...models.wire.messages import (
    Answer,
    ControllerMessage,
    JobChanged,
    Plan,
    PlantMessage,
    Refused,
    Started,
    State,
    StateRequest,
    Tick,
)
from .floor_state import Checkpoint, FloorState

# After a refusal, it waits for the next revision for so many times the thinking time of the one refused.
_GRACE = 4


class PlanRunner:
    """Its host sets `now`. `on_message` gets all that it says, once that is applied to the `floor`.

    `template` is any state of this run, and `seq` the number of the last message.
    """

    def __init__(
        self, floor: FloorState, template: State, seq: int, on_message: Callable[[PlantMessage], object]
    ) -> None:
        self.floor, self._plant, self._template, self._seq = floor, floor.plant, template, seq
        self.now = floor.snapshot.now
        self._on_message, self._restricted_until = on_message, 0.0
        self._last_plan: Plan | None = None

    @property
    def session(self) -> str:
        return self._template.session

    def is_in_sight(self, duration: float) -> bool:
        """Other systems write 999999999 or the year 9999 for `never`. Taken as a time, that would leave no plan."""
        return ticks(self.now + duration) < SOME_DAY

    def publish(self, kind: type[PlantMessage], at: float | None = None, **fields: Any) -> None:
        """Nothing happens before the last message that was applied, or later than now."""
        at = self.now if at is None else min(max(at, self.floor.snapshot.now), self.now)
        self._seq += 1
        message = kind(session=self.session, seq=self._seq, at=at, **fields)
        if kind is not Tick:
            self.floor.apply(message)
        self._on_message(message)

    def checkpoint(self) -> Checkpoint:
        floor = self.floor
        facts = {"seq": self._seq, "at": floor.snapshot.now, "phase": "running" if floor.has_plan else "waiting"}
        facts |= {"snapshot": floor.snapshot.copy(), "waiting": list(floor.waiting.values())}
        return Checkpoint.model_construct(state=self._template.model_copy(update=facts), unconfirmed=floor.unconfirmed)

    def publish_state(self) -> None:
        self._seq += 1
        state = self.checkpoint().state
        state.snapshot.now = self.now
        self._on_message(state.model_copy(update={"at": self.now}))

    def receive(self, message: ControllerMessage) -> None:
        if isinstance(message, StateRequest):
            self.publish_state()
        elif isinstance(message, Plan) and message is not self._last_plan:
            self._last_plan = message
            self._consider(message)

    def request(self, request: Request) -> str | None:
        """Returns the reasons for which any job refuses it."""
        kind, snapshot, reasons = kind_of(request), self.floor.snapshot, []
        name = getattr(request, kind)
        for job in jobs_named(name, snapshot.jobs) or [name]:
            if (state := snapshot.jobs.get(job)) is None:
                reason = "it is complete, or has not been ordered"
            else:
                reason = "it is cancelled" if state.say.cancelled else self._desk().handle(job, request)
            if reason:
                self.publish(Refused, job=job, request=kind, reason=reason)
                reasons.append(f"{job}: {reason}")
        return "; ".join(reasons) or None

    def end_holds(self) -> None:
        for job, state in list(self.floor.snapshot.jobs.items()):
            if state.say.until is not None and state.say.until <= self.now:
                self.publish(JobChanged, state.say.until, type="release", job=job)

    def start_actions(self) -> None:
        """All that can start now."""
        executor = self.floor.executor
        if executor.is_restricted and self.now > self._restricted_until:
            executor.restrict(None)
        while action := next(filter(self._can_start, executor.ready()), None):
            self.publish(Started, device=action.device, action=action.id)

    def _desk(self) -> Desk:
        return Desk(self._plant, self.floor.snapshot, lambda **fields: self.publish(JobChanged, **fields))

    def _consider(self, plan: Plan) -> None:
        executor = self.floor.executor
        objection, started = executor.objection(plan.actions, plan.base), ()
        if objection is None:
            begun = set(executor.started())
            started = tuple(action.id for action in plan.actions if action.id in begun)
            self.floor.adopt(plan, started)
        else:
            # If the floor went on as before, it might overtake every revision.
            executor.restrict(frozenset(plan.frozen))
            self._restricted_until = self.now + _GRACE * plan.think
        verdict = {"accepted": objection is None, "reason": objection, "started": started}
        self.publish(Answer, controller=plan.session, version=plan.version, **verdict)
        for refused in plan.refuses if objection is None else ():
            if self._desk().take_back(refused.request, refused.job):
                self.publish(Refused, job=refused.job, request=refused.request, reason=refused.reason)

    def _can_start(self, action: Action) -> bool:
        plant, snapshot = self._plant, self.floor.snapshot
        state = snapshot.jobs.get(action.job or "") if action.kind != "drive" else None
        if action.not_before > self.now or (state and (state.say.held or state.breaks_pin(plant, action))):
            return False
        rooms: list[Room] = exchange(plant, action, state)[0]
        if action.kind == "drive" and plant.has_guide_paths:
            rooms = [("node", action.target or "")]
        entered = (name for kind, name in rooms if kind == "node" or (kind == "unit" and name not in plant.cells))
        if any(map(snapshot.downtime, (*action.devices, *entered))) or self._is_on_a_break(action):
            return False
        return self._are_surely_free(rooms, action)

    def _is_on_a_break(self, action: Action) -> bool:
        resources, now = self._plant.resources, ticks(self.now)
        windows = [window for name in action.devices if name in resources for window in resources[name].unavailable]
        pause = Calendar.of(windows).next_pause(now) if windows else None
        return pause is not None and pause[0] <= now

    def _are_surely_free(self, rooms: list[Room], action: Action) -> bool:
        """A command may be lost or late, so the place that it vacates stays taken until its device has spoken."""
        doubtful = Counter(undo.vacates for undo in self.floor.unconfirmed.values())
        if action.kind == "setup":
            return not doubtful["unit", action.device]
        if not any(doubtful[room] for room in rooms):
            return True
        taken = rooms_taken(self._plant, self.floor.snapshot) + doubtful
        return all(taken[room] < (room_size(self._plant, room) or 0) for room in rooms)
