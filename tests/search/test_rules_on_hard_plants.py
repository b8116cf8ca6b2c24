"""Plants on which a rule goes far wrong if it overlooks one thing. None gets any search."""

import random

import pytest

from retakt.controller import solve
from retakt.controller.dispatch import first_rules
from retakt.models import Plant, check
from retakt.scenarios import open_plant
from support.runs import op, run


def first_plan(**data):
    plant = Plant.model_validate(data)
    schedule = solve(plant, time=0)
    assert check(plant, schedule) == []
    return schedule


def test_a_job_avoids_a_machine_that_is_closed():
    resources, part = {"A": {"unavailable": [[0, 1000]]}, "B": {}}, [{"one_of": [op("A", 10), op("B", 11)]}]
    assert first_plan(resources=resources, parts={"P": part}, orders=[{"id": "J", "part": "P"}]).value == 11


@pytest.mark.parametrize("count", [5, 300])
def test_a_machine_does_other_work_while_its_operator_is_away(count):
    resources = {"M": {}, "Operator": {"unavailable": [[0, 11 * count]]}}
    parts = {"A": [op(["M", "Operator"], 10)], "B": [op("M", 11)]}
    orders = [{"id": name, "part": name, "quantity": count} for name in parts]
    assert first_plan(resources=resources, parts=parts, orders=orders, objective="flow_time").makespan == 21 * count


def test_in_a_long_queue_each_family_is_set_up_once():
    dice = random.Random(0)
    parts = {f"P{job}": [op("M", dice.randint(5, 15), family=f"F{dice.randrange(20)}")] for job in range(1000)}
    orders = [{"id": name, "part": name} for name in parts]
    schedule = first_plan(resources={"M": {"setup": {"*": {"*": 100}}}}, parts=parts, orders=orders)
    assert schedule.makespan == sum(step["time"] for (step,) in parts.values()) + 19 * 100


def test_without_buffers_the_floor_is_not_filled_up(monkeypatch):
    data = open_plant("due-shop").model_dump(by_alias=True, exclude_unset=True)
    data["resources"] = {name: {"output_buffer": 0} for name in data["resources"]}
    limited = first_plan(**data).value
    monkeypatch.setattr(first_rules, "_FILLS", ())
    assert limited < first_plan(**data).value / 2


def test_a_breakdown_with_no_estimate_leaves_the_due_dates_in_force():
    parts = {"stuck": [op("X", 10)], "long": [op("M", 20)], "short": [op("M", 1)]}
    orders = [
        {"id": "Stuck", "part": "stuck", "due": 1000},
        {"id": "Long", "part": "long", "release": 5, "due": 25},
        {"id": "Short", "part": "short", "release": 5, "due": 1000},
    ]
    plant = {"resources": {"M": {}, "X": {}}, "parts": parts, "orders": orders}
    outage = {"at": 1, "breakdown": "X", "duration": 100, "estimate": "unknown"}
    assert run(plant, outage, objective="tardiness", price=0, think=0).tardiness == 0


def test_jobs_that_can_wait_leave_a_tight_floor_to_the_urgent_ones(monkeypatch):
    data = open_plant("factory").model_dump(by_alias=True, exclude_unset=True) | {"objective": "tardiness"}
    data["orders"][3] |= {"due": 2400, "weight": 4}
    looking_ahead = first_plan(**data).value
    monkeypatch.setattr(first_rules, "_LOOKING_AHEAD", first_rules._LOOKING_AHEAD[1:])
    serial = first_plan(**data).value
    monkeypatch.setattr(first_rules, "_LOOKING_AHEAD", ())
    assert max(looking_ahead, serial) < first_plan(**data).value / 2
