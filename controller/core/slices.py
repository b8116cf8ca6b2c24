"""How much work to ask of a search at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

# A search returns to Python to look at the clock and hand in its plans: often at first, and then less so.
_LEAST_SECONDS, _MOST_SECONDS, _SHARE = 0.0002, 0.004, 0.12
# Under a budget in states, slices must not depend on the clock.
_STATES = 5000


class Slices:
    def __init__(self, by_clock: bool) -> None:
        self._by_clock, self._work, self._spent = by_clock, 2000 if by_clock else _STATES, 0.0

    @contextmanager
    def next(self, most: float) -> Iterator[int]:
        began = time.perf_counter()
        yield max(1, int(min(self._work, most)))
        if self._by_clock:
            seconds = time.perf_counter() - began + 1e-6
            self._spent += seconds
            wanted = min(_MOST_SECONDS, max(_LEAST_SECONDS, _SHARE * self._spent))
            self._work = max(20, min(10**6, round(self._work * min(2, wanted / seconds))))
