"""Annealing as two engines: one as if vehicles never met, and on guide paths one with traffic."""

import threading
from collections.abc import Callable, Iterator

from ..core.engine import Engine, SolutionPool
from ..core.slices import Slices
from ..core.solution import Solution
from .annealer import Annealer

# Once the least value is known, an engine looks for a plan of a lower price until it has done so much for each pair
# of entries, and so much in all.
_CALMING, _LEAST_CALMING = 300, 50_000
# Between two plans that it has routed, it works so many times as much as routing one takes.
_PAUSE = 20


class _Annealing(Engine):
    def __init__(self, pool: SolutionPool, has_traffic: bool) -> None:
        self._pool, self._has_traffic = pool, has_traffic
        self._annealers: dict[int, Annealer] = {}
        self._slices = [Slices(pool.by_clock) for _ in pool.seeds]

    @property
    def generated(self) -> int:
        return sum(annealer.generated for annealer in list(self._annealers.values()))

    @property
    def _has_calmed(self) -> bool:
        start = self._pool.relaxed
        work = max(_CALMING * len(start.entries) ** 2, _LEAST_CALMING) if start and self._pool.is_priced else 0
        return self.generated >= work

    def _anneal(self, thread: int, most: float, best: Solution, progress: float) -> Solution | None:
        if thread not in self._annealers:
            self._annealers[thread] = Annealer(self._pool, thread, self._has_traffic)
        with self._slices[thread].next(most) as work:
            return self._annealers[thread].advance(work, best, progress)


class AnnealingEngine(_Annealing):
    """It first tries the `starts`, each of which a thread makes when it asks for the next."""

    def __init__(self, pool: SolutionPool, starts: Iterator[Solution | None], is_paused: Callable[[], bool]) -> None:
        super().__init__(pool, has_traffic=False)
        self._starts: Iterator[Solution | None] | None = starts
        self._is_paused, self._lock = is_paused, threading.Lock()
        self._share = 1 - pool.ease * (1 - pool.params.unrouted_share) if pool.has_paths else 1
        self._unrouted: Solution | None = None
        self._route_at = 0

    @property
    def is_idle(self) -> bool:
        pool = self._pool
        if self._unrouted:
            return False
        is_late = self._share < 1 and pool.progress() > self._share
        has_no_start = pool.relaxed is None and self._starts is None
        return is_late or has_no_start or (pool.is_solved and self._has_calmed) or self._is_paused()

    def advance(self, thread: int, most: float) -> None:
        pool, progress = self._pool, self._pool.progress() / self._share
        if self._starts and self._lock.acquire(blocking=False):
            try:
                self.note(pool.submit(thread, next(self._starts or iter(()))))
            except StopIteration:
                self._starts = None
            finally:
                self._lock.release()
            return
        if pool.relaxed and (found := self._anneal(thread, most, pool.relaxed, progress)):
            if not pool.has_paths:
                self.note(pool.submit(thread, found))
                return
            pool.offer_relaxed(found)
            self._unrouted = pool.relaxed
        is_urgent = progress > 0.97 or self._is_paused() or pool.is_solved
        if (found := self._unrouted) and (self.generated >= self._route_at or is_urgent):
            self._unrouted, before = None, pool.evaluators[thread].routed
            self.note(pool.submit(thread, found))
            self._route_at = self.generated + _PAUSE * (pool.evaluators[thread].routed - before)


class TrafficEngine(_Annealing):
    def __init__(self, pool: SolutionPool) -> None:
        super().__init__(pool, has_traffic=True)

    @property
    def is_idle(self) -> bool:
        pool = self._pool
        return pool.best is None or pool.routed is None or (pool.best.value <= pool.floor and self._has_calmed)

    def advance(self, thread: int, most: float) -> None:
        pool = self._pool
        assert pool.routed is not None
        if found := self._anneal(thread, most, pool.routed, pool.progress()):
            pool.offer_routed(found)
        self.note(pool.routed)
