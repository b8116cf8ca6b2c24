"""The tabu search as an engine, for the makespan."""

import math
from collections.abc import Sequence

from ...models.plans.action import Action
from ..sequencing.breeding import Herd, Walker
from ..sequencing.shop import Shop
from .engine import Candidate
from .slices import Slices


class TabuEngine:
    """There is a thread for each of the `seeds`."""

    def __init__(self, shop: Shop, seeds: Sequence[int], by_clock: bool) -> None:
        self._shop, self._herd, self._bound = shop, Herd(shop, seeds[0]), shop.lower_bound()
        self._walkers = [(Walker(self._herd, seed), Slices(by_clock)) for seed in seeds]
        self._known = self._written = math.inf

    @property
    def cost(self) -> float:
        return self._herd.best.makespan

    @property
    def generated(self) -> int:
        return sum(walker.generated for walker, _ in self._walkers)

    @property
    def exhausted(self) -> bool:
        return self._known <= self._bound

    @property
    def is_idle(self) -> bool:
        return self._herd.is_spent

    def lower_bound(self) -> float:
        return self._bound

    def learn(self, cost: float, actions: Sequence[Action]) -> None:
        self._known = cost
        if cost < self.cost:
            self._herd.invite(self._shop.sequence(actions))

    def take_candidate(self) -> Candidate | None:
        # Downtime may make a plan longer than the search thinks, which shows only when it is written out.
        best = self._herd.best
        if best.makespan >= min(self._known, self._written):
            return None
        self._written = best.makespan
        return lambda: self._shop.enact(best)

    def advance(self, thread: int, most: float) -> None:
        walker, slices = self._walkers[thread]
        with slices.next(most) as work:
            walker.advance(work)
