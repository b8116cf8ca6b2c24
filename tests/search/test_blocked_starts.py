"""Work in progress that is in its own way at time zero. Only a proof may be reported as "there is no plan"."""

import pytest

from retakt.controller import solve
from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.models import NoPlanError, Plant, check
from support.runs import CROSSED, TANGLED, paths

NO_BUFFERS = {name: {"input_buffer": 0, "output_buffer": 0} for name in "MN"}


def with_vehicles(count):
    transport = {
        "depot": "D",
        "vehicles": dict(list({"V": "m", "W": "n"}.items())[:count]),
        "stations": {"D": "d", "M": "m", "N": "n"},
        "paths": paths("m>n 1", "n>d 1", "d>m 1"),
    }
    return CROSSED | {"resources": NO_BUFFERS, "transport": transport}


@pytest.mark.parametrize("states", [0, 10**5])
@pytest.mark.parametrize(("data", "optimum"), [(TANGLED, 3), (with_vehicles(2), 5)], ids=["machine", "vehicles"])
def test_a_way_out_is_found_on_any_budget(data, optimum, states):
    plant = Plant.model_validate(data)
    schedule = solve(plant, states=states)
    assert check(plant, schedule) == []
    assert schedule.lower_bound <= optimum <= schedule.value


@pytest.mark.parametrize("data", [CROSSED, with_vehicles(1)], ids=["machines", "one vehicle"])
def test_a_deadlock_is_proven(data):
    with pytest.raises(NoPlanError, match="there is no plan: the parts block one another for good"):
        solve(Plant.model_validate(data), states=0)


def test_a_search_that_is_stopped_before_its_first_plan_claims_nothing(monkeypatch):
    monkeypatch.setattr(Dispatcher, "result", lambda self: None)  # every rule deadlocks
    with pytest.raises(NoPlanError, match=r"^no plan was found in time$"):
        solve(Plant.model_validate(TANGLED), states=10**5, stop=lambda: True)
