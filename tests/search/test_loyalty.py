"""Greedy rules that lean to the branches of the current plan."""

from statistics import fmean

from retakt.controller.beam.beam import PackedNet
from retakt.controller.core.budget import Budget
from retakt.controller.engines.outlet import Outlet
from retakt.controller.planner.planner import plan
from retakt.controller.planner.problem import Problem
from retakt.controller.reordering.board import NamedNet
from retakt.controller.reordering.dispatcher import Dispatcher, RuleBook
from retakt.models import Plant
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.changes import changes
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from support.runs import op


def mills(*times):
    return Plant.model_validate(
        {
            "resources": {"M": {"capacity": 8}, "N": {"capacity": 8}},
            "parts": {"P": [{"one_of": [op("M", times[0]), op("N", times[1])]}]},
            "orders": [{"id": "A", "part": "P", "quantity": 8}],
        }
    )


def plan_of(plant):
    return plan(Problem(plant, "makespan", Snapshot.initial(plant)), Budget(states=10_000)).best.actions


def plans_by_rule(plant, current, seed):
    """Without the first rule, which is always the same."""
    plant_net = PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan")
    packed = PackedNet(plant_net.net)
    named, outlet = NamedNet(plant_net, packed), Outlet(plant_net, packed, [0])
    dispatcher = Dispatcher(named, RuleBook(named, seed, current), seed)
    sequences = (dispatcher.advance(10**6) for _ in range(12))
    return [outlet.submit(0, named.moves(entries), 0).write().actions for entries in sequences][1:]


def share_reassigned(plant, current, heeded):
    plans = [each for seed in range(5) for each in plans_by_rule(plant, heeded, seed)]
    return fmean(changes(current, each).reassigned for each in plans) / len(current)


def test_rules_keep_a_branch_that_is_nearly_as_good():
    current, plant = plan_of(mills(100, 200)), mills(100, 99)
    assert share_reassigned(plant, current, ()) > 0.8
    assert share_reassigned(plant, current, current) < 0.2


def test_rules_leave_a_branch_that_is_far_worse():
    current = plan_of(mills(100, 200))
    assert share_reassigned(mills(1000, 10), current, current) > 0.5


def test_a_job_that_the_plan_lacks_may_take_any_branch():
    plant = mills(100, 200)
    plant_net, (known, *_) = PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan"), plan_of(plant)
    strays = NamedNet(plant_net, PackedNet(plant_net.net)).strays([known])
    assert strays.sum(axis=1).tolist() == [int(job.id == known.job) for job in plant.jobs()]
