"""Many vehicles on guide paths, where they get in one another's way all the time."""

from itertools import pairwise
from random import Random

import pytest

from retakt.controller import solve
from retakt.models import Plant, check
from support.planning import one_by_one


def crowded_grid(seed, side=5, vehicles=7, jobs=25):
    """Two-way aisles of one length, so that many moves fall on the same instant."""
    dice, lines = Random(seed), [[(x, y) for x in range(side)] for y in range(side)]
    lines += [[(y, x) for x, y in line] for line in lines]
    nodes, machines = sorted({str(node) for line in lines for node in line}), [f"M{k}" for k in range(6)]
    parts = {
        f"P{k}": [{"use": each, "time": dice.randint(1, 9)} for each in dice.sample(machines, 3)] for k in range(jobs)
    }
    transport = {
        "depot": "D",
        "vehicles": {f"V{k}": node for k, node in enumerate(dice.sample(nodes, vehicles))},
        "stations": dict(zip(["D", *machines], dice.sample(nodes, 7), strict=True)),
        "paths": [
            {"from": str(one), "to": str(other), "time": 1, "two_way": True}
            for line in lines
            for one, other in pairwise(line)
        ],
    }
    orders, resources = [{"id": part, "part": part} for part in parts], {name: {} for name in machines}
    return Plant.model_validate({"resources": resources, "parts": parts, "orders": orders, "transport": transport})


@pytest.mark.parametrize("seed", range(5))
def test_the_first_plan_and_the_searched_one_are_valid(seed):
    plant = crowded_grid(seed)
    first, searched = solve(plant, time=0), solve(plant, states=500_000)
    assert check(plant, first) == check(plant, searched) == []
    assert searched.value < first.value < 0.6 * one_by_one(plant).state.totals.makespan
