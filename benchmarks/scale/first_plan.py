"""The time and memory of `solve(plant, time=0)`, up to the whole schedule, on shops of `rules.py`.

Each plan is made in a new process. The time leaves out reading the plant's file. The memory includes that: it is the
peak beyond what the process holds once it has planned a tiny shop. The full form takes the median of three processes,
but for the largest shop.
"""

import gc
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from retakt.controller import solve
from retakt.models import load_plant

from ..report import Target
from ..response.processes import megabytes
from .checked import require_valid, solved
from .figures import ratio, times_as_long
from .inputs import Inputs
from .processes import in_new_process
from .yardstick import Shop

TINY, SMALL, MEDIUM, LARGE = (Shop(1, jobs, 50, 2) for jobs in (10, 300, 3000, 30_000))
MOST_SECONDS, MOST_GROWTH = 0.3, 15
# In MB, and so large that it never decides anything.
MEMORY = 16_000


class Cost(NamedTuple):
    operations: int
    seconds: float
    megabytes: float
    rule_seconds: float


def measure(inputs: Inputs) -> Iterator[Target]:
    solved(inputs.rules.plant(TINY), time=0)  # so that none of the processes has to compile
    costs = []
    for shop in (SMALL, MEDIUM) if inputs.quick else (SMALL, MEDIUM, LARGE):
        costs.append(cost := _cost(inputs, shop))
        yield Target(
            f"{cost.operations:,} operations",
            f"{MOST_SECONDS} s" if shop == MEDIUM else "",
            f"{cost.seconds:.3f} s, {cost.megabytes:,.0f} MB",
            cost.seconds <= MOST_SECONDS,
            peer=times_as_long(cost.seconds, "one pass of a rule", cost.rule_seconds),
        )
    for small, large in pairwise(costs):
        _, seconds, memory, rule = map(ratio, large, small)
        work, aim = f"From {small.operations:,} to {large.operations:,}", f"at most {MOST_GROWTH} times"
        peer = f"one pass of a rule: {rule:.1f} times"
        yield Target(f"{work}: time", aim, f"{seconds:.1f} times", seconds <= MOST_GROWTH, peer=peer)
        yield Target(f"{work}: memory", aim, f"{memory:.1f} times", memory <= MOST_GROWTH)


def _cost(inputs: Inputs, shop: Shop) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "tiny.json"), Path(folder, "shop.json")
        for file, each in zip(files, (TINY, shop), strict=True):
            file.write_text(json.dumps(inputs.rules.data(each)), encoding="utf-8")
        repeats = 1 if inputs.quick or shop == LARGE else 3
        trials = [(*in_new_process(_plan, *files), inputs.rules.seconds_of_a_pass(shop)) for _ in range(repeats)]
    return Cost(*map(median, zip(*trials, strict=True)))


def _plan(tiny: Path, file: Path) -> tuple[int, float, float]:
    solve(load_plant(tiny), time=0)
    gc.collect()
    # Linux then forgets the peak of loading the compiled code, which could hide that of a small plant.
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    idle = megabytes(os.getpid(), "VmRSS")
    plant = load_plant(file)
    began = perf_counter()
    schedule = solve(plant, time=0, memory=MEMORY)
    seconds = perf_counter() - began
    peak = megabytes(os.getpid(), "VmHWM")
    require_valid(plant, schedule, "the first plan")
    return len(schedule.operations), seconds, peak - idle
