"""Time zones, shifts and closed time, from the file to the floor."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from retakt.controller import solve
from retakt.models import NoPlanError, Plant
from support.runs import CELL, ONE_TRIP, changed, op, orders, planned, refusal, rows, run, times

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAYS = {"open": [{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}]}
# It begins on a Friday, and the clocks go forward on the Sunday.
FRIDAY = {"time_unit": "h", "start": "2027-03-26T06:00", "timezone": "Europe/Berlin"}


def shop(*steps, calendar=DAYS, **order):
    plant = {"calendars": {"days": calendar}, "calendar": "days", "resources": {"M": {}}, "parts": {"P": list(steps)}}
    return FRIDAY | plant | {"orders": [{"id": "A", "part": "P", **order}]}


def windowed(window, time=30, **fields):
    plant = {"resources": {"M": {"unavailable": [window]}}, "parts": {"P": [op("M", time)]}, "orders": orders(A="P")}
    return {"time_unit": "min", "start": "2026-03-02T00:00+01:00"} | plant | fields


@pytest.mark.parametrize(
    ("more", "end"),
    [
        ({}, 73),  # Monday 06:00 is 71 hours on
        ({"closed": ["2027-03-29"]}, 97),
        ({"closed": [["2027-03-29", "2027-03-30"]]}, 121),
        ({"extra": [["2027-03-27T06:00", "2027-03-27T07:00"]]}, 72),
        ({"closed": ["2027-03-27"], "extra": [["2027-03-27T06:00", "2027-03-27T12:00"]]}, 26),
    ],
)
def test_work_pauses_over_a_weekend_with_a_clock_change(more, end):
    schedule = planned(shop(op("M", 10), calendar=DAYS | more))
    assert (schedule.makespan, schedule.status, schedule.start) == (end, "optimal", "2027-03-26T06:00:00+01:00")


def test_shifts_keep_their_clock_times_for_years():
    nights = {"open": [{"days": ["sat", "wed"], "from": "22:00", "to": "06:00"}]}
    calendar, zone = (
        Plant.model_validate(shop(op("M", 1), calendar=nights)).hours.calendars["M"],
        ZoneInfo("Europe/Berlin"),
    )
    start = datetime(2027, 3, 26, 5, tzinfo=UTC)
    for hour in range(0, 9 * 365 * 24, 7):
        local = (start + timedelta(hours=hour)).astimezone(zone)
        is_open = (local.weekday() in (2, 5) and local.hour >= 22) or (local.weekday() in (3, 6) and local.hour < 6)
        assert calendar.is_open(hour * 1000) == is_open, local
    assert calendar.working_time(10**9, 10**9 + 168_000) == 16_000  # and they go on after that


def test_a_daily_window_in_dates_keeps_its_clock_times():
    window = {"from": "2026-03-26T14:00", "to": "2026-03-27T06:00", "every": 1440}
    plant = windowed(window, 60, start="2026-03-27T06:00", timezone="Europe/Berlin")
    plant["orders"][0]["release"] = "2026-03-30"
    assert planned(plant).makespan == 71 * 60 + 60
    assert (
        Plant.model_validate_json(Plant.model_validate(plant).to_json()).fingerprint()
        == Plant.model_validate(plant).fingerprint()
    )


@pytest.mark.parametrize(
    "window",
    [
        ["2026-03-01T18:00", "2026-03-02T06:00"],
        {"from": "2026-02-01T22:00", "to": "2026-02-02T06:00", "every": 1440},
        {"from": 1320, "to": 360, "every": 1440},
    ],
)
def test_a_window_holds_for_what_is_left_of_it_and_nothing_starts_in_it(window):
    assert times(planned(windowed(window))) == [(360, 390)]


def test_an_overdue_order_counts_all_its_lateness():
    schedule = planned(shop(op("M", 2), due="2027-03-24", release="2027-03-01") | {"objective": "tardiness"})
    assert (schedule.value, schedule.status) == (32, "optimal")
    assert [(row.id, row.complete, row.due, row.late) for row in schedule.orders] == [("A", 2, -30, 32)]


def test_the_choice_stays_open_until_the_machine_opens():
    plant = windowed([0, 480], objective="tardiness", parts={"P": [op("M", 420)], "Q": [op("M", 30)]})
    result = run(plant, {"at": 60, "order": {"id": "Rush", "part": "Q", "due": 540}})
    assert rows(result) == [("M", 480, 510), ("M", 510, 930)]


@pytest.mark.parametrize(("mode", "span"), [("pause", (6, 73)), ("avoid", (71, 75)), ("run", (6, 10))])
def test_what_an_operation_does_when_it_meets_closed_time(mode, span):
    assert times(planned(shop(op("M", 4, when_closed=mode), release=6))) == [span]


def test_work_that_must_not_pause_waits_for_the_next_shift_if_it_is_delayed():
    plant = shop(op("M", 3), op("M", 5, when_closed="avoid"))
    assert rows(run(plant, {"at": 1, "breakdown": "M", "duration": 1}, policy="offline"))[1] == ("M", 71, 76)


def test_maintenance_is_planned_for_once_it_is_known_and_stops_even_what_runs_on():
    either = {"one_of": [op("M", 4), op("N", 5)]}
    plant = changed(shop(either, release=2), "resources", N={})
    assert rows(run(plant, {"at": 1, "maintenance": "M", "from": 3, "duration": 2})) == [("N", 2, 7)]
    running_on = shop(op("M", 10, when_closed="run"))
    assert rows(run(running_on, {"at": 1, "maintenance": "M", "from": 9, "duration": 2})) == [("M", 0, 12)]


def test_a_branch_whose_resources_never_meet_is_left_out():
    shifts = {"A": [480, 1440], "B": [0, 480], "Fitter": [0, 480]}
    resources = {name: {"unavailable": [{"from": a, "to": b, "every": 1440}]} for name, (a, b) in shifts.items()}
    plant = {"resources": resources, "orders": orders(A="P")}
    never = op(["A", "Fitter"], 30)
    assert times(planned(plant | {"parts": {"P": [{"one_of": [never, op(["B", "Fitter"], 60)]}]}})) == [(480, 540)]
    assert "leave this step no time" in refusal(plant | {"parts": {"P": [never]}})


def test_vehicles_and_cranes_keep_their_hours_too():
    hours = FRIDAY | {"calendars": {"days": DAYS}}
    assert times(planned(ONE_TRIP | hours | {"calendar": "days"})) == [(73, 78)]
    cell = changed(CELL, "cells", Lens=CELL["cells"]["Lens"] | {"calendar": "days"})
    assert planned(cell | hours).makespan == 74


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (shop(op("M", 1), calendar={"open": []}), "calendars.days: the calendar 'days' is never open"),
        (
            shop(op("M", 1), calendar={"extra": [["2027-01-01", "2027-01-02"]]}),
            "calendars.days: the calendar 'days' is never",
        ),
        (
            shop(op("M", 1), calendar=DAYS | {"closed": [["2027-05-02", "2027-04-01"]]}),
            "calendars.days.closed.0: the span",
        ),
        (
            shop(op("M", 1), calendar={"open": [{"from": "6", "to": "14:00"}]}),
            "calendars.days.open.0.from: expected a time",
        ),
        (shop(op("M", 1)) | {"calendar": "day"}, "calendar: unknown calendar 'day'; did you mean 'days'?"),
        (shop(op("M", 1)) | {"start": None}, "calendars.days: a calendar needs the plant's 'start'"),
        (shop(op("M", 1)) | {"timezone": "Europe/Berlim"}, "timezone: unknown time zone 'Europe/Berlim'; did you mean"),
        (
            shop(op("M", 9, when_closed="avoid")),
            "parts.P.0.use: it must not pause, and takes 9, which is longer than any",
        ),
        (
            shop(op("M", 1, time_each=1, when_closed="avoid"), quantity=8, lot_size=8),
            "orders.0.lot_size: in a lot of 8",
        ),
    ],
)
def test_what_cannot_be_is_refused(plant, message):
    assert refusal(plant).startswith(message)


def test_open_time_that_runs_out_is_named():
    plant = {"time_unit": "min", "start": "2027-03-22T06:00+01:00", "calendar": "once", "resources": {"M": {}}}
    plant |= {"calendars": {"once": {"open": [], "extra": ["2027-03-23"]}}, "parts": {"P": [op("M", 2000)]}}
    with pytest.raises(NoPlanError, match="before the open time of M runs out"):
        solve(Plant.model_validate(plant | {"orders": [{"id": "A", "part": "P"}]}), states=100)
