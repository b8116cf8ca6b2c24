"""A first plan for a shop without buffers. With large lots CP-SAT is slow to find one, and a user would give it one."""

from collections import Counter, defaultdict
from itertools import accumulate, product
from typing import NamedTuple

from retakt.models import Plant

from .formulation import Choice, Option


class Passage(NamedTuple):
    """A job's way through the shop: the times at which it enters each machine, and at which it leaves the last."""

    options: tuple[Option, ...]
    times: list[int]


def insert_jobs(plant: Plant, work: dict[str, list[Choice]]) -> dict[str, Passage]:
    """Each job goes in as early as it can run through without waiting. Orders take turns, or come one by one."""
    in_turns = sorted(work, key=lambda job: int(job.rpartition("#")[2]))
    plans = [_insert(plant, {job: work[job] for job in jobs}) for jobs in (in_turns, work)]
    return min(plans, key=lambda plan: max(passage.times[-1] for passage in plan.values()))


def _insert(plant: Plant, work: dict[str, list[Choice]]) -> dict[str, Passage]:
    """A part counts on a machine at the instant that it leaves too, so the moves of an instant work in any order."""
    parts_on = Counter[tuple[str, int]]()
    full_times = defaultdict[str, int](int)  # a bit for each instant
    plan = {}
    for job, route in work.items():
        passages = (_earliest(options, full_times) for options in product(*route))
        plan[job] = passage = min(passages, key=lambda passage: passage.times)
        for option, enter in zip(passage.options, passage.times, strict=False):
            for time in range(enter, enter + option.time + 1):
                parts_on[option.machine, time] += 1
                if parts_on[option.machine, time] == plant.resources[option.machine].capacity:
                    full_times[option.machine] |= 1 << time
    return plan


def _earliest(options: tuple[Option, ...], full_times: dict[str, int]) -> Passage:
    offsets = list(accumulate((option.time for option in options), initial=0))
    barred = 0
    for option, offset in zip(options, offsets, strict=False):
        for time in range(offset, offset + option.time + 1):
            barred |= full_times[option.machine] >> time
    start = (~barred & (barred + 1)).bit_length() - 1  # the lowest bit that is not set
    return Passage(options, [start + offset for offset in offsets])
