"""Schedules and runs that have passed the checker."""

import gc
from typing import Any

from retakt.controller import solve
from retakt.models import Plant, Run, Schedule, check

from ..records import WrongResultError


def require_valid(plant: Plant, result: Schedule | Run, maker: object, may_end_early: bool = False) -> None:
    if violations := [each for each in check(plant, result) if not (may_end_early and each.rule == "unfinished")]:
        raise WrongResultError(f"{plant.name}, {maker}: {violations[0].message}")


def solved(plant: Plant, **options: Any) -> Schedule:
    """Give it a plant that is newly loaded, or the search finds the work of an earlier one cached there."""
    gc.collect()
    schedule = solve(plant, **options)
    require_valid(plant, schedule, options)
    return schedule
