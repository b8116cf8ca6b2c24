"""Annealing alone, from the plan of one rule."""

from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.controller.dispatch.rule import Rule
from retakt.controller.local_search.engines import AnnealingEngine, TrafficEngine
from retakt.models import check
from retakt.models.nets.costs import CostScale
from retakt.scenarios import open_plant
from support.brute_force import brute_force
from support.planning import actions_of, improvements, pool_of, random_plants, schedule_of


def annealed(plant, states=30_000):
    """The cost that was promised for each plan that was the best so far, and its schedule."""
    pool = pool_of(plant, states)
    engine = AnnealingEngine(pool, iter([Dispatcher(pool.evaluators[0]).play(Rule())]), lambda: False)
    scale = CostScale(pool.net.frozen.state, plant.objective)
    return [(scale.value(it.cost), schedule_of(plant, actions_of(pool, it))) for it in improvements(pool, engine)]


def test_each_plan_is_valid_and_costs_no_more_than_was_promised():
    count = 0
    for data, plant in random_plants(range(60), jobs=(3, 9)):
        for promise, schedule in annealed(plant):
            assert check(plant, schedule) == [], data
            assert schedule.value <= promise + 1e-6, data
            count += 1
    assert count >= 100


def test_it_mostly_finds_the_optimum():
    hits = []
    for data, plant in random_plants(range(70)):
        if not plant.has_guide_paths and (optimum := brute_force(data, most_states=20_000)) is not None:
            hits.append(any(schedule.value == optimum for _, schedule in annealed(plant)))
    assert len(hits) >= 30
    assert sum(hits) >= 0.9 * len(hits)


def test_with_traffic_it_waits_for_a_plan_and_then_improves_on_it():
    plant = open_plant("ex71-v3")
    pool = pool_of(plant, 1_000_000)
    engine = TrafficEngine(pool)
    assert engine.is_idle
    first = pool.submit(0, Dispatcher(pool.evaluators[0]).play(Rule()))
    *_, best = improvements(pool, engine)
    assert best.cost < first.cost
    assert check(plant, schedule_of(plant, actions_of(pool, best))) == []
