"""The counts and optima that the papers give, as far as they are confirmed."""

from itertools import combinations

import pytest

from retakt.controller import solve
from retakt.controller.core.budget import Budget
from retakt.controller.literature.basis import implicit_transitions
from retakt.controller.literature.census import count_basis, count_reachable, count_timed, explore
from retakt.controller.literature.methods import RECIPES
from retakt.controller.literature.search import SearchInput
from retakt.models import PetriNet, Plant, check, check_firings, load_net
from retakt.models.petri.lowering import lower
from retakt.scenarios import open_plant
from support.nets import place_timed
from support.timspat import write_two_by_two

AMPLE = Budget(states=10**7)


def steps(text):
    return [(f"r{step.partition(':')[0]}", int(step.partition(":")[2])) for step in text.split()]


def subject_of(net):
    lowered = lower(net)
    return SearchInput.of(lowered)


def hes_example(lot=1):
    jobs = [[steps("1:25 2:23 4:27"), steps("1:25 3:20 4:27")], [steps("4:26 3:21 1:24")]]
    return place_timed(dict.fromkeys(("r1", "r2", "r3", "r4"), 1), jobs, [lot] * 2)


def through_matrix_files(net, folder):
    """With the exact marking at the end, as those files have it."""
    goal = {quota.places[0]: quota.least for quota in net.goal}
    rows = [
        [
            sum(
                arc.weight * sign
                for sign, arcs in ((-1, each.inputs), (1, each.outputs))
                for arc in arcs
                if arc.place == at
            )
            for at in net.places
        ]
        for each in net.transitions.values()
    ]
    first = [len(place.stamps) for place in net.places.values()]
    last = [goal.get(name, 0 if name.startswith("start") else len(place.stamps)) for name, place in net.places.items()]
    for name, table in (("matrix", rows), ("init", [first, [each.delay or 0 for each in net.places.values()], last])):
        (folder / f"net_{name}.txt").write_text("\n".join(" ".join(map(str, row)) for row in table))
    return load_net(folder / "net_init.txt")


def test_the_thesis_two_by_two_shop_has_15_timed_states(tmp_path):
    write_two_by_two(tmp_path)
    subject = subject_of(load_net(tmp_path))
    assert count_timed(subject, AMPLE) == (15, 0, True)
    assert explore(subject, AMPLE).goal_costs() == [22_000, 23_000, 28_000, 28_000]
    assert count_reachable(subject, AMPLE).markings == 9


def test_hes_example_has_26_markings_and_11_basis_markings():
    net = hes_example()
    subject, names = subject_of(net), lower(net).names
    assert count_reachable(subject, AMPLE) == (26, 1, True)
    assert count_basis(subject, AMPLE).markings == 11
    implicit = {names[each].partition(">")[2] for each in implicit_transitions(subject.net, subject.order)}
    assert implicit == {"0.0.r1.25", "0.2.r4.27", "1.0.r4.26", "1.2.r1.24"}
    assert solve(net, algorithm="brg-gfbs:width=3:local=2").value == solve(net, algorithm="astar").value == 75


def test_an_operation_takes_a_gap_before_those_fired_earlier_only_under_the_idle_interval_cost():
    net = PetriNet()
    for name, tokens in {"machine": 1, "late": [10], "flag": 0, "early": 1, "done": 0}.items():
        net.add_place(name, tokens)
    net.add_transition("first", ["late", "machine"], ["flag", "done", "machine"], 5)
    net.add_transition("second", ["early", "machine"], ["done", "machine"], 4)
    net.set_goal({"done": 2, "early": 0, "late": 0})
    subject = subject_of(net)
    # Fired in the order given, the second operation ends at 19 on the net, and at 4 in its gap.
    assert explore(subject, AMPLE).goal_costs() == [15_000, 19_000]
    assert set(explore(subject, AMPLE, on_basis=True).goal_costs()) == {15_000}


@pytest.mark.parametrize(("lot", "optimum"), [(1, 21), (2, 30), (3, 42), (4, 56)])
def test_the_optima_of_the_robotic_cell_as_matrix_files(tmp_path, lot, optimum):
    capacities = {f"r{number}": 1 if number < 4 else 2 for number in range(1, 8)}
    routes = ["2:2 5:4 2:5"], ["1:3 4:2 2:6 5:2 3:4", "1:3 6:1 2:3 7:4 3:4"], ["3:6 7:3 2:4 6:6 1:2"]
    net = through_matrix_files(place_timed(capacities, [[*map(steps, each)] for each in routes], [lot] * 3), tmp_path)
    for algorithm in ("auto", "astar"):
        result = solve(net, algorithm=algorithm, states=10**7)
        assert (result.status, result.value, check_firings(net, result)) == ("optimal", optimum, [])


def test_the_optimum_of_xiongs_shop_as_matrix_files(tmp_path):
    parts = open_plant("xiong-5-5-2-2").parts.values()
    routes = [[[each for step in part for each in ((step.use[0], int(step.time)), ("", 0))][:-1]] for part in parts]
    net = place_timed(dict.fromkeys(("M1", "M2", "M3"), 1), routes, [1] * 4)
    result = solve(through_matrix_files(net, tmp_path), algorithm="astar")
    assert (result.status, result.value) == ("optimal", 17)


def test_the_optimum_of_the_example_with_weighted_arcs_as_matrix_files(tmp_path):
    jobs = [[[("a b", 7), ("b b", 4)]], [[("b b", 3), ("a", 2)]]]
    result = solve(through_matrix_files(place_timed({"a": 3, "b": 3}, jobs, [1, 1]), tmp_path))
    assert (result.status, result.value) == ("optimal", 11)


@pytest.mark.parametrize("algorithm", ["beam", "astar", "bfida:factor=1", "dfbnb", "als:heuristic=stamps"])
def test_ft06_takes_55(algorithm):
    """Fisher and Thompson's shop, by Cherif's Table 2."""
    routes = (
        "3:1 1:3 2:6 4:7 6:3 5:6",
        "2:8 3:5 5:10 6:10 1:10 4:4",
        "3:5 4:4 6:8 1:9 2:1 5:7",
        "2:5 1:5 3:5 4:3 5:8 6:9",
        "3:9 2:3 5:5 6:4 1:3 4:1",
        "2:3 4:3 6:9 1:10 5:4 3:1",
    )
    parts = {route: [{"use": use, "time": time} for use, time in steps(route)] for route in routes}
    orders = [{"id": f"J{number}", "part": part} for number, part in enumerate(parts)]
    plant = Plant(resources={f"r{number}": {} for number in range(1, 7)}, parts=parts, orders=orders)
    schedule = solve(plant, algorithm=algorithm, states=10**7)
    assert (schedule.value, check(plant, schedule)) == (55, [])
    assert (schedule.status == "optimal") == (not algorithm.startswith("als"))


@pytest.mark.parametrize("name", ["xiong-5-5-2-2", "xiong-8-8-4-4", "fms01"])
def test_a_plan_from_the_basis_markings_is_as_good_as_its_search_says(name):
    schedule = solve(plant := open_plant(name), algorithm="brg-gfbs", states=10**6)
    assert check(plant, schedule) == []
    assert schedule.value <= schedule.search.found[-1][1] < 1.05 * solve(plant, states=10**6).value


def test_sldd_finds_the_same_with_a_tenth_of_the_markings():
    plant = open_plant("bgs1")
    whole, layered = (solve(plant, algorithm=name, space="condensed", states=10**7) for name in ("bfida", "bfida-sldd"))
    assert whole.value == layered.value == 959
    assert layered.search.expanded == pytest.approx(whole.search.expanded, rel=0.01)
    assert layered.search.stored < 0.1 * whole.search.stored
    assert whole.status == "feasible"  # one set of stamps for each marking proves nothing


def test_no_search_is_another_under_a_new_name():
    plants = [open_plant(name) for name in ("ex11", "fms06")]
    same = {"heuristic": "stamps", "space": "ordered", "states": 20_000}
    reports = {name: [solve(plant, algorithm=name, **same).search for plant in plants] for name in RECIPES}
    traces = {name: [(each.generated, each.expanded, each.stored) for each in own] for name, own in reports.items()}
    assert [(one, other) for one, other in combinations(traces, 2) if traces[one] == traces[other]] == []
