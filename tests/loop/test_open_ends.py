"""Breakdowns and holds with no known end: what has no way forward is held with a reason, and the rest goes on."""

import pytest

from retakt import scenarios
from retakt.controller import Settings
from support.runs import (
    BYPASS,
    CELL,
    LINE,
    ONE_TRIP,
    TWO_MILLS,
    changed,
    checked,
    op,
    orders,
    paths,
    route,
    rows,
    run,
    scenario_of,
    triggers,
)

# The first pickup lasts until 1, the drop from 7 to 8, and the pickup from the machine itself from 13 to 14.
HANDLED = changed(changed(BYPASS, "resources", M={"output_buffer": 0}), "transport", handling=1, return_to_depot=True)


def lost(device, at=0):
    return {"at": at, "breakdown": device, "duration": "forever"}


def broken(device):
    return f"{device} is broken with no repair in sight"


def test_with_no_estimate_work_goes_elsewhere_and_the_repair_is_news():
    result = run(TWO_MILLS, {"at": 5, "breakdown": "Fast", "duration": 3, "estimate": "unknown"})
    assert rows(result) == [("Fast", 0, 13), ("Slow", 5, 40)]
    assert triggers(result) == [(5, "breakdown"), (8, "repair")]
    assert [list((revision.held or {}).values()) for revision in result.revisions] == [[broken("Fast")], []]


def test_a_job_that_cannot_get_through_stays_out_of_the_way_until_the_repair():
    result = run(LINE, {"at": 0, "breakdown": "Mill", "duration": 20, "estimate": "unknown"})
    assert rows(result) == [("Saw", 5, 8), ("Saw", 20, 24), ("Mill", 24, 30)]
    assert result.revisions[0].held == {"A#1": broken("Mill")}


def test_the_figures_leave_out_what_is_never_finished():
    result = run(LINE, lost("Mill"), unfinished=["A#1"])
    assert (result.completed, result.makespan, result.flow_time, result.revisions[0].value) == (1, 8, 3, 8)
    assert [(outage.start, outage.end) for outage in result.outages] == [(0, None)]


def test_a_job_behind_one_that_is_stuck_is_held_too():
    result = run(LINE, lost("Mill", at=1), unfinished=["A#1", "B#1"])
    assert result.revisions[-1].held == {"A#1": broken("Mill"), "B#1": "A#1 blocks Saw"}


def test_cancelling_the_stuck_job_frees_the_one_behind_it():
    assert rows(run(LINE, lost("Mill", at=1), {"at": 30, "cancel": "A"}), "B#1") == [("Saw", 30, 33)]


@pytest.mark.parametrize(
    ("plant", "device", "at"),
    [
        (LINE | {"orders": orders(A="P")}, "Mill", 5),
        *((HANDLED, "V", at) for at in (0.5, 2, 7.5, 13.5)),
        *((CELL, "Lens", at) for at in (0.5, 2.5, 13.5, 15.5)),
        (CELL, "Bevel", 5),
    ],
)
def test_an_action_that_can_never_end_shows_cut_short(plant, device, at):
    run(plant, lost(device, at), unfinished=["A#1"])
    assert run(plant, lost(device, at), {"at": 20, "cancel": "A"}).completed == 0


def test_an_order_that_comes_later_is_still_made():
    late = {"at": 50, "order": {"id": "N", "part": "Q"}}
    assert rows(run(LINE, lost("Mill"), late, unfinished=["A#1"]), "N#1") == [("Saw", 50, 53)]


@pytest.mark.parametrize(
    ("plant", "event", "reason"),
    [
        (ONE_TRIP, lost("V"), "every vehicle is broken with no repair in sight"),
        (ONE_TRIP, lost("V", at=3), broken("V")),
        (ONE_TRIP, lost("M", at=3), broken("M")),
        (ONE_TRIP, lost("M", at=12), broken("M")),
        (BYPASS, lost("V", at=3), broken("V")),
        (BYPASS, lost("e", at=1), "no vehicle can get to M"),
        (CELL, lost("Lens"), broken("Lens")),
        (CELL, lost("Lens", at=0.5), broken("Lens")),
        (CELL, lost("Lens", at=1.5), broken("Lens")),
        (CELL, lost("Lens", at=5), broken("Lens")),
        (CELL, lost("Bevel", at=1.5), broken("Bevel")),
        (CELL, lost("Bevel", at=5), broken("Bevel")),
        (ONE_TRIP, {"at": 3, "hold": "A"}, "it is on hold"),
    ],
)
def test_the_run_ends_and_says_why(plant, event, reason):
    assert run(plant, event, unfinished=["A#1"]).revisions[-1].held == {"A#1": reason}
    run(plant, event, unfinished=["A#1"], policy="offline")


def test_a_node_that_is_lost_for_good_is_driven_round():
    assert route(run(BYPASS, lost("c", at=1)), "V") == [("b", 0), ("x", 2), ("e", 5)]


def test_the_stations_that_are_not_cut_off_are_still_served():
    plant = {
        "resources": {"M": {}, "N": {}},
        "parts": {"P": [op("M", 5)], "Q": [op("N", 5)]},
        "orders": orders(A="P", B="Q"),
        "transport": BYPASS["transport"],
    }
    ways = paths("a-b 1", "b-m 1", "a-n 4")
    result = run(
        changed(plant, "transport", stations={"D": "a", "M": "m", "N": "n"}, paths=ways), lost("b"), unfinished=["A#1"]
    )
    assert (rows(result), result.revisions[0].held) == ([("N", 4, 9)], {"A#1": "no vehicle can get to M"})


@pytest.mark.parametrize("states", [0, 50_000])
def test_work_goes_on_without_the_machine_and_the_vehicle_that_are_cut_off(states):
    transport = {
        "depot": "D",
        "vehicles": {"Trapped": "p", "Free": "far"},
        "stations": {"D": "a", "Fast": "m", "Slow": "n"},
        "paths": paths("a-b 1", "b-m 1", "b-p 1", "a-n 4", "a-far 9"),
    }
    result = run(TWO_MILLS | {"transport": transport}, lost("b"), states=states)
    assert rows(result) == [("Slow", 13, 48), ("Slow", 48, 83)]


@pytest.mark.parametrize("speed", [None, 50])
@pytest.mark.parametrize("event", [lost("Mill", at=6), {"at": 0, "hold": "A"}], ids=["breakdown", "hold"])
def test_the_run_ends_over_mqtt_too(speed, event):
    scenario = scenario_of(changed(LINE, "resources", Saw={}), event)
    result = checked(scenario, scenarios.run(scenario, Settings(time=0.05), speed=speed), unfinished=["A#1"])
    assert list([each for each in result.revisions if each.accepted][-1].held) == ["A#1"]
