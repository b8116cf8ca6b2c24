"""Working time: when work can begin and when it ends, given the windows in which it pauses. All times are ticks."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

# For what does not come at all. It is the latest time that a kernel works with.
NEVER = 2**42 - 1
# A search for an open stretch gives up after so many pauses.
MOST_PAUSES = 20_000


class Pause(NamedTuple):
    """An `every` of 0 means once."""

    start: int
    end: int
    every: int = 0


class _Spans(NamedTuple):
    """Pauses that come once, in order, and apart."""

    starts: list[int]
    ends: list[int]


class Calendar:
    """It is true if it has any pause. Years of shifts are thousands of pauses, so a union shares those of its parts."""

    __slots__ = ("layers", "repeats")

    def __init__(self, pauses: Iterable[Pause] = ()) -> None:
        spans, repeats = _Spans([], []), []
        for pause in sorted(each for each in pauses if each.end > each.start):
            if pause.every:
                repeats += [pause] * (pause not in repeats[-1:])
            elif spans.ends and pause.start <= spans.ends[-1]:
                spans.ends[-1] = max(spans.ends[-1], pause.end)
            else:
                spans.starts.append(pause.start)
                spans.ends.append(pause.end)
        self.layers, self.repeats = (spans,) if spans.ends else (), tuple(repeats)

    @classmethod
    def union(cls, calendars: Iterable["Calendar"]) -> "Calendar":
        """It pauses when any of them does."""
        parts = list(dict.fromkeys(filter(None, calendars)))
        if len(parts) == 1:
            return parts[0]
        whole = cls(pause for each in parts for pause in each.repeats)
        whole.layers = tuple({id(layer): layer for each in parts for layer in each.layers}.values())
        return whole

    def __bool__(self) -> bool:
        return bool(self.layers or self.repeats)

    @property
    def pauses(self) -> Iterator[Pause]:
        """They may overlap."""
        for layer in self.layers:
            yield from map(Pause, *layer)
        yield from self.repeats

    def next_pause(self, time: int) -> tuple[int, int] | None:
        """Of the pauses that end after `time`, the one that starts first."""
        first = None
        for starts, ends in self.layers:
            if (at := bisect_right(ends, time)) < len(ends) and (first is None or starts[at] < first[0]):
                first = starts[at], ends[at]
        for start, end, every in self.repeats:
            if first is not None and start >= first[0]:
                break
            shift = ((time - end) // every + 1) * every if end <= time else 0
            if first is None or start + shift < first[0]:
                first = start + shift, end + shift
        return first

    def is_open(self, time: int) -> bool:
        return (pause := self.next_pause(time)) is None or pause[0] > time

    def closing(self, time: int) -> int:
        """The first time from this one on at which it is closed."""
        return max(time, pause[0]) if (pause := self.next_pause(time)) else NEVER

    def opening(self, time: int, stretch: int = 1) -> int:
        """The first time from this one on at which it is open, and stays so for the `stretch`."""
        for _ in range(MOST_PAUSES):
            if time >= NEVER or (pause := self.next_pause(time)) is None or pause[0] >= time + max(1, stretch):
                return time
            time = pause[1]
        return NEVER

    def finish(self, start: int, work: int) -> int:
        time = start
        while work and time < NEVER and (pause := self.next_pause(time)) and pause[0] < time + work:
            work -= max(0, pause[0] - time)
            time = pause[1]
        return time + work

    def working_time(self, start: int, end: int) -> int:
        return max(0, end - start) - sum(last - first for first, last in self.closures(start, end))

    def closures(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The parts of that span in which it pauses, in order."""
        while start < end and (pause := self.next_pause(start)) and pause[0] < end:
            yield max(start, pause[0]), min(end, pause[1])
            start = pause[1]

    def has_stretch(self, length: int) -> bool:
        """Whether it is ever open for so long, and its repeating pauses leave any time between them."""
        if len(self.repeats) > 1:
            time = self.repeats[-1].start
            cycle_end, repeating = time + math.lcm(*(pause.every for pause in self.repeats)), Calendar(self.repeats)
            for _ in range(5 * MOST_PAUSES):
                if (pause := repeating.next_pause(time)) is None or pause[0] > time:
                    break
                if (time := pause[1]) > cycle_end:
                    return False
            else:
                return False
        return self.opening(0, length) < NEVER


ALWAYS_OPEN = Calendar()
