import json
import math
from pathlib import Path

import pytest

from retakt.models.imports.importer import import_plant

NODES = {"a": (0, 0), "b": (10, 0), "c": (10, 10), "d": (30, 10)}
ROUTING = "Part,Machine,Time (s)\nhub,Saw,60\nhub,Mill,60\n"
STATIONS = {"Lager": ["a"], "Saw": ["b"], "S3": ["d", "c"]}


def edge(ends, kind="tug", **properties):
    return {
        "edgeId": ends,
        "startNodeId": ends[0],
        "endNodeId": ends[1],
        "vehicleTypeEdgeProperties": [{"vehicleTypeId": kind, **properties}],
    }


LOOP = [edge("ab"), edge("bc"), edge("ca")]


@pytest.fixture
def layout(save):
    def layout(edges, stations=None):
        nodes = [{"nodeId": name, "nodePosition": {"x": str(x), "y": y}} for name, (x, y) in NODES.items()]
        places = [{"stationId": name, "interactionNodeIds": at} for name, at in (stations or {}).items()]
        layouts = [{"nodes": nodes[:2], "edges": edges}, {"nodes": nodes[2:], "stations": places}]
        return save("hall.json", json.dumps({"layouts": layouts}, indent=1))

    return layout


def times(imported):
    return {path.origin + path.target + "+" * path.two_way: path.time for path in imported.plant.transport.paths}


def test_a_layout_alone_gives_a_plant_with_work(layout):
    imported = import_plant([layout([*LOOP, edge("ba"), edge("cb", maxSpeed="0.5")])], speed=2)
    assert times(imported) == {"ab+": 5, "bc": 5, "ca": 7.071, "cb": 20}
    assert imported.plant.transport.stations == {"Store": "a", "Machine": "c"}
    assert (imported.plant.transport.nodes["c"].x, len(imported.plant.jobs())) == (10, 3)


def test_edge_ids_and_required_actions_are_kept(layout):
    door = {"actionType": "openDoor", "blockingType": "SOFT", "actionParameters": [{"key": "door", "value": "007"}]}
    actions = [door | {"requirementType": "REQUIRED"}, door | {"requirementType": "OPTIONAL"}]
    path = Path(layout([edge("ab"), edge("ba"), edge("bc", actions=actions), edge("cb")]))
    data = json.loads(path.read_text())
    data["layouts"][0]["nodes"][0]["vehicleTypeNodeProperties"] = [{"vehicleTypeId": "tug", "actions": actions}]
    path.write_text(json.dumps(data))
    transport = import_plant([path], speed=1).plant.transport
    assert [(each.id, each.back_id, len(each.actions)) for each in transport.paths] == [
        ("ab", "ba", 0),
        ("bc", None, 1),
        ("cb", None, 0),
    ]
    required = {"type": "openDoor", "blocking": "SOFT", "parameters": {"door": "007"}}
    assert [each.model_dump() for each in transport.nodes["a"].actions] == [required]


def test_machines_are_placed_by_name_flag_or_table(layout, save, refusal):
    files = [save("routing.csv", ROUTING), layout(LOOP, STATIONS)]
    assert "nothing is named like Mill; place each with --station 'Mill=ID'" in refusal(import_plant, files, speed=1)
    by_flag = import_plant(files, speed=1, stations={"Mill": "s3"}, vehicles=2).plant.transport
    by_table = import_plant([*files, save("machines.csv", "Machine,Station\nMill,S3\n")], speed=1).plant.transport
    assert by_flag.stations == by_table.stations == {"Lager": "a", "Saw": "b", "Mill": "c"}
    assert by_flag.vehicles == {"AGV1": "a", "AGV2": "b"}
    message = refusal(import_plant, files, speed=1, stations={"Mill": "d"})
    assert message == "hall.json: vehicles cannot get from the other stations to 'Mill' (d) and back"


def test_a_plant_takes_guide_paths_and_keeps_its_unit(layout, save):
    plant = save("plant.yaml", "time_unit: min\nresources: {b: {capacity: 2}}\nparts: {hub: [{use: b, time: 1}]}\n")
    imported = import_plant([plant, layout(LOOP)], speed=1 / 6, depot="a")
    assert imported.plant.resources["b"].capacity == 2
    assert times(imported) == {"ab (node)": 1, "b (node)c": 1, "ca": 1.414}


def test_all_that_is_left_out_is_told(layout):
    edges = [*LOOP, edge("cd"), edge("dc", "fork"), edge("ba", loadRestriction={"loaded": False}, actions=[{}])]
    notes = "\n".join(import_plant([layout(edges, {"Far": ["d"]})], speed=1).notes)
    for text in (
        "types left out: fork",
        "edges of other types left out: dc",
        "only for empty vehicles: ba",
        "no round trip through the rest: cd",
        "cannot get there and back: d",
        "stations left out with their nodes: Far",
        "driven at 1 m/s: ab, bc, ca",
        "joined into one floor",
        "not modelled: acceleration, actions",
    ):
        assert text in notes


def test_restricted_edges_and_other_types_serve_where_nothing_else_does(layout):
    only_empty = {"loadRestriction": {"loaded": False}}
    spur = import_plant([layout([*LOOP, edge("cd", **only_empty), edge("dc")], {"Far": ["d"]})], speed=1)
    assert "hall.json: plans may drive these edges loaded or empty, though the file allows only one: cd" in spur.notes
    assert times(import_plant([layout([edge("ab"), edge("ba", "fork")])], speed=1)) == {"ab+": 10}
    two_fleets = layout([*LOOP, edge("cd", "fork"), edge("dc", "fork")])
    assert times(import_plant([two_fleets], speed=1, vehicle_type="fork")) == {"cd+": 20}


def test_a_curve_is_measured_unless_it_misses_its_nodes(layout):
    corners = [{"x": 0, "y": 0}, {"x": 10, "y": 0, "weight": math.sqrt(0.5)}, {"x": 10, "y": 10}]
    arc = {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1], "controlPoints": corners}
    imported = import_plant([layout([edge("ac", trajectory=arc), edge("ca", trajectory=arc)])], speed=1)
    assert times(imported) == {"ac": pytest.approx(5 * math.pi, abs=0.01), "ca": 14.142}
    assert any(note.endswith("misses their nodes: ca") for note in imported.notes)


@pytest.mark.parametrize(
    ("edges", "choices", "message"),
    [
        (LOOP, {}, "layouts[0].edges[0]: the edge 'ab' has no maxSpeed; give --speed"),
        ([edge("ax")], {}, "layouts[0].edges[0].endNodeId: unknown node 'x'"),
        ([edge("ab", maxSpeed="fast")], {}, "maxSpeed: expected a number, not 'fast'"),
        (["ab"], {}, "layouts[0].edges[0]: expected keys and values"),
        ([], {}, "layouts: there are no edges"),
        ([edge("ab")], {}, "no edge has a way back"),
        (LOOP, {"vehicle_type": "tag"}, "no edge is for 'tag'; did you mean 'tug'?"),
        (LOOP, {"speed": 1, "vehicles": 3}, "3 vehicles have no room to move on 3 nodes"),
    ],
)
def test_a_faulty_layout(layout, refusal, edges, choices, message):
    refused = refusal(import_plant, [layout(edges)], **choices)
    assert refused.startswith("hall.json:")
    assert message in refused


def version_2(origins):
    """Each origin has its nodes, and edges with the speed of each series."""

    def properties(speeds):
        types = ([{"manufacturer": "Acme", "seriesName": series}] for series in speeds)
        return [{"mobileRobotTypes": t, "maximumSpeed": s} for t, s in zip(types, speeds.values(), strict=True)]

    def layout(nodes, edges):
        return {
            "nodes": [{"nodeId": n, "nodePosition": {"x": NODES[n][0], "y": NODES[n][1]}} for n in nodes],
            "edges": [
                {"edgeId": a + b, "startNodeId": a, "endNodeId": b, "mobileRobotTypeEdgeProperties": properties(speeds)}
                for ends, speeds in edges.items()
                for a, b in (ends, ends[::-1])
            ],
        }

    return json.dumps({"origins": [{"layouts": [layout(*each)]} for each in origins]})


def test_version_2_with_origins(save):
    slow = {"Tug": 0.5}
    imported = import_plant([save("hall.json", version_2([("abc", {"ab": slow, "bc": slow, "cd": slow}), ("d", {})]))])
    assert times(imported) == {"ab+": 20, "bc+": 20}
    assert any("join two origins" in note and note.endswith("cd, dc") for note in imported.notes)


def test_a_mixed_fleet_keeps_to_its_lanes(save, refusal):
    both = {"Tug": 0.5, "Fork": 2}
    file = save("hall.json", version_2([("abcd", {"ab": both, "bc": both, "ca": both, "cd": {"Fork": 2}})]))
    transport = import_plant([file], vehicle_type=["Tug", "Acme.Fork"]).plant.transport
    assert [each.type for each in transport.fleet.values()] == ["Acme.Tug", "Acme.Fork"]
    assert {path.id: path.only for path in transport.paths if path.only} == {"cd": ("Acme.Fork",)}
    drives = [("AGV1", "a", "b"), ("AGV2", "a", "b"), ("AGV2", "c", "d")]
    assert [transport.drive_ticks(*each) for each in drives] == [20_000, 5_000, 10_000]
    assert "too few" in refusal(import_plant, [file], vehicle_type=["Tug", "Fork"], vehicles=1)


def test_a_node_that_lists_types_is_for_those_alone(layout, refusal):
    path = Path(layout([*LOOP, edge("cd"), edge("dc")], {"Far": ["d"], "Near": ["a"], "Saw": ["b"]}))
    data = json.loads(path.read_text())
    data["layouts"][1]["nodes"][1]["vehicleTypeNodeProperties"] = [{"vehicleTypeId": "fork"}]
    path.write_text(json.dumps(data))
    assert refusal(import_plant, [path], speed=1, depot="Far").endswith("its nodes are for fork alone")
