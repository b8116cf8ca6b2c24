"""What a search does when there is no time for it."""

import gc

from retakt.controller import solve
from retakt.controller.planning.interpreter import undisturbed
from retakt.models import check
from retakt.scenarios import open_plant


def test_with_no_time_the_first_plan_is_returned_and_nothing_is_claimed():
    plant = open_plant("workshop")
    schedule = solve(plant, time=0)
    assert check(plant, schedule) == []
    assert (schedule.status, schedule.search.generated, len(schedule.search.incumbents)) == ("feasible", 0, 1)
    assert schedule.lower_bound <= solve(plant, states=10_000).value


def test_the_collector_is_off_until_the_last_search_ends():
    first, second = undisturbed(), undisturbed()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert not gc.isenabled()
    second.__exit__(None, None, None)
    assert gc.isenabled()
