"""Windows and weekly calendars, and the pauses that they come to."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise, starmap
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..calendars import NEVER, Pause
from ..times import TICKS_PER_UNIT, ticks
from .base import Fault, Name, Record, Time, listed
from .dates import AnyMoment, DateText, TimeZero, is_date, read_date

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

# Clock changes are followed for so many weeks from the start. After that, the last offset stays.
_WEEKS = 522
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?|24:00(?::00)?", re.ASCII)
_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)
_DAY_SECONDS = 86_400

Span = tuple[int, int]


class Window(Record):
    """A time in which a resource does no work. With `every`, it comes again at that interval for ever.

    One that is `local` keeps its clock times if it comes every whole number of days. It is so if written in dates.
    """

    start: AnyMoment = Field(validation_alias="from", serialization_alias="from")
    end: AnyMoment = Field(validation_alias="to", serialization_alias="to")
    every: Time | None = None
    local: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        if isinstance(data, dict):
            return {"local": True, **data} if "every" in data and is_date(data.get("from")) else data
        if isinstance(data, Window):
            return data
        if not isinstance(data, list | tuple) or len(data) != 2:
            raise Fault("a window is [from, to] or {from, to, every}")
        return {"from": data[0], "to": data[1]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        start, end, every = self._first()
        if end < start:
            raise Fault("the window ends before it starts")
        if self.every is not None and every <= end - start:
            raise Fault("'every' must be longer than the window, or the resource never works", "every")
        return self

    def pauses(self, zero: TimeZero | None) -> Iterator[Pause]:
        """`zero` is that of a plant with a time zone."""
        first = self._first()
        if not (zero and self.local and first.every) or first.every % _ticks_of(_DAY, zero):
            yield first
            return
        step = _DAY * (first.every // _ticks_of(_DAY, zero))
        start, end = (zero.date_at(each).replace(tzinfo=None) for each in (self.start, self.end))
        start, now = start - step * (end < start), zero.start.replace(tzinfo=None)
        count = max(0, (now - end) // step)
        while start + count * step < now + _WEEKS * _WEEK:
            yield Pause(zero.ticks_at(start + count * step), zero.ticks_at(end + count * step))
            count += 1
        last = zero.ticks_at(start + count * step)
        yield Pause(last, last + _ticks_of(end - start, zero), first.every)

    def _first(self) -> Pause:
        """One that wraps round began a period earlier."""
        start, end, every = ticks(self.start), ticks(self.end), ticks(self.every or 0)
        return Pause(start - every * (end < start), end, every)


def _clock_time(text: str) -> timedelta:
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise ValueError(f"expected a time of day like \"06:00\", not '{text[:60]}'")
    return timedelta(hours=int(match[1] or 24), minutes=int(match[2] or 0), seconds=int(match[3] or 0))


def _checked_clock_time(text: str) -> str:
    _clock_time(text)
    return text


def _checked_date(text: str) -> str:
    read_date(text)
    return text


def _as_span(value: Any) -> Any:
    span = value if isinstance(value, list | tuple) else [value, value]
    if len(span) != 2:
        raise ValueError("expected a day, or a span [from, to]")
    return span


_ClockTime = Annotated[Name, AfterValidator(_checked_clock_time)]
_Date = Annotated[DateText, AfterValidator(_checked_date)]
# A day alone at its end is part of it.
_Dates = Annotated[tuple[_Date, _Date], BeforeValidator(_as_span)]


class Shift(Record):
    """It begins on each of the `days`. If it does not end later than it begins, it ends on the next day."""

    days: Annotated[tuple[Weekday, ...], Field(min_length=1), BeforeValidator(listed)] = WEEKDAYS
    start: _ClockTime = Field(validation_alias="from", serialization_alias="from")
    end: _ClockTime = Field(validation_alias="to", serialization_alias="to")


class WorkCalendar(Record):
    """Open in its shifts but for when it is `closed`, and in any case for its `extra` time.

    With neither `open` nor `extra`, it is open whenever it is not closed.
    """

    open: list[Shift] | None = None
    closed: list[_Dates] = Field(default_factory=list)
    extra: list[_Dates] = Field(default_factory=list)

    def pauses(self, zero: TimeZero) -> list[Pause]:
        closed, extra = (list(_spans(getattr(self, key), zero, key)) for key in ("closed", "extra"))
        if self.open is None and not extra:
            return [Pause(*span) for span in closed]
        last = max([0, *(end for _, end in extra)])
        weeks = max(_WEEKS, last // _ticks_of(_WEEK, zero) + 2)
        while (zero.start + weeks * _WEEK - 2 * _DAY).utcoffset() != (
            zero.start + weeks * _WEEK + 9 * _DAY
        ).utcoffset():
            weeks += 1  # the week that then comes again and again must have no clock change
        end = zero.ticks_at(datetime.combine(zero.start.date() + weeks * _WEEK, time())) if self.open else NEVER
        shifts = list(self._shifts(zero, zero.start.date() - _DAY, 7 * weeks + 9))
        week, once = _ticks_of(_WEEK, zero), _gaps(shifts, 0, end) + closed
        later = _gaps([span for span in shifts if span[1] > end], end, end + week) if self.open else []
        # Overtime wins, so it is cut out of the closed time up to its end.
        early = _gaps([*_gaps([span for span in once if span[0] < last], 0, NEVER), *extra], 0, NEVER)
        once = early + [span for span in once if span[0] >= last]
        return [*starmap(Pause, once), *(Pause(*span, week) for span in later)]

    def _shifts(self, zero: TimeZero, first: date, days: int) -> Iterator[Span]:
        midnights, rate = _midnights(zero, first, days + 2), TICKS_PER_UNIT / zero.seconds_per_unit
        for shift in self.open or ():
            start, end = _clock_time(shift.start), _clock_time(shift.end)
            end += _DAY * (end <= start)
            opens, closes = start.total_seconds(), end.total_seconds()
            for weekday in shift.days:
                for count in range((WEEKDAYS.index(weekday) - first.weekday()) % 7, days, 7):
                    if midnights[count + 2] - (midnight := midnights[count]) == 2 * _DAY_SECONDS:
                        yield round((midnight + opens) * rate), round((midnight + closes) * rate)
                    else:  # the clocks change
                        begins = datetime.combine(first + count * _DAY, time())
                        yield zero.ticks_at(begins + start), zero.ticks_at(begins + end)


def _midnights(zero: TimeZero, first: date, days: int) -> list[float]:
    """In seconds from the start. Only weeks in which the offset changes are looked at day by day."""
    begins, start, seconds = datetime.combine(first, time(), zero.start.tzinfo), zero.start.timestamp(), list[float]()
    weeks = [(begins + count * _WEEK).timestamp() - start for count in range(days // 7 + 2)]
    for count, (week, following) in enumerate(pairwise(weeks)):
        if following - week == 7 * _DAY_SECONDS:
            seconds += [week + _DAY_SECONDS * day for day in range(7)]
        else:
            seconds += [(begins + count * _WEEK + day * _DAY).timestamp() - start for day in range(7)]
    return seconds


def _spans(dates: list[tuple[str, str]], zero: TimeZero, key: str) -> Iterator[Span]:
    for index, (first, last) in enumerate(dates):
        start, end = ticks(zero.time_at(first)), ticks(zero.time_at(last, is_due=True))
        if end <= start:
            raise Fault(
                f"the span from {first} to {last} {'ends before it starts' if end < start else 'is empty'}", key, index
            )
        if key == "extra" and end > 10 * _WEEKS * _ticks_of(_WEEK, zero):
            raise Fault(f"{last} is over a century after the start", key, index)
        yield start, min(end, NEVER)


def _gaps(spans: Iterable[Span], start: int, end: int) -> list[Span]:
    """What the spans leave of that time."""
    gaps = []
    for first, last in sorted(spans):
        if first >= end:
            break
        if start < first:
            gaps.append((start, first))
        if start < last:
            start = last
    return gaps + [(start, end)] * (start < end)


def _ticks_of(duration: timedelta, zero: TimeZero) -> int:
    return ticks(duration.total_seconds() / zero.seconds_per_unit)
