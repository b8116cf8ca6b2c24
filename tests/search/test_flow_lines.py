"""The annealing of one order of the jobs for all machines."""

import random
from itertools import permutations

import pytest

from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.controller.dispatch.rule import Rule
from retakt.controller.local_search.flow_line import FlowLineEngine, machines_in_line
from retakt.models import Plant, check
from support.planning import actions_of, improvements, pool_of, schedule_of
from support.runs import op


def plant_of(parts, resources=None, orders=None):
    resources = {name: {} for name in "ONM"} | (resources or {})
    orders = orders or [{"id": name, "part": name} for name in parts]
    return Plant.model_validate({"resources": resources, "parts": parts, "orders": orders, "objective": "tardiness"})


@pytest.mark.parametrize(
    ("other", "resources", "expected"),
    [
        ([op("M", 1), op("O", 1)], {}, True),
        ([op("N", 1), op("M", 1)], {}, False),
        ([op("M", 1), op("M", 1)], {}, False),
        ([{"one_of": [op("M", 1), op("N", 1)]}], {}, False),
        ([{"any_order": [op("N", 1), op("O", 1)]}], {}, False),
        ([op(["M", "O"], 1)], {}, False),
        ([op("M", 1)], {"N": {"capacity": 2}}, False),
        ([op("M", 1)], {"N": {"output_buffer": 0}}, False),
    ],
)
def test_only_one_direction_with_no_choices_is_a_flow_line(other, resources, expected):
    plant = plant_of({"P": [op("M", 1), op("N", 1), op("O", 1)], "Q": other}, resources)
    assert machines_in_line(plant) == (["M", "N", "O"] if expected else None)


def tardiness_of(data, setups, order):
    free, last, total = dict.fromkeys("MNO", 0), None, 0
    for job in order:
        time = job["release"]
        for step in data[job["part"]]:
            setup = setups[last][job["part"]] if step["use"] == "M" and last else 0
            time = free[step["use"]] = max(time, free[step["use"]] + setup) + step["time"]
        last, total = job["part"], total + job["weight"] * max(0, time - job["due"])
    return total


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_best_of_all_orders(seed):
    dice, names = random.Random(seed), [f"P{number}" for number in range(6)]
    parts = {name: [op(at, dice.randint(1, 20)) for at in "MNO" if at == "M" or dice.random() < 0.8] for name in names}
    setups = {one: {other: dice.randint(0, 15) * (seed % 2) for other in names} for one in names}
    dates = ({"release": dice.randint(0, 9), "due": dice.randint(10, 70), "weight": dice.randint(1, 5)} for _ in names)
    orders = [{"id": name, "part": name} | each for name, each in zip(names, dates, strict=True)]
    plant = plant_of(parts, {"M": {"setup": setups}} if seed % 2 else {}, orders)
    pool = pool_of(plant, 100_000)
    *_, best = improvements(
        pool, FlowLineEngine(pool, Dispatcher(pool.evaluators[0]).play(Rule()), machines_in_line(plant))
    )
    schedule = schedule_of(plant, actions_of(pool, best))
    assert check(plant, schedule) == []
    assert schedule.value == min(tardiness_of(parts, setups, order) for order in permutations(orders))
