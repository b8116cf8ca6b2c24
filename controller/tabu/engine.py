"""The tabu search as an engine, for the makespan."""

import threading

from ..core.engine import Engine, SolutionPool
from ..core.slices import Slices
from .elite import ElitePool, TabuWorker
from .graph_builder import GraphBuilder

_AMPLE = 0.8


class TabuEngine(Engine):
    """It takes up any plan of the pool that is better than its own."""

    def __init__(self, pool: SolutionPool, builder: GraphBuilder) -> None:
        assert pool.relaxed is not None
        self._pool, self._builder, self._seen = pool, builder, pool.relaxed
        self._elite = ElitePool(builder, builder.order_of(pool.relaxed), pool.seeds[0])
        # With time for many walks, a rule's plan only draws them all towards one local optimum.
        if pool.is_priced or pool.ease < _AMPLE:
            self._elite.invite(self._elite.best)
        self._workers = [(TabuWorker(self._elite, seed), Slices(pool.by_clock)) for seed in pool.seeds]
        self._submitted, self._lock = None, threading.Lock()
        self._floor = builder.lower_bound()
        pool.floor = max(pool.floor, self._floor)

    @property
    def generated(self) -> int:
        return sum(worker.generated for worker, _ in self._workers)

    @property
    def is_idle(self) -> bool:
        """One that has met the bound can find no more, even if its plan then turned out to cost more."""
        best = self._elite.best
        has_met_the_bound = (
            self._submitted is best and max(best.makespan, self._builder.least_makespan) <= self._pool.floor
        )
        return self._elite.is_spent or has_met_the_bound

    def advance(self, thread: int, most: float) -> None:
        (worker, slices), pool, builder = self._workers[thread], self._pool, self._builder
        if (known := pool.relaxed) and known is not self._seen and known.cost < self._elite.best.makespan:
            self._seen = known
            self._elite.invite(builder.order_of(known))
        with slices.next(most) as work:
            worker.advance(work)
        with self._lock:
            best, is_new = self._elite.best, self._submitted is not self._elite.best
            self._submitted = best
        if is_new and best.makespan < pool.known:
            self.note(pool.submit(thread, pool.evaluators[thread].time(builder.entries_of(best))))
        elif is_new:
            self.cost = min(self.cost, best.makespan)
