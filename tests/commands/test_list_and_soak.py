import json
import re

import pytest

from retakt.app.soaking import show_soak
from retakt.models import RetaktError
from retakt.scenarios import soaking
from retakt.scenarios.bundled import catalogue


def words(process):
    return set(re.findall(r"[\w-]+", process.out))


def test_list_names_every_plant_scenario_and_family(processes):
    plants, scenarios, papers = catalogue()
    shown = words(processes.run("list"))
    assert {each.name for each in (*plants, *scenarios, *papers)} <= shown
    assert "fms07" not in shown


def test_list_all_names_every_instance(processes):
    assert {name for family in catalogue().papers for name in family.names} <= words(processes.run("list", "--all"))


def test_soak_gives_the_same_totals_with_any_number_of_workers(processes):
    alone, shared = (processes.run("soak", "--runs", 6, "--seed", 10, "--workers", workers).out for workers in (1, 2))
    assert alone.startswith("6 runs: every one finished its jobs and passed the checker")
    assert alone == shared


def test_soak_refuses_a_missing_folder(processes):
    assert "no such folder" in processes.run("soak", "--keep", "nowhere", status=2).err


def test_a_failing_seed_is_kept_with_the_command_that_repeats_it(processes, tmp_path, monkeypatch, capsys):
    real = soaking.judge(3)
    monkeypatch.setattr(soaking, "judge", lambda seed: soaking.Verdict(seed, "a fault" if seed == 3 else None))
    with pytest.raises(RetaktError, match="1 of 3 runs failed"):
        show_soak(range(2, 5), 1, tmp_path)
    finding, command = capsys.readouterr().out.splitlines()
    assert finding == "Seed 3: a fault"
    repeated = json.loads(processes.run(*command.split()[1:], "--json").out)
    assert (repeated["completed"], len(repeated["revisions"])) == (real.jobs, real.revisions)
