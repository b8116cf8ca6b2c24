"""With no search at all, a plan is as good as a dispatching rule's."""

import pytest

from retakt.controller import Settings, solve
from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.controller.dispatch.rule import Rule
from retakt.controller.online.policies import policy_of
from retakt.models import Plant, check
from retakt.models.plans.changes import changes, operations
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.states import Downtime
from retakt.scenarios import open_plant
from retakt.scenarios.generated import ALL_FEATURES
from support.planning import actions_of, one_by_one, plan, pool_of, random_plants
from support.runs import LINE, op, run


@pytest.fixture(scope="module")
def shop():
    return open_plant("due-shop")


@pytest.fixture(scope="module")
def first(shop):
    return plan(shop, 0)


@pytest.mark.parametrize("policy", ["fifo", "spt", "edd", "mwkr"])
def test_on_a_large_shop_it_beats_each_textbook_rule(shop, first, policy):
    assert first.best.value < plan(shop, 0, rule=policy_of(policy).rule).best.value
    assert (first.generated, first.one_at_a_time) == (0, False)


def test_a_revision_leaves_a_poor_plan_for_the_rule(shop, first):
    revision = plan(shop, 0, waiting=one_by_one(shop).actions, price=Settings().price)
    assert revision.best.value <= first.best.value * 1.5 < revision.first.value / 10


def test_a_revision_after_a_breakdown_is_no_worse_than_the_rule_from_there(shop, first):
    state = Snapshot.initial(shop)
    state.downtimes = [Downtime(next(iter(shop.resources)), 0, first.best.totals.makespan / 4)]
    revision = plan(shop, 0, state, waiting=first.actions)
    assert revision.best.value <= plan(shop, 0, state).best.value < revision.first.value


def test_all_vehicles_are_at_work():
    plant = open_plant("factory")
    schedule = solve(plant, time=0)
    assert check(plant, schedule) == []
    assert {each.vehicle for each in schedule.transfers} == set(plant.vehicles)
    assert schedule.value < 0.3 * one_by_one(plant).state.totals.makespan


def test_from_an_empty_plant_no_rule_with_caution_deadlocks():
    for data, plant in random_plants(range(150), jobs=(4, 12), features=ALL_FEATURES - {"underway"}):
        assert Dispatcher(pool_of(plant).evaluators[0]).play(Rule()), data


def test_if_every_rule_deadlocks_the_result_says_so(monkeypatch):
    monkeypatch.setattr(Dispatcher, "result", lambda self: None)
    plant = open_plant("workshop")
    schedule = solve(plant, time=0)
    assert (schedule.search.one_at_a_time, check(plant, schedule)) == (True, [])
    assert run(LINE, states=0).one_at_a_time


def mills(*times):
    return Plant.model_validate(
        {
            "resources": {"M": {"capacity": 8}, "N": {"capacity": 8}},
            "parts": {"P": [{"one_of": [op("M", times[0]), op("N", times[1])]}]},
            "orders": [{"id": "A", "part": "P", "quantity": 8}],
        }
    )


@pytest.mark.parametrize(("times", "leaning", "reassigned"), [((100, 99), 0, 8), ((100, 99), 1, 0), ((999, 10), 1, 8)])
def test_a_rule_that_leans_to_the_current_plan_keeps_a_branch_that_is_nearly_as_good(times, leaning, reassigned):
    current = plan(mills(100, 200), 10_000).actions
    assert {step for _, step in operations(current)} == {1}
    pool = pool_of(mills(*times), current=current)
    by_rule = Dispatcher(pool.evaluators[0]).play(Rule(greed=100, same_branch=10 * leaning))
    assert changes(current, actions_of(pool, by_rule)).reassigned == reassigned
