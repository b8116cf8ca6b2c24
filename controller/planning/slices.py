"""How much work to ask of a search at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

# A search returns to Python this often, to look at the clock and hand in its plans.
_SECONDS = 0.002
# Under a budget in states, slices must not depend on the clock.
_STATES = 5000


class Slices:
    """`spent` is in seconds if it goes by the clock, or else in work."""

    def __init__(self, by_clock: bool) -> None:
        self._by_clock, self._work, self.spent = by_clock, 500 if by_clock else _STATES, 0.0

    @contextmanager
    def next(self, most: float) -> Iterator[int]:
        began = time.perf_counter()
        yield max(1, int(min(self._work, most)))
        seconds = time.perf_counter() - began + 1e-6
        self.spent += seconds if self._by_clock else self._work
        if self._by_clock:
            self._work = max(20, min(10**6, round(self._work * min(2, _SECONDS / seconds))))
