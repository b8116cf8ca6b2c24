"""Policies side by side, over replications of one scenario."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field, PlainSerializer

from ..times import TimeUnit
from .base import Count, Name, Number, Record
from .columns import Columns, columns
from .plant import Objective
from .run import Outage, Usage

Setting = bool | int | float | str


class Bar(NamedTuple):
    """Something that a device does. A setup, a charge and an empty trip have no `job`, and a batch has `others` too.

    Its start `is_given` if it is running at time zero, or fixed. With a `leave`, the part blocks the device until then.
    """

    start: float
    end: float
    job: str
    kind: Literal["done", "setup", "charge", "empty", "wait"] = "done"
    what: str = ""
    pauses: tuple[tuple[float, float], ...] = ()
    others: tuple[str, ...] = ()
    is_given: bool = False
    leave: float | None = None

    @property
    def until(self) -> float:
        return self.leave or self.end


def _without_defaults(bar: Bar) -> list[object]:
    """Most are just a start, an end and a job."""
    defaults = Bar(*bar[:3])
    return list(bar[: max((at for at in range(len(bar)) if bar[at] != defaults[at]), default=2) + 1])


Lanes = list[list[Annotated[Bar, PlainSerializer(_without_defaults)]]]


class Picture(Record):
    """The lanes of each device in the first plan and in the run, and the time and kind of each other disruption.

    `closed` has devices that share a calendar, with its pauses up to the end of the last bar.
    """

    planned: dict[Name, Lanes]
    executed: dict[Name, Lanes]
    outages: list[Outage]
    events: list[tuple[Number, Name]]
    maintenance: list[Outage] | None = None
    closed: list[tuple[list[Name], tuple[tuple[Number, Number], ...]]] | None = None

    @property
    def bars(self) -> list[Bar]:
        return [bar for lanes in (*self.planned.values(), *self.executed.values()) for lane in lanes for bar in lane]

    @property
    def end(self) -> float:
        return max((bar.until for bar in self.bars), default=0)


class Replication(Record):
    """One run. It has `measures` or else an `error`. If it is `proven`, no policy can do better on that seed.

    So much of each device's time that is `down` in its `usage` is `closed` time.
    """

    policy: Name
    seed: Count
    measures: dict[Name, Number] = Field(default_factory=dict)
    usage: dict[Name, Usage] = Field(default_factory=dict)
    closed: dict[Name, Number] | None = None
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
    """With a `sweep`, `policies` are those of its first point. `start` and `timezone` are the plant's."""

    format: Literal["retakt-comparison/1"] = "retakt-comparison/1"
    plant: Name
    objective: Objective
    time_unit: TimeUnit
    start: str | None = None
    timezone: str | None = None
    budget: str
    baseline: Name
    seeds: list[Count]
    policies: dict[Name, PolicyResult]
    sweep: list[Point] | None = None

    @property
    def points(self) -> list[Point]:
        return self.sweep or [Point(settings={}, policies=self.policies)]

    def table(self) -> Columns:
        """A row for each run: the swept values, `policy`, `seed`, the objective's `value`, and any `error`.

        One that was not read from a file has all other measures too.
        """
        rows: list[dict[str, object]] = []
        for point in self.points:
            for policy, result in point.policies.items():
                errors = {each.seed: each.error for each in result.failures}
                measures = {each.seed: each.measures for each in result.replications}
                for seed, value in zip(self.seeds, result.values, strict=True):
                    own = {"policy": policy, "seed": seed, "value": value, "error": errors.get(seed)}
                    rows.append({**point.settings, **own, **measures.get(seed, {})})
        return columns(dict.fromkeys(name for row in rows for name in row), rows)
