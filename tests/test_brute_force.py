"""The yardstick itself, held against optima that are small enough to work out on paper."""

import pytest

from retakt.models.schema.plant import Plant
from retakt.scenarios.generated import random_plant
from support.brute_force import brute_force


def plant(resources, *routes, orders=(), **more):
    """One order for each route. A pair in a route is (use, time)."""
    parts = {
        f"P{number}": [{"use": step[0], "time": step[1]} if isinstance(step, tuple) else step for step in route]
        for number, route in enumerate(routes, 1)
    }
    details = [*orders, *[{}] * len(parts)]
    orders = [{"id": f"J{part}", "part": part, **detail} for part, detail in zip(parts, details, strict=False)]
    data = {"resources": resources, "parts": parts, "orders": orders, **more}
    Plant.model_validate(data)
    return data


def transport(vehicles=1, **more):
    travel = {"Store": {"A": 2, "B": 3}, "A": {"Store": 1, "B": 1}, "B": {"Store": 2, "A": 1}}
    return {"depot": "Store", "vehicles": {f"V{n}": "Store" for n in range(vehicles)}, "travel": travel, **more}


def test_a_flow_shop_follows_johnsons_rule():
    assert brute_force(plant({"A": {}, "B": {}}, [("A", 3), ("B", 1)], [("A", 1), ("B", 3)])) == 5


@pytest.mark.parametrize(("room", "optimum"), [(0, 8), (1, 4)])
def test_parts_swap_machines_only_through_a_buffer(room, optimum):
    resources = {"A": {"output_buffer": room}, "B": {"output_buffer": 0}}
    assert brute_force(plant(resources, [("A", 2), ("B", 2)], [("B", 2), ("A", 2)])) == optimum


def test_the_host_left_behind_may_be_the_next_tool():
    assert brute_force(plant({"A": {"output_buffer": 0}, "B": {}}, [("A", 1), (["B", "A"], 2)])) == 3


def test_a_name_used_twice_takes_two_units():
    assert brute_force(plant({"A": {"capacity": 2}}, [(["A", "A"], 2)], [("A", 1)], [("A", 1)])) == 3


def test_branches_are_chosen_and_ordered():
    either = {"one_of": [{"use": "A", "time": 1}, {"sequence": [{"use": "B", "time": 1}, {"use": "B", "time": 2}]}]}
    assert brute_force(plant({"A": {}, "B": {}}, [either], [("A", 3)])) == 3
    both = {"any_order": [{"use": "A", "time": 2}, {"use": "B", "time": 2}]}
    assert brute_force(plant({"A": {}, "B": {}}, [both], [both])) == 4


def test_work_pauses_in_the_windows_of_all_its_resources():
    resources = {"A": {"unavailable": [[1, 3]]}, "Tool": {"unavailable": [{"from": 4, "to": 5, "every": 2}]}}
    assert brute_force(plant(resources, [(["A", "Tool"], 4)])) == 8  # works in the units from 0, 3, 5 and 7


def test_a_setup_takes_the_cheaper_order_and_pauses():
    setup = {"P1": {"P2": 2}, "*": {"*": 5}}
    assert brute_force(plant({"A": {"setup": setup}}, [("A", 1)], [("A", 1)])) == 4
    assert brute_force(plant({"A": {"setup": setup, "unavailable": [[2, 3]]}}, [("A", 1)], [("A", 1)])) == 5


def test_a_part_that_stays_needs_no_setup():
    route = [{"use": "A", "time": 1, "family": "red"}, {"use": "A", "time": 1, "family": "blue"}]
    assert brute_force(plant({"A": {"setup": {"*": {"*": 5}}}}, route)) == 2


def test_the_last_lot_takes_the_rest():
    route = [{"use": "A", "time": 1, "time_each": 2}]
    assert brute_force(plant({"A": {}}, route, orders=[{"quantity": 3, "lot_size": 2}])) == 5 + 3


@pytest.mark.parametrize(("objective", "optimum"), [("makespan", 5), ("flow_time", 1 + 6), ("tardiness", 1)])
def test_a_machine_waits_for_a_short_job_when_that_pays(objective, optimum):
    orders = [{"due": 5}, {"release": 1, "due": 2, "weight": 3}]
    assert brute_force(plant({"A": {}}, [("A", 4)], [("A", 1)], orders=orders, objective=objective)) == optimum


def test_a_vehicle_drives_back_empty():
    # The second part is picked up at 3, and is at A at 5.
    assert brute_force(plant({"A": {}, "B": {}}, [("A", 1)], [("A", 1)], transport=transport())) == 6


def test_every_pickup_and_drop_takes_the_handling_time():
    returning = transport(handling=1, return_to_depot=True)
    assert brute_force(plant({"A": {}, "B": {}}, [("A", 1)], transport=returning)) == (1 + 2 + 1) + 1 + (1 + 1 + 1)


@pytest.mark.parametrize(("room", "optimum"), [(0, 11), (1, 10)])
def test_a_drop_onto_the_host_waits_until_it_is_free(room, optimum):
    resources = {"A": {"input_buffer": room}, "B": {}}
    assert brute_force(plant(resources, [("A", 3)], [("A", 3)], transport=transport(2, handling=1))) == optimum


def test_random_plants_are_valid_and_repeatable():
    for seed in range(100):
        data = random_plant(seed)
        assert data == random_plant(seed)
        assert 2 <= len(Plant.model_validate(data).jobs()) <= 3
