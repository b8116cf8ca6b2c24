"""One of the papers' searches as an engine. It hears of no other plan, so that what it finds is its own."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...models.nets.net import Firing
from ...models.nets.plant_net import PlantNet
from ...models.nets.zones import ZoneNet
from ...models.plans.action import Action
from ..core.slices import Slices
from ..literature.methods import Method
from ..literature.search import Search, SearchInput, first_bound
from .engine import Candidate, Engine
from .outlet import Outlet


class SearchLimits(NamedTuple):
    """`memory` is in bytes. `check_time` is called often while a net is built, and may raise to give up."""

    by_clock: bool
    memory: int
    seed: int
    check_time: Callable[[], None]


class LiteratureEngine(Engine):
    """`finds` has the `perf_counter` time and the cost of each better plan."""

    def __init__(self, plant_net: PlantNet, outlet: Outlet, method: Method, allowance: SearchLimits) -> None:
        self._plant_net, self._outlet, self._slices = plant_net, outlet, Slices(allowance.by_clock)
        has_zones = method.has_zone_net and plant_net.timeline.plant.has_guide_paths
        # These nets lack some of the plant's plans, so their bounds do not hold for it.
        is_restricted = has_zones or (method.calls_vehicles and plant_net.fleet)
        self._plain_bound = first_bound(SearchInput(plant_net.net)) if is_restricted else None
        self._zones = ZoneNet(plant_net, method.calls_vehicles, allowance.check_time) if has_zones else None
        if method.calls_vehicles and not has_zones:
            plant_net.put_vehicles_on_call()
        net = self._zones.net if self._zones else plant_net.net
        self.search = Search(SearchInput(net), method, allowance.memory, allowance.seed)
        self.finds: list[tuple[float, float]] = []

    @property
    def generated(self) -> int:
        return self.search.count("generated")

    @property
    def is_idle(self) -> bool:
        return self.search.is_over

    def lower_bound(self) -> float:
        return self.search.lower_bound() if self._plain_bound is None else self._plain_bound

    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        """It goes its own way."""

    def advance(self, thread: int, most: float) -> None:
        with self._slices.next(most) as work:
            firings = self.search.advance(work)
        candidate = None if firings is None else self._candidate(firings)
        if candidate and (self.best is None or candidate.cost < self.best.cost):
            self.best = candidate
            self.finds.append((time.perf_counter(), candidate.cost))

    def _candidate(self, firings: list[Firing]) -> Candidate | None:
        if self._zones is None:
            return self._outlet.submit_firings(0, firings, self.search.found)
        timeline = self._zones.write_out(firings)
        cost = self._plant_net.scale.cost(timeline.state.totals.value(self._plant_net.objective))
        return Candidate(self._outlet.price.added_to_plan(cost, timeline), 0, timeline.copy)
