"""Which engines work on a problem."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...models.nets.plant_net import PlantNet
from ...models.plans.action import Action
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Objective
from ..beam.beam import PackedNet
from ..beam.pricing import FREE, Price
from ..core.budget import Budget
from ..engines.beam import BeamEngine
from ..engines.engine import Engine
from ..engines.outlet import Outlet
from ..engines.reordering import ReorderingEngine
from ..engines.routing import RoutingEngine
from ..engines.tabu import TabuEngine
from ..literature.methods import read_method
from ..reordering.board import NamedNet
from ..tabu.shop import Shop
from ..tabu.works import can_sequence
from .problem import Problem

if TYPE_CHECKING:
    from ..engines.literature import LiteratureEngine

# With more, they mostly wait for one another to get through Python.
_MOST_THREADS = 16
# About what it takes to build the net for one edge of a route, or two with transport, and how much of the budget
# that is worth where the tabu search can work without it.
_EDGE = Budget(seconds=60e-6, states=300)
_MOST_FOR_THE_NET = 0.3
# The tabu search first works alone for so many times as long, and at least so long. It is often done by then.
_HEAD_START, _LEAST_HEAD_START = 2, Budget(seconds=0.008, states=0)
# A first plan is awaited for this share of the budget or so many times the time for the net, and some seconds more.
_MOST_FOR_A_FIRST_PLAN, _WAIT, _LEAST_WAIT = 0.5, 5, 0.08
# About how many firings a thread times in a second.
_FIRINGS = 12e6
# On guide paths, the beam and the routing need so much work for each pair of firings. With less, they get less.
_AMPLE, _LEAST_CLAIM = 100, 0.05


class EngineSelection:
    """The `first` engines are ready at once. Those of the net are due once `head_start` is spent, if it is not None."""

    def __init__(self, problem: Problem, frozen: Timeline, aim: Objective, budget: Budget, price: Price = FREE) -> None:
        self._problem, self._frozen, self._budget, self._by_clock = problem, frozen, budget, budget.states is None
        self._aim: Objective = aim
        self._price, self._method = price, read_method(problem.algorithm)
        is_parallel = self._by_clock and self._method.is_the_portfolio
        self.threads = (problem.threads or min(core_count(), _MOST_THREADS)) if is_parallel else 1
        self.literature: LiteratureEngine | None = None
        self._seeds = range(problem.seed * self.threads, (problem.seed + 1) * self.threads)
        self.first: list[Engine] = []
        self.head_start: Budget | None = Budget(0, 0)
        self._reorders = self._method.name == "auto" and self._method.is_the_portfolio
        if self._reorders and aim == "makespan" and can_sequence(problem.plant) and (shop := Shop(frozen)):
            self._reorders, effort = shop.has_downtime or bool(price.operations), self._effort_for_the_net()
            self.first.append(TabuEngine(shop, self._seeds, self._by_clock, is_exact=not self._reorders))
            is_too_much = budget.share(_MOST_FOR_THE_NET).is_spent(effort.seconds, effort.states or 0)
            self.head_start = None if is_too_much else effort.share(_HEAD_START).at_least(_LEAST_HEAD_START)
        if self.head_start and self._by_clock:
            self.head_start = Budget(self.head_start.seconds)

    def seconds_for_a_first_plan(self) -> float | None:
        """How long to wait for the engines' first plan. None if the budget is too short to count on them."""
        seconds, effort = self._budget.seconds, self._effort_for_the_net().seconds
        if not self._method.is_the_portfolio:  # the papers' searches may find nothing, or a poor plan
            return None
        if not self._by_clock or not (self.first or effort < _MOST_FOR_A_FIRST_PLAN * seconds):
            return None
        return _LEAST_WAIT + min(_MOST_FOR_A_FIRST_PLAN * seconds, _WAIT * effort)

    def net_engines(
        self, check_time: Callable[[], None], progress: Callable[[], float], overruled: Sequence[Action] = ()
    ) -> list[Engine]:
        """`check_time` is called often while the net is built, and may raise to give up."""
        seeds, by_clock, budget = self._seeds, self._by_clock, self._budget
        plant_net = PlantNet(self._frozen, self._aim, check_time)
        packed = PackedNet(plant_net.net)
        self._problem.check_in()
        outlet, engines = Outlet(plant_net, packed, seeds, self._price), []
        self._problem.check_in()
        if not self._method.is_the_portfolio:
            from ..engines.literature import LiteratureEngine, SearchLimits

            allowance = SearchLimits(by_clock, budget.memory_for_search(packed.depth), seeds[0], check_time)
            self.literature = LiteratureEngine(plant_net, outlet, self._method, allowance)
            return [self.literature]
        work = budget.seconds * _FIRINGS if budget.states is None else budget.states
        ease = min(1, work / (_AMPLE * max(1, packed.depth) ** 2)) if outlet.annealers and self._reorders else 1
        if self._reorders:
            named = NamedNet(plant_net, packed)
            engines.append(ReorderingEngine(named, outlet, seeds, by_clock, progress, work, ease, overruled))
            self._problem.check_in()
        beam = BeamEngine(packed, outlet, seeds, by_clock, budget.memory_for_search(packed.depth))
        for engine in (beam, RoutingEngine(outlet, by_clock)) if outlet.annealers else (beam,):
            engine.claim = max(_LEAST_CLAIM, ease)
            engines.append(engine)
        return engines

    def _effort_for_the_net(self) -> Budget:
        plant, parts = self._frozen.plant, {state.job.part for state in self._frozen.state.jobs.values()}
        edges = sum(len(edges) for part in parts for edges in plant.routes[part].edges)
        return _EDGE.share(edges * (2 if plant.transport else 1))


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
