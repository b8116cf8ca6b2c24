"""How much of a stretch of time is left for work. All times are ticks, and a span is [start, end)."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise

from ..schema.plant import Window
from ..times import ticks

Span = tuple[int, int]
_Repeat = tuple[int, int, int]  # the first span, and its period


class Downtime:
    """The union of some windows and outages."""

    def __init__(self, windows: Iterable[Window], outages: Iterable[Span]) -> None:
        spans = list(outages)
        self._repeats: list[_Repeat] = []
        for window in windows:
            start, end = ticks(window.start), ticks(window.end)
            if window.every is None:
                spans.append((start, end))
            elif start < end:
                self._repeats.append((start, end, ticks(window.every)))
        self._spans = _union(spans)

    def working_time(self, start: int, end: int) -> int:
        if not self._spans and not self._repeats:
            return max(0, end - start)
        return sum(last - first - self._repeating_loss(first, last) for first, last in self._gaps(start, end))

    def end_of(self, start: int, work: int) -> int:
        """The first instant by which this much work is done."""
        end = start + work
        while shortfall := work - self.working_time(start, end):
            index = bisect_right(self._spans, end, key=lambda span: span[0])
            end = max(end, self._spans[index - 1][1] if index else 0) + shortfall
        return end

    def _gaps(self, start: int, end: int) -> Iterator[Span]:
        """What the spans that come only once leave of [start, end)."""
        index = bisect_right(self._spans, start, key=lambda span: span[1])
        while index < len(self._spans) and self._spans[index][0] < end:
            closes, opens = self._spans[index]
            if start < closes:
                yield start, closes
            start, index = opens, index + 1
        if start < end:
            yield start, end

    def _repeating_loss(self, start: int, end: int) -> int:
        if not self._repeats:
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
