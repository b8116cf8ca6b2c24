"""Weighted tardiness on the shops of `rules.py`.

CP-SAT starts from the schedule of `best_rule`, and has its time on top of building its model. It runs with 2 workers,
in the full form also with 8, and the better counts.
"""

from collections.abc import Iterator
from typing import Any

from retakt.models import Plant, Schedule

from ..report import Target
from .checked import require_valid, solved
from .figures import share_of, with_time
from .inputs import Inputs
from .processes import in_new_process
from .yardstick import Shop

SHOPS = (Shop(1, 100, 10, 1), Shop(1, 300, 20, 2), Shop(1, 1000, 30, 3), Shop(1, 3000, 50, 2))
MORE_SHOPS = (
    Shop(2, 100, 10, 2),
    Shop(3, 100, 10, 3),
    Shop(2, 300, 20, 1),
    Shop(3, 300, 20, 3),
    Shop(2, 1000, 30, 1),
    Shop(3, 1000, 30, 2),
    Shop(2, 3000, 50, 1),
    Shop(3, 3000, 50, 3),
)
CPSAT_SECONDS = 10
# The share of the tuned rule's value to reach: up to so many operations, and beyond.
SMALL, SHARE_IF_SMALL, SHARE_IF_LARGE = 2500, 0.85, 0.95


def measure(inputs: Inputs) -> Iterator[Target]:
    for shop in SHOPS if inputs.quick else SHOPS + MORE_SHOPS:
        best, tuned = (inputs.rules.schedule(rule, shop) for rule in ("best_rule", "tuned_rule"))
        first, searched = (solved(inputs.rules.plant(shop), time=time) for time in (0, 1))
        size = len(best.operations)
        yield Target(f"**{shop}** ({size:,} operations)", "", f"{with_time(first)}; {with_time(searched)}")
        yield share_of("`--time 0` (required)", first.value, 1, "`best_rule`", best.value)
        yield share_of("1 s (required)", searched.value, 1, "`tuned_rule`", tuned.value)
        share = SHARE_IF_SMALL if size <= SMALL else SHARE_IF_LARGE
        yield share_of("1 s", searched.value, share, "`tuned_rule`", tuned.value)
        yield _against_cpsat(inputs, shop, best, searched.value)


def _against_cpsat(inputs: Inputs, shop: Shop, first: Schedule, value: float) -> Target:
    aim = f"ahead of CP-SAT's {CPSAT_SECONDS} s"
    if not inputs.with_cpsat:
        return Target("1 s", aim)
    # In a process of its own, so that the memory that it leaves behind does not count against retakt's cap.
    theirs = min(
        in_new_process(_cpsat, inputs.rules.data(shop), first, workers)
        for workers in ((2,) if inputs.quick else (2, 8))
    )
    return share_of("1 s", value, 1, "CP-SAT", theirs)._replace(aim=aim, met=value < theirs)


def _cpsat(data: dict[str, Any], first: Schedule, workers: int) -> float:
    from ..cpsat.tardiness import improve

    plant = Plant.model_validate(data)
    schedule = improve(plant, first, time=CPSAT_SECONDS, workers=workers)
    require_valid(plant, schedule, "CP-SAT")
    return schedule.value
