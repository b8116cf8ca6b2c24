"""Which engines work on a problem."""

import time

from ...models.nets.plant_net import PlantNet
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Objective
from ..sequencing.shop import Shop
from ..sequencing.works import can_sequence
from .budget import Budget
from .engine import Engine
from .net_engine import NetEngine
from .portfolio import Portfolio, thread_count
from .problem import Problem
from .tabu_engine import TabuEngine

# About what it takes to build the net for one edge of a route, and how much of the budget that is worth.
_EDGE = Budget(seconds=60e-6, states=300)
_MOST_FOR_THE_NET = 0.3
# Packing a net takes about as long as building it.
_BUILDING = 0.5


class OutOfTimeError(Exception):
    pass


def line_up(problem: Problem, frozen: Timeline, aim: Objective, budget: Budget, spare: float) -> Portfolio:
    """Raises an OutOfTimeError if no engine can be ready in the `spare` seconds."""
    began = time.perf_counter()

    def check_time() -> None:
        if time.perf_counter() - began > _BUILDING * spare:
            raise OutOfTimeError

    check_time()
    by_clock = budget.states is None
    threads = thread_count(problem.threads) if by_clock else 1
    seeds = range(problem.seed * threads, (problem.seed + 1) * threads)
    engines: list[Engine] = []
    if problem.algorithm == "auto" and aim == "makespan" and can_sequence(problem.plant) and (shop := Shop(frozen)):
        engines.append(TabuEngine(shop, seeds, by_clock))
    if not engines or _can_afford_the_net(frozen, budget):
        try:
            engines.append(NetEngine(PlantNet(frozen, aim, check_time), seeds, by_clock))
        except OutOfTimeError:
            if not engines:
                raise
    return Portfolio(engines, threads, by_clock)


def _can_afford_the_net(frozen: Timeline, budget: Budget) -> bool:
    parts = {state.job.part for state in frozen.state.jobs.values()}
    edges = sum(len(edges) for part in parts for edges in frozen.plant.routes[part].edges)
    return not budget.share(_MOST_FOR_THE_NET).is_spent(edges * _EDGE.seconds, edges * (_EDGE.states or 0))
