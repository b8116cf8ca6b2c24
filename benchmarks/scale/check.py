"""`retakt check` against `retakt solve` with its default budget, as whole commands, on a shop with vehicles."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..quality.generated import agv_shop
from ..report import Target
from .checked import solved
from .figures import times_as_long
from .inputs import Inputs
from .processes import seconds_of_command

JOBS, MACHINES, VEHICLES = 10_000, 10, 5


def measure(inputs: Inputs) -> Iterator[Target]:
    solved(agv_shop(20, MACHINES, VEHICLES, 0), time=0.1)  # so that the command does not have to compile
    with tempfile.TemporaryDirectory() as folder:
        plant, schedule = Path(folder, "plant.json"), Path(folder, "schedule.json")
        plant.write_text(agv_shop(JOBS, MACHINES, VEHICLES, 0).to_json(), encoding="utf-8")
        solving = seconds_of_command("solve", plant, "-o", schedule)
        checking = seconds_of_command("check", plant, schedule)
    work, peer = f"{JOBS:,} jobs, {VEHICLES} vehicles", times_as_long(checking, "`retakt solve`", solving)
    yield Target(work, "no longer than planning them", f"{checking:.1f} s", checking <= solving, peer=peer)
