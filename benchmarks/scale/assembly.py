"""Flexible shops whose routes join and fork, at 1 s, against their optima.

CP-SAT has 1 s and 2 workers, on top of building its model. The aim is for the sum.
"""

from collections.abc import Iterator
from pathlib import Path

from retakt.models import load_plant

from ..report import Target
from .checked import require_valid
from .figures import within
from .inputs import Inputs
from .known import listed, results
from .processes import in_new_process

MOST_GAP = 0.02


def measure(inputs: Inputs) -> Iterator[Target]:
    figures = []
    for row, result in zip(listed(inputs, "assembly"), results(inputs, "assembly", 1), strict=True):
        theirs = in_new_process(_cpsat, inputs.data / row["file"]) if inputs.with_cpsat else 0
        figures.append((result.value, result.known, theirs))
        yield _target(result.name, None, *figures[-1])
    yield _target("**summed**", MOST_GAP, *map(sum, zip(*figures, strict=True)))


def _target(name: str, most_gap: float | None, value: float, optimum: float, theirs: float) -> Target:
    peer = f"; CP-SAT: {theirs / optimum - 1:+.1%} ({theirs:,.0f})" if theirs else ""
    return within(name, value, most_gap, optimum, f"optimum: {optimum:,.0f}{peer}")


def _cpsat(path: Path) -> float:
    from ..cpsat.solving import solve

    plant = load_plant(path)
    if (schedule := solve(plant, time=1, workers=2, seed=0)) is None:
        return float("inf")
    require_valid(plant, schedule, "CP-SAT")
    return schedule.makespan
