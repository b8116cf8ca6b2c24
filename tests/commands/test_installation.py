import os
import shutil
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = ("app", "controller", "models", "plant_sim", "scenarios")


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {path.parent.relative_to(ROOT).parts for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")}
    assert sorted(listed) == sorted(".".join(("retakt", *parts)) for parts in found)


def test_the_wheel_runs_the_demo_beside_a_users_own_models_py(processes, tmp_path):
    source, home = tmp_path / "source", tmp_path / "home"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = (sys.executable, "-m", "pip", "--quiet")
    building = processes.spawn(*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, source)
    assert building.status == 0, building.err
    shutil.rmtree(source)
    # The new environment borrows our dependencies, but not our editable retakt, whose hook it does not run.
    venv.create(home)
    installing = processes.spawn(*pip, "--python", home, "install", "--no-deps", *tmp_path.glob("*.whl"))
    assert installing.status == 0, installing.err
    (next(home.rglob("site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models')")

    assert {path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")} == {
        path.relative_to(package) for package in home.rglob("site-packages/retakt") for path in package.rglob("*.py")
    }
    demo = processes.spawn(home / "bin" / "retakt", "demo", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert demo.status == 0, demo.err
    assert "Compiling" not in demo.err  # all installations of one version share their cache
    for part in ("First plan", "breaks down", "Revision (breakdown", "offline  reactive"):
        assert part in demo.out
