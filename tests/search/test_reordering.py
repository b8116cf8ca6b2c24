"""The greedy rules and the annealing of named firings, without the beam."""

import math

import pytest

from retakt.controller.beam.beam import PackedNet
from retakt.controller.dispatch.appending import append_jobs
from retakt.controller.engines.outlet import Outlet
from retakt.controller.engines.reordering import ReorderingEngine
from retakt.controller.reordering.board import NamedNet
from retakt.controller.reordering.following import follow
from retakt.controller.reordering.reorderer import Reorderer
from retakt.models import Plant, check
from retakt.models.nets.costs import CostScale
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.rows import to_schedule
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios.generated import random_plant
from support.brute_force import brute_force


class Bench:
    def __init__(self, data):
        self.plant = plant = Plant.model_validate(data)
        self.start = Timeline(plant, Snapshot.initial(plant))
        self.plant_net, self.scale = PlantNet(self.start, plant.objective), CostScale(self.start.state, plant.objective)
        self.packed = PackedNet(self.plant_net.net)
        self.named = NamedNet(self.plant_net, self.packed)

    def search(self, states):
        """Each candidate that was the best so far."""
        outlet, found, spent = Outlet(self.plant_net, self.packed, [0]), [], 0
        engine = ReorderingEngine(self.named, outlet, [0], False, lambda: spent / states, states)
        while spent < states and not engine.is_idle:
            engine.advance(0, math.inf)
            spent = max(engine.generated, spent + 100)
            if engine.best and engine.best not in found[-1:]:
                found.append(engine.best)
        return found

    def schedule(self, timeline):
        jobs = {job.id: job for job in self.plant.jobs()}
        return to_schedule(self.plant, jobs, timeline.actions, timeline.state.totals, self.plant.objective)


def benches(seeds, **options):
    """Guide paths are left out, since there the routes decide what a plan costs."""
    for seed in seeds:
        data = random_plant(seed, **options)
        if not data.get("transport", {}).get("paths") and Plant.model_validate(data).jobs():
            yield data, Bench(data)


def test_each_plan_is_valid_and_costs_no_more_than_was_promised():
    count = 0
    for data, bench in benches(range(60), jobs=(3, 9)):
        for candidate in bench.search(30_000):
            schedule = bench.schedule(candidate.write())
            assert check(bench.plant, schedule) == [], data
            assert bench.scale.cost(schedule.value) <= candidate.cost + 1e-6, data
            count += 1
    assert count >= 50


def test_it_mostly_finds_the_optimum():
    hits = []
    for data, bench in benches(range(90)):
        if (optimum := brute_force(data, most_states=20_000)) is not None:
            found = bench.search(30_000)
            hits.append(bool(found) and bench.schedule(found[-1].write()).value == optimum)
    assert len(hits) >= 40
    assert sum(hits) >= 0.9 * len(hits)


@pytest.mark.parametrize("first", [0, 40])
def test_it_takes_up_a_plan_that_was_made_elsewhere(first):
    followed = []
    for data, bench in benches(range(first, first + 40), jobs=(3, 9)):
        if plan := append_jobs(bench.start.copy()):
            moves = follow(bench.named, plan.actions)
            ordering = moves and Reorderer(bench.named, 0).time(bench.named.entries(moves))
            followed.append(bool(ordering))
            if ordering:
                assert ordering.cost <= bench.scale.cost(plan.state.totals.value(bench.plant.objective)) + 1e-6, data
    assert sum(followed) >= 0.9 * len(followed) > 15
