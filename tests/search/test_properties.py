"""On random small plants, the search agrees with brute force and the checker."""

import pytest

from retakt.controller import solve
from retakt.models import Plant, Schedule, check
from retakt.scenarios.generated import random_plant
from support.brute_force import brute_force

FEATURE_SETS = {
    "vehicles": {"transport", "quantity", "alternatives"},
    "blocking": {"buffers", "capacity", "tools", "transport"},
    "setups": {"setups", "buffers", "downtime", "objectives"},
    "cells": {"cells", "buffers", "setups", "alternatives"},
    "zones": {"zones", "buffers", "quantity"},
    "underway": {"underway", "buffers", "transport", "setups"},
}


def agrees_with_brute_force(data):
    """False if the plant is too large to compare."""
    plant, optimum = Plant.model_validate(data), brute_force(data, most_states=20_000)
    if optimum is None:
        return False
    # On guide paths the bound ignores traffic, so the search may never get to a proof.
    is_exact = not (plant.transport and plant.transport.paths)
    for states in (0, 7, 40, 10**7 if is_exact else 10**5):
        schedule = solve(plant, states=states)
        assert check(plant, schedule) == [], data
        assert schedule.lower_bound <= optimum <= schedule.value, data
        assert schedule.status == "feasible" or schedule.value == optimum, data
    assert Schedule.model_validate_json(schedule.to_json()) == schedule, data
    if is_exact:
        assert (schedule.status, schedule.value, schedule.lower_bound) == ("optimal", optimum, optimum), data
    return True


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_every_feature_mixed(first):
    plants = (random_plant(seed, metric=seed % 3 > 0) for seed in range(first, first + 50))
    assert sum(map(agrees_with_brute_force, plants)) >= 38


@pytest.mark.parametrize("name", FEATURE_SETS)
def test_a_few_features_at_full_strength(name):
    plants = (random_plant(seed, features=FEATURE_SETS[name]) for seed in range(32))
    assert sum(map(agrees_with_brute_force, plants)) >= 24
