"""The SimPy shop: it starts each action as soon as the plan's order allows, suffers the scenario, and tells of both."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import simpy

from ..models.plans.action import Action
from ..models.plans.executor import Executor
from ..models.plans.snapshot import Snapshot
from ..models.schema.plant import Job
from ..models.schema.run import Outage
from ..models.schema.scenario import Breakdown, NewOrder, Scenario
from ..models.times import LARGEST_TIME, ticks, units
from ..models.wire.messages import BrokeDown, Finished, OrderPlaced, Repaired, Started
from . import disruptions
from .devices import Devices, Process
from .physics import Physics
from .record import Record

# Sends a message of that type with those fields, and returns its number.
Publish = Callable[..., int]


class Shop:
    def __init__(self, env: simpy.Environment, scenario: Scenario, seed: int, publish: Publish) -> None:
        self._env, self._plant, self._publish = env, scenario.plant, publish
        self.executor = Executor()
        self.record = Record(scenario, seed)
        self.snapshot = Snapshot.initial(self._plant)
        self._physics, self._devices = Physics(self._plant), Devices(env, self._plant)
        self._alarms: set[int] = set()
        self._take_in(state.job for state in self.snapshot.jobs.values())
        orders = disruptions.orders(scenario, seed)
        self._orders_to_come = len(orders)
        env.process(self._happen(orders, self._place_order))
        env.process(self._happen(disruptions.breakdowns(scenario, seed), self._break_down))

    @property
    def now(self) -> float:
        return units(int(self._env.now))

    @property
    def is_done(self) -> bool:
        return not (self.snapshot.jobs or self.snapshot.running or self._orders_to_come)

    @property
    def is_stalled(self) -> bool:
        """Whether work is left, and only a new plan can get it going."""
        return bool(self.snapshot.jobs) and not (self.snapshot.running or self._orders_to_come or self.executor.ready())

    def start_actions(self) -> bool:
        """Start all that can start now. Returns whether there was any."""
        now, any_started = int(self._env.now), False
        for action in self.executor.ready():
            if (release := ticks(action.not_before)) > now:
                if release not in self._alarms:
                    self._alarms.add(release)
                    self._env.timeout(release - now)
            elif self._devices.in_order(self._physics.needs(action)):
                self._start(replace(action, start=self.now))
                any_started = True
        return any_started

    def _start(self, action: Action) -> None:
        work = self._physics.begin(action, int(self._env.now))
        self.executor.start(action.id)
        self.snapshot.start(self._plant, action)
        self.record.started(action)
        self._publish(Started, device=action.device, action=action.id)
        self._env.process(self._perform(action, work))

    def _perform(self, action: Action, work: int) -> Process:
        yield from self._devices.work(action.devices, work)
        self.executor.finish(action.id, self._publish(Finished, device=action.device, action=action.id))
        self.snapshot.finish(self._plant, action.id, self.now)
        self.record.finished(action.id, self.now)
        if job := self._physics.end(action):
            self.record.completed(job, self.now)

    def _happen(self, events: Iterable[Breakdown | NewOrder], effect: Callable[[Any], object]) -> Process:
        for event in events:
            yield self._env.timeout(ticks(event.at) - self._env.now)
            effect(event)

    def _take_in(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            self._physics.add(job)
            self.record.jobs[job.id] = job

    def _place_order(self, event: NewOrder) -> None:
        order = event.released()
        jobs = order.jobs()
        self._orders_to_come -= 1
        self._take_in(jobs)
        self.snapshot.add_jobs(self._plant, jobs)
        self.record.orders.append(order)
        self._publish(OrderPlaced, order=order)

    def _break_down(self, event: Breakdown) -> None:
        device, estimate = event.breakdown, event.duration if event.estimate is None else event.estimate
        end = min(ticks(event.at) + ticks(event.duration), ticks(LARGEST_TIME))
        self._devices.break_down(device)
        self.snapshot.break_down(device, self.now, estimate)
        self.record.outages.append(Outage(device=device, start=event.at, end=units(end)))
        self._publish(BrokeDown, device=device, estimate=estimate)
        self._env.process(self._repair(device, end))

    def _repair(self, device: str, end: int) -> Process:
        yield self._env.timeout(end - self._env.now)
        if self._devices.repair(device):
            self.snapshot.repair(device, self.now)
            self._publish(Repaired, device=device)
