"""The loop through real brokers."""

import json
import sys

import pytest

from retakt.controller import Settings
from retakt.models import Run, check
from retakt.scenarios import open_scenario, run, simulate
from support.processes import free_port

SCENARIO, PLANT = "workshop-breakdown", "workshop"
BUDGET = ("--states", 20_000)


def valid_run(process):
    assert process.status == 0, process.err
    result = Run.model_validate(json.loads(process.out))
    assert (result.unfinished, check(open_scenario(SCENARIO).plant, result)) == ([], [])
    return result


@pytest.fixture(scope="module")
def in_memory():
    return simulate(open_scenario(SCENARIO), Settings(states=BUDGET[1]))


def test_lockstep_over_mqtt_is_the_run_in_memory(in_memory):
    assert run(open_scenario(SCENARIO), Settings(states=BUDGET[1])).executed == in_memory.executed


def test_a_paced_run_answers_the_breakdown(processes):
    result = valid_run(processes.start("run", SCENARIO, "--speed", 250, "--time", 0.2, "--json"))
    assert result.revisions[0].trigger == "breakdown"
    assert result.revisions[0].received > result.revisions[0].at
    assert any(revision.accepted for revision in result.revisions)


def test_run_takes_another_broker(processes, mosquitto, in_memory):
    result = valid_run(processes.start("run", SCENARIO, "--broker", mosquitto.url, *BUDGET, "--json"))
    assert result.executed == in_memory.executed


@pytest.mark.parametrize("first", ["plant", "controller"])
def test_two_processes_meet_in_either_order(processes, mosquitto, in_memory, first):
    commands = {"plant": ("plant", SCENARIO, "--json"), "controller": ("controller", PLANT, *BUDGET)}
    started = {
        name: processes.start(*commands[name], "--broker", mosquitto.url).wait_for("Waiting for")
        for name in sorted(commands, key=lambda name: name != first)
    }
    assert valid_run(started["plant"]).executed == in_memory.executed
    again = processes.start(*commands["plant"], "--broker", mosquitto.url)
    assert valid_run(again).executed == in_memory.executed
    started["controller"].handle.terminate()
    assert started["controller"].status == 0


def test_the_plant_finishes_its_plan_without_its_controller(processes, mosquitto):
    controller = processes.start("controller", PLANT, *BUDGET, "--broker", mosquitto.url)
    controller.wait_for("Waiting for")
    # The run outlasts its patience, which is only for a plant that cannot go on.
    plant = processes.start("plant", SCENARIO, "--speed", 250, "--wait", 2.5, "--json", "--broker", mosquitto.url)
    plant.wait_for("First plan")
    controller.kill()
    assert valid_run(plant).completed == 12


def test_both_come_back_after_the_broker_restarts(processes, mosquitto):
    controller = processes.start("controller", PLANT, *BUDGET, "--broker", mosquitto.url)
    plant = processes.start("plant", SCENARIO, "--speed", 120, "--json", "--broker", mosquitto.url)
    plant.wait_for("First plan")
    mosquitto.process.kill()
    controller.wait_for("Lost the broker")
    plant.wait_for("breaks down")
    mosquitto.start()
    assert "resync" in [revision.trigger for revision in valid_run(plant).revisions]


@pytest.mark.parametrize("command", [("plant", SCENARIO), ("controller", PLANT), ("run", SCENARIO)])
def test_no_broker_gets_status_3(processes, command):
    url = f"mqtt://127.0.0.1:{free_port()}"
    assert (
        f"cannot reach the broker at {url}"
        in processes.run(*command, "--broker", url, "--connect-timeout", 0.3, status=3).err
    )


def test_no_controller_gets_status_3(processes, mosquitto):
    refused = processes.run("plant", SCENARIO, "--broker", mosquitto.url, "--wait", 0.3, status=3)
    assert "no controller answers" in refused.err


def test_a_broker_that_stays_away_is_named_as_the_cause(processes, mosquitto):
    plant = processes.start("plant", SCENARIO, "--broker", mosquitto.url, "--wait", 3).wait_for("Waiting for")
    mosquitto.process.kill()
    assert plant.status == 3
    assert "lost the broker" in plant.err


def test_sigterm_stops_a_controller_that_a_script_runs_in_the_background(processes, mosquitto):
    command = sys.executable, "-m", "retakt.app", "controller", PLANT, "--broker", mosquitto.url
    controller = processes.spawn("sh", "-c", 'trap "" INT; exec "$@"', "sh", *command).wait_for("Waiting for")
    controller.handle.terminate()
    assert controller.status == 0
