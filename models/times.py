"""Files and messages give times in the plant's unit. All arithmetic is on whole ticks, a thousand to the unit."""

from typing import Literal

TimeUnit = Literal["s", "min", "h"]

TICKS_PER_UNIT = 1000
SECONDS_PER_UNIT: dict[TimeUnit, int] = {"s": 1, "min": 60, "h": 3600}
LARGEST_TIME = 1_000_000_000


def ticks(time: float) -> int:
    return round(time * TICKS_PER_UNIT)


def units(count: int) -> float:
    return count / TICKS_PER_UNIT


def ticks_per_second(unit: TimeUnit) -> float:
    return TICKS_PER_UNIT / SECONDS_PER_UNIT[unit]


def plain(number: float) -> int | float:
    """96 rather than 96.0, for files and messages."""
    return int(number) if number == int(number) else number
