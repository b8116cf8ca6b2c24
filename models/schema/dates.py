"""Dates in place of times. They count from the plant's `start`, and are plain numbers once they are read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, timedelta
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, WithJsonSchema

from ..times import SECONDS_PER_UNIT, ticks, units
from .base import Fault, Name, Time
from .scalars import is_null

_EXAMPLE = "2026-03-02T06:00:00+01:00"
# Stricter than `fromisoformat`, which takes any character for the T, and so would read 2026-03-02+01:00 as one o'clock.
_ISO = re.compile(r"(\d{4}-\d\d-\d\d|\d{8})(?:[T ](\d[\d:.,]*) ?(Z|[-+][\d:]+)?)?", re.ASCII | re.IGNORECASE)
_MEANT_AS_DATE = re.compile(r"\d{1,4}([-./])\w{1,3}\1\d|\d{8}T|\d\d?:\d\d")
_END_OF_DAY = re.compile(r"24(:?00){0,2}")


class _Zero(NamedTuple):
    start: datetime
    seconds_per_unit: int


# A field's validator cannot see the models around it, so these leave their time zero here while they are read.
_zero: ContextVar[_Zero | None] = ContextVar("time zero", default=None)


def read_date(text: str) -> datetime:
    """A day alone stands for the midnight at which it begins."""
    if not (match := _ISO.fullmatch(text.strip())):
        raise ValueError(f"'{text[:60]}' is no ISO 8601 date; write it like {_EXAMPLE}")
    day, time, offset = match[1], match[2] or "00", (match[3] or "").upper()
    try:
        if _END_OF_DAY.fullmatch(time):
            return datetime.fromisoformat(f"{day}T00{offset}") + timedelta(days=1)
        return datetime.fromisoformat(f"{day}T{time}{offset}")
    except (ValueError, OverflowError):
        raise ValueError(f"there is no date '{text[:60]}'; write it like {_EXAMPLE}") from None


@contextmanager
def counting_from(start: Any, time_unit: Any, *path: str) -> Iterator[None]:
    """Lets dates stand for times meanwhile. The arguments are a plant's fields as written, and the path to `start`."""
    zero = None
    if not is_null(start):
        try:
            moment = read_date(str(_as_text(start)))
        except ValueError as error:
            raise Fault(str(error), *path) from None
        if moment.tzinfo is None:
            raise Fault(f"'{start}' has no offset from UTC; write it like {_EXAMPLE}", *path)
        # A wrong unit is refused by its own field.
        zero = _Zero(moment, next((count for unit, count in SECONDS_PER_UNIT.items() if unit == time_unit), 1))
    token = _zero.set(zero)
    try:
        yield
    finally:
        _zero.reset(token)


def _as_text(value: Any) -> Any:
    """Other YAML readers hand dates over as objects."""
    return value.isoformat() if isinstance(value, date) else value


def _as_time(value: Any) -> Any:
    text = _as_text(value)
    if not isinstance(text, str) or not _MEANT_AS_DATE.match(text.strip()):
        return value
    moment, zero = read_date(text), _zero.get()
    if zero is None:
        raise ValueError(f"the date {text} needs the plant's 'start', which says when time zero is")
    seconds = (moment.replace(tzinfo=moment.tzinfo or zero.start.tzinfo) - zero.start).total_seconds()
    if seconds < 0:
        raise ValueError(f"{text} is before the plant's start, {zero.start.isoformat()}")
    return units(ticks(seconds / zero.seconds_per_unit))


DateText = Annotated[Name, BeforeValidator(_as_text)]
# A point in time, as against a duration.
Moment = Annotated[
    Time, BeforeValidator(_as_time), WithJsonSchema({"type": ["number", "string"], "minimum": 0}, mode="validation")
]
