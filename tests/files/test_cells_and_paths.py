import json
from itertools import permutations

import pytest
import yaml

from retakt.models.files.load import load_plant
from retakt.models.schema.plant import Plant
from support.layouts import workers

LAST_PATH = "    - {from: n0, to: n5, time: 1, two_way: true}\n"
STATIONS = "  stations: {Store: n0, Saw: n1, Mill: n2, Lathe: n4, Lens: n5}\n"
LOOP_CUT_OPEN = (
    *("    - {from: n3, to: n0, time: 2}\n", ""),
    *(edit for n in "123" for edit in (f"to: n{n}, time: 1}}", f"to: n{n}, time: 1, two_way: true}}")),
)


def with_travel(text, stations=("Store", "Saw", "Mill", "Lathe", "Lens"), without=None):
    travel = {station: {} for station in stations}
    for origin, target in permutations(stations, 2):
        if (origin, target) != without:
            travel[origin][target] = 1
    return f"{text.partition('  vehicles:')[0]}  vehicles: {{V1: Store}}\n  travel: {json.dumps(travel)}\n"


def test_a_plant_with_everything_loads_back_equal(write, floor):
    plant = load_plant(write(floor("quantity: 2", "done: [cut], at: Mill") + "  nodes: {n0: {x: -1.5, y: 0}}"))
    copy = load_plant(write(plant.to_json(), "copy.json"))
    assert (copy, copy.fingerprint()) == (plant, plant.fingerprint())
    assert workers(plant.transport.layout) == ["V1", "V2"]


@pytest.mark.parametrize(
    "edits",
    [
        ("depot: Store", "depot: n0", "Store: n0", "n0: n0"),
        ("Saw: n1", "Saw: n2"),
        ("Lens: n5}", "Lens: n5, Operator: n5}"),
        ("depot: Store", "depot: Store\n  exit: Out"),
        ("Check: {}", "Check: {setup: {glasses: {glasses: 1}}, unavailable: [[1, 2]]}"),
        ("Check: front", "Check: in"),
    ],
)
def test_what_is_allowed(write, floor, edits):
    assert workers(load_plant(write(floor(*edits))).transport.layout)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Check: front", "Chek: front", "11: cells.Lens.machines.Chek: the machine 'Chek' is not among the resources;"),
        ("Check: front", "in: front", "11: cells.Lens.machines.in: a cell's machine cannot be named 'in'"),
        ("parts:", "  Rim: {slots: 1, machines: {Bevel: a}}\nparts:", "12: cells.Rim.machines.Bevel: 'Bevel' is alr"),
        ("Lens: {slots", "Saw: {slots", "11: cells.Saw: the cell 'Saw' has the name of a resource"),
        ("Check: {}", "Check: {capacity: 2}", "8: resources.Check.capacity: 'Check' is a machine of the cell 'Lens'"),
        ("Check: {}", "Check: {input_buffer: 1}", "8: resources.Check.input_buffer: 'Check' is a machine of the cell"),
        ("Saw, time: 8", "Check, time: 8", "14: parts.shaft[0].use: 'Check' is a machine of the cell 'Lens', so only"),
        ("Saw, time: 8", "[Saw, Check], time: 8", "14: parts.shaft[0].use[1]: 'Check' is a machine of the cell"),
        ("Saw, time: 8", "Lens, time: 8", "14: parts.shaft[0].use: 'Lens' is a cell; a visit to it is a 'pieces'"),
        ("[Bevel, Operator]", "[Bevel, Check]", "21: parts.glasses[0].pieces[0][1].use[1]: 'Check' is a machine of"),
        ("Check, time: 0.2", "Saw, time: 0.2", "21: parts.glasses[0].pieces[0][0].use: these pieces visit the cell"),
        ("{use: Check, time: 0.2}", "{pieces: [[{use: Check, time: 1}]]}", "21: parts.glasses[0].pieces[0][0].pieces"),
        ("{use: Saw, time: 1}", "{pieces: [[{use: Saw, time: 1}]]}", "16: parts.shaft[2].pieces: pieces are worked in"),
        ("V2: n3", "Lens: n3", "28: transport.vehicles.Lens: the vehicle 'Lens' has the name of a cell"),
        ("V2: n3", "n3: n3", "33: transport.paths[2].to: the node 'n3' has the name of a vehicle"),
        ("to: n4", "to: Lathe", "35: transport.paths[4].to: the node 'Lathe' has the name of a resource"),
        ("depot: Store", "depot: Lens", "27: transport.depot: the depot 'Lens' has the name of a cell"),
        ("  paths:", "  travel: {Store: {Saw: 1}}\n  paths:", "30: transport.travel: give either 'travel' or 'paths'"),
        (STATIONS, "", "26: transport: missing key 'stations'"),
        (", Lens: n5", "", "29: transport.stations: missing node for the station 'Lens', which parts use"),
        ("Store: n0, ", "", "29: transport.stations: missing node for the station 'Store'"),
        ("Store\n", "Store\n  exit: Out\n  return_to_depot: true\n", "31: transport.stations: missing node for the"),
        ("quantity: 2", "at: Operator", "29: transport.stations: missing node for the station 'Operator'"),
        ("Mill: n2", "Mil: n2", "29: transport.stations.Mil: unknown station 'Mil'; did you mean 'Mill'?"),
        ("Mill: n2", "Mill: N2", "29: transport.stations.Mill: 'Mill' is at the node 'N2', which is on no path; did"),
        ("Lens: n5", "Check: n5", "29: transport.stations.Check: 'Check' is a machine of the cell 'Lens'; only the"),
        ("V2: n3", "V2: n0", "28: transport.vehicles.V2: 'V1' and 'V2' both start at 'n0'"),
        ("V2: n3", "V2: n9", "28: transport.vehicles.V2: 'V2' starts at the node 'n9', which is on no path"),
        ("V2: n3", "V2: Saw", "28: transport.vehicles.V2: with paths, vehicles start at nodes; 'Saw' is at 'n1'"),
        ("n1, to: n2", "n1, to: n1", "32: transport.paths[1].to: the segment leads from 'n1' to itself"),
        ("  paths:", "  nodes: {n7: {x: 0, y: 0}}\n  paths:", "30: transport.nodes.n7: a position is given for the"),
        (
            LAST_PATH,
            "    - {from: n0, to: n5, time: 1}",
            "29: transport.stations.Lens: no path leads from 'Lens' (at 'n5') to 'Store' (at 'n0')",
        ),
        (
            LAST_PATH,
            "    - {from: n5, to: n0, time: 1}",
            "29: transport.stations.Lens: no path leads from 'Store' (at 'n0') to 'Lens' (at 'n5')",
        ),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(write, refusal, floor, old, new, message):
    assert refusal(load_plant, write(floor(old, new))).startswith(f"plant.yaml:{message}")


def test_pieces_keep_to_one_cell(write, refusal, floor):
    message = refusal(load_plant, write(floor(", Bevel: back}}", "}}\n  Rim: {slots: 1, machines: {Bevel: a}}")))
    assert message.endswith("these pieces visit the cell 'Lens', but 'Bevel' is in the cell 'Rim'")


def test_rules_for_operations_reach_into_pieces(write, refusal, floor):
    lot = floor("time: 3.6", "time: 3.6, time_each: 2", "shaft, quantity: 2", "glasses, quantity: 1e12, lot_size: 1e12")
    assert "step 4 of a lot would last more than" in refusal(load_plant, write(lot))
    slip = floor("time: 3.6", "time: 3.6, family: thin", "Check: {}", "Check: {setup: {Thin: {glasses: 1}}}")
    assert "unknown family 'Thin'; did you mean 'thin'?" in refusal(load_plant, write(slip))


def test_transport_needs_travel_or_paths(write, refusal, floor):
    bare = floor().partition("  stations:")[0]
    assert refusal(load_plant, write(bare)).endswith("26: transport: missing key 'travel', or 'paths' with 'stations'")
    assert refusal(load_plant, write(bare + STATIONS)).endswith("'stations' goes with 'paths', which is missing")
    positions = with_travel(floor()) + "  nodes: {Store: {x: 0, y: 0}}"
    assert refusal(load_plant, write(positions)).endswith("'nodes' goes with 'paths', not with 'travel'")


def test_vehicles_need_room_to_step_aside(write, refusal, floor):
    assert refusal(load_plant, write(floor(*LOOP_CUT_OPEN))).startswith(
        "plant.yaml:28: transport.vehicles.V1: no room to step aside, so no vehicle can take parts from "
        "'Lens' to 'Lathe': 'V1' cannot get to 'Lathe' past 'V2' (at 'n3');"
    )


def test_a_station_that_no_part_uses_need_not_be_served(write, floor):
    plant = load_plant(write(floor(*LOOP_CUT_OPEN, "Lathe: n4", "Lathe: n3, Operator: n4")))
    assert workers(plant.transport.layout) == ["V1"]


def test_a_transport_may_be_shared_by_plants_that_use_other_stations(write, floor):
    busy = load_plant(write(floor(*LOOP_CUT_OPEN, "Lathe: n4", "Lathe: n3")))
    parts = {"shaft": [{"use": "Saw", "time": 1}]}
    quiet = Plant(resources=busy.resources, cells=busy.cells, parts=parts, transport=busy.transport)
    assert (workers(busy.transport.layout), workers(quiet.transport.layout)) == (["V1"], ["V1", "V2"])


def test_some_vehicle_needs_a_way_to_the_stations(write, refusal, floor):
    text = floor("{V1: n0, V2: n3}", "{V1: pit}") + "    - {from: n0, to: pit, time: 1}"
    assert refusal(load_plant, write(text)).endswith("no path leads from 'pit', where 'V1' is, to 'Store'")


def test_with_travel_a_cell_is_a_station(write, refusal, floor):
    assert ("Store", "Lens") in load_plant(write(with_travel(floor()))).loaded_trips()
    message = refusal(load_plant, write(with_travel(floor(), without=("Lens", "Lathe"))))
    assert message.endswith("missing travel time from 'Lens' to 'Lathe', where parts go")
    message = refusal(load_plant, write(with_travel(floor(), ("Store", "Saw", "Mill", "Lathe", "Check"))))
    assert "'Check' is a machine of the cell 'Lens'" in message


def test_work_in_progress_needs_its_travel_times(write, refusal, floor):
    message = refusal(load_plant, write(with_travel(floor("quantity: 2", "done: [1], at: Operator"))))
    assert message.endswith("missing travel time from 'Operator' to 'Mill', where parts go")


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("quantity: 2", "quantity: 3", True),
        ("slots: 3", "slots: 3, move: 0.0, x-make: old", True),
        ("slots: 3", "slots: 2", False),
        ("Bevel: back", "Bevel: front", False),
        ("id: cut", "id: saw", False),
        ("time: 3.6", "time: 3.6, id: edge", False),
        ("time: 3.6", "time: 3.7", False),
        ("Saw: n1", "Saw: n2", False),
    ],
)
def test_fingerprints_differ_when_a_message_would_mean_something_else(write, floor, old, new, same):
    other = load_plant(write(floor(old, new)))
    assert (other.fingerprint() == Plant.model_validate(yaml.safe_load(floor())).fingerprint()) == same
