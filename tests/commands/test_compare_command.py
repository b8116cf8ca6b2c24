import csv
import json
import signal
import subprocess
import sys
from html.parser import HTMLParser

import pytest
from typer.testing import CliRunner

from retakt.app.cli import cli
from retakt.app.terminal import console
from retakt.models import InputError
from support.processes import PATIENCE, free_port

NAME = "=<script>alert(1)</script>"
SCENARIO = {
    "plant": {
        "name": NAME,
        "resources": {NAME: {}, "Slow": {}},
        "parts": {"P": [{"one_of": [{"use": NAME, "time": 10}, {"use": "Slow", "time": 35}]}]},
        "orders": [{"id": "<img>", "part": "P", "quantity": 2}],
    },
    "events": [{"at": 1, "breakdown": NAME, "duration": 100}, {"at": 2, "order": {"id": "B", "part": "P"}}],
    "random": {"processing": {"cv": 0.1}},
}
# The cap on memory is for the whole process, which may be that of the tests.
COMPARE = ("compare", "scenario.json", "--states", 2000, "--think", 0, "--replications", 4, "--memory", "64GB")


@pytest.fixture(autouse=True)
def _scenario(tmp_path):
    (tmp_path / "scenario.json").write_text(json.dumps(SCENARIO))


@pytest.fixture
def compare(tmp_path, monkeypatch, compiled):
    """In this process, which is many times quicker."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    console.cache_clear()
    yield lambda *words: CliRunner().invoke(cli, [*map(str, (*COMPARE, "--workers", 1, *words))])
    console.cache_clear()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def values(document):
    return {name: result["values"] for name, result in json.loads(document)["policies"].items()}


def test_all_outputs_agree_and_names_stay_text(compare, tmp_path):
    shown = compare("--sweep", "price=0,1", "-o", "c.json", "--csv", "c.csv", "--report", "c.html").stdout
    document = json.loads((tmp_path / "c.json").read_text())
    reactive = document["policies"]["reactive"]
    assert (document["format"], document["objective"]) == ("retakt-comparison/1", "makespan")
    assert reactive["mean"] == pytest.approx(sum(reactive["values"]) / 4)
    assert "is better than offline" in reactive["verdict"]
    assert reactive["verdict"] in shown

    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    own = [row for row in rows if (row["price"], row["policy"], row["measure"]) == ("0", "reactive", "makespan")]
    assert [float(row["value"]) for row in own] == reactive["values"]
    assert {row["device"] for row in rows} == {"", f"'{NAME}", "Slow"}

    page = Page((tmp_path / "c.html").read_text(encoding="utf-8"))
    assert not {"script", "img", "link"} & {*page.tags}
    assert not {"src", "href"} & page.attributes
    assert all(
        words in page.text for words in (NAME, "<img>#1, planned", "down from 1", "order at 2", reactive["verdict"])
    )
    assert page.tags.count("circle") == 4 * (4 + 2 * 3)


def test_a_policy_of_the_users_own_may_fail_without_loss(compare, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from retakt.controller import Policy\nbad = Policy('bad', rule=lambda job: job.x)"
    )
    failed = compare("--policies", "fifo,mine:bad", "--json", "--report", "c.html")
    assert (str(failed.exception), failed.exception.exit_status) == ("4 runs failed", 1)
    found = values(failed.stdout)
    assert (all(found["fifo"]), found["bad"]) == (True, [None] * 4)
    assert "Failed: bad, seed 3: AttributeError" in failed.stderr
    assert "bad failed on seed 3" in (tmp_path / "c.html").read_text(encoding="utf-8")


def test_after_ctrl_c_the_same_command_goes_on(processes, compare):
    options = ("--replications", 40, "--json", "--store", "s.jsonl")
    first = processes.start(*COMPARE, *options, "--workers", 2).wait_for("8 of 80 runs")
    first.handle.send_signal(signal.SIGINT)
    assert (first.status, first.out, "Traceback" in first.err) == (130, "", False)
    second = compare(*options)
    assert "runs are saved from before" in second.stderr
    assert all(values(second.stdout)["reactive"])


def test_the_workers_end_when_the_command_is_killed(tmp_path, compiled):
    command = [
        sys.executable,
        "-m",
        "retakt.app",
        *map(str, COMPARE),
        "--replications=40",
        "--workers=2",
        "--store=s.jsonl",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as study:
        assert any(b"of 80 runs" in line for line in study.stderr)
        study.kill()
        assert study.communicate(timeout=PATIENCE)[0] == b""  # the workers hold its pipes open


def test_a_dask_cluster_gives_the_same_results(processes, compare):
    port, dask = free_port(), (sys.executable, "-m", "dask")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    processes.spawn(*dask, "scheduler", "--port", port, *local).wait_for("Scheduler at")
    address = f"tcp://127.0.0.1:{port}"
    processes.spawn(*dask, "worker", address, "--no-nanny", "--nthreads", 1, *local)
    assert values(compare("--json").stdout) == values(compare("--json", "--cluster", address).stdout)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--policies", "offline,reactiv"], "did you mean 'reactive'"),
        (["--policies", "nowhere:mine"], "cannot load the policy"),
        (["--sweep", "fleet"], "a sweep is NAME=VALUE"),
        (["--report", "nowhere/c.html"], "no such folder"),
    ],
)
def test_bad_usage_gets_status_2(compare, arguments, message):
    error = compare(*arguments).exception
    assert (isinstance(error, InputError), error.exit_status, message in str(error)) == (True, 2, True)
