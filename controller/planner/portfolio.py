"""The engines that work on one problem. Each thread gives them short slices in turn, and more to those that gain."""

import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..core.engine import Engine, SolutionPool

# The engine that has lately gained the most for its time gets this many times the time of one that has gained nothing.
_LEAD = 5
# By the time that the search has run twice as long, a gain counts this power of two less.
_FORGETTING = 8
# An engine gets less time if its own best plan is worse than the best by this share, and the least at twice that.
_BEHIND, _LEAST_SHARE = 0.04, 0.25
# A slice takes about as long as so many states even if it finds nothing to do.
_LEAST_STATES = 1000


class Portfolio:
    """No plan costs less than `origin`, whatever is done."""

    def __init__(self, pool: SolutionPool, origin: float) -> None:
        self._pool, self._origin = pool, origin
        self._engines: tuple[Engine, ...] = ()
        self._turns: dict[Engine, float] = {}
        self._gains: dict[Engine, float] = {}
        self._weights: dict[Engine, float] = {}
        self._lock, self._is_over = threading.Lock(), False
        self._spent, self._spent_at_gain = 0.0, 0.0

    def add(self, engines: Iterable[Engine]) -> None:
        for engine in engines:
            with self._lock:
                self._turns[engine], self._gains[engine] = min(self._turns.values(), default=0), 0
                self._engines += (engine,)
                self._weigh()

    @property
    def generated(self) -> int:
        return sum(engine.generated for engine in self._engines)

    @property
    def is_idle(self) -> bool:
        return all(engine.is_idle for engine in self._engines)

    def lower_bound(self) -> float:
        """Ask once the helpers have stopped. Infinite if it is proven that there is no plan."""
        bounds = (engine.lower_bound() for engine in self._engines)
        return min(self._pool.known, max(self._origin, self._pool.floor, *bounds))

    def advance(self, most: float, thread: int = 0) -> None:
        """One slice of work."""
        active = [engine for engine in self._engines if not engine.is_idle]
        if not active:
            time.sleep(0.001)  # another thread may yet give them something to do
            return
        engine, began = min(active, key=self._turns.__getitem__), self._meter()
        turn, known = self._turns[engine], self._pool.known
        engine.advance(thread, most)
        spent = max(self._meter() - began, 0 if self._pool.by_clock else _LEAST_STATES)
        with self._lock:
            self._spent += spent
            self._turns[engine] += spent / self._weights[engine]
            for other in self._engines:  # one that is idle saves up no time
                self._turns[other] = max(turn, self._turns[other])
            if engine.cost < known:
                self._reward(engine, known)
            self._weigh()

    @contextmanager
    def helpers(self, count: int) -> Iterator[None]:
        """Keeps all of so many threads at work, but for the first."""
        errors: list[BaseException] = []

        def work(thread: int) -> None:
            try:
                while not self._is_over and not self._pool.is_proven:
                    self.advance(math.inf, thread)
            except BaseException as error:
                errors.append(error)

        threads = [threading.Thread(target=work, args=(thread,)) for thread in range(1, count)]
        try:
            for thread in threads:
                thread.start()
            yield
        finally:
            self._is_over = True
            for thread in threads:
                if thread.ident is not None:
                    thread.join()
        if errors:
            raise errors[0]

    def _meter(self) -> float:
        return time.perf_counter() if self._pool.by_clock else self.generated

    def _reward(self, engine: Engine, before: float) -> None:
        fading = (self._spent_at_gain / self._spent) ** _FORGETTING
        self._gains = {each: gain * fading for each, gain in self._gains.items()}
        self._gains[engine] += min(1, self._excess(before, engine.cost)) / self._weights[engine]
        self._spent_at_gain = self._spent

    def _excess(self, cost: float, best: float) -> float:
        return (cost - best) / max(1, best - self._origin)

    def _weigh(self) -> None:
        most, known = max(self._gains.values()) or 1, self._pool.known
        for engine, gain in self._gains.items():
            lag = self._excess(engine.cost, known) if known < engine.cost < math.inf else 0
            share = max(_LEAST_SHARE, min(1, 2 - lag / _BEHIND))
            self._weights[engine] = (1 + (_LEAD - 1) * gain / most) * share * engine.claim
