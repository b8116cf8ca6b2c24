"""The yardstick itself, held against optima that are small enough to work out on paper."""

import pytest

from retakt.models.schema.plant import Plant
from retakt.scenarios.generated import random_plant
from support.brute_force import Rules, brute_force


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


def path(origin, target, time=1, two_way=True):
    return {"from": origin, "to": target, "time": time, "two_way": two_way}


def zones(paths, stations, *starts, **more):
    vehicles = {f"V{number}": node for number, node in enumerate(starts)}
    return {"depot": "Store", "vehicles": vehicles, "stations": stations, "paths": paths, **more}


RING = [path("a", "b", two_way=False), path("b", "c", two_way=False), path("c", "a", two_way=False)]


@pytest.mark.parametrize(("node", "optimum"), [("a", 1), ("b", 2), ("c", 3)])
def test_one_way_segments_are_driven_one_way(node, optimum):
    assert brute_force(plant({"A": {}}, [("A", 1)], transport=zones(RING, {"Store": "a", "A": node}, "a"))) == optimum


def test_of_parallel_segments_the_fastest_counts():
    paths = [path("a", "b", 2), path("a", "b", 5)]
    assert brute_force(plant({"A": {}}, [("A", 1)], transport=zones(paths, {"Store": "a", "A": "b"}, "a"))) == 3


def test_a_node_is_free_as_soon_as_its_vehicle_starts_away():
    paths = [path("a", "b"), path("b", "c"), path("b", "siding", 9)]
    assert brute_force(plant({"A": {}}, [("A", 1)], transport=zones(paths, {"Store": "a", "A": "c"}, "a", "b"))) == 3


def test_vehicles_do_not_swap_nodes():
    # The idle one is at b at 3 and leaves for the siding at once. Only then may the loaded one start towards b.
    paths = [path("a", "b"), path("b", "c", 3), path("b", "siding")]
    transport = zones(paths, {"Store": "a", "A": "c"}, "a", "c")
    assert brute_force(plant({"A": {}}, [("A", 1)], transport=transport)) == 3 + 1 + 3 + 1


def test_a_vehicle_keeps_its_node_while_it_handles():
    # The second one starts towards the depot at 1, picks up from 2 to 3, and drops from 4 to 5.
    transport = zones(RING, {"Store": "a", "A": "b"}, "a", "c", handling=1)
    assert brute_force(plant({"A": {}}, [("A", 1)], [("A", 1)], transport=transport)) == 6


def visit(*pieces):
    return {"pieces": [[{"use": use, "time": time} for use, time in piece] for piece in pieces]}


def cell(slots=1, **more):
    return {"Cell": {"slots": slots, "machines": {"X": "front", "Y": "front"}, **more}}


MACHINES = {"X": {}, "Y": {}}


def test_the_crane_moves_only_between_positions_and_may_move_early():
    # Six actions, and the moves from `in` and to `out`.
    cells = cell(move=2, handle=1)
    assert brute_force(plant(MACHINES, [visit([("X", 3), ("Y", 4)])], cells=cells)) == 6 + 2 * 2 + 3 + 4
    # The crane is back at `in` before the second job is released.
    jobs = [[visit([("X", 1)])]] * 2
    assert brute_force(plant(MACHINES, *jobs, cells=cells, orders=[{}, {"release": 11}])) == 11 + 4 + 2 * 2 + 1


@pytest.mark.parametrize(("grippers", "optimum"), [(1, 6), (2, 3)])
def test_a_second_gripper_saves_trips(grippers, optimum):
    # With one, the crane goes to the front, in, front, out, front and out. With two, it waits once for the work.
    cells = cell(move=1, grippers=grippers)
    route = [visit([("X", 1)], [("Y", 1)])]
    assert brute_force(plant(MACHINES, route, cells=cells)) == optimum


@pytest.mark.parametrize(("grippers", "optimum"), [(1, 8), (2, 4)])
def test_pieces_swap_machines_only_with_two_grippers(grippers, optimum):
    route = [visit([("X", 2), ("Y", 2)], [("Y", 2), ("X", 2)])]
    assert brute_force(plant(MACHINES, route, cells=cell(grippers=grippers))) == optimum


@pytest.mark.parametrize(("slots", "optimum"), [(1, 6), (2, 3)])
def test_a_bucket_holds_its_slot_until_its_pieces_are_back(slots, optimum):
    assert brute_force(plant(MACHINES, [visit([("X", 3)])], [visit([("Y", 3)])], cells=cell(slots))) == optimum


def test_a_piece_may_stay_on_its_machine():
    assert brute_force(plant(MACHINES, [visit([("X", 1), ("X", 1)])], cells=cell(handle=1))) == 4 + 2


def test_a_setup_in_a_cell_runs_from_the_start_of_the_pick():
    # The first piece is lifted at 3, so the second starts at 8.
    machines = {"X": {"setup": {"*": {"*": 5}}}, "Y": {}}
    assert brute_force(plant(machines, *[[visit([("X", 1)])]] * 2, cells=cell(handle=1))) == 8 + 1 + 2


@pytest.mark.parametrize(("room", "optimum"), [(0, 12), (1, 10)])
def test_a_bucket_is_lifted_from_its_slot_only_without_an_output_buffer(room, optimum):
    # The first visit lasts from 2 to 5. The second starts at once, or after a pickup and a drop.
    travel = {"Store": {"Cell": 0}, "Cell": {"Store": 0}}
    vehicles = {"V1": "Store", "V2": "Store"}
    transport = {"depot": "Store", "vehicles": vehicles, "travel": travel, "handling": 1, "return_to_depot": True}
    cells = cell(output_buffer=room, input_buffer=room)
    assert brute_force(plant(MACHINES, *[[visit([("X", 3)])]] * 2, cells=cells, transport=transport)) == optimum


def test_work_in_progress_keeps_to_the_branch_it_has_begun():
    route = [{"one_of": [{"use": "A", "time": 1}, {"sequence": [{"use": "A", "time": 1}, {"use": "B", "time": 5}]}]}]
    assert brute_force(plant({"A": {}, "B": {}}, route, orders=[{"done": [2]}])) == 5


def test_a_visit_that_is_done_is_skipped():
    route = [visit([("X", 3)], [("Y", 3)]), ("A", 1)]
    assert brute_force(plant(MACHINES | {"A": {}}, route, cells=cell(), orders=[{"done": [1, 2]}])) == 1


@pytest.mark.parametrize(("room", "optimum"), [(0, 3 + 4), (1, 4)])
def test_work_in_progress_blocks_a_host_without_a_buffer(room, optimum):
    resources = {"A": {"output_buffer": room}, "B": {}}
    orders = [{"done": [1], "at": "A", "release": 3}]
    assert brute_force(plant(resources, [("A", 9), ("B", 1)], [("A", 4)], orders=orders)) == optimum


@pytest.mark.parametrize(("room", "optimum"), [(0, 2 + 4), (1, 4)])
def test_work_in_progress_that_is_on_its_host_calls_for_a_setup(room, optimum):
    resources = {"A": {"output_buffer": room, "setup": {"*": {"*": 2}}}, "B": {}}
    assert brute_force(plant(resources, [("A", 9), ("B", 1)], [("A", 4)], orders=[{"done": [1]}])) == optimum


@pytest.mark.parametrize(("at", "optimum"), [("B", 1), ("A", 2 + 1 + 1), ("Store", 3 + 1)])
def test_work_in_progress_is_fetched_from_where_it_is(at, optimum):
    orders = [{"done": [1], "at": at}]
    assert brute_force(plant({"A": {}, "B": {}}, [("A", 9), ("B", 1)], orders=orders, transport=transport())) == optimum


def test_the_search_gives_up_past_its_limit():
    assert brute_force(plant({"A": {}}, [("A", 9)]), most_states=3) is None


def test_the_bound_cuts_off_no_optimum(monkeypatch):
    plants = [random_plant(seed, jobs=(1, 2)) for seed in range(40)]
    optima = [brute_force(each, most_states=2000) for each in plants]
    monkeypatch.setattr(Rules, "bound", lambda *_: 0)
    pairs = [(optimum, brute_force(each, most_states=2000)) for optimum, each in zip(optima, plants, strict=True)]
    settled = [pair for pair in pairs if None not in pair]
    assert len(settled) > 20
    assert all(bounded == unbounded for bounded, unbounded in settled)


def test_random_plants_are_valid_and_repeatable():
    for seed in range(100):
        data = random_plant(seed)
        assert data == random_plant(seed)
        assert 2 <= len(Plant.model_validate(data).jobs()) <= 3
