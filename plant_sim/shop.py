"""The SimPy shop: it starts each action as soon as the plan's order allows, suffers the scenario, and tells of both."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

import simpy

from ..models.errors import InputError
from ..models.plans.action import Action
from ..models.plans.desk import Desk, jobs_named, kind_of
from ..models.plans.executor import Executor
from ..models.plans.moves import without_cancelled
from ..models.plans.rules import SOME_DAY
from ..models.plans.snapshot import Snapshot
from ..models.schema.base import one_of
from ..models.schema.plant import Job, Order
from ..models.schema.run import Duration, Outage, TravelTime
from ..models.schema.scenario import Breakdown, NewOrder, Request, Scenario
from ..models.times import LARGEST_TIME, ticks, units
from ..models.wire.messages import (
    BrokeDown,
    Failed,
    Finished,
    JobChanged,
    Objection,
    OrderPlaced,
    Refused,
    Repaired,
    Started,
)
from . import disruptions
from .devices import Devices, Process
from .physics import Physics
from .record import Record

# Sends a message of that type with those fields, and returns it.
Publish = Callable[..., Any]


class Shop:
    def __init__(self, env: simpy.Environment, scenario: Scenario, seed: int, publish: Publish) -> None:
        self._env, self._scenario, self._seed, self._plant, self._publish = env, scenario, seed, scenario.plant, publish
        self._physics, self._devices = Physics(self._plant), Devices(env, self._plant)
        self.executor = Executor()
        self.record = Record(scenario, seed, self._physics.taken_out)
        self.snapshot = Snapshot.initial(self._plant)
        self._desk = Desk(self._plant, self.snapshot, self._announce, self.record.actions)
        self._last_cancellation: int | None = None
        self._alarms: set[int] = set()
        self._unrepaired: dict[int, str] = {}  # by their place among the record's outages
        self._take_in(state.job for state in self.snapshot.jobs.values())
        events = disruptions.orders_and_requests(scenario, seed)
        self._events_to_come, self._orders_to_come = len(events), sum(isinstance(each, NewOrder) for each in events)
        orders = [*self._plant.orders, *(each.order for each in events if isinstance(each, NewOrder))]
        taken = {order.id for order in orders}
        self._rush_ids = (name for number in count(1) if (name := f"Rush{number}") not in taken)
        env.process(self._happen(events, self._take_event))
        env.process(self._happen(disruptions.breakdowns(scenario, seed), self._break_down))

    @property
    def now(self) -> float:
        return units(int(self._env.now))

    @property
    def is_done(self) -> bool:
        return not (self.snapshot.jobs or self.snapshot.running or self._orders_to_come)

    @property
    def is_stalled(self) -> bool:
        """Whether nothing more will come of waiting. Ask when no action can start."""
        if any(self._devices.lost.isdisjoint(action.devices) for action in self.snapshot.running.values()):
            return False
        is_held_for_a_while = any(state.say.until is not None for state in self.snapshot.jobs.values())
        is_due_later = any(self._env.now < ticks(action.not_before) < SOME_DAY for action in self.executor.ready())
        return not (self._events_to_come or self._devices.expects_repairs or is_held_for_a_while or is_due_later)

    def start_actions(self) -> bool:
        """Start all that can start now. Returns whether there was any."""
        now, any_started = int(self._env.now), False
        for action in self.executor.ready():
            if (release := ticks(action.not_before)) > now:
                if release not in self._alarms:
                    self._alarms.add(release)
                    self._env.timeout(release - now)
            elif self._devices.in_order(self._physics.needs(action)) and not self._is_forbidden(action):
                self._start(action.timed(self.now, action.end))
                any_started = True
        return any_started

    def take_back(self, objection: Objection) -> None:
        if self._desk.take_back(objection.request, objection.job):
            self._refuse(objection.request, objection.job, objection.reason)

    def break_by_hand(self, device: str, duration: float, is_announced: bool) -> None:
        one_of(device, self._plant.devices, "device")
        estimate = None if is_announced else "unknown"
        event = Breakdown(at=self._next_tick, breakdown=device, duration=duration, estimate=estimate)
        self._env.process(self._happen([event], self._break_down))

    def repair_by_hand(self, device: str) -> None:
        one_of(device, self._plant.devices, "device")
        if not (outages := [outage for outage, broken in self._unrepaired.items() if broken == device]):
            raise InputError(f"{device} is not broken")
        for outage in outages:
            self._env.process(self._repair(outage, ticks(self._next_tick)))

    def order_by_hand(self, part: str, quantity: int, due_in: float | None, weight: float) -> None:
        one_of(part, self._plant.parts, "part")
        due = None if due_in is None else min(units(ticks(self._next_tick) + ticks(due_in)), LARGEST_TIME)
        order = Order(id=next(self._rush_ids), part=part, quantity=quantity, due=due, weight=weight)
        self._events_to_come, self._orders_to_come = self._events_to_come + 1, self._orders_to_come + 1
        self._env.process(self._happen([NewOrder(at=self._next_tick, order=order)], self._take_event))

    @property
    def _next_tick(self) -> float:
        """When what is done by hand takes effect. Within an instant disruptions come first, and this one has begun."""
        return units(int(self._env.now) + 1)

    def _is_forbidden(self, action: Action) -> bool:
        state = self.snapshot.jobs.get(action.job or "")
        return (
            state is not None and action.kind != "drive" and (state.say.held or state.breaks_pin(self._plant, action))
        )

    def _start(self, action: Action) -> None:
        planned = self._physics.begin(action, int(self._env.now))
        self.executor.start(action.id)
        self.snapshot.start(self._plant, action)
        self.record.started(action)
        self._publish(Started, device=action.device, action=action.id)
        self._env.process(self._perform(action, planned))

    def _perform(self, action: Action, planned: int) -> Process:
        if action.kind == "process":
            yield from self._process(action, planned)
        else:
            yield from self._devices.work(
                action.devices, self._drive(action, planned) if action.kind == "drive" else planned
            )
        self.executor.finish(action.id, self._publish(Finished, device=action.device, action=action.id).seq)
        state = self.snapshot.jobs.get(action.job or "")
        self.snapshot.finish(self._plant, action.id, self.now)
        self.record.finished(action.id, self.now)
        if self._physics.end(action, int(self._env.now)) and state:
            self.record.completed(state.job, self.now)

    def _process(self, action: Action, planned: int) -> Process:
        job, step, times = action.job or "", action.step or 0, []
        for work in disruptions.attempts(self._scenario, self._seed, job, step, action.device, planned):
            if times and job in self.record.cancellations:
                break
            if times:
                self.snapshot.redo(action.id, self.now)
                self._publish(Failed, device=action.device, action=action.id)
            times.append(work)
            if times != [planned]:  # noted now, as the attempt may never end
                duration = Duration(job=job, step=step, time=units(sum(times)), attempts=len(times))
                self.record.durations[action.id] = duration
            yield from self._devices.work(action.devices, work)

    def _drive(self, action: Action, planned: int) -> int:
        move = self.snapshot.vehicles[action.device].drives
        work = disruptions.travel_time(self._scenario, self._seed, action.device, move, planned)
        if work != planned:
            self.record.travel_times.append(TravelTime(vehicle=action.device, move=move, time=units(work)))
        return work

    def _happen(self, events: Iterable[Breakdown | NewOrder | Request], effect: Callable[[Any], object]) -> Process:
        for event in events:
            yield self._env.timeout(ticks(event.at) - self._env.now)
            # What ends at this instant ends first, whenever it was begun.
            yield self._env.timeout(0)
            effect(event)

    def _take_in(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            self._physics.add(job.id, job.part, job.items, job.release)
            self.record.jobs[job.id] = job

    def _take_event(self, event: NewOrder | Request) -> None:
        self._events_to_come -= 1
        if not isinstance(event, NewOrder):
            self._take_request(event)
            return
        order = event.released()
        jobs = self._plant.jobs_of(order)
        self._orders_to_come -= 1
        self._take_in(jobs)
        self.snapshot.add_jobs(self._plant, jobs)
        self.record.orders.append(order)
        self._publish(OrderPlaced, order=order)

    def _take_request(self, request: Request) -> None:
        kind = kind_of(request)
        jobs = jobs_named(getattr(request, kind), self.record.jobs)
        if not jobs:
            self._refuse(kind, getattr(request, kind), "it has not been ordered")
        for job in jobs:
            if job in self.record.cancellations:
                reason = "it is cancelled"
            else:
                reason = self._desk.handle(job, request) if job in self.snapshot.jobs else "it is complete"
            if reason:
                self._refuse(kind, job, reason)
        if self._last_cancellation is not None:
            # The floor closes up its plan by itself, so that it can finish with no controller.
            self.snapshot.now = self.now
            actions = without_cancelled(self._plant, self.snapshot, self.executor.waiting())
            self.executor.adopt(actions, self._last_cancellation)
            self._last_cancellation = None

    def _refuse(self, request: str, job: str, reason: str) -> None:
        self.record.refused(self._publish(Refused, job=job, request=request, reason=reason))

    def _release_at(self, job: str, until: float) -> Process:
        yield self._env.timeout(ticks(until) - self._env.now)
        if (state := self.snapshot.jobs.get(job)) and state.say.until == until:
            self._announce(type="release", job=job)

    def _announce(self, **fields: Any) -> None:
        message: JobChanged = self._publish(JobChanged, **fields)
        self.record.told(message, self.snapshot.jobs[message.job].say)
        message.apply(self.snapshot)
        if message.until is not None:
            self._env.process(self._release_at(message.job, message.until))
        elif message.type == "cancel":
            self._physics.cancel(message.job, int(self._env.now))
            self._last_cancellation = message.seq

    def _break_down(self, event: Breakdown) -> None:
        device = event.breakdown
        end = None if event.duration == "forever" else min(ticks(event.at) + ticks(event.duration), ticks(LARGEST_TIME))
        self._devices.break_down(device, for_good=end is None)
        self.snapshot.break_down(device, self.now, event.told)
        self._unrepaired[outage := len(self.record.outages)] = device
        self.record.outages.append(Outage(device=device, start=event.at, end=None if end is None else units(end)))
        self._publish(BrokeDown, device=device, estimate=event.told)
        if end is not None:
            self._env.process(self._repair(outage, end))

    def _repair(self, outage: int, end: int) -> Process:
        yield self._env.timeout(end - self._env.now)
        if (device := self._unrepaired.pop(outage, None)) is None:  # it was repaired by hand
            return
        self.record.outages[outage] = self.record.outages[outage].model_copy(update={"end": self.now})
        if self._devices.repair(device):
            self.snapshot.repair(device, self.now)
            self._publish(Repaired, device=device)
