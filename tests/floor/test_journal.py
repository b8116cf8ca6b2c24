"""The journal as a file, and what is kept in it of a plant that follows plans."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from retakt.controller import Settings
from retakt.controller.gateway import floor_journal
from retakt.controller.online.recorder import Recorder
from retakt.models import InputError, Plant, Scenario, check
from retakt.models.files import rollover
from retakt.models.files.journal import Journal
from retakt.models.files.rollover import RollingJournal
from retakt.models.wire.messages import FromPlant, Plan
from retakt.scenarios import replay, simulate
from retakt.scenarios.generated import random_scenario
from support.rig import commands
from support.runs import LINE, TWO_MILLS, op, scenario_of


def record(path, scenario, is_lost=lambda message: False, megabytes=32):
    with RollingJournal(path, megabytes) as journal:
        recorder = Recorder(journal, scenario.plant)

        def keep(message):
            if isinstance(message, Plan):
                recorder.add_plan(message)
            elif isinstance(message, FromPlant) and not is_lost(message):
                recorder.add(message)
                if megabytes < 1:
                    recorder.commit()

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


ONE = {"resources": {"M": {}}, "parts": {"P": [op("M", 10)]}}


def make_orders(made, numbers):
    for number in numbers:
        made.request("order", order={"id": f"O{number}", "part": "P"})
        made.report("M", "finished", after=10, action=f"process:O{number}#1:1")


def test_a_full_journal_rolls_over_and_loses_nothing(rig, monkeypatch):
    monkeypatch.setitem(rollover._RECENT, "finished", 5)
    made = rig(ONE, states=0, megabytes=0.1)
    made.request("order", order={"id": "void", "part": "P", "release": 10**6})
    made.request("cancel", job="void")
    make_orders(made, range(60))
    made.plant = Plant.model_validate(ONE | {"resources": {"M": {}, "N": {}}})
    made.restart()
    make_orders(made, range(60, 150))
    made.restart()
    first, *later = sorted(made.path.parent.glob("journal.*.0*"))
    assert (len(later) >= 2, made.path.stat().st_size < 150_000, made.checked_run().completed) == (True, True, 150)
    assert made.request("order", order={"id": "O0", "part": "P"})["accepted"]
    assert not made.request("order", order={"id": "void", "part": "P", "release": 10**6})["accepted"]
    assert made.floor.snapshot.jobs == {}
    in_the_first = replay(first).run.completed
    first.unlink()
    rest = replay(made.path)
    assert (rest.is_whole, rest.run.completed, "N" in rest.plant.resources) == (False, 150 - in_the_first, True)
    next(made.path.parent.glob("journal.*.orders")).unlink()
    with pytest.raises(InputError, match=r"it needs journal\.\w+\.orders beside it"):
        made.restart()


def test_a_roll_over_that_is_cut_off_is_done_again(rig, monkeypatch):
    made = rig(ONE, states=0, megabytes=0.06)
    roll_over = RollingJournal.roll_over
    with monkeypatch.context() as patch:
        patch.setattr(RollingJournal, "roll_over", lambda self: roll_over(self) or 1 / 0)
        with pytest.raises(ZeroDivisionError):
            make_orders(made, range(60))
    made.restart()
    make_orders(made, range(60))
    assert made.checked_run().completed == 60


def test_the_journal_of_a_plant_that_follows_plans_rolls_over_too(tmp_path, compiled):
    many = LINE | {"orders": [{"id": "A", "part": "P", "quantity": 250}]}
    run = record(tmp_path / "journal", scenario_of(many), megabytes=0.06)
    found = replay(tmp_path / "journal")
    assert (len(list(tmp_path.glob("journal.*.0*"))) > 1, found.is_whole, found.run.executed) == (
        True,
        True,
        run.executed,
    )


def test_the_journal_is_whole_without_its_log(rig, tmp_path):
    made = rig(ONE)
    make_orders(made, range(3))
    assert replay(shutil.copy(made.path, tmp_path / "copy")).run.completed == 3


def test_a_journal_whose_entries_are_all_in_a_missing_log_begins_no_new_run(tmp_path):
    database = sqlite3.connect(tmp_path / "live")
    database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE about (format)")
    shutil.copy(tmp_path / "live", tmp_path / "journal")
    database.close()
    with pytest.raises(InputError, match="all its entries are in journal-wal, which is missing"):
        RollingJournal(tmp_path / "journal")


def test_a_journal_without_notes_or_keys_for_its_cancellations_still_knows_its_past(rig):
    made, order = rig(ONE), {"id": "B", "part": "P", "release": 500}
    made.request("order", order={"id": "A", "part": "P", "quantity": 2})
    made.request("order", order=order)
    made.request("cancel", job="B")
    made.report("M", "finished", after=10, job="A")
    made.close()
    with closing(sqlite3.connect(made.path)) as database:
        database.executescript(
            "DELETE FROM entries WHERE type = 'note'; UPDATE entries SET key = NULL WHERE type = 'cancel'"
        )
    made.restart()
    made.report("M", "finished", job="A")
    assert (len(made.floor.snapshot.jobs), made.request("order", order=order)["accepted"]) == (1, False)
