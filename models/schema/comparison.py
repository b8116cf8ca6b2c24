"""Policies side by side, over replications of one scenario."""

from typing import Literal

from pydantic import Field

from ..plans.bars import Bar
from ..times import TimeUnit
from .base import Count, Name, Number, Record
from .plant import Objective
from .run import Outage, Usage

Setting = bool | int | float | str


class Picture(Record):
    """The lanes of each device in the first plan and in the run, and the time and kind of each other disruption."""

    planned: dict[Name, list[list[Bar]]]
    executed: dict[Name, list[list[Bar]]]
    outages: list[Outage]
    events: list[tuple[Number, Name]]


class Replication(Record):
    """One run. It has `measures` or else an `error`. If it is `proven`, no policy can do better on that seed."""

    policy: Name
    seed: Count
    measures: dict[Name, Number] = Field(default_factory=dict)
    usage: dict[Name, Usage] = Field(default_factory=dict)
    error: str | None = None
    proven: bool | None = None
    picture: Picture | None = None


class Estimate(Record):
    """A mean, with its 95% confidence interval if there are two values or more."""

    mean: Number
    low: Number | None = None
    high: Number | None = None


class Failure(Record):
    seed: Count
    error: str


class PolicyResult(Record):
    """`values` has the objective for each seed, or null where that failed. `mean`, `low` and `high` are of those.

    `differences` are from the baseline, paired by seed. `won_back` is the share of the way from `offline` to
    `clairvoyant`, if both took part. `proven` counts the values that no policy can beat.
    """

    mean: Number | None = None
    low: Number | None = None
    high: Number | None = None
    values: list[Number | None]
    failures: list[Failure] = Field(default_factory=list)
    measures: dict[Name, Estimate] = Field(default_factory=dict)
    usage: dict[Name, dict[Name, Estimate]] = Field(default_factory=dict)
    differences: dict[Name, Estimate] = Field(default_factory=dict)
    standing: Literal["better", "worse", "same", "noise", "unknown"] | None = None
    verdict: str | None = None
    won_back: Number | None = None
    proven: Count | None = None
    replications: list[Replication] = Field(default_factory=list, exclude=True, repr=False)


class Point(Record):
    """One combination of the swept values."""

    settings: dict[Name, Setting]
    policies: dict[Name, PolicyResult]


class Comparison(Record):
    """With a `sweep`, `policies` are those of its first point."""

    format: Literal["retakt-comparison/1"] = "retakt-comparison/1"
    plant: Name
    objective: Objective
    time_unit: TimeUnit
    budget: str
    baseline: Name
    seeds: list[Count]
    policies: dict[Name, PolicyResult]
    sweep: list[Point] | None = None

    @property
    def points(self) -> list[Point]:
        return self.sweep or [Point(settings={}, policies=self.policies)]
