"""A plan that a pin overrules is still where the search starts."""

import random
import time

from retakt.controller.beam.beam import PackedNet
from retakt.controller.core.budget import Budget
from retakt.controller.dispatch.appending import append_jobs
from retakt.controller.engines import reordering
from retakt.controller.planner.planner import plan
from retakt.controller.planner.problem import Problem
from retakt.controller.reordering import following
from retakt.controller.reordering.board import NamedNet
from retakt.controller.reordering.following import follow
from retakt.controller.reordering.reorderer import Reorderer
from retakt.models import Plant, check
from retakt.models.nets.plant_net import PlantNet
from retakt.models.nets.replay import enact
from retakt.models.plans.changes import count_moved, operations
from retakt.models.plans.rows import to_schedule
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_scenario
from retakt.scenarios.generated import random_plant
from support.runs import TWO_MILLS, op, orders


def pinned(plant, job, step):
    state = Snapshot.initial(plant)
    state.jobs[job] = state.jobs[job].told(pins=(step,))
    return state


def followed(plant, state, actions):
    plant_net = PlantNet(Timeline(plant, state), plant.objective)
    named = NamedNet(plant_net, PackedNet(plant_net.net))
    moves = follow(named, actions)
    if not (ordering := moves and Reorderer(named, 0).time(named.entries(moves))):
        return None
    timeline = plant_net.timeline.copy()
    for move in named.moves(ordering.entries):
        enact(plant_net, timeline, move)
    return timeline


def one_by_one(plant):
    return append_jobs(Timeline(plant, Snapshot.initial(plant)))


def test_only_the_pinned_job_goes_another_way():
    plant = Plant.model_validate(TWO_MILLS | {"orders": orders(A="P", B="P", C="P")})
    timeline = followed(plant, pinned(plant, "B#1", 2), one_by_one(plant).actions)
    starts = {key: action.start for key, action in operations(timeline.actions).items()}
    assert starts == {("A#1", 1): 0, ("B#1", 2): 0, ("C#1", 1): 10}


def test_a_job_that_the_plan_lacks_comes_last():
    old, plant = (
        Plant.model_validate(TWO_MILLS | {"orders": orders(**dict.fromkeys(ids, "P"))}) for ids in ("B", "AB")
    )
    timeline = followed(plant, Snapshot.initial(plant), one_by_one(old).actions)
    assert list(operations(timeline.actions)) == [("B#1", 1), ("A#1", 1)]


def test_a_pinned_operation_that_can_wait_is_not_forgotten():
    part = [{"any_order": [{"one_of": [op("Fast", 1), op("Slow", 35)]}, op("Fast", 10)]}]
    plant = Plant.model_validate(TWO_MILLS | {"parts": {"P": part}, "orders": orders(A="P")})
    actions = one_by_one(plant).actions
    assert list(operations(actions)) == [("A#1", 1), ("A#1", 3)]
    assert list(operations(followed(plant, pinned(plant, "A#1", 2), actions).actions)) == [("A#1", 3), ("A#1", 2)]


def test_a_detour_can_go_past_a_cell():
    cell = {"grippers": 1, "handle": 1, "move": 1, "slots": 2, "machines": {"X": "back"}}
    part = [op("Fast", 5), {"one_of": [op("Slow", 60), {"pieces": [[op("X", 5)]]}]}]
    floor = {"resources": {"Fast": {}, "Slow": {}, "X": {}}, "cells": {"K": cell}}
    plant = Plant.model_validate(floor | {"parts": {"P": part}, "orders": orders(A="P", B="P")})
    old = one_by_one(plant).actions
    new = followed(plant, pinned(plant, "A#1", 2), old).actions
    assert [each.job for each in old if each.kind == "enter"] == ["A#1", "B#1"]
    assert [each.job for each in new if each.kind == "enter"] == ["B#1"]


def test_the_jobs_of_a_pinned_order_share_one_search_for_their_way(monkeypatch):
    plant = Plant.model_validate(TWO_MILLS | {"orders": orders(A="P", B="P")})
    starts, find = [], following._quickest_ways
    monkeypatch.setattr(following, "_quickest_ways", lambda named, start: starts.append(start) or find(named, start))
    state = pinned(plant, "A#1", 2)
    state.jobs["B#1"] = state.jobs["B#1"].told(pins=(2,))
    assert list(operations(followed(plant, state, one_by_one(plant).actions).actions)) == [("A#1", 2), ("B#1", 2)]
    assert len(starts) == 1


def test_a_detour_nearly_always_works_outside_cells_and_gives_a_valid_plan_that_obeys_the_pin():
    worked = []
    for seed in range(400):
        data = random_plant(seed, jobs=(3, 7))
        plant = Plant.model_validate(data)
        if plant.has_guide_paths or not (old := one_by_one(plant)):
            continue
        planned, jobs = operations(old.actions), {job.id: job for job in plant.jobs()}
        # One that is under way may be past the branch, and then a pin is refused.
        fresh = [job for job, state in Snapshot.initial(plant).jobs.items() if state.place == "new" and not state.done]
        steps = [(job, step) for job in fresh for step in plant.routes[jobs[job].part].tasks]
        others = [each for each in steps if each not in planned]
        if not others:
            continue
        pin = random.Random(seed).choice(others)
        timeline = followed(plant, pinned(plant, *pin), old.actions)
        if not any(task.pieces for task in plant.routes[jobs[pin[0]].part].tasks.values()):
            worked.append(bool(timeline))
        if timeline:
            assert (
                check(plant, to_schedule(plant, jobs, timeline.actions, timeline.state.totals, plant.objective)) == []
            )
            assert any((action.job, action.step) == pin for action in timeline.actions), data
    assert sum(worked) >= 0.9 * len(worked) > 30


def test_after_a_pin_a_short_search_keeps_most_of_a_good_plan():
    plant = open_scenario("factory-pin").plant
    old = plan(Problem(plant, "makespan", Snapshot.initial(plant)), Budget(states=1_000_000)).best
    planned = operations(old.actions)
    step = next(step for step in (1, 2, 3) if ("H2#1", step) not in planned)
    problem = Problem(plant, "makespan", pinned(plant, "H2#1", step), old.actions, price=0.01)
    new = plan(problem, Budget(states=300_000)).best
    assert new.value < 1.2 * old.value
    assert count_moved([*planned.values()], operations(new.actions)) < len(planned) / 5


def test_slow_detours_are_left_out_only_when_the_budget_is_in_seconds(monkeypatch):
    plant, lags = open_scenario("factory-pin").plant, []
    old = one_by_one(plant).actions
    step = next(step for step in (1, 2, 3) if ("H2#1", step) not in operations(old))
    problem = Problem(plant, "makespan", pinned(plant, "H2#1", step), old, threads=1)

    def slowly(named, actions, lag=None):
        if lag is not None:
            lags.append(lag)
            time.sleep(0.15)
        return follow(named, actions, lag or 0)

    monkeypatch.setattr(reordering, "follow", slowly)
    plan(problem, Budget(states=1_000_000))
    assert len(lags) == 9
    lags.clear()
    plan(problem, Budget(seconds=1))
    assert lags in ([], [0])
