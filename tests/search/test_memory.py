import pytest

from retakt.controller import Settings, solve
from retakt.controller.core.budget import Budget
from retakt.controller.online.core import Controller
from retakt.models import PetriNet, Plant, Scenario, check
from retakt.models.memory import TooLargeError
from retakt.scenarios import simulate

STEP = {"use": "M0", "time": 1}


def plant(parts, quantity=1, resources=None, **more):
    orders = [{"id": part, "part": part, "quantity": quantity} for part in parts]
    return Plant.model_validate({"resources": resources or {"M0": {}}, "parts": parts, "orders": orders, **more})


def machines(count, **fields):
    return {f"M{number}": fields for number in range(count)}


def on_a_line(nodes):
    paths = [{"from": f"n{at}", "to": f"n{at + 1}", "time": 1, "two_way": True} for at in range(nodes)]
    stations = {"D": f"n{nodes}"} | {f"M{at}": f"n{at}" for at in range(nodes)}
    transport = {"depot": "D", "vehicles": {"V": "n0"}, "stations": stations, "paths": paths}
    return plant({"p": [STEP]}, resources=machines(nodes), transport=transport)


def with_sparse_travel(stations):
    travel = {"D": {"M0": 1}} | {name: {"D": 1} for name in machines(stations)}
    transport = {"depot": "D", "vehicles": {"V": "D"}, "travel": travel}
    return plant({"p": [STEP]}, resources=machines(stations), transport=transport)


PLANTS = {
    "stages in its routes": lambda: plant({f"p{part}": [{"any_order": [STEP] * 14}] for part in range(100)}),
    "about 10,000,000 actions": lambda: plant({"p": [STEP] * 100}, 100_000),
    "pairs of families": lambda: plant(
        {"p": [STEP]}, resources=machines(1, setup={f"a{at}": {f"b{at}": 1} for at in range(3000)})
    ),
    "travel times between 2,001 stations": lambda: with_sparse_travel(2000),
    "distances to 1,501 stations": lambda: on_a_line(1500),
    "units of resources": lambda: plant({"p": [STEP]}, 5000, machines(200, capacity=10_000)),
}


@pytest.mark.parametrize("cause", PLANTS)
def test_a_plant_that_does_not_fit_is_refused_with_the_cause(cause):
    large = PLANTS[cause]()
    with pytest.raises(TooLargeError, match=cause):
        solve(large, memory=400)
    with pytest.raises(TooLargeError, match=cause):
        Controller(large, Settings(memory=400))


def test_200_000_operations_fit_under_the_default_cap():
    large = plant({"p": [STEP] * 10}, 20_000)
    left, _ = Budget().beside(large, ["p"] * 20_000, 2)
    assert left.room > 0


def test_only_so_many_threads_search_as_have_room():
    large = plant({"p": [STEP] * 10}, 20_000)
    (left, few), (_, least) = (Budget(memory=memory).beside(large, ["p"] * 20_000, 64) for memory in (1000, 400))
    assert (least, 1 < few < 64, left.room >= 0) == (1, True, True)
    assert [Budget().beside(large, ["p"], threads)[1] for threads in (1, 64)] == [1, 64]


@pytest.mark.parametrize(
    "later",
    [
        {"random": {"arrivals": {"mean_gap": 1, "count": 100_000}}},
        {"events": [{"at": 1, "order": {"id": "Rush", "part": "p", "quantity": 99_999}}]},
    ],
    ids=["arrivals", "event"],
)
def test_a_run_counts_the_orders_that_are_still_to_come(later):
    with pytest.raises(TooLargeError, match="jobs, whose plan has"):
        simulate(Scenario.model_validate({"plant": plant({"p": [STEP] * 100}), **later}))


def test_the_search_does_without_a_net_that_does_not_fit():
    parts = {f"p{part}": [STEP | {"time": 1 + part % 7}] for part in range(1000)}
    large = plant(parts, resources=machines(1, setup={"*": {"*": 1}}), objective="flow_time")
    schedule = solve(large, algorithm="beam", states=1000, memory=400)
    assert (schedule.search.generated, check(large, schedule)) == (0, [])


def test_a_net_whose_arcs_are_too_heavy_is_refused():
    net = PetriNet("heavy")
    net.add_place("p", 1)
    for number in range(100):
        net.add_transition(f"t{number}", ["p"], {"p": 100_000}, 1)
    net.set_goal({"p": 0})
    with pytest.raises(TooLargeError, match=r"the net 'heavy'.*weights add up to 10,000,100"):
        solve(net)
