"""Everything that is listed opens by its name."""

import pytest

from retakt.models.errors import InputError
from retakt.models.schema.scenario import Breakdown
from retakt.scenarios.bundled import catalogue, open_plant, open_scenario

CATALOGUE = catalogue()


def test_every_plant_opens_under_a_name_of_its_own():
    names = [entry.name for entry in CATALOGUE.plants] + [name for family in CATALOGUE.papers for name in family.names]
    assert len(set(names)) == len(names)
    assert [open_plant(name).name for name in names] == names


def test_the_families_are_whole_and_credited():
    sizes = {"agv": 40, "agv-exit": 40, "agv-short-trips": 42, "zones": 30, "cell": 15, "blocking": 28, "small": 6}
    assert {family.name: len(family.names) for family in CATALOGUE.papers} == sizes
    assert all(family.credit and family.description for family in CATALOGUE.papers)


def test_each_description_is_one_sentence():
    for name, description in [*CATALOGUE.plants, *CATALOGUE.scenarios]:
        assert description[0].isupper(), name
        assert description.endswith("."), name


def test_the_zones_have_the_travel_times_of_layout_one():
    zones, direct = open_plant("ex11-v2").transport, open_plant("ex11").transport
    for origin, row in direct.travel.items():
        for target in row:
            shortest = zones.layout.times_to(zones.stations[target])[zones.stations[origin]]
            assert shortest == direct.trip_ticks(origin, target)


def test_the_scenarios_cover_every_disruption():
    scenarios = [open_scenario(entry.name) for entry in CATALOGUE.scenarios]
    events = [event for scenario in scenarios for event in scenario.events]
    kinds = {"Breakdown", "NewOrder", "Cancel", "Hold", "Release", "Pin", "Change", "Maintenance", "Scrap"}
    assert {type(event).__name__ for event in events} == kinds
    breakdowns = [event for event in events if isinstance(event, Breakdown)]
    factory = open_plant("factory")
    for devices in (factory.resources, factory.vehicles, factory.cells, factory.transport.nodes):
        assert any(event.breakdown in devices for event in breakdowns)
    assert any(event.told is None for event in breakdowns)
    assert any(event.told not in (None, event.duration) for event in breakdowns)
    for kind in ("processing", "travel", "rework", "failures", "arrivals"):
        assert any(getattr(scenario.random, kind) for scenario in scenarios)


def test_a_scenario_may_name_an_instance_of_the_papers(tmp_path):
    path = tmp_path / "day.yaml"
    path.write_text("plant: ex11\nevents: [{at: 5, breakdown: V1, duration: 10}]")
    assert open_scenario(path).plant == open_plant("ex11")


def test_a_file_goes_before_a_bundled_name(tmp_path, monkeypatch):
    (tmp_path / "ex11").write_text("resources: {Own: {}}\nparts: {p: [{use: Own, time: 1}]}")
    monkeypatch.chdir(tmp_path)
    assert list(open_plant("ex11").resources) == ["Own"]


@pytest.mark.parametrize(
    ("opener", "slip", "meant"), [(open_plant, "FMS01", "fms01"), (open_scenario, "factory-shfit", "factory-shift")]
)
def test_a_misspelt_name_gets_a_suggestion(opener, slip, meant):
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        opener(slip)
