"""Vehicles on guide paths in the loop."""

import pytest

from support.runs import BYPASS, changed, orders, paths, route, rows, run


def with_transport(**fields):
    return changed(BYPASS, "transport", **fields)


def test_a_vehicle_takes_the_shortest_way_and_handling_takes_time():
    result = run(with_transport(handling=1, return_to_depot=True))
    assert route(result, "V") == [("b", 1), ("c", 3), ("e", 5), ("a", 14)]
    assert (rows(result), result.makespan) == ([("M", 8, 13)], 21)


def test_an_idle_vehicle_is_moved_out_of_the_way():
    result = run(with_transport(vehicles={"V": "a", "W": "e"}, paths=paths("a-b 2", "b-e 2", "e-s 9")))
    assert [node for node, _ in route(result, "W")] == ["s"]
    assert rows(result) == [("M", 4, 9)]


@pytest.mark.parametrize(
    ("policy", "way"), [("reactive", [("b", 0), ("x", 2), ("e", 5)]), ("offline", [("b", 0), ("c", 51), ("e", 53)])]
)
def test_reactive_drives_round_a_broken_node_and_offline_waits(policy, way):
    assert route(run(BYPASS, {"at": 1, "breakdown": "c", "duration": 50}, policy=policy), "V") == way


def test_a_short_closure_is_waited_out():
    assert route(run(BYPASS, {"at": 1, "breakdown": "c", "duration": 2}), "V") == [("b", 0), ("c", 3), ("e", 5)]


def test_a_vehicle_that_has_started_towards_a_node_goes_on_when_that_breaks():
    assert rows(run(BYPASS, {"at": 3, "breakdown": "c", "duration": 50})) == [("M", 6, 11)]


def test_a_broken_vehicle_stops_on_its_segment():
    assert route(run(BYPASS, {"at": 1, "breakdown": "V", "duration": 4}), "V") == [("b", 0), ("c", 6), ("e", 8)]


@pytest.mark.parametrize("duration", [50, "forever"])
def test_a_vehicle_drives_round_a_broken_one(duration):
    result = run(with_transport(vehicles={"V": "a", "W": "c"}), {"at": 0, "breakdown": "W", "duration": duration})
    assert (route(result, "V"), result.makespan) == ([("b", 0), ("x", 2), ("e", 5)], 13)


def test_another_vehicle_takes_over_the_trip_of_a_broken_one():
    ways = [*BYPASS["transport"]["paths"], *paths("near-a 1", "far-a 4")]
    plant = with_transport(vehicles={"V": "near", "W": "far"}, paths=ways)
    result = run(plant, {"at": 0, "breakdown": "V", "duration": 50})
    assert [(row.vehicle, row.pickup, row.drop) for row in result.executed.transfers] == [("W", 4, 10)]


@pytest.mark.parametrize("states", [0, 50_000])
@pytest.mark.parametrize(
    ("ways", "start"),
    [(["a-b 1", "b-e 1", "e-s 1"], "s"), (["a-b 1", "b-e 1", "b>s 1"], "s"), (["a-b 1", "b-e 1", "s-a 1"], "s")],
    ids=["cannot reach the depot", "has no way in", "cannot reach the machine"],
)
def test_a_vehicle_that_cannot_serve_every_station_carries_nothing(ways, start, states):
    plant = with_transport(vehicles={"W": start, "V": "b"}, paths=paths(*ways)) | {"orders": orders(A="P", B="P")}
    result = run(plant, states=states)
    assert [row.vehicle for row in result.executed.transfers] == ["V", "V"]
    assert rows(result) == [("M", 3, 8), ("M", 8, 13)]


def test_the_search_does_without_a_vehicle_that_a_lost_node_shuts_in():
    # W is nearer than V, but behind the gate. Taken one at a time, as by the first plan, B would wait for A.
    ways = paths("a>e 1", "e>a 1", "w-gate 1", "gate-a 1", "v-a 5")
    plant = with_transport(vehicles={"W": "w", "V": "v"}, paths=ways) | {
        "parts": {"P": [{"use": "M", "time": 5}], "Q": [{"use": "M", "time": 1}]},
        "orders": orders(A="P", B="Q"),
        "objective": "flow_time",
    }
    result = run(plant, {"at": 0, "breakdown": "gate", "duration": "forever"})
    assert (route(result, "W"), rows(result)) == ([], [("M", 6, 7), ("M", 8, 13)])


def corridor(parts, stations, vehicles, *ways):
    transport = {"depot": "D", "vehicles": vehicles, "stations": stations, "paths": paths(*ways)}
    names = {name: name for name in parts}
    return {"resources": {"M": {}, "N": {}}, "parts": parts, "orders": orders(**names), "transport": transport}


@pytest.mark.parametrize("states", [0, 50_000])
def test_vehicles_that_cannot_pass_each_other_share_the_legs(states):
    parts = {"A": [{"use": "M", "time": 5}, {"use": "N", "time": 5}]}
    plant = corridor(parts, {"D": "a", "M": "b", "N": "c"}, {"V": "a", "W": "c"}, "a-b 1", "b-c 1")
    result = run(plant, states=states)
    assert ([row.vehicle for row in result.executed.transfers], result.makespan) == (["V", "W"], 12)


def test_a_vehicle_that_cannot_get_everywhere_does_what_it_can():
    parts = {"A": [{"use": "M", "time": 1}], "B": [{"use": "N", "time": 1}]}
    plant = corridor(parts, {"D": "b", "M": "a", "N": "c"}, {"V": "a", "W": "z"}, "a-b 10", "b-c 10", "c-z 1")
    result = run(plant, {"at": 0, "breakdown": "V", "duration": "forever"}, unfinished=["A#1"])
    assert rows(result) == [("N", 21, 22)]
