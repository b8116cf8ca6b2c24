"""A run: what the plant did under one policy, and what happened to it."""

from typing import Literal

from pydantic import Field

from .base import Count, Name, Number, Record, Time
from .plant import Objective, Order
from .schedule import Schedule


class Outage(Record):
    """A breakdown as it really was."""

    device: Name
    start: Time
    end: Time


class Revision(Record):
    """A plan that the controller sent in answer to `trigger`, which happened `at`."""

    at: Time
    trigger: Name
    accepted: bool
    seconds: Number
    received: Time | None = None
    value: Number | None = None
    value_before: Number | None = None
    reason: str | None = None


class Run(Record):
    """`orders` are those that came during the run. `tardiness` and `flow_time` leave out jobs from before `warmup`."""

    format: Literal["retakt-run/1"] = "retakt-run/1"
    policy: Name
    objective: Objective = "makespan"
    seed: Count = 0
    warmup: Time = 0
    makespan: Time
    tardiness: Number
    flow_time: Number
    completed: Count
    unfinished: list[Name] = Field(default_factory=list)
    planned_value: Number | None = None
    planned_makespan: Time | None = None
    revisions: list[Revision] = Field(default_factory=list)
    orders: list[Order] = Field(default_factory=list)
    outages: list[Outage] = Field(default_factory=list)
    executed: Schedule

    @property
    def value(self) -> float:
        return getattr(self, self.objective)
