"""What a caller hears while a search runs."""

import math
import time
from collections.abc import Callable

Listener = Callable[[float, float], object]

# Two ways of adding up one value may differ by this share of it.
_ROUNDING = 1e-13


class Reporter:
    """`values` has (seconds, value) for each plan that was the best so far. Seconds count from `began`."""

    def __init__(self, began: float, on_better: Listener, on_bound: Listener) -> None:
        self.began, self._on_better, self._on_bound = began, on_better, on_bound
        self.values: list[tuple[float, float]] = []
        self._bound = -math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def note_value(self, value: float, seconds: float | None = None) -> None:
        last_at, last = self.values[-1] if self.values else (0, math.inf)
        if math.isclose(value, last, rel_tol=_ROUNDING):
            self.values[-1] = last_at, value
        elif value < last:
            self.values.append((max(self.seconds if seconds is None else seconds, last_at), value))
            self._on_better(*self.values[-1])

    def note_bound(self, bound: float) -> None:
        if self._bound < bound < math.inf:
            self._bound = bound
            self._on_bound(self.seconds, max(0, bound))
