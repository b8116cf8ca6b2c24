"""`solve`, `check`, `net` and `bench` as a user runs them."""

import json
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from retakt.app.cli import cli
from retakt.app.terminal import console
from retakt.models import InputError, PetriNet
from retakt.models.petri.export import to_pnml
from support.timspat import write_two_by_two


@pytest.fixture
def retakt(tmp_path, monkeypatch):
    """In this process, which is many times quicker."""
    monkeypatch.chdir(tmp_path)
    console.cache_clear()
    net = PetriNet()
    for name, tokens in {"raw": 2, "drill": 1, "done": 0}.items():
        net.add_place(name, tokens)
    net.add_transition("bore", ["raw", "drill"], ["done", "drill"])
    (tmp_path / "bare.pnml").write_text(to_pnml(net))
    yield lambda *words: CliRunner().invoke(cli, list(words), catch_exceptions=False)
    console.cache_clear()


def test_a_net_is_solved_once_it_has_a_goal_and_durations(processes):
    write_two_by_two(processes.folder)
    assert "makespan 22 (optimal)" in processes.run("solve", "main.txt", "--algorithm", "astar", "-o", "x.json").out
    assert "Valid: makespan 22." in processes.run("check", "main.txt", "x.json").out


def test_a_net_with_no_goal_or_durations_is_told_how_to_give_them(retakt, tmp_path):
    with pytest.raises(InputError, match=r"no goal and no durations.*--goal 'done=1'.*--duration 'bore=5'"):
        retakt("solve", "bare.pnml")
    flags = "--goal", "done=2", "--duration", "bore=2.5"
    found = json.loads(retakt("solve", "bare.pnml", *flags, "--json").stdout)
    assert [(row["transition"], row["time"], row["end"]) for row in found["firings"]] == [
        ("bore", 0, 2.5),
        ("bore", 2.5, 5),
    ]
    for row, fault in (({"time": 2}, "too few tokens ready in 'drill'"), ({"end": 4}, "ends at 5"), (None, "the goal")):
        firings = [found["firings"][0], *([found["firings"][1] | row] if row else [])]
        (tmp_path / "wrong.json").write_text(json.dumps(found | {"firings": firings}))
        verdict = retakt("check", "bare.pnml", "wrong.json", *flags)
        assert (verdict.exit_code, fault in verdict.stdout) == (1, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve ex11 --algorithm astra", "did you mean 'astar'"),
        ("solve ex11 --algorithm bas:widht=3", "did you mean 'width'"),
        ("solve ex11 --algorithm bas:width=0", "whole number from 1"),
        ("solve ex11 --algorithm bas:5", "NAME=VALUE"),
        ("solve ex11 --algorithm als:space=ordered --space reduced", "given twice"),
        ("solve bare.pnml --zones net", "no vehicles or zones"),
        ("bench ex11 bare.pnml", "no goal"),
        ("solve ex11 --algorithm als --heuristic none", "unknown heuristic"),
        ("solve ex11 --goal done=1", "for a Petri net"),
        ("solve bare.pnml --goal done", "PLACE=N"),
        ("solve bare.pnml --goal don=1", "did you mean 'done'"),
        ("solve bare.pnml --goal done=1.5", "whole number"),
        ("solve bare.pnml --goal done=1 --duration bore=-1", "from 0 to"),
        ("solve bare.pnml --gantt x.svg", "for a plant"),
        ("run workshop-breakdown --algorithm als:depth=3", "no parameter 'depth'"),
        ("bench ex11 --algorithms als,als", "twice"),
    ],
)
def test_bad_usage_names_its_cause(retakt, words, cause):
    with pytest.raises(InputError, match=cause):
        retakt(*words.split())


def test_solve_says_when_the_plan_is_not_the_searchs_own(retakt):
    assert "astar found no plan" in retakt("solve", "ex71", "--algorithm", "astar", "--states", "10").stderr
    assert "found" not in retakt("solve", "ex11", "--algorithm", "als", "--states", "100000").stderr


def test_solve_and_run_write_their_charts_and_tables(retakt, tmp_path):
    shown = retakt(
        "solve", "ex11", "--algorithm", "beam", "--states", "500000", "--gantt", "plan.svg", "--csv", "plan.csv"
    )
    assert "96  (bound 96)" in shown.stderr
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")
    assert len((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()) > 13
    retakt("run", "workshop-breakdown", "--algorithm", "als", "--states", "2000", "--report", "run.html")
    assert "breakdown" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_net_exports_and_counts(retakt, tmp_path):
    counts = json.loads(retakt("net", "two-by-two", "--json").stdout)
    assert (counts["reachable"], counts["dead"], counts["incomplete"]) == (9, 0, [])
    assert "markings" not in retakt("net", "ex11-v2", "--zones", "net", "--pnml", "z.pnml", "--dot", "z.dot").stdout
    assert (tmp_path / "z.dot").read_text(encoding="utf-8").startswith("digraph")
    assert (
        json.loads(retakt("solve", "z.pnml", "--algorithm", "dfbnb", "--states", "1", "--json").stdout)["value"] >= 96
    )
    assert "Dead markings: 1" in retakt("net", "bare.pnml").stdout
    assert "Reachable markings: at least" in retakt("net", "bgl4", "--time", "0").stdout


def test_bench_judges_each_search_by_its_own_plans(retakt, tmp_path):
    flags = "--algorithms", "beam,gfbs:width=5,bfida", "--states", "3000", "--chart", "q.svg", "-o", "b.json"
    shown = retakt("bench", "two-by-two", "ex71", *flags).stdout
    results = json.loads((tmp_path / "b.json").read_text())["results"]
    assert [row["status"] for row in results] == [*["optimal"] * 3, "feasible", "feasible", "none"]
    assert "22*" in shown
    assert "gfbs:width=5" in (tmp_path / "q.svg").read_text(encoding="utf-8")
