"""The searches that work on one problem. Each thread gives them short slices in turn, and they share the best plan."""

import math
import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from ...models.plans.action import Action
from .engine import Candidate, Engine

# The engine that found the best plan gets this many times the time of another.
_LEAD = 5
# A slice takes about as long as so many states even if it finds nothing to do.
_LEAST_STATES = 1000
_MOST_THREADS = 8


def thread_count(wanted: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(wanted or cores, _MOST_THREADS)


class Portfolio:
    def __init__(self, engines: Sequence[Engine], threads: int, by_clock: bool) -> None:
        self._engines, self._by_clock = engines, by_clock
        self._spent = [[0.0] * len(engines) for _ in range(threads)]
        self._known, self._is_over = math.inf, False

    @property
    def generated(self) -> int:
        return sum(engine.generated for engine in self._engines)

    @property
    def exhausted(self) -> bool:
        return any(each.exhausted for each in self._engines) or all(each.is_idle for each in self._engines)

    def lower_bound(self) -> float:
        """Ask once the helpers have stopped. Infinite if it is proven that there is no plan."""
        return min(self._known, max(engine.lower_bound() for engine in self._engines))

    def offer(self, cost: float, actions: Sequence[Action]) -> None:
        """A plan of this cost is known."""
        if cost < self._known:
            self._known = cost
            for engine in self._engines:
                engine.learn(cost, actions)

    def take_candidates(self) -> Iterator[Candidate]:
        """The most promising first. Offer each before asking for the next, which may then not be needed."""
        for engine in sorted(self._engines, key=lambda engine: engine.cost):
            if candidate := engine.take_candidate():
                yield candidate

    def advance(self, most: float, thread: int = 0) -> None:
        """One slice of work."""
        spent = self._spent[thread]
        turn = spent.index(min(spent))
        engine, began = self._engines[turn], self._meter()
        leads = all(engine.cost < other.cost for other in self._engines if other is not engine)
        engine.advance(thread, most)
        cost = max(self._meter() - began, 0 if self._by_clock else _LEAST_STATES)
        spent[turn] += math.inf if engine.is_idle else cost / (_LEAD if leads else 1)

    @contextmanager
    def helpers(self) -> Iterator[None]:
        """Keeps the other threads at work."""
        with ThreadPoolExecutor(len(self._spent)) as pool:
            results = pool.map(self._help, range(1, len(self._spent)))
            try:
                yield
            finally:
                self._is_over = True
            list(results)  # raises what they raised

    def _meter(self) -> float:
        return time.perf_counter() if self._by_clock else self.generated

    def _help(self, thread: int) -> None:
        while not self._is_over and not self.exhausted:
            self.advance(math.inf, thread)
