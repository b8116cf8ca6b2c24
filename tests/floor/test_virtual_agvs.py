"""Master control of third-party vehicles, through mosquitto."""

import pytest

from support.clients import Watcher
from support.crossing import Crossing
from support.processes import wait_until


def assert_zones_are_kept(heard):
    """By the vehicles' own word: each holds the last node that it has reached, and all that are released to it."""
    last, released = {}, {}
    for _, topic, content in heard:
        name = content.get("serialNumber")
        if topic.endswith("/state"):
            last[name], number = content["lastNodeId"], content["lastNodeSequenceId"]
            released[name] = {each["nodeId"] for each in content["nodeStates"] if each["released"]}
            assert content["errors"] == [], number
        elif topic.endswith("/order"):
            given = {each["nodeId"] for each in content["nodes"][1:] if each["released"]}
            others = {each for other in last if other != name for each in (last[other], *released[other])}
            assert not given & others
            released[name] |= given - {last[name]}


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0"])
def test_two_vehicles_cross_each_other_and_outlast_their_controller(processes, mosquitto, node, version):
    with Watcher(mosquitto.port, "retakt/v1/health", "uagv/#") as watcher:
        crossing = Crossing(processes, mosquitto, node, version=version)
        wait_until(
            lambda: any(state["lastNodeId"] == "x" for state in watcher.on("/state")), lambda: crossing.controller.err
        )
        crossing.controller.kill()
        crossing.start_controller()
        watcher.health(open_jobs=0)
    assert_zones_are_kept(watcher.heard)
    run = crossing.run()
    processes.run("check", "plant.json", "run.json")
    assert {move.vehicle for move in run.executed.moves if move.target == "x"} == {"V1", "V2"}
    actions = {each["actionId"]: each for state in watcher.on("/state") for each in state["actionStates"]}
    done = [each["actionType"] for each in actions.values() if each["actionStatus"] == "FINISHED"]
    assert (done.count("pick"), done.count("drop"), run.deviations, run.outages) == (4, 4, None, [])
    assert any(sum(each["released"] for each in order["nodes"]) > 2 for order in watcher.on("/order"))


def test_vehicles_that_have_changed_places_are_found_and_one_that_dies_is_down(processes, mosquitto, node):
    with Watcher(mosquitto.port, "retakt/v1/health", "uagv/#") as watcher:
        crossing = Crossing(processes, mosquitto, node, starts=("q", "p"))
        watcher.health(open_jobs=0)
        crossing.vehicles[0].kill()
        watcher.health(down=["V1"])
        crossing.start_vehicle("V1", watcher.on("V1/state")[-1]["lastNodeId"])
        watcher.health(down=[])
    assert_zones_are_kept(watcher.heard)
    run = crossing.run()
    assert ([each.reason for each in run.deviations], run.completed) == (["V1 is at q, V2 is at p"], 4)
