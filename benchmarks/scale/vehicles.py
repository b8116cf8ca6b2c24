"""Makespans of generated flexible shops with two vehicles on a travel matrix: 1 s against a long run.

The long run has 60 s, but only 10 s in the quick form. In the full form, the 1 s is the median of three seeds.
"""

from collections.abc import Iterator
from statistics import median

from retakt.models import Plant

from ..quality.generated import agv_shop
from ..report import Target
from .checked import solved
from .figures import within
from .inputs import Inputs

# Jobs, machines, choices of machine, and the seed. A job has four operations on average.
SHOPS = ((13, 5, 2, 1), (35, 8, 3, 2), (60, 10, 2, 3))
MORE_SHOPS = ((20, 6, 3, 4), (28, 6, 2, 5), (50, 8, 4, 6))
LONG_SECONDS, QUICK_LONG_SECONDS, MOST_GAP = 60, 10, 0.05


def flexible_agv_shop(jobs: int, machines: int, choices: int, seed: int) -> Plant:
    return agv_shop(jobs, machines, 2, seed, choices)


def measure(inputs: Inputs) -> Iterator[Target]:
    seconds = QUICK_LONG_SECONDS if inputs.quick else LONG_SECONDS
    for shop in SHOPS if inputs.quick else sorted(SHOPS + MORE_SHOPS):
        short = median(solved(flexible_agv_shop(*shop), time=1, seed=seed).makespan for seed in inputs.seeds)
        long = solved(flexible_agv_shop(*shop), time=seconds)
        work = f"{len(long.operations)} operations, {shop[1]} machines, choice of {shop[2]}"
        yield within(work, short, MOST_GAP, long.makespan, f"{seconds} s: {long.makespan:,.0f}")
