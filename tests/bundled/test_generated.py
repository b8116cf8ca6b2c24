"""Random plants and scenarios are valid, repeatable, and have what was asked for."""

import json

import pytest

from retakt.models import Plant, Scenario
from retakt.models.errors import InputError
from retakt.scenarios.generated import (
    ALL_DISRUPTIONS,
    FLEET_FEATURES,
    SHOP_FEATURES,
    WHOLE_MIX,
    WHOLE_MIX_OF_DISRUPTIONS,
    random_plant,
    random_scenario,
)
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


def test_the_whole_mix_is_valid_and_has_every_key():
    def scenario(seed):
        features = WHOLE_MIX if seed > 46 else WHOLE_MIX - {"calendars"}  # which take long to lay out
        return random_scenario(seed, features=features, disruptions=WHOLE_MIX_OF_DISRUPTIONS, jobs=(2, 8))

    scenarios = [scenario(seed) for seed in range(50)]
    assert scenarios[:10] == [scenario(seed) for seed in range(10)]
    assert all(2 <= len(Scenario.model_validate(each).plant.jobs()) <= 8 for each in scenarios)
    keys = "timezone calendars pools avoid run attended setup_by set_up_for batch wait after running fixed late_orders"
    keys += " speed only battery clearance units maintenance scrap"
    text = json.dumps(scenarios)
    assert [key for key in keys.split() if f'"{key}"' not in text] == []
    assert '"breakdown": [' in text


@pytest.mark.parametrize("feature", sorted(SHOP_FEATURES | FLEET_FEATURES))
def test_each_further_feature_can_be_had_alone(feature):
    plants = [random_plant(seed, features={feature}) for seed in range(3)]
    word = {"overdue": "release", "setters": "setup_by", "batches": "batch", "waits": "wait", "batteries": "battery"}
    key = (word | {"fractions": "quantity", "clearance": "nodes"}).get(feature, feature)
    assert any(f'"{key}"' in json.dumps(plant) for plant in plants)
    assert all(Plant.model_validate(plant).jobs() for plant in plants)


def test_an_unknown_option_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'zones'"):
        random_plant(0, features={"zone"})
    with pytest.raises(InputError, match="did you mean 'cancel'"):
        random_scenario(0, disruptions={"cancels"})
