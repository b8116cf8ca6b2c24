"""The time to a first plan, and how well a budget is kept. Both are timed from outside, around the call to `solve`."""

import gc
import math
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from retakt.controller import solve
from retakt.models import Plant, Schedule, check

from ..cpsat import solving as cpsat
from ..records import Record, WrongResultError
from ..report import Target, table
from .plants import LARGE_FLOOR, plants

FIRST_PLANS = {
    "la16": 0.01,
    "la11, blocking": 0.01,
    "25 jobs, 3 AGVs": 0.01,
    "ta71": 0.2,
    "bel01": 2,
    LARGE_FLOOR: 2,
}
REPEATS, PATIENCE = 5, 10
BUDGETS = (0.05, 0.25, 1)
OVERRUN, GRACE = 0.1, 0.02


def timed(load: Callable[[], Plant], **options: Any) -> tuple[float, Schedule]:
    plant = load()
    gc.collect()
    began = perf_counter()
    schedule = solve(plant, **options)
    seconds = perf_counter() - began
    if violations := check(plant, schedule):
        raise WrongResultError(f"{plant.name}, {options}: {violations[0].message}")
    return seconds, schedule


class FirstPlans(Record):
    """For each plant: its operations, our seconds, and CP-SAT's if it found a plan."""

    rows: dict[str, tuple[int, float, float | None]]

    @classmethod
    def measure(cls, data: Path) -> "FirstPlans":
        rows = {}
        for name in FIRST_PLANS:
            load = plants(data)[name]
            _, schedule = timed(load, time=0)  # this loads the compiled code
            ours, plant = median(timed(load, time=0)[0] for _ in range(REPEATS)), load()
            theirs = (
                None if plant.has_guide_paths else cpsat.solve(plant, time=PATIENCE, workers=2, seed=0, goal=math.inf)
            )
            rows[name] = (
                len(schedule.operations),
                ours,
                theirs.search.incumbents[0][0] if theirs and theirs.search else None,
            )
        return cls(rows=rows)

    def targets(self) -> list[Target]:
        return [
            Target(f"First plan: {name}", f"{most * 1000:,g} ms", f"{ours * 1000:,.1f} ms", ours <= most, True)
            for name, most in FIRST_PLANS.items()
            for _, ours, _ in [self.rows[name]]
        ]

    def text(self) -> str:
        rows = (
            (name, f"{size:,}", f"{ours * 1000:,.1f} ms", f"{theirs / ours:.1f} times as long" if theirs else "none")
            for name, (size, ours, theirs) in self.rows.items()
        )
        return (
            f"### First plan\n\nThe median of {REPEATS} calls of `solve(plant, time=0)`, up to the whole schedule. "
            f"CP-SAT has 2 workers and {PATIENCE} s, and no model for guide paths. Where it starts from a greedy plan, "
            f"that is its first.\n\n{table(('Plant', 'Operations', 'retakt', 'CP-SAT'), rows)}"
        )


class Overruns(Record):
    """For each plant and budget that leaves time for a first plan, the seconds of each call."""

    rows: dict[str, dict[float, list[float]]]

    @classmethod
    def measure(cls, data: Path) -> "Overruns":
        rows = {}
        for name, load in plants(data).items():
            first = min(timed(load, time=0, objective="flow_time")[0] for _ in range(2))
            budgets = [budget for budget in BUDGETS if budget > first] or [3]
            rows[name] = {
                budget: [timed(load, time=budget, objective=aim)[0] for aim in ("makespan", "flow_time")]
                for budget in budgets
            }
        return cls(rows=rows)

    def targets(self) -> list[Target]:
        calls = [(budget, seconds) for row in self.rows.values() for budget, own in row.items() for seconds in own]
        kept = sum(seconds <= budget * (1 + OVERRUN) + GRACE for budget, seconds in calls)
        worst = max(seconds - budget for budget, seconds in calls)
        reached = f"{kept} of {len(calls)} calls; at most {worst * 1000:.0f} ms over"
        return [
            Target(
                "The budget",
                f"overrun by at most {OVERRUN:.0%} + {GRACE * 1000:g} ms",
                reached,
                kept == len(calls),
                True,
            )
        ]

    def text(self) -> str:
        budgets = sorted({budget for row in self.rows.values() for budget in row})
        rows = (
            (name, *(f"{max(row[budget]) / budget:.2f}" if budget in row else "" for budget in budgets))
            for name, row in self.rows.items()
        )
        header = ("Plant", *(f"{each:g} s" for each in budgets))
        return (
            "### The budget\n\nThe time of `solve` over its budget, for the slower of makespan and flow time. "
            f"Budgets too short for a first plan are left out.\n\n{table(header, rows)}"
        )
