"""No result replaces an input or another result, and none is left half written."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from retakt.app.cli import cli
from retakt.app.writing import write
from retakt.models import InputError

PLANT = "{resources: {M: {}}, parts: {P: [{use: M, time: 2}]}, orders: [{id: A, part: P}]}"
JOURNAL = Path(__file__).parents[1] / "formats" / "1" / "devices.sqlite"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.yaml").write_text(PLANT)
    Path("day.yaml").write_text("{format: retakt-scenario/1, plant: a.yaml}")
    Path("shop.txt").write_text("1 1\n0 3\n")
    Path("link.yaml").symlink_to("a.yaml")
    shutil.copy(JOURNAL, "J")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve a.yaml -o a.yaml", "reads that file"),
        ("solve a.yaml --gantt nowhere/x.svg", "no such folder"),
        ("solve a.yaml --gantt x.png", "must end in"),
        ("solve a.yaml -o link.yaml", "reads that file"),
        ("solve a.yaml --csv x -o ./x", "another result"),
        ("solve a.yaml --gantt x.svg -o x.svg", "another result"),
        ("run day.yaml -o a.yaml", "reads that file"),
        ("run day.yaml --report x -o x", "another result"),
        ("compare day.yaml --store s --csv s", "another result"),
        ("compare day.yaml --report day.yaml", "reads that file"),
        ("replay J -o J", "reads that file"),
        ("replay J -o J-wal", "reads that file"),
        ("net a.yaml --pnml a.yaml", "reads that file"),
        ("bench a.yaml -o a.yaml", "reads that file"),
        ("import shop.txt -o shop.txt --force", "reads that file"),
    ],
)
def test_a_result_that_has_no_place_of_its_own_is_refused(folder, command, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(InputError, match=cause):
        CliRunner().invoke(cli, command.split(), catch_exceptions=False)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_write_that_fails_leaves_the_old_file(folder, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    before = set(folder.iterdir())
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write(Path("a.yaml"), b"new")
    assert (Path("a.yaml").read_text(), set(folder.iterdir())) == (PLANT, before)


def test_a_new_file_keeps_the_links_and_rights_of_the_old(folder):
    Path("a.yaml").chmod(0o600)
    write(Path("link.yaml"), b"new")
    assert (Path("a.yaml").read_bytes(), Path("a.yaml").stat().st_mode & 0o777) == (b"new", 0o600)
    assert Path("link.yaml").is_symlink()


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_files_are_written_though_nobody_reads_the_output(folder, compiled, flags):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "retakt.app", "solve", "a.yaml", "-o", "plan.json", "--csv", "plan.csv", *flags]
    assert subprocess.run(command, stdout=writer, stderr=writer, check=False).returncode == 0
    os.close(writer)
    assert json.loads(Path("plan.json").read_text())["makespan"] == 2
    assert "A#1" in Path("plan.csv").read_text()


def test_a_replay_writes_nothing_in_a_read_only_folder(folder, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # no folder is read-only for root
    before = set(folder.iterdir())
    assert "complete" in CliRunner().invoke(cli, ["replay", "J", "--json"], catch_exceptions=False).stdout
    assert set(folder.iterdir()) == before
