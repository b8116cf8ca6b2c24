"""What `explain` and `diff` answer."""

from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from ..times import TimeUnit
from .base import Count, Name, Number, Record, SignedTime, Time
from .plant import Objective

CauseKind = Literal["work", "setup", "closed", "travel", "waiting", "wait", "after", "fixed", "before_start"]


class Behind(Record):
    """The order had the resource for so much of the `time` that was spent waiting for it."""

    order: Name
    time: Number


class Cause(Record):
    """`wait` is a step of the route. The kinds `wait`, `after` and `before_start` have no `resource`."""

    kind: CauseKind
    resource: Name | None = None
    time: Number
    behind: list[Behind] | None = None

    @model_serializer(mode="wrap")
    def _with_resource(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"kind": self.kind, "resource": None} | dump(self)


class Explanation(Record):
    """The times of the `causes` add up to `complete` - `release`. They follow the order's last `job`."""

    order: Name
    job: Name
    release: SignedTime
    complete: Time
    due: SignedTime | None = None
    late: Number
    causes: list[Cause]


class Outcome(Record):
    """An order in one schedule. `late` is the time past `due`, or 0."""

    complete: Number
    due: Number | None = None
    late: Number


class OrderDifference(Record):
    """`later` is by how much it is complete later in `b`. An order that only one schedule has lacks the other."""

    id: Name
    a: Outcome | None = None
    b: Outcome | None = None
    later: Number | None = None


class ScheduleTotals(Record):
    """`lateness` is summed over the orders, with no weights."""

    objective: Objective | None = None
    value: Number | None = None
    makespan: Number
    orders: Count
    late_orders: Count
    lateness: Number


class Difference(Record):
    """All times are in the first schedule's unit, and count from its `start`. Only each `value` is as it was given."""

    time_unit: TimeUnit | None = None
    start: Name | None = None
    timezone: Name | None = None
    a: ScheduleTotals
    b: ScheduleTotals
    became_late: list[Name]
    became_on_time: list[Name]
    orders: list[OrderDifference]
