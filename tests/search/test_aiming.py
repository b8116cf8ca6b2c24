"""What steers a revision: changes with an aim, stations that open late, and the price after a pin."""

import random
from collections import Counter

import numpy as np
import pytest

from retakt.controller.beam.beam import PackedNet
from retakt.controller.beam.pricing import Price
from retakt.controller.core.budget import Budget
from retakt.controller.dispatch.appending import append_jobs
from retakt.controller.planner.frozen_prefix import lay_groundwork
from retakt.controller.planner.planned_jobs import PlannedJobs
from retakt.controller.planner.planner import plan
from retakt.controller.planner.problem import Problem
from retakt.controller.reordering import aiming, changes, drafts, rerouting, timing
from retakt.controller.reordering.board import NamedNet
from retakt.models import Plant
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.changes import operations
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.states import Downtime
from retakt.models.plans.timeline import Timeline
from retakt.models.times import ticks, units
from support.runs import BYPASS, TWO_MILLS, changed, op, orders


@pytest.fixture
def interpreted(monkeypatch):
    """Python cannot call the parts of a kernel, and a kernel for the tests would take long to compile."""
    dice = random.Random(0)
    for module in (aiming, changes, drafts, rerouting, timing):
        for name, value in list(vars(module).items()):
            if name == "below":
                monkeypatch.setattr(module, name, lambda _, count: dice.randrange(count))
            elif hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, value.py_func)


class Row(np.void):
    """In a kernel, fields are attributes. NumPy's own records would answer `device` with "cpu"."""

    def __getattribute__(self, name):
        return self[name] if name in np.void.dtype.__get__(self).names else np.void.__getattribute__(self, name)

    def __setattr__(self, name, value):
        self[name] = value


def with_attributes(value):
    if isinstance(value, tuple):
        return type(value)(*map(with_attributes, value))
    return value.view((Row, value.dtype)) if isinstance(value, np.ndarray) and value.dtype.names else value


class Sequence:
    """Jobs of one operation, each given as (job, step, start) in the order of the plan."""

    def __init__(self, data, objective, *starts):
        plant = Plant.model_validate(data)
        self.start = Timeline(plant, Snapshot.initial(plant))
        self.net = PlantNet(self.start, objective)
        self.named = NamedNet(self.net, PackedNet(self.net.net))
        self.board = with_attributes(self.named.board)
        self.jobs, self.starts = list(self.start.state.jobs), list(starts)

    def draft(self):
        tables = (np.zeros(32, timing.ENTRY) for _ in range(4))
        draft = with_attributes(drafts.Draft(np.zeros(1, drafts.EDIT), *tables))
        for index, (job, step, start) in enumerate(self.starts):
            number = self.jobs.index(job)
            place = self.board.start[timing.FIELDS * number + timing.PLACE]
            own = np.flatnonzero(self.board.rules["source"] == place)
            (transition,) = (each for each in own if self.net.steps[each] + 1 == step)
            draft.trial[index] = ticks(start), transition, number, timing.FIELDS * number, timing.ANY
        draft.edit[0].length = len(self.starts)
        return draft

    def outcomes(self, change, *arguments, draws=40):
        """What the change returns and makes of the sequence, each time afresh."""
        for _ in range(draws):
            answer = change(self.board, draft := self.draft(), *arguments)
            entries = draft.trial[: draft.edit[0].length]
            yield answer, [(self.jobs[it.job], self.net.steps[it.transition] + 1, units(it.time)) for it in entries]

    def tariff(self, *jobs):
        """For a current plan that has these jobs on their first branches, in this order."""
        planned = operations(append_jobs(self.start.copy()).actions)
        return with_attributes(Price([planned[job, 1] for job in jobs], 0.1).tariff(self.net, self.named.fields))


def queue(*details, steps=None):
    return {
        "resources": {"M": {}, "Other": {}},
        "parts": {"P": steps or [op("M", 10)]},
        "orders": [{"id": name, "part": "P"} | each for name, each in zip("ABC", details, strict=False)],
    }


IN_TURN = ("A#1", 1, 0), ("B#1", 1, 10), ("C#1", 1, 20)
CHOICE = [{"one_of": [op("M", 10), op("Other", 100)]}]


@pytest.mark.usefixtures("interpreted")
class TestHurry:
    def test_it_leaves_a_plan_alone_in_which_nothing_is_late(self):
        sequence = Sequence(queue({"due": 10}, {"due": 50}, {}), "tardiness", *IN_TURN)
        assert list(sequence.outcomes(aiming.hurry, draws=5)) == [(0, list(IN_TURN))] * 5

    def test_it_cuts_the_wait_of_the_late_job_alone_and_never_to_before_its_release(self):
        sequence = Sequence(queue({}, {"due": 20}, {"due": 25, "release": 4}), "tardiness", *IN_TURN)
        starts = []
        for cost, after in sequence.outcomes(aiming.hurry):
            assert [each for each in after if each[0] != "C#1"] == list(IN_TURN[:2])
            assert after == sorted(after, key=lambda each: each[2])
            if cost:
                assert sequence.net.scale.value(cost) == 5
                starts += [start for job, _, start in after if job == "C#1"]
        assert min(starts) == 4
        assert 10 < max(starts) < 20

    def test_it_draws_a_job_by_what_it_costs(self):
        sequence = Sequence(queue({}, {"due": 10, "weight": 4}, {"due": 20}), "tardiness", *IN_TURN)
        outcomes = sequence.outcomes(aiming.hurry, draws=200)
        hurried = Counter(each[0] for _, after in outcomes for each in after if each not in IN_TURN)
        assert hurried["B#1"] / hurried.total() == pytest.approx(0.8, abs=0.1)

    def test_a_late_job_that_does_not_wait_takes_another_way(self):
        sequence = Sequence(queue({"due": 10}, steps=CHOICE), "tardiness", ("A#1", 2, 0))
        outcomes = sequence.outcomes(aiming.hurry, draws=5)
        assert [(sequence.net.scale.value(cost), after) for cost, after in outcomes] == [(90, [("A#1", 1, 0)])] * 5


@pytest.mark.usefixtures("interpreted")
class TestPutBack:
    def test_it_leaves_the_current_plan_alone(self):
        sequence = Sequence(queue({}, {}, {}, steps=CHOICE), "makespan", *IN_TURN)
        outcomes = sequence.outcomes(aiming.put_back, sequence.tariff("A#1", "B#1", "C#1"), draws=5)
        assert list(outcomes) == [(False, list(IN_TURN))] * 5

    def test_an_operation_passes_only_those_that_it_should_not_have_passed(self):
        sequence, old = Sequence(queue({}, {}, {}), "makespan", *IN_TURN), ["B#1", "C#1", "A#1"]
        found = {
            "".join(job[0] for job, _, _ in after)
            for is_changed, after in sequence.outcomes(aiming.put_back, sequence.tariff(*old))
            if is_changed
        }
        assert found == {"BCA", "BAC"}

    def test_an_operation_returns_to_its_branch_and_a_new_job_stays_on_its_own(self):
        sequence = Sequence(queue({}, {}, steps=CHOICE), "makespan", ("A#1", 2, 0), ("B#1", 2, 100))
        outcomes = list(sequence.outcomes(aiming.put_back, sequence.tariff("A#1"), draws=10))
        assert outcomes == [(True, [("A#1", 1, 0), ("B#1", 2, 100)])] * 10


@pytest.mark.parametrize(
    ("other_at", "repairs", "opens"),
    [
        (None, {}, 0),
        (None, {"c": 30}, 0),  # the way by x is free
        (None, {"b": 30}, 30),
        (None, {"e": 30}, 30),
        (None, {"c": 30, "x": 20}, 20),
        (None, {"V": 25}, 25),
        ("c", {"W": 40}, 0),
        ("b", {"W": 40}, 40),
        ("c", {"W": 40, "x": 15}, 15),
        ("c", {"W": 40, "x": 50}, 40),
        ("c", {"b": 30}, 0),  # W is past it
    ],
)
def test_a_station_opens_with_the_first_way_to_it(other_at, repairs, opens):
    vehicles = {"V": "a"} | ({"W": other_at} if other_at else {})
    plant = Plant.model_validate(changed(BYPASS, "transport", vehicles=vehicles))
    state = Snapshot.initial(plant)
    state.downtimes = [Downtime(device, 0, end) for device, end in repairs.items()]
    assert units(PlantNet(Timeline(plant, state), "makespan").fleet.opens("M")) == opens


def test_the_price_counts_the_operations_that_a_pin_takes_out_of_the_first_plan():
    plant = Plant.model_validate(TWO_MILLS | {"orders": orders(A="P", B="P", C="P")})
    state = Snapshot.initial(plant)
    waiting = append_jobs(Timeline(plant, state)).actions
    assert list(operations(waiting)) == [("A#1", 1), ("B#1", 1), ("C#1", 1)]
    state.jobs["B#1"] = state.jobs["B#1"].told(pins=(2,))
    problem = Problem(plant, "makespan", state, waiting, delay=1, price=0.1)  # so A is frozen

    first, groundwork = plan(problem, Budget(states=100)).first, lay_groundwork(problem)
    assert operations(groundwork.rest) == {}  # C waited for B
    price = PlannedJobs(groundwork, "makespan").price(problem.price, waiting, first.totals)
    assert [action.job for action in price.operations] == ["B#1", "C#1"]
    assert first.merit[0] == pytest.approx(1.1 * first.cost, rel=1e-3)  # B has moved
