"""Compiles the searches that a plant needs, or loads them from the cache, so that no budget pays for that."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ...models.plans.snapshot import Snapshot
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Plant
from ..search.jit import announcing
from ..sequencing.breeding import Herd, Walker
from ..sequencing.shop import Shop
from ..sequencing.works import can_sequence
from .budget import Budget
from .planner import plan
from .problem import Problem


def warm_up(plant: Plant, announce: Callable[[], object] = lambda: None) -> None:
    """`announce` is called if there is something to compile, which happens once for each kind of plant."""
    with announcing(announce):
        _plan_a_toy(plant.has_guide_paths)
        if can_sequence(plant):
            _walk_a_toy()


@cache
def _plan_a_toy(with_guide_paths: bool) -> None:
    plant = _toy(with_guide_paths)
    plan(Problem(plant, "makespan", Snapshot.initial(plant), algorithm="beam"), Budget(states=100))


@cache
def _walk_a_toy() -> None:
    plant = _toy(False)
    shop = Shop(Timeline(plant, Snapshot.initial(plant)))
    Walker(Herd(shop, 0), 0).advance(1)


def _toy(with_guide_paths: bool) -> Plant:
    toy: dict[str, Any] = {
        "resources": {"M": {}},
        "parts": {"P": [{"use": "M", "time": 1}]},
        "orders": [{"id": "A", "part": "P"}],
    }
    if with_guide_paths:
        paths = [{"from": "a", "to": "b", "time": 1, "two_way": True}]
        toy["transport"] = {"depot": "D", "vehicles": {"V": "a"}, "stations": {"D": "a", "M": "b"}, "paths": paths}
    return Plant.model_validate(toy)
