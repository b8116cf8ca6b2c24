"""The journal as a file, and what is kept in it of a plant that follows plans."""

import sqlite3

import pytest

from retakt.controller import Settings
from retakt.controller.gateway import floor_journal
from retakt.controller.online.recorder import Recorder
from retakt.models import InputError, Scenario, check
from retakt.models.files.journal import Journal
from retakt.models.files.rollover import RollingJournal
from retakt.models.wire.messages import FromPlant, Plan
from retakt.scenarios import replay, simulate
from retakt.scenarios.generated import random_scenario
from support.rig import commands
from support.runs import LINE, TWO_MILLS, scenario_of


def record(path, scenario, is_lost=lambda message: False):
    with RollingJournal(path) as journal:
        recorder = Recorder(journal, scenario.plant)

        def keep(message):
            if isinstance(message, Plan):
                recorder.add_plan(message)
            elif isinstance(message, FromPlant) and not is_lost(message):
                recorder.add(message)

        run = simulate(scenario, Settings(states=300), observer=keep)
        recorder.commit()
    return run


def test_a_replay_is_the_run_that_the_plant_had(tmp_path, compiled):
    for seed in range(40):
        scenario = Scenario.model_validate(random_scenario(seed))
        run = record(tmp_path / "journal", scenario)
        found = replay(tmp_path / "journal")
        assert (found.number, found.is_whole, check(found.plant, found.run)) == (seed + 1, True, []), seed
        assert (found.run.executed, found.run.revisions) == (run.executed, run.revisions), seed


def test_a_replay_says_when_messages_are_missing(tmp_path, compiled):
    record(tmp_path / "journal", scenario_of(LINE), lambda message: getattr(message, "action", "") == "process:A#1:2")
    found = replay(tmp_path / "journal")
    assert (found.is_whole, found.run.unfinished) == (False, ["A#1"])


def test_a_restart_goes_on_from_a_checkpoint(rig, monkeypatch):
    monkeypatch.setattr(floor_journal, "_BETWEEN_CHECKPOINTS", 1)
    made = rig(LINE)
    made.turn()
    made.report("Saw", "finished", after=6, action="process:A#1:1")
    before = made.floor.snapshot, made.floor.waiting, made.floor.unconfirmed
    made.restart()
    assert (made.floor.snapshot, made.floor.waiting, made.floor.unconfirmed) == before
    assert commands(made.turn()) == ["process:A#1:2"]


@pytest.mark.parametrize("writing", [True, False])
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "it is no journal, so it is left as it is"),
        ("CREATE TABLE customers (name)", "it is no journal, so it is left as it is"),
        ("CREATE TABLE about (format); INSERT INTO about VALUES ('retakt-journal/9')", "it is a retakt-journal/9"),
    ],
)
def test_another_file_is_left_as_it_is(tmp_path, writing, script, cause):
    path = tmp_path / "what's this?"
    if script is None:
        path.write_text("resources: {Saw: {}}\n" * 20)
    else:
        database = sqlite3.connect(path)
        database.executescript(script)
        database.close()
    content = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        Journal(path, writing)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (content, [path])


def test_a_restart_keeps_the_floor_going_while_it_loads_and_plans_afterwards(rig):
    rig = rig(TWO_MILLS | {"orders": [{"id": "A", "part": "P", "quantity": 4, "release": 50}]})
    rig.turn()
    rig.restart()
    rig.controller.is_loading, rig.said = True, []
    assert commands(rig.turn(50))
    rig.report("Fast", "breakdown", estimate=500)
    assert not rig.controller.is_in_charge
    rig.controller.is_loading = False
    rig.turn()
    assert rig.controller.is_in_charge
    (plan,) = (content for topic, content in rig.said if topic == "controller/plan")
    assert plan["value_before"] > 500
