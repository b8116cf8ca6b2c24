"""On random small plants, the search agrees with brute force and the checker."""

import pytest

from retakt.controller import solve
from retakt.models import Plant, check
from retakt.scenarios.generated import random_plant
from support.brute_force import brute_force

FEATURE_SETS = {
    "vehicles": {"transport", "quantity", "alternatives"},
    "blocking": {"buffers", "capacity", "tools", "transport"},
    "setups": {"setups", "buffers", "downtime", "objectives"},
}


def agree_with_brute_force(data):
    plant, optimum = Plant.model_validate(data), brute_force(data)
    for states in (0, 7, 40):
        early = solve(plant, states=states)
        assert check(plant, early) == [], data
        assert early.lower_bound <= optimum <= early.value, data
        assert early.status == "feasible" or early.value == optimum, data
    schedule = solve(plant, states=10**7)
    assert check(plant, schedule) == [], data
    assert (schedule.status, schedule.value, schedule.lower_bound) == ("optimal", optimum, optimum), data


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_every_feature_mixed(first):
    for seed in range(first, first + 50):
        agree_with_brute_force(random_plant(seed, metric=seed % 3 > 0))


@pytest.mark.parametrize("name", FEATURE_SETS)
def test_a_few_features_at_full_strength(name):
    for seed in range(40):
        agree_with_brute_force(random_plant(seed, features=FEATURE_SETS[name]))
