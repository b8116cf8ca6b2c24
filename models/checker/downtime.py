"""How much of a stretch of time is left for work. All times are ticks, and a span is [start, end)."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import itemgetter

from .violations import FOREVER

Span = tuple[int, int]
_Repeat = tuple[int, int, int]  # the first span, and its period
_START, _END = itemgetter(0), itemgetter(1)


class Downtime:
    """The union of some outages, and of pauses, each of which comes again with its period unless that is 0."""

    def __init__(self, pauses: Iterable[_Repeat] = (), outages: Iterable[Span] = ()) -> None:
        spans = list(outages)
        self._repeats: list[_Repeat] = []
        for start, end, period in pauses:
            if not period:
                spans.append((start, end))
            elif start < end:
                self._repeats.append((start, end, period))
        self._repeats.sort()
        self._layers = [layer] if (layer := _union(spans)) else []

    def joined(self, *others: "Downtime") -> "Downtime":
        """Years of shifts are thousands of spans, so the whole shares the lists of its parts."""
        whole, parts = Downtime(), (self, *others)
        whole._layers = list({id(layer): layer for part in parts for layer in part._layers}.values())
        whole._repeats = sorted({repeat for part in parts for repeat in part._repeats})
        return whole

    def working_time(self, start: int, end: int) -> int:
        if not self._layers and not self._repeats:
            return max(0, end - start)
        gaps = [(start, end)] if start < end else []
        for layer in self._layers:
            gaps = [gap for first, last in gaps for gap in _gaps(layer, first, last)]
        return sum(last - first - self._repeating_loss(first, last) for first, last in gaps)

    def end_of(self, start: int, work: int) -> int:
        """The first instant by which this much work is done."""
        while work and start < FOREVER:
            start = self._end_of_pauses(start)
            start, work = start + work, work - self.working_time(start, start + work)
        return start

    def _end_of_pauses(self, time: int) -> int:
        """Of those that have begun by then, or else that time."""
        ends = [time]
        for layer in self._layers:
            if index := bisect_right(layer, time, key=_START):
                ends.append(layer[index - 1][1])
        ends += (end + (time - start) // period * period for start, end, period in self._repeats if start <= time)
        return max(ends)

    def _repeating_loss(self, start: int, end: int) -> int:
        if not self._repeats or end <= self._repeats[0][0]:
            return 0
        # Between the first occurrences the pattern is periodic, so a span of years costs no more than one cycle.
        cuts = sorted({start, end, *(first for first, _, _ in self._repeats if start < first < end)})
        loss = 0
        for first, last in pairwise(cuts):
            begun = [repeat for repeat in self._repeats if repeat[0] <= first]
            cycle = math.lcm(*(period for _, _, period in begun))
            cycles, rest = divmod(last - first, cycle)
            loss += _covered(begun, first, first + rest)
            if cycles:
                loss += cycles * _covered(begun, first, first + cycle)
        return loss


def _gaps(spans: list[Span], start: int, end: int) -> Iterator[Span]:
    """What the spans, which are apart and in order, leave of [start, end)."""
    index = bisect_right(spans, start, key=_END)
    while index < len(spans) and spans[index][0] < end:
        closes, opens = spans[index]
        if start < closes:
            yield start, closes
        start, index = opens, index + 1
    if start < end:
        yield start, end


def _covered(repeats: list[_Repeat], start: int, end: int) -> int:
    spans = [
        (max(start, opening), min(end, opening + last - first))
        for first, last, period in repeats
        for opening in range(start - (start - first) % period, end, period)
    ]
    return sum(last - first for first, last in _union(spans))


def _union(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
