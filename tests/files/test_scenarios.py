from pathlib import Path

import pytest

from retakt.models.files.load import load_plant, load_scenario

PLANT = "{resources: {Saw: {}}, parts: {hub: [{use: Saw, time: 2}]}, orders: [{id: A, part: hub}]}"
SCENARIO = """\
format: retakt-scenario/1
plant: plants/small.yaml
events:
  - {at: 20, breakdown: Saw, duration: 30, x-why: belt}
  - {at: 30, order: {id: 007, part: hub}}
random:
  failures: {Saw: {mtbf: 1e2, mttr: 10}}
  arrivals: {mean_gap: 20, count: 5, mix: {hub: 1}}
"""


@pytest.fixture(autouse=True)
def plant(write):
    return write(PLANT, "plants/small.yaml")


def test_a_scenario_is_read_and_loads_back_equal(write):
    scenario = load_scenario(write(SCENARIO, "day.yaml"))
    breakdown, arrival = scenario.events
    assert (breakdown.at, breakdown.breakdown, breakdown.model_extra) == (20, "Saw", {"x-why": "belt"})
    assert (arrival.released().id, arrival.released().release) == ("007", 30)
    assert (scenario.plant.name, scenario.random.failures["Saw"].mtbf) == ("small", 100)
    assert load_scenario(write(scenario.to_json(), "copy.json")) == scenario


@pytest.mark.parametrize("reference", ["../plants/small.yaml", r"..\plants\small.yaml", "bundled", PLANT])
def test_the_plant_is_beside_the_scenario_or_bundled_or_written_in(write, plant, reference):
    scenario = load_scenario(write(f"plant: {reference}", "days/day.yaml"), {"bundled": load_plant(plant)}.get)
    assert list(scenario.plant.resources) == ["Saw"]


def test_the_plant_may_be_a_job_shop(write):
    write("1 1\n0 5\n", "shop")
    assert list(load_scenario(write("plant: shop", "day.yaml")).plant.resources) == ["M0"]


def test_a_fault_in_the_plant_names_the_plants_file(write, refusal, plant):
    write("\n" + PLANT.replace("time: 2", "time: -2"), plant)
    assert refusal(load_scenario, write(SCENARIO, "day.yaml")).startswith(f"{Path(plant)}:2: parts.hub[0].time: ")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("scenario/1", "plant/1", "1: format: expected 'retakt-scenario/1', not 'retakt-plant/1'"),
        ("small.yaml", "big.yaml", "2: plant: 'plants/big.yaml' is no file beside the scenario, and no bundled plant"),
        ("plants/small.yaml", "", "2: plant: expected a path, a bundled name or the plant itself"),
        ("plant: plants/small.yaml", "", "1: missing key 'plant'"),
        ("plants/small.yaml", PLANT.replace("use: Saw", "use: Mill"), "2: plant.parts.hub[0].use: unknown resource"),
        ("breakdown: Saw", "breakdown: Sav", "4: events[0].breakdown: unknown resource, vehicle, cell or node 'Sav'"),
        ("breakdown: Saw", "breakdown: null", "4: events[0].breakdown: expected a name, not null"),
        ("at: 20", "at: -1", "4: events[0].at: must not be negative, but is -1"),
        (", duration: 30", "", "4: events[0]: missing key 'duration'"),
        ("order:", "ordr:", "5: events[1].ordr: unknown key 'ordr'; did you mean 'order'?"),
        ("order:", "breakdown: Saw, order:", "5: events[1].order: 'order' does not go together with"),
        ("id: 007", "id: A", "5: events[1].order.id: duplicate order id 'A'"),
        ("part: hub", "part: hob", "5: events[1].order.part: unknown part 'hob'; did you mean 'hub'?"),
        ("{Saw: {", "{Mill: {", "7: random.failures.Mill: unknown resource, vehicle, cell or node 'Mill'"),
        ("mttr: 10", "mttr: 0", "7: random.failures.Saw.mttr: must be more than 0, but is 0"),
        ("count: 5", "count: true", "8: random.arrivals.count: expected a number, not true"),
        ("hub: 1", "hub: 0", "8: random.arrivals.mix: every share of the mix is 0"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(write, refusal, old, new, message):
    assert SCENARIO.count(old) == 1
    assert refusal(load_scenario, write(SCENARIO.replace(old, new), "day.yaml")).startswith(f"day.yaml:{message}")
