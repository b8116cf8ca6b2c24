"""The tabu search alone, and beside the beam."""

import pytest

from retakt.controller import Settings, solve
from retakt.controller.core.plant_model import PlantModel
from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.controller.dispatch.rule import Rule
from retakt.controller.tabu.elite import ElitePool, TabuWorker
from retakt.controller.tabu.graph_builder import GraphBuilder, choices_of
from retakt.models import Plant, Scenario, check
from retakt.models.times import ticks
from retakt.scenarios import simulate
from retakt.scenarios.generated import random_plant, random_scenario
from support.brute_force import brute_force
from support.planning import actions_of, pool_of, schedule_of

COMMON = {"capacity", "setups", "quantity", "lots", "release", "zero_times", "underway"}
SHOPS = {"choices": COMMON | {"alternatives", "any_order"}, "vehicles": COMMON | {"transport"}}


def walked(plant, states):
    """The search's bound, its makespan, and its plan as a schedule."""
    pool = pool_of(plant)
    evaluator = pool.evaluators[0]
    start = Dispatcher(evaluator).play(Rule())
    builder = GraphBuilder(evaluator, choices_of(pool.net.model), start)
    elite = ElitePool(builder, builder.order_of(start), seed=0)
    worker = TabuWorker(elite, seed=0)
    while builder and worker.generated < states and not elite.is_spent:
        worker.advance(states)
    solution = evaluator.time(builder.entries_of(elite.best))
    assert builder.order_of(solution).makespan <= elite.best.makespan
    makespan = max(elite.best.makespan, builder.least_makespan)
    return builder.lower_bound(), makespan, schedule_of(plant, actions_of(pool, solution))


def fitting(features, count, **options):
    found = [random_plant(seed, features=features, metric=seed % 2 == 0, **options) for seed in range(count)]
    found = [data for data in found if choices_of(PlantModel(Plant.model_validate(data))) is not None]
    assert len(found) >= count / 3
    return found


@pytest.mark.parametrize("name", SHOPS)
def test_it_mostly_finds_the_optimum_and_never_bounds_above_it(name):
    hits = []
    for data in fitting(SHOPS[name], 80):
        plant, optimum = Plant.model_validate(data), brute_force(data)
        bound, _, schedule = walked(plant, 3000)
        assert bound <= ticks(optimum) <= ticks(schedule.makespan), data
        hits.append(schedule.makespan == optimum)
    assert sum(hits) >= 0.9 * len(hits)


@pytest.mark.parametrize("name", SHOPS)
def test_without_downtime_a_plan_is_as_good_as_its_graph(name):
    for data in fitting(SHOPS[name], 60, jobs=(4, 12)):
        plant = Plant.model_validate(data)
        _, makespan, schedule = walked(plant, 20_000)
        assert check(plant, schedule) == [], data
        assert ticks(schedule.makespan) <= makespan, data


@pytest.mark.parametrize("name", SHOPS)
def test_it_works_from_any_moment_of_a_disrupted_run(name):
    for seed in range(40):
        scenario = Scenario.model_validate(random_scenario(seed, features=SHOPS[name] | {"downtime"}, jobs=(3, 7)))
        # The net is not worth building for so few states, which leaves the tabu search alone.
        run = simulate(scenario, Settings(states=500, think=seed % 2))
        assert (run.unfinished, check(scenario.plant, run)) == ([], []), seed


def operation(machine, time=1):
    return {"use": f"M{machine}", "time": time}


def plant_of(parts, machines=3):
    orders = [{"id": name, "part": name} for name in parts]
    return Plant.model_validate({"resources": {f"M{k}": {} for k in range(machines)}, "parts": parts, "orders": orders})


@pytest.mark.parametrize(
    ("steps", "runs"),
    [
        ([{"sequence": [operation(0), {"any_order": [operation(1)]}]}], [[[1]], [[2]]]),
        ([{"one_of": [operation(0), {"one_of": [operation(1), operation(2)]}]}], [[[1, 2, 3]]]),
        ([{"any_order": [operation(0), {"one_of": [operation(1), operation(2)]}]}], [[[1], [2, 3]]]),
        ([{"any_order": [operation(0), {"any_order": [operation(1), operation(2)]}]}], None),
        ([{"any_order": [operation(0), {"sequence": [operation(1), operation(2)]}]}], None),
        ([{"one_of": [operation(0), {"sequence": [operation(1), operation(2)]}]}], None),
    ],
)
def test_only_simple_routes_have_runs(steps, runs):
    found = plant_of({"P": steps}).routes["P"].runs
    assert (found and [[[task.step for task in choice] for choice in run] for run in found]) == runs


def test_an_open_shop_too_large_for_the_net_is_solved_to_its_bound():
    times = [3, 9, 1, 7, 5, 2, 8, 4, 6]  # each job has them all, so none ends before 45
    parts = {f"P{job}": [{"any_order": [operation(k, times[(job + k) % 9]) for k in range(9)]}] for job in range(4)}
    plant = plant_of(parts, machines=9)
    schedule = solve(plant, states=10**6)
    assert check(plant, schedule) == []
    assert (schedule.status, schedule.makespan) == ("optimal", 45)
