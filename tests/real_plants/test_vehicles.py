"""Vehicle types, their lanes and batteries, clearance, and broken segments."""

import pytest

from support.runs import BYPASS, ONE_TRIP, changed, op, orders, paths, planned, refusal, route, run, times

TRAVEL = {"D": {"M": 10, "C": 2}, "M": {"D": 10, "C": 2}, "C": {"D": 2, "M": 2}}
BATTERY = {"lasts": 30, "charge": 15, "reserve": 0.2}


def typed(plant, kind, **vehicle):
    vehicles = {"V": {"at": plant["transport"]["vehicles"]["V"], "type": "tug", **vehicle}}
    return changed(plant, "transport", vehicle_types={"tug": kind, "cart": {}}, vehicles=vehicles)


def on_a_battery(battery=BATTERY, jobs=1, **vehicle):
    plant = changed(typed(ONE_TRIP, {"battery": battery}, **vehicle), "transport", travel=TRAVEL, chargers=["C"])
    return changed(plant, "resources", M={}) | {"orders": [{"id": "A", "part": "P", "quantity": jobs}]}


def crossing(**more):
    """Two lanes cross, each with a vehicle and a job of its own."""
    nodes = {"w": (-9, 0), "e": (9, 0), "s": (0, -9), "n": (0, 9)}
    transport = {
        "depot": "D",
        "vehicles": {"V": "w", "W": "s"},
        "stations": {"D": "w", "East": "e", "South": "s", "North": "n"},
        "paths": paths("w-e 4", "s-n 4", "w-s 30"),
        "nodes": {name: {"x": x, "y": y} for name, (x, y) in nodes.items()},
    }
    parts = {"P": [op("East", 1)], "Q": [op("South", 1), op("North", 1)]}
    plant = {"resources": {"East": {}, "South": {}, "North": {}}, "parts": parts, "transport": transport | more}
    return plant | {"orders": [*orders(A="P"), {"id": "B", "part": "Q", "done": [1]}]}


@pytest.mark.parametrize(("plant", "trip"), [(ONE_TRIP, 10), (BYPASS, 6)])
@pytest.mark.parametrize("speed", [0.5, 2])
def test_a_trip_takes_its_time_over_the_speed(plant, trip, speed):
    assert planned(typed(plant, {"speed": speed})).makespan == trip / speed + 5


@pytest.mark.parametrize(("only", "via"), [("tug", "c"), ("cart", "x")])
def test_a_lane_is_only_for_its_types(only, via):
    lanes = [each | {"only": [only]} if each["to"] == "c" else each for each in BYPASS["transport"]["paths"]]
    assert [move.target for move in planned(changed(typed(BYPASS, {}), "transport", paths=lanes)).moves] == [
        "b",
        via,
        "e",
    ]


def test_a_vehicle_charges_for_no_longer_than_it_needs():
    assert planned(on_a_battery()).charges == []
    # It is at the charger with 7 of 30, and needs 2 to the depot, 10 for the trip, 2 back and its reserve of 6.
    schedule = planned(on_a_battery(charged=0.3))
    assert [(row.at, row.start, row.end) for row in schedule.charges] == [("C", 2, 8.5)]
    assert times(schedule) == [(20.5, 25.5)]


def test_time_that_it_would_wait_goes_into_its_battery():
    plant = on_a_battery(charged=0.3)
    plant["orders"][0]["release"] = 50
    assert [(row.start, row.end) for row in planned(plant).charges] == [(2, 13.5)]


def test_one_that_starts_below_its_reserve_goes_to_charge():
    assert len(planned(on_a_battery(jobs=3, charged=0.1)).charges) >= 2


def test_on_guide_paths_and_under_disruption_the_battery_lasts():
    plant = changed(
        typed(BYPASS, {"battery": {"lasts": 60, "charge": 10, "reserve": 0.1}}), "transport", chargers=["x"]
    )
    plant = changed(plant, "transport", vehicles=plant["transport"]["vehicles"] | {"W": {"at": "c", "type": "tug"}})
    plant |= {"orders": [{"id": "A", "part": "P", "quantity": 12}]}
    assert {row.vehicle for row in planned(plant).charges} == {"V", "W"}
    assert run(
        plant, random={"travel": {"cv": 0.2}, "failures": {"V": {"mtbf": 20, "mttr": 5}}}, states=2000
    ).executed.charges


def test_vehicles_take_turns_where_lanes_cross():
    assert planned(crossing(nodes={})).makespan == 5
    assert planned(crossing()).makespan == 9


def test_a_vehicle_that_stands_too_near_a_lane_makes_way():
    plant = crossing(clearance=2, vehicles={"V": "w", "W": "n"})
    plant["transport"]["nodes"]["n"]["y"] = 1
    assert [(move.vehicle, move.start) for move in planned(plant | {"orders": orders(A="P")}).moves] == [
        ("W", 0),
        ("V", 4),
    ]


@pytest.mark.parametrize(
    ("duration", "way"), [(2, [("b", 0), ("c", 3), ("e", 5)]), ("forever", [("b", 0), ("x", 2), ("e", 5)])]
)
def test_a_broken_segment_is_waited_for_or_driven_round(duration, way):
    result = run(BYPASS, {"at": 1, "breakdown": ["b", "c"], "duration": duration})
    assert (route(result, "V"), result.outages[0].device) == (way, "b -> c")


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (
            on_a_battery(BATTERY | {"lasts": 15}),
            "transport.vehicle_types.tug.battery: no battery lasts the trip from 'D' to 'M': "
            "with the ways from and to a charger, it is 2 too long",
        ),
        (
            typed(ONE_TRIP, {"battery": BATTERY}),
            "transport.vehicle_types.tug.battery: 'V' has a battery, but there are no",
        ),
        (on_a_battery(charged=0.05), "transport.vehicles.V.charged: 'V' starts with too little charge to get to a"),
        (crossing(clearance=13), "transport.vehicles.W: 'V' and 'W' start 12.7 m apart, within the clearance"),
        (changed(on_a_battery(), "transport", chargers=["X"]), "transport.chargers.0: unknown station 'X'"),
        (typed(ONE_TRIP, {}, type="tag"), "transport.vehicles.V.type: unknown vehicle type 'tag'; did you mean 'tug'?"),
        (
            changed(
                typed(BYPASS, {}),
                "transport",
                paths=[each | {"only": ["cart"]} for each in BYPASS["transport"]["paths"]],
            ),
            "transport.vehicles.V: no vehicle has the lanes",
        ),
    ],
)
def test_what_cannot_be_is_refused(plant, message):
    assert refusal(plant).startswith(message)


def test_a_segment_that_breaks_must_exist():
    assert "no segment leads from 'c' to 'b'" in refusal(BYPASS, {"at": 1, "breakdown": ["c", "b"], "duration": 1})


def test_no_vehicle_charges_if_the_detour_would_leave_it_less_to_spare():
    ways = ("a", "b", 5), ("a", "c", 4), ("c", "b", 4)
    paths = [{"from": a, "to": b, "time": time, "two_way": True} for a, b, time in ways]
    transport = {"depot": "D", "stations": {"D": "a", "M": "b"}, "paths": paths, "chargers": ["c"]}
    transport["vehicle_types"] = {"tug": {"battery": {"lasts": 14, "charge": 100}}}
    transport["vehicles"] = {"V": {"at": "a", "type": "tug"}}
    plant = {"resources": {"M": {}}, "parts": {"P": [op("M", 1)]}, "orders": [{"id": "A", "part": "P"}]}
    assert planned(plant | {"transport": transport}).makespan == 6
