"""The local search on named firings as an engine: greedy rules for a start, and then rounds of annealing."""

import math
import threading
from collections.abc import Callable, Sequence

from ...models.nets.replay import Move
from ...models.plans.action import Action
from ..beam.pricing import Price
from ..core.slices import Slices
from ..reordering.board import NamedNet
from ..reordering.dispatcher import Dispatcher, RuleBook
from ..reordering.following import follow
from ..reordering.reorderer import Ordering, Reorderer
from .engine import Engine
from .outlet import Outlet

# Greedy rules get this share of an ample budget and this of a very short one, but no more than so many tries.
_RULES_SHARE, _SHORT_RULES_SHARE, _MOST_RULES = 0.08, 0.45, 150
# With a price of change, it first works on the current plan for this share, as a rule's plan moves most operations.
# That pays only for a sum, where each late job gives a slope of its own.
_MENDING_SHARE = 0.15
# The rules then get this share of a very short budget, but after so many tries only while they have a chance: their
# best plan costs at most so many times the best of all, or this share of the current plan's cost.
_SHORT_PRICED_RULES_SHARE, _TRIAL_RULES, _NEAR_THE_BEST, _FAR_BELOW_THE_CURRENT = 0.62, 12, 1.1, 0.5
# On guide paths it stops at this share of an ample budget, which leaves the rest to plans with traffic.
_UNROUTED_SHARE = 0.85
# Between two plans that it hands in, it works so many times as long as it takes to name or route one.
_PAUSE, _WORK_TO_NAME = 10, 15
# A pinned job's new way is tried with each of these lags, as some orders deadlock. With the last, it hinders no other.
_LAGS = (0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1)
# Those that do not fit in this share of a budget in seconds are left out, the short ones first.
_DETOURS_SHARE = 0.2


class _Worker:
    def __init__(self, named: NamedNet, book: RuleBook, seed: int, by_clock: bool, price: Price) -> None:
        self.dispatcher, self.dispatcher_slices = Dispatcher(named, book, seed), Slices(by_clock)
        self.reorderer, self.slices = Reorderer(named, seed, price), Slices(by_clock)
        self.submit_at = 0


class ReorderingEngine(Engine):
    """There is a thread for each of the `seeds`. `progress()` is the share of the budget that is spent, and the budget
    is worth about so much `work`. `ease` goes from 0, if that is far too little for the problem, to 1 if it is ample.
    It also tries the order of a plan that a pin has `overruled`.
    """

    def __init__(
        self,
        named: NamedNet,
        outlet: Outlet,
        seeds: Sequence[int],
        by_clock: bool,
        progress: Callable[[], float],
        work: float,
        ease: float = 1,
        overruled: Sequence[Action] = (),
    ) -> None:
        self._named, self._outlet, self._book = named, outlet, RuleBook(named, seeds[0], outlet.price.plan)
        self._workers = [_Worker(named, self._book, seed, by_clock, outlet.price) for seed in seeds]
        self._progress, self._began, self._work, self._lock = progress, progress(), work, threading.Lock()
        self._share = 1 - ease * (1 - _UNROUTED_SHARE) if outlet.annealers else 1
        self._mends = bool(outlet.price.operations and named.board.sums)
        short_share = _SHORT_PRICED_RULES_SHARE if self._mends else _SHORT_RULES_SHARE
        self._rules_from = self._began + _MENDING_SHARE * self._mends
        self._rules_until = self._rules_from + ease * _RULES_SHARE + (1 - ease) * short_share
        self._ordering: Ordering | None = None
        self._submitted: Ordering | None = None
        self._plan: Sequence[Action] | None = None
        self._adopted = self._cost_by_rule = math.inf
        self._overruled, self._lags = overruled, list(_LAGS if overruled else ())
        self._left_for_detours = _DETOURS_SHARE if by_clock else math.inf

    @property
    def generated(self) -> int:
        return sum(each.dispatcher.generated + each.reorderer.generated for each in self._workers)

    @property
    def is_idle(self) -> bool:
        has_nothing = self._ordering is None and self._plan is None and self._outlet.cost >= self._adopted
        is_late = self._share < 1 and self._progress() > self._share and self._submitted is self._ordering is not None
        is_done = self._outlet.is_solved and self.generated >= self._outlet.calming
        return is_done or is_late or (has_nothing and self._book.tries >= _MOST_RULES)

    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        if actions and not (self.best and self.best.cost <= cost):
            self._plan = actions

    def advance(self, thread: int, most: float) -> None:
        worker, progress, tries = self._workers[thread], self._progress(), self._book.tries
        if is_mending := progress < self._rules_from:
            self._adopt(worker)
        has_time_for_rules = not tries or (progress < self._rules_until and self._rules_have_a_chance())
        is_for_rules = self._ordering is None or (not is_mending and has_time_for_rules)
        if worker.dispatcher.is_busy or (is_for_rules and tries < _MOST_RULES):
            with worker.dispatcher_slices.next(most) as work:
                entries = worker.dispatcher.advance(work)
            if entries is not None and (ordering := worker.reorderer.time(entries)):
                self._cost_by_rule = min(self._cost_by_rule, ordering.cost)
                self._note(ordering)
        elif self._ordering:
            with worker.slices.next(most) as work:
                self._note(worker.reorderer.advance(work, self._ordering, progress / self._share, self._work))
        self._adopt(worker)
        self._submit(worker, thread, is_urgent=progress > 0.97 * self._share)

    def _rules_have_a_chance(self) -> bool:
        if not self._mends or self._book.tries < _TRIAL_RULES or self._ordering is None:
            return True
        price = self._outlet.price
        near_the_best = _NEAR_THE_BEST * (self._ordering.cost - price.origin)
        return self._cost_by_rule - price.origin <= max(near_the_best, _FAR_BELOW_THE_CURRENT * price.most)

    def _note(self, ordering: Ordering | None) -> None:
        with self._lock:
            if ordering and (self._ordering is None or ordering[:2] < self._ordering[:2]):
                self._ordering = ordering

    def _adopt(self, worker: _Worker) -> None:
        """Take up the current plan, an overruled one, and any of the beam's that is better than its own."""
        with self._lock:
            lag = self._lags.pop(0) if self._lags else None
            plan, self._plan, cost, moves = self._plan, None, self._outlet.cost, self._outlet.firings
            is_better = cost < min(self._adopted, self._ordering.cost if self._ordering else math.inf)
            self._adopted = min(cost, self._adopted)
        mended = None if lag is None else self._try_detour(lag)
        for each in (follow(self._named, plan) if plan else None, mended, moves if is_better else None):
            self._note(worker.reorderer.time(self._named.entries(each)) if each else None)

    def _try_detour(self, lag: float) -> list[Move] | None:
        began = self._progress()
        moves = follow(self._named, self._overruled, lag)
        spent = self._progress() - began
        with self._lock:
            self._left_for_detours -= spent
            while self._lags and spent * len(self._lags) > self._left_for_detours:
                del self._lags[0]
        return moves

    def _submit(self, worker: _Worker, thread: int, is_urgent: bool) -> None:
        done, outlet = worker.dispatcher.generated + worker.reorderer.generated, self._outlet
        with self._lock:
            ordering = self._ordering
            if ordering is None or ordering is self._submitted or (done < worker.submit_at and not is_urgent):
                return
            self._submitted = ordering
        routed = outlet.annealers[thread].generated if outlet.annealers else 0
        candidate = outlet.submit(thread, self._named.moves(ordering.entries), ordering.cost, ordering.score)
        routed = outlet.annealers[thread].generated - routed if outlet.annealers else 0
        worker.submit_at = done + _PAUSE * (_WORK_TO_NAME * len(ordering.entries) + 2 * routed)
        with self._lock:
            self.offer(candidate)
