"""Calendars, `when_closed` and maintenance."""

import pytest
from checker.sketches import (
    broken,
    closed,
    lifts,
    move,
    outage,
    plant,
    row,
    rules,
    run,
    said,
    schedule,
    step,
    transfer,
    transport,
    visit,
)

# A Saturday. The clocks go forward in the night after it, so the next shift opens 23 hours later.
DAYS = {
    "time_unit": "h",
    "start": "2027-03-27T06:00",
    "timezone": "Europe/Berlin",
    "calendars": {"days": {"open": [{"from": "06:00", "to": "14:00"}]}},
}


@pytest.mark.parametrize(
    ("start", "end", "expected"), [(0, 25, []), (0, 26, ["duration"]), (0, 10, ["duration"]), (9, 49, [])]
)
def test_work_pauses_between_shifts(start, end, expected):
    shop = plant({"a": [step("M", 10)]}, calendar="days", **DAYS)
    assert rules(shop, row("a", 1, "M", start, end)) == expected


@pytest.mark.parametrize(("arrival", "done", "expected"), [(24, 25, []), (23.5, 25, ["vehicle"])])
def test_a_vehicle_pauses_in_closed_time(arrival, done, expected):
    fleet = {"vehicle_types": {"tug": {"calendar": "days"}}, "vehicles": {"V": {"at": "Store", "type": "tug"}}}
    shop = plant({"a": [step("M", 1)]}, transport=transport(["M"], 8, handling=1, **fleet), **DAYS)
    rows = transfer("a", "Store", "M", 0, 24), move("Store", "M", 1, arrival), row("a", 1, "M", done, done + 1)
    assert rules(shop, *rows) == expected


@pytest.mark.parametrize(("end", "expected"), [(23.5, []), (8.5, ["crane"])])
def test_a_crane_pauses_in_closed_time_and_the_bucket_still_exits(end, expected):
    cell = {"slots": 1, "handle": 1, "machines": {"M": "front"}, "calendar": "days"}
    shop = plant({"a": [{"pieces": [[step("M", 4.5)]]}]}, cells={"C": cell}, **DAYS)
    crane = lifts("a", 1, ("in", 0), ("M", 1), ("M", 6.5), ("out", 7.5))
    crane[-1]["end"] = end
    assert rules(shop, visit("a", 0, 32), row("a", 1, "M", 2, 6.5), *crane) == expected


def test_an_operation_that_avoids_closed_time_does_not_pause_in_a_plan():
    shop = plant({"a": [step("M", 4, when_closed="avoid")]}, {"M": closed([5, 8])})
    assert rules(shop, row("a", 1, "M", 1, 5)) == []
    paused = schedule(row("a", 1, "M", 2, 9))
    assert said(shop, paused) == "a#1 step 1 must not pause, but is closed for 3 of its time from 2 to 9"


def test_in_a_run_it_pauses_only_for_a_reason():
    shop = plant({"a": [step("M", 4, when_closed="avoid")]}, {"M": closed([5, 8])})
    late = schedule(row("a", 1, "M", 1, 9))
    assert broken(shop, run(late, durations=[{"job": "a#1", "step": 1, "time": 5}])) == []
    assert broken(shop, run(late, [("M", 2, 3)])) == []
    assert broken(shop, run(late, maintenance=[outage("M", 2, 3)])) == []
    assert broken(shop, run(schedule(row("a", 1, "M", 2, 9)))) == ["closed"]


def test_those_who_attend_it_need_be_open_only_for_their_part():
    shop = plant({"a": [step(["M", "T"], 4, attended=2, when_closed="avoid")]}, {"T": closed([2, 8])})
    assert rules(shop, row("a", 1, ["M", "T"], 0, 4)) == []
    assert rules(shop, row("a", 1, ["M", "T"], 1, 11)) == ["closed"]


def test_an_operation_that_runs_on_starts_in_open_time_and_stops_only_for_stoppages():
    shop = plant({"a": [step(["M", "T"], 4, when_closed="run")]}, {"T": closed([2, 8])})
    assert rules(shop, row("a", 1, ["M", "T"], 1, 5)) == []
    assert rules(shop, row("a", 1, ["M", "T"], 1, 11)) == ["duration"]
    early = schedule(row("a", 1, ["M", "T"], 2, 6))
    assert said(shop, early) == "a#1 step 1 must start in open time, but T is closed at 2"
    longer = schedule(row("a", 1, ["M", "T"], 1, 6))
    assert broken(shop, run(longer, [("T", 3, 4)])) == broken(shop, run(longer, maintenance=[outage("M", 3, 4)])) == []
    assert broken(shop, run(schedule(row("a", 1, ["M", "T"], 1, 5)), maintenance=[outage("M", 3, 4)])) == ["duration"]


def test_maintenance_is_like_a_window():
    shop = plant({"a": [step("M", 4)]})
    assert broken(shop, run(schedule(row("a", 1, "M", 1, 7)), maintenance=[outage("M", 0, 3)])) == []
    for wrong in (outage("X", 0, 3), outage("M", 3, 2)):
        assert broken(shop, run(schedule(row("a", 1, "M", 0, 4)), maintenance=[wrong])) == ["maintenance"]
