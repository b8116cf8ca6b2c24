"""How a search keeps to its time and memory, and what it reports."""

import gc
import itertools
import sys
import threading
import tracemalloc

import pytest

from retakt.controller import solve
from retakt.controller.beam.beam import BeamSearch, PackedNet, Pass
from retakt.controller.beam.ranking import Ranking
from retakt.controller.core.budget import Budget
from retakt.controller.planner.interpreter import undisturbed
from retakt.controller.planner.planner import Planner
from retakt.controller.planner.problem import Problem
from retakt.models import Plant, check
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_plant
from retakt.scenarios.generated import random_plant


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


def test_threads_switch_as_before_once_the_search_is_over():
    usual = sys.getswitchinterval()
    with undisturbed():
        assert sys.getswitchinterval() < usual
    assert sys.getswitchinterval() == usual


@pytest.mark.parametrize("name", ["workshop", "ex74", "fms15", "ex71-v3", "factory"])
@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_the_last_incumbent_is_the_plan_that_is_returned(name, objective):
    plant, heard = open_plant(name), []
    schedule = solve(plant, time=0.15, objective=objective, threads=3, progress=lambda _, value: heard.append(value))
    seconds, values = zip(*schedule.search.incumbents, strict=True)
    assert check(plant, schedule) == []
    assert list(values) == heard == sorted(set(values), reverse=True)
    assert list(seconds) == sorted(seconds)
    assert (values[-1], seconds[-1] <= schedule.search.seconds) == (schedule.value, True)


def test_at_the_memory_cap_the_search_goes_on_and_claims_no_proof(monkeypatch):
    plant, settings = open_plant("ex11"), {"states": 2_000_000, "algorithm": "beam"}
    assert solve(plant, **settings).status == "optimal"
    monkeypatch.setattr(Budget, "memory_for_search", lambda self, firings: 20_000)
    capped = solve(plant, **settings)
    assert (capped.status, capped.search.generated >= 2_000_000) == ("feasible", True)
    assert capped.lower_bound < 96 <= capped.value


@pytest.mark.parametrize("megabytes", [1, 20, 300])
def test_the_widest_beam_fits_the_memory_that_it_is_given(megabytes):
    plant = open_plant("fms15")
    packed = PackedNet(PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan").net)
    beam = BeamSearch(packed)
    tracemalloc.start()
    try:
        beam.begin(Pass(packed.widest(megabytes * 10**6), Ranking(), 0))
        taken, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.8 < taken / (megabytes * 10**6) <= 1.02


@pytest.mark.parametrize("calls", [0, 30, 400])
def test_a_search_that_is_called_off_leaves_no_thread_behind(calls):
    plant, count, threads = open_plant("factory"), itertools.count(), threading.active_count()

    def check_in():
        if next(count) >= calls:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        Planner().plan(Problem(plant, "makespan", Snapshot.initial(plant), threads=3, check_in=check_in), Budget(1000))
    assert (threading.active_count(), gc.isenabled()) == (threads, True)


def test_a_stop_before_any_search_still_gives_a_plan():
    plant = open_plant("factory")
    assert check(plant, solve(plant, stop=lambda: True)) == []


def test_by_the_clock_random_plants_get_valid_plans_and_true_bounds():
    for seed in range(60):
        data = random_plant(seed, jobs=(2, 9))
        for order in data["orders"]:
            order["weight"] = 987654.321  # sums of these depend on their order
        plant = Plant.model_validate(data)
        schedules = [solve(plant, time=time, threads=threads) for time, threads in ((0.003, 1), (0.02, 3))]
        for schedule in schedules:
            assert check(plant, schedule) == [], data
            assert schedule.search.incumbents[-1][1] == schedule.value, data
            assert schedule.lower_bound <= min(each.value for each in schedules) * (1 + 1e-12), data
