"""The compiled firing rule against two second opinions: the timeline in Python, and the checker."""

import pytest

from retakt.controller.core.importing import condensed, to_entries
from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.controller.dispatch.first_rules import first_rules
from retakt.models import check
from retakt.models.nets.costs import CostScale
from support.planning import actions_of, one_by_one, pool_of, random_plants, retimed, schedule_of


def value_of(pool, cost):
    return CostScale(pool.net.frozen.state, pool.net.objective).value(cost)


@pytest.mark.parametrize("first", [0, 100])
def test_the_plan_of_a_rule_is_valid_and_the_timeline_gives_it_the_same_times(first):
    count = 0
    for data, plant in random_plants(range(first, first + 100), jobs=(3, 9)):
        pool = pool_of(plant)
        pool.submit(0, Dispatcher(pool.evaluators[0]).play(first_rules(pool.net)[0]))
        if pool.best:
            actions, count = actions_of(pool, pool.best), count + 1
            schedule, again = schedule_of(plant, actions), retimed(plant, actions).actions
            assert check(plant, schedule) == [], data
            assert [(it.id, it.start, it.end) for it in actions] == [(it.id, it.start, it.end) for it in again], data
            assert schedule.value <= value_of(pool, pool.best.value) + 1e-6, data
    assert count > 90


def test_a_plan_that_the_timeline_has_made_keeps_its_value():
    count = 0
    for data, plant in random_plants(range(100), jobs=(3, 9)):
        if timeline := one_by_one(plant):
            pool, value, count = pool_of(plant), timeline.state.totals.value(plant.objective), count + 1
            entries = to_entries(pool.net, timeline.actions)
            assert value_of(pool, pool.evaluators[0].replay(entries).value) <= value + 1e-6, data
            assert pool.evaluators[0].time(condensed(pool.net, entries)), data
    assert count > 90
