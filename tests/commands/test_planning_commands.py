import json
import os
import re
import signal

import numba
import pytest
from typer.main import get_command

from retakt.app.cli import cli
from retakt.controller import Settings
from retakt.controller.compiled.jit import announcing

PLANT = """\
format: retakt-plant/1
resources: {Saw: {}, "[b]Mill\\e[31m": {}}
parts:
  shaft: [{use: Saw, time: 2}, {use: "[b]Mill\\e[31m", time: 3}]
orders:
  - {id: A, part: shaft, quantity: 2}
"""


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    return "plant.yaml"


def test_solve_prints_one_document_that_check_accepts(processes, tmp_path, plant):
    solved = processes.run("solve", plant, "--json", "--threads", 1, "--algorithm", "beam", "-o", "plan.json")
    schedule = json.loads(solved.out)
    assert (schedule["status"], schedule["value"], schedule["lower_bound"]) == ("optimal", 8, 8)
    assert schedule["search"]["incumbents"][-1][1] == 8
    assert processes.run("check", plant, "plan.json").out == "Valid: makespan 8 s.\n"
    schedule["operations"][0]["end"] -= 1
    (tmp_path / "plan.json").write_text(json.dumps(schedule))
    assert "Invalid" in processes.run("check", plant, "plan.json", status=1).out


def test_names_stay_text_in_the_terminal(processes, plant):
    shown = processes.run("solve", plant, "--objective", "flow_time").out
    assert "[b]Mill\\x1b[31m" in shown
    assert "plant: flow time 13 s (optimal)" in shown


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("use: Saw", "use: Sav", "plant.yaml:4: .*unknown resource 'Sav'; did you mean 'Saw'"),
        ("time: 2", "time: -2", "plant.yaml:4: .*time"),
        ("{Saw: {},", "{Saw: {}, Saw: {},", "plant.yaml:2: .*duplicate key 'Saw'"),
        ("quantity: 2}", "quantity: 2}\n  - {id: A, part: shaft}", "plant.yaml:7: .*duplicate order id 'A'"),
        (
            "orders:",
            "transport: {depot: D, vehicles: {V: D}, travel: {D: {Saw: 1}}}\norders:",
            "plant.yaml:5: .*missing",
        ),
    ],
)
def test_a_bad_plant_gets_status_2_with_file_line_and_cause(processes, tmp_path, old, new, message):
    (tmp_path / "plant.yaml").write_text(PLANT.replace(old, new))
    refused = processes.run("solve", "plant.yaml", "--json", status=2)
    assert refused.out == ""
    assert re.search(message, refused.err)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "workshp"], "did you mean 'workshop'"),
        (["solve", "workshop", "--time", "nan"], "search time"),
        (["solve", "workshop", "--algorithm", "bean"], "did you mean 'beam'"),
        (["solve", "workshop", "--memory", "lots"], "not a size such as"),
        (["solve", "workshop", "--memory", "0.3GB"], "400 MB or more, not 300 MB"),
        (["run", "workshop-breakdown", "--memory", "100MiB"], "400 MB or more, not 104.858 MB"),
        (["solve", "workshop", "-o", "nowhere/plan.json"], "no such folder"),
        (["run", "workshop-breakdown", "--policy", "ofline"], "did you mean 'offline'"),
        (["run", "factory"], "'factory' is a bundled plant, and a scenario is needed"),
        (["solve", "factory-pin"], "'factory-pin' is a bundled scenario, and a plant is needed"),
        (["run", "workshop-breakdown", "--prefix", "a"], "--prefix needs --broker"),
        (["run", "workshop-breakdown", "--speed", "0"], "speed"),
        (["plant", "workshop-breakdown", "--broker", "127.0.0.1"], "mqtt://host:port"),
    ],
)
def test_bad_usage_gets_status_2(processes, arguments, message):
    assert message in processes.run(*arguments, status=2).err


def test_a_second_process_compiles_nothing(processes, plant):
    # Numba then reports each use of its cache.
    solved = processes.run("solve", plant, env=os.environ | {"NUMBA_DEBUG_CACHE": "1"})
    assert "data loaded" in solved.out
    assert "saved" not in solved.out
    assert "Compiling" not in solved.err


def test_compiling_is_announced_once():
    heard = []
    with announcing(lambda: heard.append("compiling")):
        assert [numba.njit(lambda x: x + 1)(each) for each in (1, 2.5)] == [2, 3.5]
    assert heard == ["compiling"]


def test_ctrl_c_returns_the_best_plan_so_far(processes, tmp_path):
    rows = (
        " ".join(f"{(job * 3 + k * 7) % 20} {(job * 31 + k * k * 17) % 97 + 1}" for k in range(20)) for job in range(20)
    )
    (tmp_path / "shop.jsp").write_text("20 20\n" + "\n".join(rows))
    solving = processes.start("solve", "shop.jsp", "--time", 1000, "--json").wait_for(" s  ")
    solving.handle.send_signal(signal.SIGINT)
    assert solving.status == 0
    assert len(json.loads(solving.out)["operations"]) == 400


@pytest.mark.parametrize("command", ["run", "compare", "controller"])
def test_the_help_gives_the_true_price(command):
    (option,) = (each for each in get_command(cli).commands[command].params if each.name == "price")
    assert float(option.show_default) == Settings().price
