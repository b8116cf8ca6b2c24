"""Makespans at 2 s in a warehouse with 500 tasks and 10 to 50 vehicles, against the published ones.

In the full form, each is the median of three seeds.
"""

from collections.abc import Iterator

from ..report import Target
from .inputs import Inputs
from .known import results

SECONDS, MOST_GAP = 2, 0.1


def measure(inputs: Inputs) -> Iterator[Target]:
    return (result.target(MOST_GAP) for result in results(inputs, "kiva", SECONDS))
