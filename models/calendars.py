"""Working time: when a piece of work ends, given the windows in which it pauses."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from .times import ticks

if TYPE_CHECKING:
    from .schema.plant_data import Window

_MOST_PAUSES_IN_A_ROW = 100_000


class Pause(NamedTuple):
    """In ticks. An `every` of 0 means once."""

    start: int
    end: int
    every: int = 0


class Calendar(NamedTuple):
    pauses: tuple[Pause, ...] = ()

    @classmethod
    def of(cls, windows: Iterable[Window], more: Iterable[Pause] = ()) -> Calendar:
        pauses = {Pause(ticks(each.start), ticks(each.end), ticks(each.every or 0)) for each in windows} | {*more}
        return cls(tuple(sorted(pause for pause in pauses if pause.end > pause.start)))

    def next_pause(self, time: int) -> tuple[int, int] | None:
        """Of the pauses that end after `time`, the one that starts first."""
        coming = []
        for start, end, every in self.pauses:
            shift = ((time - end) // every + 1) * every if every and end <= time else 0
            if end + shift > time:
                coming.append((start + shift, end + shift))
        return min(coming, default=None)

    def finish(self, start: int, work: int) -> int:
        time = start
        while work and self.pauses and (pause := self.next_pause(time)) and pause[0] < time + work:
            work -= max(0, pause[0] - time)
            time = pause[1]
        return time + work

    def working_time(self, start: int, end: int) -> int:
        time, work = start, 0
        while time < end and (pause := self.next_pause(time)) and pause[0] < end:
            work += max(0, pause[0] - time)
            time = pause[1]
        return work + max(0, end - time)

    def closes_for_good(self) -> bool:
        """Whether the repeating pauses join up, so that work would never end."""
        repeating = Calendar(tuple(pause for pause in self.pauses if pause.every))
        if len(repeating.pauses) < 2:
            return False
        time = max(pause.start for pause in repeating.pauses)
        cycle_end = time + math.lcm(*(pause.every for pause in repeating.pauses))
        for _ in range(_MOST_PAUSES_IN_A_ROW):
            pause = repeating.next_pause(time)
            if pause is None or pause[0] > time:
                return False
            if (time := pause[1]) > cycle_end:
                break
        return True
