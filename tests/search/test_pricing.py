"""The price of change inside the search."""

import random

import numpy as np
import pytest

from retakt.controller import Settings
from retakt.controller.beam.beam import PackedNet
from retakt.controller.beam.pricing import Price, moved_by
from retakt.controller.compiled.jit import kernel
from retakt.controller.compiled.tables import record, table
from retakt.controller.core.budget import Budget
from retakt.controller.planner import planner
from retakt.controller.planner.planner import plan
from retakt.controller.planner.problem import Problem
from retakt.controller.reordering.board import NamedNet
from retakt.controller.reordering.following import follow
from retakt.controller.routing.course import Routing
from retakt.models import Plant, Scenario
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.changes import count_moved, operations
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_plant, simulate
from retakt.scenarios.generated import random_scenario
from support.runs import BYPASS, op, run


@kernel
def _count(tariff, entries):
    return moved_by(tariff, entries, len(entries))


def compiled_count(tariff, rows):
    """Each row has a job, a thread and a transition."""
    return _count(tariff, table(rows, record(job=np.uint32, thread=np.uint32, transition=np.uint32)))


def test_the_search_counts_moves_as_a_run_does_even_in_a_draft_with_repeats():
    plant, dice = open_plant("workshop"), random.Random(0)
    start = Snapshot.initial(plant)
    old = operations(plan(Problem(plant, "makespan", start), Budget(states=1000)).best.actions)
    plant_net = PlantNet(Timeline(plant, start), "makespan")
    jobs = {job: number for number, job in enumerate(start.jobs)}
    tariff = Price([*old.values()], 0.1).tariff(plant_net, {(job, None): number for job, number in jobs.items()})
    counts = set()
    for _ in range(200):
        order = [each for each in old if dice.random() > 0.05]
        for _ in range(dice.randrange(20)):
            order.insert(dice.randrange(len(order)), order.pop(dice.randrange(len(order))))
        rows = [(jobs[job], jobs[job], plant_net.steps.index(step - 1)) for job, step in order]
        twice = [row for row in rows for _ in range(2)]
        counts.add(expected := count_moved(old.values(), order))
        assert compiled_count(tariff, rows) == compiled_count(tariff, twice) == expected
    assert len(counts) > 8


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
        best = plan(Problem(plant, "makespan", start, algorithm=algorithm), Budget(states=10_000)).best
        assert (best.value, list(best.held), len(best.actions)) == (22, ["Held#1"], 4)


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
    start, states = Snapshot.initial(plant), 20_000_000
    waiting = plan(Problem(plant, "tardiness", start), Budget(states=100_000)).best.actions
    outcome = plan(Problem(plant, "tardiness", start, waiting=waiting, price=0.001), Budget(states=states))
    assert (outcome.best.value, outcome.optimal) == (0, True)
    assert outcome.generated < states / 10


@pytest.fixture
def priced_twice(monkeypatch):
    """Fills with the cost of each plan of a priced search: by its engine, and by the planner once it is written out."""
    pairs, write_out = [], planner._Planner._write_out

    def watched(self, portfolio, is_last):
        candidate = portfolio.take_candidate(is_last)
        if candidate and candidate.is_sure and self._price.operations:
            timeline = self._scope.widen(candidate.write())
            cost = self._scale.cost(self._scope.totals(timeline).value(self._aim))
            pairs.append((candidate.cost, self._price.added_to_plan(cost, timeline)))
        with monkeypatch.context() as patch:
            patch.setattr(portfolio, "take_candidate", lambda _: candidate)
            return write_out(self, portfolio, is_last)

    monkeypatch.setattr(planner._Planner, "_write_out", watched)
    return pairs


def _simulate_random_scenarios(**settings):
    for seed in range(45):
        scenario = Scenario.model_validate(random_scenario(seed, jobs=(3, 6)))
        # On a host with several units, an engine's order need not be that of the starts.
        if all(resource.capacity == 1 for resource in scenario.plant.resources.values()):
            simulate(scenario, Settings(states=5000, **settings))


def test_the_engines_price_a_plan_as_the_planner_does(priced_twice):
    _simulate_random_scenarios(objective="tardiness")
    assert len(priced_twice) > 50
    assert [pair for pair in priced_twice if pair[0] != pair[1]] == []


def test_the_beam_prices_no_plan_too_low(priced_twice):
    # Its firings may come later than the actions that are written out for them.
    _simulate_random_scenarios(objective="tardiness", algorithm="beam")
    assert all(by_beam >= by_planner for by_beam, by_planner in priced_twice)
    assert sum(by_beam == by_planner for by_beam, by_planner in priced_twice) > max(50, 0.95 * len(priced_twice))


def test_like_pieces_that_stay_in_their_places_have_not_moved():
    plant = open_plant("factory")
    start = Snapshot.initial(plant)
    actions = plan(Problem(plant, "makespan", start), Budget(states=100_000)).best.actions
    shapes = ([piece.route.shape() for piece in route.pieces.values()] for route in plant.routes.values())
    assert any(each.count(shape) > 1 for each in shapes for shape in each)
    plant_net = PlantNet(Timeline(plant, start), "makespan")
    named = NamedNet(plant_net, PackedNet(plant_net.net))
    price, moves = Price([*operations(actions).values()], 0.1), follow(named, actions)
    routing = Routing(plant_net, named.packed.arrays, named.packed.outlook)
    for threads, entries in ((named.fields, named.entries(moves)), (routing.threads, routing.entries(moves))):
        assert compiled_count(price.tariff(plant_net, threads), entries[["job", "thread", "transition"]].tolist()) == 0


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
    start = Snapshot.initial(plant)
    actions = plan(Problem(plant, "tardiness", start), Budget(states=20_000)).best.actions
    plant_net = PlantNet(Timeline(plant, start), "tardiness")
    named = NamedNet(plant_net, PackedNet(plant_net.net))
    entries = named.entries(follow(named, actions))[["job", "thread", "transition"]].tolist()
    assert compiled_count(Price([*operations(actions).values()], 0.1).tariff(plant_net, named.fields), entries) == 0
