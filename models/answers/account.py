"""Shares a stretch of time out among its causes, so that each tick counts once."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from ..checker.downtime import Span
from ..schema.answers import Behind, Cause, CauseKind
from ..times import units

_Key = tuple[CauseKind, str | None]


class Account:
    """The time that is `left` of the present stretch goes to the first cause that claims it."""

    def __init__(self, start: int) -> None:
        self.start = self.end = start
        self.left: list[Span] = []
        self._times = Counter[_Key]()
        self._behind = defaultdict[_Key, Counter[str]](Counter)

    def go_on(self, end: int) -> None:
        """To the next stretch, which begins where the last one ended."""
        self.start, self.end = self.end, max(self.end, end)
        self.left = [(self.start, self.end)] if self.start < self.end else []

    def claim(
        self, kind: CauseKind, resource: str | None, spans: Iterable[Span], holders: Iterable[tuple[str, Span]] = ()
    ) -> None:
        """`spans` are in the order of their starts. `holders` are other orders, and when each had the resource."""
        if not self.left:
            return
        taken, self.left = split(self.left, spans)
        if not taken:
            return
        starts, totals = [start for start, _ in taken], [0, *accumulate(end - start for start, end in taken)]

        def taken_by(time: int) -> int:
            count = bisect_right(starts, time)
            return count and totals[count] - max(0, taken[count - 1][1] - time)

        self._times[kind, resource] += totals[-1]
        for order, (since, until) in holders:
            if time := taken_by(until) - taken_by(since):
                self._behind[kind, resource][order] += time

    def claim_rest(self, kind: CauseKind, resource: str | None) -> None:
        self.claim(kind, resource, [(self.start, self.end)])

    def causes(self) -> list[Cause]:
        """The longest first."""
        return [
            Cause(kind=key[0], resource=key[1], time=units(time), behind=self._orders(key, time) or None)
            for key, time in self._times.most_common()
        ]

    def _orders(self, key: _Key, most: int) -> list[Behind]:
        """An order with several jobs may have had several units at once."""
        return [Behind(order=order, time=units(min(time, most))) for order, time in self._behind[key].most_common()]


def split(whole: list[Span], spans: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    """What the spans cover of the whole, and what they leave. Both are in order, and only the spans may overlap."""
    covered, rest, todo = list[Span](), list[Span](), whole[::-1]
    for since, until in spans:
        while todo and todo[-1][0] < until and since < until:
            start, end = todo.pop()
            if start < since:
                rest.append((start, min(end, since)))
            if since < end:
                covered.append((max(start, since), min(end, until)))
            if until < end:
                todo.append((until, end))
        if not todo:
            break
    return covered, rest + todo[::-1]
