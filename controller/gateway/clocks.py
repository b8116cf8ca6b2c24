"""The plant's clock, which never stands or goes back, and those of the host and the devices, which may be wrong."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta

from ...models.schema.dates import read_date, read_zone
from ...models.schema.plant import Plant
from ...models.times import LARGEST_TIME, ticks, ticks_per_second, units

log = logging.getLogger("retakt.controller")

# In seconds: a step of the host's clock that counts, a lead of a device's that does, and how long that is told.
_STEP, _LEAD, _TOLD_FOR = 2.0, 60.0, 600.0


class PlantClock:
    """It was 0 at `zero`, in seconds since 1970 by the host's clock, and is at least at `last`.

    `steady` runs like that clock, but is never set. `on_set` hears each new `zero`.
    """

    def __init__(
        self,
        plant: Plant,
        speed: float,
        zero: float,
        last: float,
        steady: Callable[[], float],
        host: Callable[[], float],
        on_set: Callable[[float], object],
    ) -> None:
        self.zero, self.steady, self._host, self._on_set = zero, steady, host, on_set
        self.speed, self._rate = speed, speed * ticks_per_second(plant.time_unit)
        self._start = read_date(plant.start).timestamp() if plant.start and speed == 1 else None
        self._zone = plant.zero.start.tzinfo if plant.zero else read_zone(plant.timezone) if plant.timezone else None
        # A plant that runs faster than the host's clock has dates of its own.
        self._own_zero = plant.zero if speed != 1 else None
        self._offset = host() - steady()
        if (behind := zero + ticks(last) / self._rate - self.epoch()) > _STEP:
            self._shift(-behind, "is behind the journal's")

    @property
    def warning(self) -> str | None:
        if self._start is None or abs(self.zero - self._start) < _LEAD:
            return None
        return f"the host's clock was wrong, so dates in the plant are off by {_span(self.zero - self._start)}"

    def epoch(self) -> float:
        return self.steady() + self._offset

    def now(self) -> float:
        if abs(step := self._host() - self.epoch()) > _STEP and abs(step := self._host() - self.epoch()) > _STEP:
            self._offset += step  # asked twice, since a thread may be held up between two readings
            self._shift(step, "has been set")
        return self.plant_time(self.epoch())

    def plant_time(self, epoch: float) -> float:
        return min(units(int(max(0, (epoch - self.zero) * self._rate))), LARGEST_TIME)

    def date(self, text: str, is_due: bool = False) -> datetime:
        """One without an offset is local to the plant, or else to the host."""
        moment = read_date(text, is_due)
        return moment if moment.tzinfo else moment.replace(tzinfo=self._zone)

    def time_at(self, text: str, is_due: bool = False) -> float:
        """Below 0 for a date before the run."""
        try:
            moment, own = self.date(text, is_due), self._own_zero
            time = own.ticks_at(moment) if own else round((moment.timestamp() - self.zero) * self._rate)
        except (OverflowError, OSError):
            raise ValueError(f"the date '{text[:60]}' is out of range") from None
        return min(max(units(time), -LARGEST_TIME), LARGEST_TIME)

    def seconds(self, work: int) -> float:
        """Those that so many ticks take."""
        return work / self._rate

    def _shift(self, step: float, cause: str) -> None:
        log.warning("The host's clock %s by %s; plant time goes on.", cause, _span(step), extra={"event": "clock"})
        self.zero += step
        self._on_set(self.zero)


class DeviceClocks:
    """Times are seconds since 1970."""

    def __init__(self) -> None:
        self._wrong: dict[str, tuple[float, float]] = {}

    def is_ahead(self, device: str, stamp: float, now: float) -> bool:
        if stamp > now + _LEAD:
            self.note_wrong(device, stamp, now)
        return stamp > now + _LEAD

    def note_wrong(self, device: str, stamp: float, now: float) -> None:
        is_new, self._wrong[device] = device not in self._wrong, (stamp - now, now)
        if is_new:
            log.warning("%s.", self._told(device).replace("the", "The", 1), extra={"event": "clock", "device": device})

    def problem(self, now: float) -> str | None:
        self._wrong = {device: each for device, each in self._wrong.items() if abs(now - each[1]) < _TOLD_FOR}
        return "; ".join(map(self._told, self._wrong)) or None

    def _told(self, device: str) -> str:
        lead = self._wrong[device][0]
        return f"the clock of {device} was {_span(lead)} {'ahead' if lead > 0 else 'behind'}"


def _span(seconds: float) -> str:
    return str(timedelta(seconds=round(abs(seconds))))
