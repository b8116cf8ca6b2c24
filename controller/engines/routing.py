"""On guide paths, the annealing of routed plans as an engine."""

import threading
from collections.abc import Sequence

from ...models.plans.action import Action
from ..core.slices import Slices
from .engine import Engine
from .outlet import Outlet


class RoutingEngine(Engine):
    def __init__(self, outlet: Outlet, by_clock: bool) -> None:
        self._outlet, self._lock = outlet, threading.Lock()
        self._slices = [Slices(by_clock) for _ in outlet.annealers]

    @property
    def generated(self) -> int:
        return sum(annealer.generated for annealer in self._outlet.annealers)

    @property
    def is_idle(self) -> bool:
        outlet = self._outlet
        is_done = outlet.price.ceiling <= outlet.floor and self.generated >= outlet.calming
        return is_done or outlet.routed is None or outlet.ideal is None

    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        """The outlet has all that it needs."""

    def advance(self, thread: int, most: float) -> None:
        outlet = self._outlet
        assert outlet.routed is not None
        assert outlet.ideal is not None
        with self._slices[thread].next(most) as work:
            outlet.share(outlet.annealers[thread].advance(work, outlet.routed, outlet.ideal))
        with self._lock:
            self.offer(outlet.share(outlet.routed))
