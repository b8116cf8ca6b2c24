"""The tabu search as an engine, for the makespan."""

import threading
from collections.abc import Sequence

from ...models.plans.action import Action
from ..core.slices import Slices
from ..tabu.elite import ElitePool, TabuWorker
from ..tabu.shop import Shop
from .engine import Candidate, Engine


class TabuEngine(Engine):
    """There is a thread for each of the `seeds`. Unless it `is_exact`, a plan may cost more than it knows."""

    reads_plans = True

    def __init__(self, shop: Shop, seeds: Sequence[int], by_clock: bool, is_exact: bool) -> None:
        self._is_exact = is_exact
        self._shop, self._herd, self.floor = shop, ElitePool(shop, seeds[0]), shop.lower_bound()
        self._walkers = [(TabuWorker(self._herd, seed), Slices(by_clock)) for seed in seeds]
        self._lock = threading.Lock()
        self._offer_best()

    @property
    def generated(self) -> int:
        return sum(walker.generated for walker, _ in self._walkers)

    @property
    def is_idle(self) -> bool:
        return self._herd.is_spent

    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        if actions and cost < self._herd.best.makespan:
            self._herd.invite(self._shop.sequence(actions))

    def advance(self, thread: int, most: float) -> None:
        walker, slices = self._walkers[thread]
        with slices.next(most) as work:
            walker.advance(work)
        self._offer_best()

    def _offer_best(self) -> None:
        with self._lock:
            best, shop = self._herd.best, self._shop
            cost = max(best.makespan, shop.least_makespan)
            self.offer(Candidate(cost, float("inf"), lambda: shop.enact(best), self._is_exact))
