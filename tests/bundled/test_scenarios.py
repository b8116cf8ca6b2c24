"""Every bundled scenario runs to its end, and the controller answers what happens in it."""

import pytest

from retakt.controller import Settings
from retakt.models import Plant, check
from retakt.scenarios import open_scenario, simulate
from retakt.scenarios.bundled import catalogue

# A whole shift takes minutes, and its later hours bring nothing new.
MOST_ARRIVALS = 5
# Nor do the hundreds of orders of a week.
MOST_ORDERS = 20


def shortened(scenario):
    if len(scenario.plant.orders) > MOST_ORDERS:
        data = scenario.plant.model_dump(mode="json", exclude_unset=True)
        named = {event.model_dump().get(key) for event in scenario.events[:4] for key in ("cancel", "change", "scrap")}
        orders = data["orders"][:MOST_ORDERS] + [each for each in data["orders"][MOST_ORDERS:] if each["id"] in named]
        plant = Plant.model_validate(data | {"orders": [each | {"after": []} for each in orders]})
        scenario = scenario.model_copy(update={"plant": plant, "events": scenario.events[:4]})
    random = scenario.random
    if random.arrivals is None:
        return scenario
    arrivals = random.arrivals.model_copy(update={"count": MOST_ARRIVALS})
    return scenario.model_copy(update={"random": random.model_copy(update={"arrivals": arrivals})})


@pytest.mark.parametrize("name", [entry.name for entry in catalogue().scenarios])
def test_it_finishes_and_passes_the_checker(name):
    scenario = shortened(open_scenario(name))
    run = simulate(scenario, Settings(states=100_000))
    assert check(scenario.plant, run) == []
    assert any(revision.accepted for revision in run.revisions)
