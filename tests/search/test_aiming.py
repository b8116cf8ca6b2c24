"""What steers a revision: changes with an aim, and stations that open late."""

import random
from collections import Counter

import numpy as np
import pytest

from retakt.controller.core import cost, rooms, routes, step
from retakt.controller.core.solution import OPERATE, new_entries
from retakt.controller.local_search import aiming, rerouting, trial_list
from retakt.models import Plant
from retakt.models.nets.costs import CostScale
from retakt.models.plans.changes import operations
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.states import Downtime
from retakt.models.times import ticks, units
from support.planning import one_by_one, pool_of
from support.runs import BYPASS, changed, op


@pytest.fixture
def interpreted(monkeypatch):
    """Python cannot call the parts of a kernel, and a kernel for the tests would take long to compile."""
    dice = random.Random(0)
    plain = {"below": lambda _, count: dice.randrange(count), "signed": int, "unsigned": int}
    for module in (aiming, trial_list, rerouting, cost, rooms, routes, step):
        for name, value in list(vars(module).items()):
            if name in plain or hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, plain.get(name) or value.py_func)


class Row(np.void):
    """In a kernel, fields are attributes. NumPy's own records would answer `device` with "cpu"."""

    def __getattribute__(self, name):
        is_field = name in np.void.dtype.__get__(self).names
        return self[name].item() if is_field else np.void.__getattribute__(self, name)

    def __setattr__(self, name, value):
        self[name] = value


def with_attributes(value):
    if isinstance(value, tuple):
        return type(value)(*map(with_attributes, value))
    return value.view((Row, value.dtype)) if isinstance(value, np.ndarray) and value.dtype.names else value


class Sequence:
    """Jobs of one operation, each given as (job, step, start) in the order of the plan."""

    def __init__(self, data, objective, *starts, current=()):
        """The `current` plan has these jobs on their first branches, in this order."""
        plant = Plant.model_validate(data)
        planned = operations(one_by_one(plant).actions)
        pool = pool_of(plant, objective=objective, current=[planned[job, 1] for job in current])
        net, self.jobs = pool.net, [job.id for job in plant.jobs()]
        self.scale = CostScale(net.frozen.state, objective)
        self.tables = [*map(with_attributes, (net.model.arrays, net.marking, pool.change))][: 3 if current else 2]
        jobs, steps, times = zip(
            *((self.jobs.index(job), at - 1, ticks(time)) for job, at, time in starts), strict=True
        )
        done = net.model.arrays.operations[[*steps]]
        columns = {"time": times, "target": steps, "device": done["host"], "duration": done["time"]}
        self.entries = new_entries(len(starts), kind=OPERATE, token=jobs, job=jobs, completes=True, **columns)

    def outcomes(self, change, draws=40):
        """What the change returns and makes of the sequence, each time afresh."""
        for _ in range(draws):
            draft = trial_list.new_trial_list(128, len(self.jobs), 0)
            draft.trial[: len(self.entries)], draft.edit["length"], draft.counts[:] = self.entries, len(self.entries), 1
            answer = change(*self.tables, draft := with_attributes(draft))
            entries = draft.trial[: draft.edit[0].length]
            yield answer, [(self.jobs[it.job], it.target + 1, units(it.time)) for it in entries]


def queue(*details, steps=None):
    return {
        "resources": {"M": {}, "Other": {}},
        "parts": {"P": steps or [op("M", 10)]},
        "orders": [{"id": name, "part": "P"} | each for name, each in zip("ABC", details, strict=False)],
    }


IN_TURN = ("A#1", 1, 0), ("B#1", 1, 10), ("C#1", 1, 20)
CHOICE = [{"one_of": [op("M", 10), op("Other", 100)]}]


@pytest.mark.usefixtures("interpreted")
class TestCutWait:
    def test_it_leaves_a_plan_alone_in_which_nothing_is_late(self):
        sequence = Sequence(queue({"due": 10}, {"due": 50}, {}), "tardiness", *IN_TURN)
        assert list(sequence.outcomes(aiming.cut_wait, draws=5)) == [(0, list(IN_TURN))] * 5

    def test_it_cuts_the_wait_of_the_late_job_alone_and_never_to_before_its_release(self):
        sequence = Sequence(queue({}, {"due": 20}, {"due": 25, "release": 4}), "tardiness", *IN_TURN)
        starts = []
        for pain, after in sequence.outcomes(aiming.cut_wait):
            assert [each for each in after if each[0] != "C#1"] == list(IN_TURN[:2])
            assert after == sorted(after, key=lambda each: each[2])
            if pain:
                assert sequence.scale.value(pain) == 5
                starts += [start for job, _, start in after if job == "C#1"]
        assert min(starts) == 4
        assert 10 < max(starts) < 20

    def test_it_draws_a_job_by_what_it_costs(self):
        sequence = Sequence(queue({}, {"due": 10, "weight": 4}, {"due": 20}), "tardiness", *IN_TURN)
        outcomes = sequence.outcomes(aiming.cut_wait, draws=200)
        hurried = Counter(each[0] for _, after in outcomes for each in after if each not in IN_TURN)
        assert hurried["B#1"] / hurried.total() == pytest.approx(0.8, abs=0.1)

    def test_a_late_job_that_does_not_wait_takes_another_way(self):
        sequence = Sequence(queue({"due": 10}, steps=CHOICE), "tardiness", ("A#1", 2, 0))
        outcomes = sequence.outcomes(aiming.cut_wait, draws=5)
        assert [(sequence.scale.value(pain), after) for pain, after in outcomes] == [(90, [("A#1", 1, 0)])] * 5


@pytest.mark.usefixtures("interpreted")
class TestPutBack:
    def test_it_leaves_the_current_plan_alone(self):
        sequence = Sequence(queue({}, {}, {}, steps=CHOICE), "makespan", *IN_TURN, current=["A#1", "B#1", "C#1"])
        outcomes = sequence.outcomes(aiming.put_back, draws=5)
        assert list(outcomes) == [(False, list(IN_TURN))] * 5

    def test_an_operation_passes_only_those_that_it_should_not_have_passed(self):
        sequence = Sequence(queue({}, {}, {}), "makespan", *IN_TURN, current=["B#1", "C#1", "A#1"])
        found = {
            "".join(job[0] for job, _, _ in after)
            for is_changed, after in sequence.outcomes(aiming.put_back)
            if is_changed
        }
        assert found == {"BCA", "BAC"}

    def test_an_operation_returns_to_its_branch_and_a_new_job_stays_on_its_own(self):
        sequence = Sequence(queue({}, {}, steps=CHOICE), "makespan", ("A#1", 2, 0), ("B#1", 2, 100), current=["A#1"])
        outcomes = list(sequence.outcomes(aiming.put_back, draws=10))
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
    net = pool_of(plant, snapshot=state).net
    assert units(net.marking.sites["reached"][net.model.hosts["M"]]) == opens
