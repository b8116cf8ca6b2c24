"""The examples in the docs run, and their links lead somewhere."""

import re
from pathlib import Path

import pytest

from retakt.controller import Settings, solve
from retakt.models import check, load_mapping
from retakt.scenarios import open_plant, open_scenario, simulate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language, start=""):
    blocks = (
        (page.name, block)
        for page in PAGES
        for block in re.findall(rf"```{language}\n({start}.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    )
    found = [pytest.param(block, id=name) for name, block in blocks]
    assert found
    return found


@pytest.mark.parametrize("text", examples("yaml", "format: retakt-plant"))
def test_a_plant_gets_a_valid_plan(tmp_path, text):
    (tmp_path / "plant.yaml").write_text(text, encoding="utf-8")
    plant = open_plant(str(tmp_path / "plant.yaml"))
    assert check(plant, solve(plant, states=20_000)) == []


@pytest.mark.parametrize("text", examples("yaml", "format: retakt-scenario"))
def test_a_scenario_gives_a_valid_run(tmp_path, text):
    (tmp_path / "scenario.yaml").write_text(text, encoding="utf-8")
    scenario = open_scenario(str(tmp_path / "scenario.yaml"))
    assert check(scenario.plant, simulate(scenario, Settings(states=5000))) == []


@pytest.mark.parametrize("text", examples("yaml", "format: retakt-mapping"))
def test_a_mapping_fits_the_workshop(tmp_path, text):
    (tmp_path / "mapping.yaml").write_text(text, encoding="utf-8")
    mapping = load_mapping(tmp_path / "mapping.yaml", open_plant("workshop"))
    assert mapping.rules or mapping.vda5050


@pytest.mark.parametrize("code", examples("python"))
def test_python_runs_and_prints(capsys, code):
    exec(code, {})
    assert capsys.readouterr().out


def test_links_lead_to_files():
    links = [(page, link) for page in PAGES for link in re.findall(r"]\(([^)#]+)", page.read_text(encoding="utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
