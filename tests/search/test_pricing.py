"""The price of change inside the search."""

import pytest

from retakt.controller import Settings
from retakt.controller.core.engine import SolutionPool
from retakt.controller.core.importing import to_entries
from retakt.models import Plant, Scenario
from retakt.models.plans.changes import count_moved, operations
from retakt.models.plans.snapshot import Snapshot
from retakt.scenarios import open_plant, simulate
from retakt.scenarios.generated import random_scenario
from support.planning import one_by_one, pinned, plan, pool_of, random_plants
from support.runs import BYPASS, TWO_MILLS, op, orders, run


def moves_in_search(plant, old, new):
    """With no share, each move costs 1."""
    pool = pool_of(plant, current=old)
    solution = pool.evaluators[0].replay(to_entries(pool.net, new))
    return solution.cost - solution.value


def test_the_search_counts_moves_as_a_run_does():
    counts = set()
    for data, plant in [(None, open_plant("factory")), *random_plants(range(60), jobs=(4, 10))]:
        if first := one_by_one(plant):
            old, new = first.actions, plan(plant, 3000).actions
            counts.add(expected := count_moved(operations(old).values(), operations(new)))
            assert (moves_in_search(plant, old, new), moves_in_search(plant, new, new)) == (expected, 0), data
    assert len(counts) > 8


def test_the_price_counts_the_operations_that_a_pin_takes_out_of_the_first_plan():
    plant = Plant.model_validate(TWO_MILLS | {"orders": orders(A="P", B="P", C="P")})
    waiting = one_by_one(plant).actions
    assert list(operations(waiting)) == [(f"{job}#1", 1) for job in "ABC"]
    # A is frozen. C waits for B, so the pin takes it out too.
    for seed in range(5):
        revision = plan(plant, 1000, pinned(plant, ("B#1", 2)), waiting=waiting, delay=1, price=0.1, seed=seed)
        assert count_moved(operations(waiting).values(), operations(revision.actions)) == 1


# Until the breakdown, all six are best done on Fast. After it, each job that goes over to Slow gains less.
SHARED = {
    "resources": {"Fast": {}, "Slow": {"capacity": 6}},
    "parts": {
        f"P{n}": [{"one_of": [op("Fast", time), op("Slow", 100)]}] for n, time in enumerate((40, 20, 8, 4, 2, 1))
    },
    "orders": [{"id": f"J{n}", "part": f"P{n}", "release": 5} for n in range(6)],
}


@pytest.mark.parametrize("buffers", [{}, {"output_buffer": 0}])
@pytest.mark.parametrize(("price", "moved", "value"), [(0.001, 4, 105), (0.05, 3, 108), (0.15, 2, 116), (0.5, 0, 176)])
def test_a_revision_moves_just_what_pays(buffers, price, moved, value):
    plant = SHARED | {"resources": SHARED["resources"] | {"Fast": buffers}}
    for seed in range(5):
        (revision,) = run(
            plant, {"at": 1, "breakdown": "Fast", "duration": 100}, price=price, seed=seed, states=100_000
        ).revisions
        assert (revision.moved, revision.value) == (moved, value)


def _run_with_no_first_plan(*events, **settings):
    """A and B each end where the other begins, so neither can get through alone. Their pins make two moves."""

    def route(start, way, end):
        return [op(start, 3), {"one_of": [op(way, 1), op(way, 2, id="slowly")]}, op(end, 1)]

    plant = {
        "resources": SHARED["resources"] | {name: {"output_buffer": 0} for name in "MNXYZ"},
        "parts": SHARED["parts"] | {"P": route("M", "X", "N"), "Q": route("N", "Y", "M"), "R": [op("Z", 1)]},
        "orders": [order | {"due": 80} for order in SHARED["orders"]]
        + [{"id": job, "part": part, "done": [1], "release": 5} for job, part in ("AP", "BQ")]
        + [{"id": "Apart", "part": "R", "release": 5}],
    }
    pins = ({"at": 1, "pin": job, "step": "slowly"} for job in "AB")
    return run(plant, *events, *pins, {"at": 1, "breakdown": "Fast", "duration": 100}, states=100_000, **settings)


@pytest.mark.parametrize(
    ("objective", "price", "moved"), [("makespan", 0.5, 3), ("makespan", 1, 2), ("tardiness", 1, 3)]
)
def test_a_pin_that_leaves_no_first_plan_does_not_lift_the_price(objective, price, moved):
    (revision,) = _run_with_no_first_plan(objective=objective, price=price).revisions
    assert revision.moved == moved


def test_a_job_that_was_held_until_such_a_pin_does_not_raise_the_price():
    hold = {"at": 0.5, "hold": "Apart"}, {"at": 1, "release": "Apart"}
    assert _run_with_no_first_plan(*hold, objective="tardiness", think=0).tardiness == 146


def test_a_job_that_is_held_out_of_the_way_leaves_the_objective_to_the_others():
    # The least flow time puts Short first, and ends at 23.
    parts = {"long": [op("M", 2), op("N", 20)], "short": [op("M", 1)]}
    orders = [{"id": name, "part": part} for name, part in (("Long", "long"), ("Short", "short"), ("Held", "short"))]
    plant = Plant.model_validate({"resources": {"M": {}, "N": {}}, "parts": parts, "orders": orders})
    start = Snapshot.initial(plant)
    start.jobs["Held#1"] = start.jobs["Held#1"].told(held=True)
    for algorithm in ("auto", "beam"):
        outcome = plan(plant, 10_000, start, algorithm=algorithm)
        assert (outcome.best.value, list(outcome.best.held), len(outcome.actions)) == (22, ["Held#1"], 4)


# Long is on time only if it goes first.
LONG_AND_SHORT = {
    "resources": {"M": {}},
    "parts": {"long": [op("M", 1000)], "short": [op("M", 1)]},
    "orders": [
        {"id": "Long", "part": "long", "release": 5, "due": 1005},
        {"id": "Short", "part": "short", "release": 5, "due": 10_000},
    ],
}


@pytest.mark.parametrize(("price", "first"), [(0.001, "Short#1"), (0.1, "Long#1")])
def test_with_no_job_late_a_move_is_paid_for_by_flow_time(price, first):
    relief = {"at": 1, "change": "Long", "due": 10_000}
    result = run(LONG_AND_SHORT, relief, objective="tardiness", price=price)
    assert result.tardiness == 0
    assert min(result.executed.operations, key=lambda each: each.start).job == first


def test_flow_time_never_makes_a_plan_later_than_the_current_one():
    # Short in front would gain 1,000 in flow time, for a tardiness of 1.
    nudge = {"at": 1, "change": "Short", "due": 9000}
    result = run(LONG_AND_SHORT, nudge, objective="tardiness", price=1e-6)
    assert (result.tardiness, [each.moved for each in result.revisions]) == (0, [0])


def test_a_plan_that_is_too_late_to_take_hides_no_gain():
    # Short in front of Long saves the most rent, but is later than the current plan. B in front of A is not.
    plant = {
        "resources": {"M": {}, "N": {}},
        "parts": {"long": [op("M", 10_000)], "short": [op("M", 6)], "other": [op("N", 20)]},
        "orders": [
            {"id": "Long", "part": "long", "release": 5, "due": 10_005},
            {"id": "Short", "part": "short", "release": 5, "due": 20_000},
            {"id": "A", "part": "other", "release": 5, "due": 25},
            {"id": "B", "part": "other", "release": 5, "due": 9000},
        ],
    }
    swap = {"at": 1, "change": "A", "due": 9000}, {"at": 1, "change": "B", "due": 40}
    assert run(plant, *swap, objective="tardiness", states=100_000).tardiness == 0


@pytest.mark.parametrize("weight", [0.01, 1, 100])
@pytest.mark.parametrize(("price", "moved"), [(0.025, 1), (0.0375, 0)])
def test_the_scale_of_the_weights_does_not_change_what_pays(weight, price, moved):
    plant = LONG_AND_SHORT | {"orders": [order | {"weight": weight} for order in LONG_AND_SHORT["orders"]]}
    (revision,) = run(plant, {"at": 1, "change": "Long", "due": 10_000}, objective="tardiness", price=price).revisions
    assert revision.moved == moved


def test_with_no_job_late_a_search_on_guide_paths_stops_early():
    plant = Plant.model_validate(BYPASS | {"orders": [{"id": "A", "part": "P", "quantity": 4, "due": 1000}]})
    states, waiting = 20_000_000, plan(plant, 100_000, objective="tardiness").actions
    outcome = plan(plant, states, objective="tardiness", waiting=waiting, price=0.001)
    assert (outcome.best.value, outcome.optimal) == (0, True)
    assert outcome.generated < states / 10


@pytest.mark.parametrize("algorithm", ["auto", "beam"])
def test_the_engines_price_a_plan_as_a_replay_does(monkeypatch, algorithm):
    pairs, offer = [], SolutionPool.offer

    def watched(pool, solution):
        if pool.is_priced:
            pairs.append((solution.cost, pool.evaluators[0].twin().replay(solution.entries).cost))
        offer(pool, solution)

    monkeypatch.setattr(SolutionPool, "offer", watched)
    for seed in range(30):
        scenario = Scenario.model_validate(random_scenario(seed, jobs=(3, 6)))
        simulate(scenario, Settings(states=5000, objective="tardiness", algorithm=algorithm))
    assert len(pairs) > 50
    assert [pair for pair in pairs if pair[0] != pair[1]] == []


@pytest.mark.parametrize("turn", [1, -1])
def test_a_plan_is_followed_where_pieces_work_alike_but_number_their_steps_differently(turn):
    x, y = op("X", 3), op("Y", 4)
    pieces = [[{"any_order": [x, y]}], [{"one_of": [{"sequence": [x, y]}, {"sequence": [y, x]}]}]][::turn]
    cell = {"slots": 2, "grippers": 2, "move": 1, "handle": 1, "machines": {"X": "f", "Y": "b"}}
    plant = Plant.model_validate(
        {
            "resources": {"X": {}, "Y": {}},
            "cells": {"C": cell},
            "parts": {"P": [{"pieces": pieces}]},
            "orders": [{"id": "A", "part": "P", "quantity": 2, "due": 10}],
        }
    )
    actions = plan(plant, 20_000, objective="tardiness").actions
    assert moves_in_search(plant, actions, actions) == 0
