"""A run: what the plant did under one policy, and what happened to it."""

from typing import Literal

from pydantic import Field

from .base import Amount, Count, Name, Number, PositiveCount, Record, SignedTime, Time, Weight
from .columns import Columns, columns, table_of
from .plant import Objective, Order
from .schedule import Schedule

OldPlan = Literal["stuck", "unknown"]


class Outage(Record):
    """A breakdown of a resource, a vehicle, a cell's crane, a node or a segment, as it really was.

    No `end` means for good. If it is of one `unit` of a resource, it may have stopped that `step` of that `job`.
    """

    device: Name
    start: Time
    end: Time | None = None
    unit: bool | None = None
    job: Name | None = None
    step: PositiveCount | None = None


class Duration(Record):
    """The working time that an operation really took, over all its `attempts`, where that was not the planned time."""

    job: Name
    step: PositiveCount
    time: Time
    attempts: PositiveCount = 1


class TravelTime(Record):
    """The working time that a vehicle's `move`-th move really took, where that was not the planned time."""

    vehicle: Name
    move: PositiveCount
    time: Time


class ActionTime(Record):
    """The working time that any other action really took, where that was not the planned time."""

    device: Name
    kind: Literal["pickup", "drop", "setup", "swing", "pick", "place"]
    job: Name | None = None
    piece: PositiveCount | None = None
    start: Time
    time: Time


class Deviation(Record):
    """A real floor did something other than its plan."""

    at: Time
    device: Name
    reason: str


class Cancellation(Record):
    job: Name
    at: Time


class Scrap(Record):
    """The job lost so many `items`. If that was all, it is among the cancellations too. `remake` is an order."""

    job: Name
    at: Time
    items: Amount
    remake: Name | None = None


class Hold(Record):
    """The job starts nothing from `start` until `end`. No `end` means that it was never released."""

    job: Name
    start: Time
    end: Time | None = None


class Pin(Record):
    job: Name
    at: Time
    step: PositiveCount


class Change(Record):
    """The due date and weight that the job has from `at` on."""

    job: Name
    at: Time
    due: SignedTime | None = None
    weight: Weight = 1


class Refusal(Record):
    """An operator's request that had no effect, or was taken back because it left no plan."""

    at: Time
    request: Literal["cancel", "hold", "release", "pin", "change", "scrap"]
    job: Name
    reason: str


class Revision(Record):
    """A plan that the controller sent in answer to `trigger`, which happened `at`.

    `held` are the jobs that it leaves out because they have no way forward, each with the reason. If it is accepted,
    it has `moved` so many operations, `reassigned` so many of those, and changed their starts by `shift` in all.
    If every dispatching rule deadlocked, its search set out from a plan that takes the jobs `one_at_a_time`.

    `value_before` is the forecast had the old plan been kept, with new work at its end. It is not that if the
    `old_plan` is `stuck` with jobs that this one gets out, or `unknown`, as a dispatching rule does not look at it.
    """

    at: Time
    trigger: Name
    accepted: bool
    seconds: Number
    received: Time | None = None
    value: Number | None = None
    value_before: Number | None = None
    old_plan: OldPlan | None = None
    reason: str | None = None
    held: dict[Name, str] | None = None
    moved: Count | None = None
    reassigned: Count | None = None
    shift: Number | None = None
    one_at_a_time: bool | None = None


class Usage(Record):
    """How a device spent the time from `warmup` to the makespan. With several units, it is their mean."""

    busy: Number
    blocked: Number
    idle: Number
    down: Number


class Activity(Record):
    """From the first work or the end of the warm-up, to the makespan or, if jobs are unfinished, the last event."""

    start: Time
    end: Time
    usage: dict[Name, Usage]


class Run(Record):
    """`orders` are those that came during the run. The sums leave out jobs from before `warmup`.

    `one_at_a_time` is as in a revision, for the first plan or any later one. There is an `activity` if that is not
    from `warmup` to the makespan.
    """

    format: Literal["retakt-run/1"] = "retakt-run/1"
    policy: Name
    objective: Objective = "makespan"
    seed: Count = 0
    warmup: Time = 0
    makespan: Time
    tardiness: Number
    flow_time: Number
    late_orders: Number | None = None
    completed: Count
    unfinished: list[Name] = Field(default_factory=list)
    planned_value: Number | None = None
    planned_makespan: Time | None = None
    planned_bound: Number | None = None
    one_at_a_time: bool | None = None
    revisions: list[Revision] = Field(default_factory=list)
    orders: list[Order] = Field(default_factory=list)
    outages: list[Outage] = Field(default_factory=list)
    maintenance: list[Outage] | None = None
    durations: list[Duration] = Field(default_factory=list)
    travel_times: list[TravelTime] = Field(default_factory=list)
    action_times: list[ActionTime] | None = None
    deviations: list[Deviation] | None = None
    scraps: list[Scrap] | None = None
    cancellations: list[Cancellation] = Field(default_factory=list)
    holds: list[Hold] = Field(default_factory=list)
    pins: list[Pin] = Field(default_factory=list)
    changes: list[Change] = Field(default_factory=list)
    refusals: list[Refusal] = Field(default_factory=list)
    usage: dict[Name, Usage] = Field(default_factory=dict)
    activity: Activity | None = None
    executed: Schedule

    def table(self, name: str = "operations") -> Columns:
        """Any list of what it has `executed`, or else of its own, such as `revisions`, or its `usage`, as columns."""
        if name == "usage":
            rows = ({"device": device, **dict(usage)} for device, usage in self.usage.items())
            return columns(("device", *Usage.model_fields), rows)
        return self.executed.table(name) if name in Schedule.model_fields.keys() - {"changes"} else table_of(self, name)

    @property
    def active(self) -> Activity:
        """The time that loads are about."""
        return self.activity or Activity(start=min(self.warmup, self.makespan), end=self.makespan, usage=self.usage)

    @property
    def first_work(self) -> float:
        """Where a chart begins. It shows a warm-up too."""
        return self.active.start if self.active.start > self.warmup else 0

    @property
    def value(self) -> float:
        return getattr(self, self.objective)
