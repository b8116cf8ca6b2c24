"""The price of change inside the search."""

import random

import numpy as np
import pytest

from retakt.controller.planning.budget import Budget
from retakt.controller.planning.planner import plan
from retakt.controller.planning.problem import Problem
from retakt.controller.search.arrays import record, table
from retakt.controller.search.jit import kernel
from retakt.controller.search.pricing import Price, moved_by
from retakt.models import Plant
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.changes import count_moved, operations
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_plant
from support.runs import op, run


@kernel
def compiled_count(tariff, entries):
    return moved_by(tariff, entries, len(entries))


def test_the_search_counts_moves_as_a_run_does_even_in_a_draft_with_repeats():
    plant, dice = open_plant("workshop"), random.Random(0)
    start = Snapshot.initial(plant)
    old = operations(plan(Problem(plant, "makespan", start), Budget(states=1000)).best.actions)
    plant_net = PlantNet(Timeline(plant, start), "makespan")
    tariff, jobs = Price([*old.values()], 0.1).tariff(plant_net), list(start.jobs)
    counts = set()
    for _ in range(200):
        order = [each for each in old if dice.random() > 0.05]
        for _ in range(dice.randrange(20)):
            order.insert(dice.randrange(len(order)), order.pop(dice.randrange(len(order))))
        rows = [(jobs.index(job), plant_net.steps.index(step)) for job, step in order]
        entries = table(rows, record(job=np.uint32, transition=np.uint32))
        counts.add(expected := count_moved(old.values(), order))
        assert compiled_count(tariff, entries) == compiled_count(tariff, entries.repeat(2)) == expected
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
