import pytest
import yaml
from pydantic import ValidationError

from retakt.models.files.load import load_plant, load_scenario
from retakt.models.schema.plant import Order, Plant
from retakt.models.schema.scenario import Scenario

START = "2026-03-02T06:00:00+01:00"
SCENARIO = """\
plant: plant.yaml
warmup: 2026-03-02T06:10:00
events:
  - {at: 2026-03-02T06:20:00, order: {id: B, part: hub, release: 2026-03-02T06:30:00, due: 2026-03-02T06:40:00}}
  - {at: 2026-03-02T06:50:00, change: B, due: 2026-03-02T07:00:00}
"""


@pytest.mark.parametrize(
    ("date", "minutes"),
    [
        (START, 0),
        ("2026-03-02T06:00:00Z", 60),
        ("2026-03-02t06:00:00z", 60),
        ("2026-03-02T06:00-0100", 120),
        ("2026-03-02T07:30", 90),
        ("'2026-03-02 07:30:00 +01:00'", 90),
        ("20260302T073000", 90),
        ("2026-03-02T06:00:20.000", 0.333),
        ("2026-03-02T24:00", 1080),
        ("2026-03-01T06:00", -1440),
        ("20260303", 20_260_303),
    ],
)
def test_a_date_becomes_a_number(write, floor, date, minutes):
    plant = load_plant(write(floor("quantity: 2", f"release: {date}, due: {date}")))
    assert (plant.start, plant.orders[0].release, plant.orders[0].due) == (START, minutes, minutes)


def test_a_day_alone_ends_for_a_due_date_and_begins_elsewhere(write, floor):
    (order,) = load_plant(write(floor("quantity: 2", "release: 2026-03-03, due: 2026-03-03"))).orders
    assert (order.release, order.due) == (1080, 2520)


@pytest.mark.parametrize(("unit", "time"), [("", 5400), ("time_unit: h", 1.5)])
def test_dates_count_in_the_plants_unit(write, floor, unit, time):
    assert (
        load_plant(write(floor("time_unit: min", unit, "quantity: 2", "due: 2026-03-02T07:30"))).orders[0].due == time
    )


def test_windows_may_have_dates(write, floor):
    windows = "[[2026-03-02T10:00, 2026-03-02T10:30], {from: 2026-03-02T22:00, to: 2026-03-03T06:00, every: 1440}]"
    unavailable = load_plant(write(floor("[[240, 270]]", windows))).resources["Lathe"].unavailable
    assert [(window.start, window.end) for window in unavailable] == [(240, 270), (960, 1440)]


@pytest.mark.parametrize("way", ["files", "data", "model"])
def test_a_scenario_counts_from_the_start_of_its_plant(write, floor, way):
    text = floor("quantity: 2", "due: 2026-03-03")
    plant = load_plant(write(text))
    if way == "files":
        scenario = load_scenario(write(SCENARIO, "day.yaml"))
    else:  # PyYAML makes objects of the dates
        given = yaml.safe_load(text) if way == "data" else plant
        scenario = Scenario.model_validate(yaml.safe_load(SCENARIO) | {"plant": given})
    new, change = scenario.events
    assert [scenario.warmup, new.at, new.order.release, new.order.due, change.at, change.due] == [*range(10, 70, 10)]
    assert (scenario.plant.start, scenario.plant.orders) == (START, plant.orders)


@pytest.mark.parametrize(
    ("date", "cause"),
    [
        ("2026-02-30T08:00", "there is no date '2026-02-30T08:00'"),
        ("02.03.2026 08:00", "'02.03.2026 08:00' is no ISO 8601 date; write it like"),
        ("3/2/2026", "'3/2/2026' is no ISO 8601 date"),
        ("08:00", "'08:00' is no ISO 8601 date"),
        ("2026-03-03+01:00", "'2026-03-03+01:00' is no ISO 8601 date"),
        ("9999-12-31", "must be at most 1,000,000,000"),
    ],
)
def test_a_date_that_is_no_time(write, refusal, floor, date, cause):
    message = refusal(load_plant, write(floor("quantity: 2", f"due: {date}")))
    assert message.startswith(f"plant.yaml:25: orders[0].due: {cause}")


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("", "25: orders[0].due: the date 2026-03-03 needs the plant's 'start'"),
        ("2026-03-02T06:00", "2: start: '2026-03-02T06:00' has no offset from UTC"),
        ("Monday", "2: start: 'Monday' is no ISO 8601 date"),
    ],
)
def test_dates_need_a_start_with_an_offset(write, refusal, floor, start, message):
    text = floor(START, start, "quantity: 2", "due: 2026-03-03")
    assert refusal(load_plant, write(text)).startswith(f"plant.yaml:{message}")


def test_a_duration_is_no_date(write, refusal, floor):
    assert "time: expected a number" in refusal(load_plant, write(floor("time: 8", "time: 2026-03-03")))


def test_a_start_ends_with_its_plant(floor):
    Plant.model_validate(yaml.safe_load(floor()))
    with pytest.raises(ValidationError, match="needs the plant's 'start'"):
        Order(id="A", part="hub", due="2026-03-03")
