"""The searches that work on one problem. Each thread gives them short slices in turn, and they share the best plan."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ...models.plans.action import Action
from .engine import Candidate, Engine

# The engine that has lately gained the most for its time gets this many times the time of one that has gained nothing.
_LEAD = 5
# By the time that the search has run twice as long, a gain counts this power of two less.
_FORGETTING = 8
# An engine gets less time if its own best plan is worse than the best by this share, and the least at twice that.
_BEHIND, _LEAST_SHARE = 0.04, 0.25
# A slice takes about as long as so many states even if it finds nothing to do.
_LEAST_STATES = 1000


class Portfolio:
    """`known` is the cost of the best plan. `news` gets the `perf_counter` time and the cost of each better one.

    No plan costs less than `origin`, whatever is done.
    """

    def __init__(self, by_clock: bool, origin: float) -> None:
        self.known = math.inf
        self.news: deque[tuple[float, float]] = deque()
        self._by_clock, self._origin = by_clock, origin
        self._engines: tuple[Engine, ...] = ()
        self._turns: dict[Engine, float] = {}
        self._gains: dict[Engine, float] = {}
        self._weights: dict[Engine, float] = {}
        self._lock, self._is_over = threading.Lock(), False
        self._written: list[Candidate] = []
        self._plan: tuple[float, Sequence[Action]] | None = None
        self._spent, self._spent_at_gain = 0.0, 0.0

    def add(self, engines: Iterable[Engine]) -> None:
        for engine in engines:
            if self._plan:
                engine.learn(*self._plan)
            with self._lock:
                engine.learn(self.known, None)
                self._turns[engine], self._gains[engine] = min(self._turns.values(), default=0), 0
                self._engines += (engine,)
                self._hear(engine)
                self._weigh()

    @property
    def generated(self) -> int:
        return sum(engine.generated for engine in self._engines)

    @property
    def floor(self) -> float:
        return max((engine.floor for engine in self._engines), default=-math.inf)

    @property
    def is_proven(self) -> bool:
        return self.floor >= self.known

    @property
    def is_idle(self) -> bool:
        return not self._active()

    def lower_bound(self) -> float:
        """Ask once the helpers have stopped. Infinite if it is proven that there is no plan."""
        return min(self.known, max([self._origin, *(engine.lower_bound() for engine in self._engines)]))

    def offer(self, cost: float, actions: Sequence[Action]) -> None:
        """This is the best plan that has been written out."""
        with self._lock:
            if self._plan is None or cost < self._plan[0]:
                self._plan = cost, actions
                if cost <= self.known:
                    self._share(cost, actions)

    def take_candidate(self, is_last: bool) -> Candidate | None:
        """The best that is not written out. Before the end, only one that is in doubt or of use to another engine.

        One that only equals the written plan counts too, as it may get the other jobs out sooner.
        """
        bests = [(engine.best, engine) for engine in self._engines if engine.best and engine.best.cost <= self.known]
        for best, finder in sorted(bests, key=lambda each: (is_last and not each[0].is_sure, *each[0][:2])):
            has_reader = any(engine.reads_plans for engine in self._engines if engine is not finder)
            is_new = self._plan is None or best.cost < self._plan[0]
            is_wanted = is_last or (is_new and (has_reader or not best.is_sure))
            if is_wanted and not any(best is each for each in self._written):
                self._written.append(best)
                del self._written[: -4 * len(self._engines)]
                return best
        return None

    def advance(self, most: float, thread: int = 0) -> None:
        """One slice of work."""
        active = self._active()
        if not active:
            time.sleep(0.001)  # another thread may yet give them something to do
            return
        engine, began = min(active, key=self._turns.__getitem__), self._meter()
        turn, before = self._turns[engine], engine.best
        engine.advance(thread, most)
        spent = max(self._meter() - began, 0 if self._by_clock else _LEAST_STATES)
        with self._lock:
            self._spent += spent
            self._turns[engine] += spent / self._weights[engine]
            for other in self._engines:  # one that is idle saves up no time
                self._turns[other] = max(turn, self._turns[other])
            if engine.best and engine.best is not before and engine.best.cost < self.known:
                self._reward(engine, engine.best.cost)
                self._hear(engine)
            self._weigh()

    @contextmanager
    def helpers(self, count: int) -> Iterator[None]:
        """Keeps all of so many threads at work, but for the first."""
        errors: list[BaseException] = []

        def work(thread: int) -> None:
            try:
                while not self._is_over and not self.is_proven:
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

    def _active(self) -> list[Engine]:
        """One that has met the bound can find no more, even if its plan then turned out to cost more."""
        floor = self.floor
        busy = (engine for engine in self._engines if not engine.is_idle)
        return [each for each in busy if not (each.best and not each.best.is_sure and each.best.cost == floor)]

    def _meter(self) -> float:
        return time.perf_counter() if self._by_clock else self.generated

    def _hear(self, engine: Engine) -> None:
        if (best := engine.best) and best.is_sure and best.cost < self.known:
            self.news.append((time.perf_counter(), best.cost))
            self._share(best.cost, None)

    def _share(self, cost: float, actions: Sequence[Action] | None) -> None:
        self.known = cost
        for engine in self._engines:
            engine.learn(cost, actions)

    def _reward(self, engine: Engine, cost: float) -> None:
        fading = (self._spent_at_gain / self._spent) ** _FORGETTING
        self._gains = {each: gain * fading for each, gain in self._gains.items()}
        self._gains[engine] += min(1, self._excess(self.known, cost)) / self._weights[engine]
        self._spent_at_gain = self._spent

    def _excess(self, cost: float, best: float) -> float:
        return (cost - best) / max(1, best - self._origin)

    def _weigh(self) -> None:
        most = max(self._gains.values()) or 1
        for engine, gain in self._gains.items():
            lag = self._excess(engine.best.cost, self.known) if engine.best and engine.best.cost > self.known else 0
            share = max(_LEAST_SHARE, min(1, 2 - lag / _BEHIND))
            self._weights[engine] = (1 + (_LEAD - 1) * gain / most) * share * engine.claim
