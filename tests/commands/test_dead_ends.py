"""What the commands say when work cannot be finished."""

import json

import pytest

from support.runs import CROSSED, LINE


@pytest.fixture
def write(tmp_path):
    def write(plant, *events):
        (tmp_path / "plant.json").write_text(json.dumps(plant))
        (tmp_path / "day.json").write_text(json.dumps({"plant": "plant.json", "events": events}))

    return write


def test_run_names_the_unfinished_jobs_with_the_reason_and_check_agrees(processes, write):
    write(LINE, {"at": 0, "breakdown": "Mill", "duration": "forever"})
    ended = processes.run("run", "day.json", "--think", 0, "-o", "run.json", status=1)
    assert "Unfinished: A#1 (Mill is broken with no repair in sight)" in ended.out
    assert "the run ended with 1 job that had no way forward" in ended.err
    verdict = processes.run("check", "plant.json", "run.json", status=1).out
    assert verdict == "unfinished: the run does not finish A#1\nInvalid: 1 violation.\n"


@pytest.mark.parametrize("command", [("solve", "plant.json"), ("run", "day.json")])
def test_a_deadlock_at_time_zero_gets_status_1(processes, write, command):
    write(CROSSED)
    assert "the parts block one another for good" in processes.run(*command, status=1).err


def test_the_controller_tells_the_plant_that_there_is_no_plan_and_serves_on(processes, mosquitto, write):
    write(CROSSED)
    controller = processes.start("controller", "plant.json", "--broker", mosquitto.url).wait_for("Waiting for")
    assert "block one another for good" in processes.run("plant", "day.json", "--broker", mosquitto.url, status=1).err
    write(CROSSED | {"orders": [{"id": "A", "part": "P"}]})
    processes.run("plant", "day.json", "--broker", mosquitto.url)
    controller.handle.terminate()
    assert controller.status == 0
