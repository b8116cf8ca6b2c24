"""What users have stored opens whole in every later release.

The folder `1` has a file in each format of that number, as commit 445819a wrote it. The YAML files were typed, and the
JSON files beside them are what that commit read in them. Likewise, `*-run.json` is its replay of a journal, and
`devices-state.json` the state from which it went on. Never write these files again: a new format gets new files.
"""

import json
import shutil
from pathlib import Path

import pytest

from retakt.controller.online.recorder import Recorder
from retakt.models import Comparison, check, load_mapping, load_plant, load_result
from retakt.models.files.journal import Journal
from retakt.models.files.rollover import RollingJournal
from retakt.models.wire.messages import Plan
from retakt.models.wire.topics import decode
from retakt.scenarios import open_scenario, replay
from retakt.scenarios.studies.store import Store
from support.rig import ZERO, Rig, commands

STORED = Path(__file__).parent / "1"
# Seconds from the start of the devices' run to its last report.
STOPPED = 250


@pytest.fixture
def plant():
    return load_plant(STORED / "plant.yaml")


@pytest.fixture
def copied(tmp_path):
    """Opening a journal or a study's store may write to it, or beside it."""
    return lambda name: Path(shutil.copyfile(STORED / name, tmp_path / "journal"))


def stored(name):
    return json.loads((STORED / name).read_bytes())


def without_additions(found, expected):
    """A later release may add keys."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return {key: without_additions(value, expected[key]) for key, value in found.items() if key in expected}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(without_additions, found, expected))
    return found


def assert_whole(model, expected):
    assert without_additions(json.loads(model.model_dump_json()), expected) == expected


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_a_plant_a_scenario_and_a_mapping(plant, suffix):
    assert_whole(load_plant(STORED / f"plant.{suffix}"), stored("plant.json"))
    assert_whole(open_scenario(str(STORED / f"scenario.{suffix}")), stored("scenario.json"))
    assert_whole(load_mapping(STORED / f"mapping.{suffix}", plant), stored("mapping.json"))


@pytest.mark.parametrize("name", ["schedule.json", "run.json"])
def test_a_result_passes_the_check(plant, name):
    result = load_result(STORED / name)
    assert_whole(result, stored(name))
    assert check(plant, result) == []


def test_a_comparison():
    assert_whole(Comparison.model_validate(stored("comparison.json")), stored("comparison.json"))


def test_the_runs_of_a_study(copied):
    _, *entries = map(json.loads, (STORED / "study.jsonl").read_bytes().splitlines())
    known = Store(copied("study.jsonl")).known
    assert len(known) == len(entries) == 4
    for entry in entries:
        assert_whole(known[entry["key"]], entry["replication"])


@pytest.mark.parametrize(("mode", "broken"), [("plans", []), ("devices", ["unfinished"])])
def test_a_journal_replays(copied, mode, broken):
    """The devices' journal stops in the middle of its run."""
    found = replay(copied(f"{mode}.sqlite"))
    assert found.is_whole
    assert_whole(found.plant, stored("plant.json"))
    assert_whole(found.run, stored(f"{mode}-run.json"))
    assert [violation.rule for violation in check(found.plant, found.run)] == broken


@pytest.mark.parametrize("mode", ["plans", "devices"])
def test_each_message_in_a_journal(copied, mode):
    with Journal(copied(f"{mode}.sqlite")) as journal:
        messages, plans = list(journal.numbered(1)), journal.latest(1, "plan", 100)
    assert messages
    assert plans
    for entry in messages:
        assert_whole(decode("plant", entry.body), json.loads(entry.body))
    for entry in plans:
        assert_whole(Plan.model_validate_json(entry.body), json.loads(entry.body))


def test_the_journal_of_a_plant_that_follows_plans_is_continued(copied, plant):
    with RollingJournal(copied("plans.sqlite")) as journal:
        (run,), recorder = journal.runs(), Recorder(journal, plant)
        assert [plan.to for plan in recorder.last_plans(2)] == [run.session] * 2
        state = decode("plant", next(journal.numbered(1)).body)
        assert state.fingerprint == plant.fingerprint()
        recorder.add(state.model_copy(update={"seq": run.heard + 1}))
        assert (journal.runs(), recorder.requests(run.session, 0) + recorder.requests(run.session, 1)) == ([run], [])


def test_a_controller_resumes_a_floor_of_devices_and_finishes_its_run(copied, plant, compiled, request):
    rig, state = Rig(copied("devices.sqlite").parent, plant), stored("devices-state.json")
    request.addfinalizer(rig.close)
    assert_whole(rig.gateway._runner.checkpoint(), state)
    assert commands(rig.turn(STOPPED)) == list(state["unconfirmed"])
    assert rig.controller.is_in_charge
    assert rig.request("change", job="R", due=99, id="q1")["accepted"]  # a repeat, which has its receipt
    assert rig.floor.snapshot.jobs["R#1"].job.due == 25
    while rig.floor.snapshot.jobs or rig.floor.snapshot.running:
        assert rig.now < ZERO + 4 * 3600
        if action := next(iter(rig.floor.snapshot.running.values()), None):
            rig.report(action.device, "finished", after=20, action=action.id)
        else:
            rig.turn(20)
    assert rig.checked_run().completed == 5
