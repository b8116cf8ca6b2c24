"""Public benchmarks at 1 s, each with its own objective, against their known values.

The aim is for the sum over a family. In the full form, each value is the median of three seeds.
"""

from collections.abc import Iterator

from ..report import Target
from .inputs import Inputs
from .known import Result, results

MOST_GAPS = {"singer-pinedo": 0.02, "setups": 0.01, "flow-tardiness": 0.03, "large-shops": 0.1}


def measure(inputs: Inputs) -> Iterator[Target]:
    for family, most_gap in MOST_GAPS.items():
        figures = []
        for result in results(inputs, family, 1):
            figures.append((result.known, result.first, result.value))
            yield result.target()
        yield Result(f"**{family}**, summed", *map(sum, zip(*figures, strict=True))).target(most_gap)
