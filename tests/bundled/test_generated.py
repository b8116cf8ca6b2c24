"""Random plants and scenarios are valid, repeatable, and have what was asked for."""

import pytest

from retakt.models import Plant, Scenario
from retakt.models.errors import InputError
from retakt.scenarios.generated import ALL_DISRUPTIONS, random_plant, random_scenario
from support.layouts import workers


def disruptions_in(scenario):
    kinds = {kind for event in scenario["events"] for kind in event} | scenario.get("random", {}).keys()
    return {"noise" if kind in ("processing", "travel") else kind for kind in kinds} & ALL_DISRUPTIONS


def test_scenarios_are_valid_and_repeatable():
    for seed in range(200):
        data = random_scenario(seed, jobs=(1, 6))
        assert data == random_scenario(seed, jobs=(1, 6))
        assert 1 <= len(Scenario.model_validate(data).plant.jobs()) <= 6


@pytest.mark.parametrize("kinds", [set(), {"breakdown", "order"}, *({kind} for kind in sorted(ALL_DISRUPTIONS))])
def test_only_the_disruptions_asked_for_turn_up(kinds):
    assert set().union(*(disruptions_in(random_scenario(seed, disruptions=kinds)) for seed in range(10))) == kinds


def test_every_hold_ends():
    for seed in range(50):
        events = random_scenario(seed, disruptions={"hold"})["events"]
        for index, event in enumerate(events):
            if "hold" in event and "duration" not in event:
                assert any(later.get("release") == event["hold"] for later in events[index:])


def test_every_vehicle_on_guide_paths_can_work():
    fleets = set()
    for seed in range(100):
        plant = Plant.model_validate(random_plant(seed, features={"zones"}, jobs=(2, 6)))
        if plant.transport:
            assert workers(plant.transport.layout) == list(plant.vehicles)
            fleets.add(len(plant.vehicles))
    assert fleets == {1, 2, 3, 4}


def test_work_in_progress_turns_up_in_every_place():
    plants = [random_plant(seed, features={"underway", "transport", "buffers", "cells"}) for seed in range(60)]
    places = {start.place for plant in plants for start in Plant.model_validate(plant).starts.values()}
    assert places == {"new", "input", "delivered", "host", "output"}


def test_an_unknown_option_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'zones'"):
        random_plant(0, features={"zone"})
    with pytest.raises(InputError, match="did you mean 'cancel'"):
        random_scenario(0, disruptions={"cancels"})
