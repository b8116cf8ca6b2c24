"""Times as people read them: by the plant's calendar and clock if it has a `start`, or else as elapsed time."""

from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import NamedTuple

from ..schema.dates import TimeZero
from ..times import SECONDS_PER_UNIT, TimeUnit, plain, ticks, units

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_STEPS = (
    *(unit * count for unit in (1, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * count for count in (1, 2, 3, 6, 12)),
    *(_DAY * count for count in (1, 2, *(7 * 2**power for power in range(16)))),
)


class Clock(NamedTuple):
    """A time past the year 9999 has no date, and stays elapsed time."""

    zero: TimeZero | None
    unit: TimeUnit

    def date(self, time: float) -> datetime | None:
        """Local and to the second, since Excel knows no offsets, and shows a fraction as minutes alone."""
        if zero := self.zero:
            with suppress(OverflowError):
                whole = round(time * zero.seconds_per_unit) / zero.seconds_per_unit
                return zero.date_at(whole).replace(tzinfo=None, microsecond=0, fold=0)
        return None

    def moment(self, time: float) -> str:
        if self.zero:
            with suppress(OverflowError):
                return self.zero.written(time)
        return self._elapsed(time)

    def due(self, due: float) -> str:
        """Midnight is the end of the day before, as which a bare due date is read."""
        if (date := self.date(due)) and date.time() == time.min and date > datetime.min:
            return f"{date - timedelta(days=1):%a %Y-%m-%d} 24:00"
        return self.moment(due)

    def since(self, start: float, time: float) -> str:
        """Without the date, if that is the same as at the `start`."""
        day, text = self.moment(start).rpartition(" ")[0], self.moment(time)
        return text.removeprefix(f"{day} ") if self.date(time) else text

    def span(self, start: float, end: float) -> str:
        return f"{self.moment(start)} to {self.since(start, end)}"

    def duration(self, time: float) -> str:
        """With dates, an hour or more is given in days, hours and minutes."""
        minutes = round(time * SECONDS_PER_UNIT[self.unit]) // _MINUTE
        if not self.zero or minutes < 60:
            return self._elapsed(time)
        parts = (minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min")
        return " ".join(f"{count} {unit}" for count, unit in parts if count)

    def marks(self, end: float, most: int, since: float = 0) -> dict[float, str]:
        """Round clock times or days `since` then, each with a short name. There are none without dates."""
        if not self.zero or not self.date(end):
            return {}
        if since:
            later = self._replace(zero=self.zero._replace(start=self.zero.date_at(since)))
            return {since + at: text for at, text in later.marks(end - since, most).items()}
        seconds = end * self.zero.seconds_per_unit
        step = next((step for step in _STEPS if seconds / step <= most), _STEPS[-1])
        found: dict[float, str] = {}
        for at in map(units, self.boundaries(ticks(end), step)):
            date = self.zero.date_at(at)
            day = f"{date.day} {date:%b %Y}" if step > 14 * _DAY else f"{date:%a} {date.day} {date:%b}"
            is_a_day = step >= _DAY or date.time() == time.min
            found[at] = day if is_a_day else f"{date:%H:%M{':%S' if step < _MINUTE else ''}}"
        return found

    def boundaries(self, end: int, seconds: int) -> list[int]:
        """From time zero to the `end`, in ticks: the local times that are whole steps past a Monday's midnight."""
        if not (zero := self.zero):
            return list(range(0, end + 1, ticks(seconds / SECONDS_PER_UNIT[self.unit])))
        step, found = timedelta(seconds=seconds), dict[int, None]()
        local = zero.start.replace(tzinfo=None)
        local -= (local - datetime.min) % step  # the first day of the calendar is a Monday
        with suppress(OverflowError, ValueError):
            while (at := zero.ticks_at(local)) <= end:
                found[at] = None
                local += step
        return sorted(at for at in found if at >= 0)

    def _elapsed(self, time: float) -> str:
        return f"{plain(round(time, 3))} {self.unit}"
