import os
import re
import shlex
import shutil
from glob import glob
from itertools import chain
from pathlib import Path

import pytest
import typer

from retakt.app.importing import import_, init
from retakt.controller import Settings, solve
from retakt.models import check, load_plant
from retakt.models.files.document import files_read
from retakt.scenarios import open_plant, open_scenario, simulate

ROOT = Path(__file__).parents[2]
ROUTING = "Part,Machine,Time (min)\nhub,Saw,2\n"

commands = typer.Typer()
commands.command()(init)
commands.command("import")(import_)


def retakt(line):
    files_read.clear()  # as in a new process
    commands(shlex.split(line), standalone_mode=False)


@pytest.mark.parametrize("page", ["first-plant.md", "importing.md"])
def test_the_manual_can_be_followed(save, page):
    """Plans and runs are made in this process, on a small budget."""
    shutil.copytree(ROOT / "examples/tables", "examples/tables", ignore=shutil.ignore_patterns("*.yaml"))
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    lines = "".join(blocks).splitlines()
    assert lines
    for line in lines:
        match line.split():
            case ["cd", folder]:
                os.chdir(folder)
            case ["retakt", "solve", file]:
                plant = open_plant(file)
                assert check(plant, solve(plant, states=2000)) == []
            case ["retakt", "run", file]:
                scenario = open_scenario(file)
                run = simulate(scenario, Settings(states=1000))
                assert (check(scenario.plant, run), run.unfinished) == ([], [])
            case _:
                words = (sorted(glob(word)) if "*" in word else [word] for word in line.split()[1:])
                retakt(" ".join(chain(*words)))


def test_init_says_what_is_next_and_overwrites_only_by_force(save, refusal, capsys):
    save("scenario.yaml", "mine")
    assert refusal(retakt, "init").startswith("scenario.yaml exists; overwrite it with --force")
    assert os.listdir() == ["scenario.yaml"]
    retakt("init --force")
    assert "retakt solve plant.yaml\n  retakt run scenario.yaml" in capsys.readouterr().out
    save("scenario.yaml", re.sub(r"(?m)^  # ", "  ", Path("scenario.yaml").read_text(encoding="utf-8")))
    assert len(open_scenario("scenario.yaml").events) == 4


def test_import_reports_and_overwrites_only_by_force(save, refusal, capsys):
    save("routing.csv", ROUTING)
    save("my shop.yaml", "mine")
    line = "import routing.csv -o 'my shop.yaml' --speed 2"
    assert refusal(retakt, line).startswith("my shop.yaml exists")
    assert Path("my shop.yaml").read_text() == "mine"
    retakt(line + " --force")
    out = capsys.readouterr().out
    for text in ("routing.csv: routing, 1 row", "--speed has no effect", "1 part, 1 order", "solve 'my shop.yaml'"):
        assert text in out
    assert list(load_plant("my shop.yaml").parts) == ["hub"]


def test_a_printed_plant_is_alone_on_standard_output(save, capsys):
    retakt(f"import {save('routing.txt', ROUTING)} -o -")
    assert list(load_plant(save("printed.yaml", capsys.readouterr().out)).parts) == ["hub"]


@pytest.mark.parametrize(
    "content",
    [
        "# two jobs\n2 2\n0 5 1 6\n1 7 0 8\n",
        "1\t3\t1.5\r\n2 2 1 5 3 4 1 2 6\r\n",
        "Nb of jobs, Nb of Machines\n1 2 840612802\nTimes\n5 6\nMachines\n2 1",
        (ROOT / "scenarios/plants/factory.yaml").read_text(encoding="utf-8"),
    ],
    ids=["jsplib", "fjsplib", "taillard", "plant"],
)
def test_shops_and_plants_load_back_the_same(save, content):
    retakt(f"import {save('shop', content)}")
    assert load_plant("plant.yaml").to_json() == load_plant("shop").to_json()


def test_a_flag_settles_a_shop_that_fits_two_forms(save, refusal):
    save("shop.txt", "1 3\n1 1 2 9\n")
    assert "ambiguous" in refusal(retakt, "import shop.txt")
    retakt("import shop.txt --as shop.txt=fjsplib --time-unit h")
    plant = load_plant("plant.yaml")
    assert (plant.time_unit, [step.time for step in plant.parts["P1"]]) == ("h", [9])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gone.csv", "gone.csv: no such file"),
        ("notes.txt", "notes.txt: not a table with known headings"),
        ("other.json", "other.json:1: neither a LIF layout"),
        ("orders.csv", "no routing table"),
        ("routing.csv shop.jsp", "shop.jsp and routing.csv both give the parts"),
        ("routing.csv --as routing", "expected --as NAME=KIND, not 'routing'"),
        ("routing.csv --column Part=prat", "unknown meaning for --column 'prat'; did you mean 'part'?"),
        ("routing.csv --column Prat=part", "--column: no table has the heading 'Prat'; did you mean 'Part'?"),
        ("routing.csv --speed nan", "--speed must be more than 0"),
        ("routing.csv --start soon", "--start: expected a date"),
        ("routing.csv --scenario plant.yaml", "--scenario needs the plant in a file of its own"),
    ],
)
def test_bad_usage_writes_nothing(save, refusal, arguments, message):
    files = {"routing.csv": ROUTING, "orders.csv": "Part,Qty\nhub,1", "shop.jsp": "1 1\n0 1", "other.json": '{"a": 1}'}
    for name, content in (files | {"notes.txt": "Hello, world"}).items():
        save(name, content)
    assert refusal(retakt, f"import {arguments}").startswith(message)
    assert not Path("plant.yaml").exists()
