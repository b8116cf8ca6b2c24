"""Two schedules side by side, order by order."""

from collections.abc import Callable

from ..errors import InputError
from ..schema.answers import Difference, OrderDifference, Outcome, ScheduleTotals
from ..schema.dates import TimeZero
from ..schema.run import Run
from ..schema.schedule import Schedule
from ..times import SECONDS_PER_UNIT, TimeUnit
from .clock import Clock


def diff(a: Schedule | Run, b: Schedule | Run) -> Difference:
    """The orders that `b` delays most come first, and those that only one has come last."""
    a, b = (each.executed if isinstance(each, Run) else each for each in (a, b))
    unit = a.time_unit or b.time_unit
    zero, other = (clock_of(each.start, each.time_unit or unit, each.timezone).zero for each in (a, b))
    if (zero is None) != (other is None):
        raise InputError("only one of the two schedules has a 'start', so their times cannot be compared")
    seconds = SECONDS_PER_UNIT[unit or "s"]
    scale = SECONDS_PER_UNIT[b.time_unit or unit or "s"] / seconds
    offset = (other.start.timestamp() - zero.start.timestamp()) / seconds if zero and other else 0
    first, before = _read(a, "first", lambda time: time)
    second, after = _read(b, "second", lambda time: round(offset + time * scale, 3))
    both = [(order, old, new) for order, old in before.items() if (new := after.get(order))]
    rows = [
        OrderDifference(id=order, a=old, b=new, later=round(new.complete - old.complete, 3)) for order, old, new in both
    ]
    rows.sort(key=lambda row: -(row.later or 0))
    rows += (OrderDifference(id=order, a=old) for order, old in before.items() if order not in after)
    rows += (OrderDifference(id=order, b=new) for order, new in after.items() if order not in before)
    return Difference(
        time_unit=unit,
        start=a.start,
        timezone=a.timezone,
        a=first,
        b=second,
        became_late=[order for order, old, new in both if new.late and not old.late],
        became_on_time=[order for order, old, new in both if old.late and not new.late],
        orders=rows,
    )


def clock_of(start: str | None, unit: TimeUnit | None, timezone: str | None) -> Clock:
    """From the fields that a result repeats of its plant."""
    try:
        return Clock(TimeZero.of(start, unit or "s", timezone) if start else None, unit or "s")
    except (ValueError, OverflowError) as error:
        raise InputError(f"the schedule's start cannot be read: {error}") from None


def _read(schedule: Schedule, which: str, moved: Callable[[float], float]) -> tuple[ScheduleTotals, dict[str, Outcome]]:
    if schedule.orders is None:
        raise InputError(f"the {which} schedule has no 'orders' rows to compare; `retakt solve -o FILE` writes them")
    outcomes = {
        row.id: Outcome(
            complete=moved(row.complete),
            due=None if row.due is None else moved(row.due),
            late=round(moved(row.late) - moved(0), 3),
        )
        for row in schedule.orders
    }
    totals = ScheduleTotals(
        objective=schedule.objective,
        value=schedule.value,
        makespan=moved(schedule.makespan),
        orders=len(outcomes),
        late_orders=sum(each.late > 0 for each in outcomes.values()),
        lateness=round(sum(each.late for each in outcomes.values()), 3),
    )
    return totals, outcomes
