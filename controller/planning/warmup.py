"""Compiles the search, or loads it from the cache, so that no budget pays for that."""

from collections.abc import Callable
from functools import cache

from ...models.plans.snapshot import Snapshot
from ...models.schema.plant import Plant
from ..search.jit import announcing
from .budget import Budget
from .planner import Problem, plan


def warm_up(announce: Callable[[], object] = lambda: None) -> None:
    """`announce` is called if there is something to compile, which happens once after installation."""
    with announcing(announce):
        _plan_a_toy()


@cache
def _plan_a_toy() -> None:
    toy = {"resources": {"M": {}}, "parts": {"P": [{"use": "M", "time": 1}]}, "orders": [{"id": "A", "part": "P"}]}
    plant = Plant.model_validate(toy)
    plan(Problem(plant, "makespan", Snapshot.initial(plant)), Budget(states=10))
