"""A plan that a pin overrules, or that lacks a job, is still where a revision starts."""

import random

from retakt.models import Plant, check
from retakt.models.plans.changes import count_moved, operations
from retakt.models.plans.snapshot import Snapshot
from retakt.scenarios import open_scenario
from support.planning import one_by_one, pinned, plan, random_plants, schedule_of
from support.runs import TWO_MILLS, op, orders


def revised(plant, *pins, waiting=None):
    """With no search, and a price that no gain can pay."""
    return plan(plant, 0, pinned(plant, *pins), waiting=waiting or one_by_one(plant).actions, price=1).actions


def test_only_the_pinned_job_goes_another_way():
    plant = Plant.model_validate(TWO_MILLS | {"orders": orders(A="P", B="P", C="P")})
    starts = {key: action.start for key, action in operations(revised(plant, ("B#1", 2))).items()}
    assert starts == {("A#1", 1): 0, ("B#1", 2): 0, ("C#1", 1): 10}


def test_with_the_plan_kept_a_job_that_it_lacks_comes_last():
    old, plant = (
        Plant.model_validate(TWO_MILLS | {"orders": orders(**dict.fromkeys(ids, "P"))}) for ids in ("B", "AB")
    )
    actions = plan(plant, 0, waiting=one_by_one(old).actions, keep=True).actions
    assert list(operations(actions)) == [("B#1", 1), ("A#1", 1)]


def test_a_pinned_operation_that_can_wait_is_not_forgotten():
    part = [{"any_order": [{"one_of": [op("Fast", 1), op("Slow", 35)]}, op("Fast", 10)]}]
    plant = Plant.model_validate(TWO_MILLS | {"parts": {"P": part}, "orders": orders(A="P")})
    assert list(operations(one_by_one(plant).actions)) == [("A#1", 1), ("A#1", 3)]
    assert set(operations(revised(plant, ("A#1", 2)))) == {("A#1", 3), ("A#1", 2)}


def test_a_pin_can_lead_past_a_cell():
    cell = {"grippers": 1, "handle": 1, "move": 1, "slots": 2, "machines": {"X": "back"}}
    part = [op("Fast", 5), {"one_of": [op("Slow", 60), {"pieces": [[op("X", 5)]]}]}]
    floor = {"resources": {"Fast": {}, "Slow": {}, "X": {}}, "cells": {"K": cell}}
    plant = Plant.model_validate(floor | {"parts": {"P": part}, "orders": orders(A="P", B="P")})
    assert [each.job for each in one_by_one(plant).actions if each.kind == "enter"] == ["A#1", "B#1"]
    assert [each.job for each in revised(plant, ("A#1", 2)) if each.kind == "enter"] == ["B#1"]


def test_a_revision_after_any_pin_is_valid_and_obeys_it():
    count = 0
    for data, plant in random_plants(range(200), jobs=(3, 7)):
        if not (old := one_by_one(plant)):
            continue
        planned, states = operations(old.actions), Snapshot.initial(plant).jobs
        # One that is under way may be past the branch, and then a pin is refused.
        fresh = [state.job for state in states.values() if state.place == "new" and not state.done]
        steps = [(job.id, step) for job in fresh for step in plant.routes[job.part].tasks]
        if others := [each for each in steps if each not in planned]:
            pin, count = random.Random(count).choice(others), count + 1
            actions = revised(plant, pin, waiting=old.actions)
            assert check(plant, schedule_of(plant, actions)) == [], data
            assert any((action.job, action.step) == pin for action in actions), data
    assert count > 30


def test_after_a_pin_a_short_search_keeps_most_of_a_good_plan():
    plant = open_scenario("factory-pin").plant
    old = plan(plant, 1_000_000)
    planned = operations(old.actions)
    step = next(step for step in (1, 2, 3) if ("H2#1", step) not in planned)
    new = plan(plant, 300_000, pinned(plant, ("H2#1", step)), waiting=old.actions, price=0.01)
    assert new.best.value < 1.2 * old.best.value
    assert count_moved([*planned.values()], operations(new.actions)) < len(planned) / 5
