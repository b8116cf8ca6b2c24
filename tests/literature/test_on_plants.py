"""The papers' searches on plants, offline and in the controller."""

import pytest

from retakt.controller import Settings, solve
from retakt.controller.literature.methods import HEURISTICS, RECIPES, SPACES, read_method
from retakt.controller.literature.search import Search, SearchInput
from retakt.controller.online.mirror import Mirror
from retakt.models import Plant, Scenario, check, check_firings, load_net
from retakt.models.nets.plant_net import PlantNet
from retakt.models.petri.export import to_pnml
from retakt.models.petri.plants import net_of_plant
from retakt.models.plans.timeline import Timeline
from retakt.models.wire.messages import Answer, Plan, State, ToPlant
from retakt.scenarios import open_plant, simulate
from retakt.scenarios.generated import ALL_FEATURES, random_plant, random_scenario
from support.runs import ONE_TRIP, op, orders, paths

NAMES = list(RECIPES)
NO_ZONES = ALL_FEATURES - {"zones"}


def varied(number):
    """Each search in turn, under each heuristic and in each space."""
    name, turn = NAMES[number % len(NAMES)], number // len(NAMES)
    return f"{name}:heuristic={list(HEURISTICS)[(number + turn) % 8]}:space={list(SPACES)[turn % 4]}"


def test_each_is_valid_and_honest_and_the_exact_ones_prove_the_optimum():
    for seed in range(90):
        plant = Plant.model_validate(random_plant(seed, features=NO_ZONES, metric=seed % 3 > 0))
        best = solve(plant, states=10**7)
        assert best.status == "optimal"
        exact = ("astar", "bfida", "dfbnb", "beam:heuristic=stamps", "astar:space=earliest")[seed % 5]
        for algorithm in (exact, varied(seed), "brg-gfbs", f"{NAMES[seed % len(NAMES)]}:assignment=machine"):
            schedule = solve(plant, algorithm=algorithm, states=10**7 if algorithm == exact else 3000)
            assert check(plant, schedule) == [], (seed, algorithm)
            assert schedule.lower_bound <= best.value <= schedule.value, (seed, algorithm)
            assert all(schedule.value <= value for _, value in schedule.search.found), (seed, algorithm)
            assert schedule.status == "feasible" or schedule.value == best.value, (seed, algorithm)
            assert algorithm != exact or (schedule.status, schedule.search.found[-1][1]) == ("optimal", best.value)


def test_no_admissible_heuristic_overrates_any_moment_of_an_optimal_run():
    admissible = [heuristic.code for heuristic in HEURISTICS.values() if heuristic.is_admissible]
    for seed in range(40):
        scenario, messages = Scenario.model_validate({"plant": random_plant(seed, features=NO_ZONES)}), []
        run = simulate(scenario, Settings(states=10**7), observer=messages.append)
        mirror = Mirror(scenario.plant, next(each for each in messages if isinstance(each, State)))
        for number, message in enumerate(messages):
            if isinstance(message, Answer):
                mirror.adopt(next(each for each in messages if isinstance(each, Plan)), message.started)
            elif not isinstance(message, ToPlant):
                mirror.apply(message)
            timeline = Timeline(scenario.plant, mirror.snapshot)
            if number % 4 == 0 and timeline.state.jobs:
                plant_net = PlantNet(timeline, run.objective)
                search = Search(SearchInput(plant_net.net), read_method("astar"), 0)
                rating = max(search.estimate(heuristic=code) for code in admissible)
                assert plant_net.scale.value(rating) <= run.value + 1e-9, (seed, mirror.snapshot.now)


def test_each_can_take_over_in_a_disrupted_run():
    for seed in range(45):
        scenario = Scenario.model_validate(random_scenario(seed, jobs=(2, 4), metric=seed % 2 == 0))
        algorithm = varied(seed) + ("", ":zones=net", ":assignment=machine", "")[seed % 4]
        run = simulate(scenario, Settings(algorithm=algorithm, states=2000, think=seed % 3))
        assert (run.unfinished, check(scenario.plant, run)) == ([], []), (seed, algorithm)


def test_the_zone_net_mostly_has_a_plan_and_never_one_that_collides():
    found = 0
    for seed in range(40):
        plant = Plant.model_validate(random_plant(seed, features={"zones", "buffers", "quantity", "underway"}))
        algorithm = f"dfbnb:{('zones=net', 'assignment=machine')[seed % 2]}"
        schedule = solve(plant, algorithm=algorithm, states=5000)
        assert check(plant, schedule) == [], seed
        assert schedule.lower_bound <= solve(plant, states=5000).value, seed
        found += bool(schedule.search.found)
    assert found >= 25


def test_on_the_zone_net_an_idle_vehicle_makes_way():
    transport = {"depot": "D", "vehicles": {"V": "a", "W": "b"}, "stations": {"D": "a", "M": "c"}}
    plant = Plant.model_validate(
        ONE_TRIP | {"transport": transport | {"paths": paths("a>b 2", "b>c 2", "c>a 9", "b-s 1")}}
    )
    schedule = solve(plant, algorithm="astar:zones=net")
    assert schedule.search.found[-1][1] == schedule.value == 9
    assert [(move.vehicle, move.target) for move in schedule.moves] == [("W", "s"), ("V", "b"), ("V", "c")]


@pytest.mark.parametrize("on_paths", [False, True])
def test_under_machine_control_a_vehicle_sets_out_only_once_its_job_is_ready(on_paths):
    matrix = {"travel": {"D": {"M": 3, "N": 6}, "M": {"D": 3, "N": 3}, "N": {"D": 6, "M": 3}}}
    ways = {"stations": {name: name.lower() for name in "DMN"}, "paths": paths("d-m 3", "m-n 3")}
    plant = {"resources": {"M": {}, "N": {}}, "parts": {"P": [op("M", 10), op("N", 1)]}}
    plant["orders"] = [orders(A="P")[0] | {"release": 20}]
    plant["transport"] = {"depot": "D", "vehicles": {"V": "n" if on_paths else "N"}} | (ways if on_paths else matrix)
    scenario = Scenario.model_validate({"plant": plant})
    for assignment, sets_out, makespan in (("vehicle", 0, 37), ("machine", 20, 43)):
        schedule = solve(scenario.plant, algorithm="astar", parameters={"assignment": assignment, "zones": "net"})
        assert schedule.search.found[-1][1] == makespan
        assert (schedule.moves[0].start, schedule.value, schedule.lower_bound <= 37) == (sets_out, makespan, True)
        run = simulate(scenario, Settings(algorithm=schedule.search.algorithm, states=1000))
        assert (run.executed.moves[0].start, run.makespan) == (sets_out, makespan)


@pytest.mark.parametrize(("name", "optimum"), [("ex11", 96), ("fms01", 293), ("hybrid", 21), ("robotic-2", 30)])
def test_an_exported_net_has_the_optimum_of_its_plant(tmp_path, name, optimum):
    (tmp_path / "net.pnml").write_text(to_pnml(net_of_plant(open_plant(name), False, print)[0]), encoding="utf-8")
    net = load_net(tmp_path / "net.pnml")
    result = solve(net, states=10**8)
    assert (result.status, result.value, check_firings(net, result)) == ("optimal", optimum, [])
