"""One search, from a snapshot to the best plan that the budget allows. Planning offline is the same, from the start."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...models.errors import NoPlanError
from ...models.nets.plant_net import PlantNet
from ...models.plans.action import Action
from ...models.plans.snapshot import Snapshot
from ...models.plans.timeline import Timeline
from ...models.plans.totals import Totals
from ...models.schema.plant import Objective, Plant
from ...models.times import LARGEST_TIME
from ..search.beam import BeamSearch
from .budget import Budget
from .groundwork import lay_groundwork

# The search returns to Python this often, to look at the clock and hand in its plans.
_SLICE_SECONDS = 0.002
# Under a budget in states, slices must not depend on the clock.
_SLICE_STATES = 5000
# While there is no plan at all, the search may go on this long, whatever its budget.
_PATIENCE = Budget(seconds=10, states=30_000_000)


@dataclass(frozen=True)
class Problem:
    """`waiting` is what has not started of the current plan. A new one can take effect `delay` ticks from now.

    With `keep`, the current plan stays as it is, and only new work is planned.
    """

    plant: Plant
    objective: Objective
    snapshot: Snapshot
    waiting: Sequence[Action] = ()
    delay: int = 0
    keep: bool = False
    seed: int = 0


class Incumbent(NamedTuple):
    """The best plan after so many `seconds`. Its totals include the jobs that were complete before."""

    actions: list[Action]
    totals: Totals
    value: float
    seconds: float


class Outcome(NamedTuple):
    """`values` has (seconds, value) for each incumbent. The first is the current plan, with new work appended."""

    best: Incumbent
    lower_bound: float
    frozen: list[str]
    values: list[tuple[float, float]]
    generated: int
    seconds: float

    @property
    def optimal(self) -> bool:
        return self.lower_bound >= self.best.value


def plan(
    problem: Problem,
    budget: Budget,
    cancelled: Callable[[], bool] = lambda: False,
    on_better: Callable[[Incumbent], object] = lambda _: None,
) -> Outcome:
    return _Planner(problem, on_better).run(budget, cancelled)


class _Planner:
    def __init__(self, problem: Problem, on_better: Callable[[Incumbent], object]) -> None:
        self._began = time.perf_counter()
        self._objective: Objective = problem.objective
        self._seed, self._on_better = problem.seed, on_better
        self._values: list[tuple[float, float]] = []
        self._frozen, carried = lay_groundwork(
            problem.plant, problem.snapshot, problem.waiting, problem.delay, problem.keep
        )
        self._best: Incumbent | None = None
        if carried:
            self._offer(carried)

    def run(self, budget: Budget, cancelled: Callable[[], bool]) -> Outcome:
        bound, generated = self._search(budget, cancelled) if self._frozen.state.jobs else (math.inf, 0)
        best = self._best
        if best is None:
            raise NoPlanError(
                "the parts block one another for good" if bound == math.inf else "no plan was found in time"
            )
        if best.totals.makespan > LARGEST_TIME:
            raise NoPlanError(f"no plan was found that ends by {LARGEST_TIME:,}; use a larger time_unit")
        frozen = [action.id for action in self._frozen.actions]
        return Outcome(best, min(best.value, max(0, bound)), frozen, self._values, generated, self._seconds())

    def _search(self, budget: Budget, cancelled: Callable[[], bool]) -> tuple[float, int]:
        net = PlantNet(self._frozen, self._objective)
        search, quota = BeamSearch(net.net, self._seed), 500
        while True:
            if self._best:
                search.offer(net.scale.cost(self._best.value))
            limit = budget if self._best else budget.at_least(_PATIENCE)
            if search.exhausted or cancelled() or limit.is_spent(self._seconds(), search.generated):
                return net.scale.value(search.lower_bound), search.generated
            began = time.perf_counter()
            if limit.states is not None:
                quota = min(_SLICE_STATES, limit.states - search.generated)
            firings = search.advance(quota)
            quota = max(20, round(quota * min(2, _SLICE_SECONDS / (time.perf_counter() - began + 1e-6))))
            if firings is not None:
                timeline = self._frozen.copy()
                net.replay(firings, timeline)
                self._offer(timeline)

    def _offer(self, timeline: Timeline) -> None:
        totals = timeline.state.totals
        value = totals.value(self._objective)
        if self._best is None or value < self._best.value:
            self._best = Incumbent(timeline.actions, totals, value, self._seconds())
            self._values.append((self._best.seconds, value))
            self._on_better(self._best)

    def _seconds(self) -> float:
        return time.perf_counter() - self._began
