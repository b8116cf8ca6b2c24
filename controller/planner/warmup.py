"""Compiles the searches that a plant needs, or loads them from the cache, so that no budget pays for that."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

from ...models.nets.plant_net import PlantNet
from ...models.plans.snapshot import Snapshot
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Plant
from ..beam.beam import PackedNet
from ..compiled.jit import announcing
from ..core.budget import Budget
from ..literature.methods import read_method
from ..reordering.board import NamedNet
from ..reordering.dispatcher import Dispatcher, RuleBook
from ..reordering.reorderer import Reorderer
from ..tabu.elite import ElitePool, TabuWorker
from ..tabu.shop import Shop
from ..tabu.works import can_sequence
from ..traffic.fallback import map_of
from ..traffic.shuffling import make_way, shuffle_space
from .planner import plan
from .problem import Problem
from .selection import core_count


def warm_up(plant: Plant | None, announce: Callable[[], object] = lambda: None, algorithm: str = "auto") -> None:
    """None stands for a net. `announce` is called if there is something to compile, once for each kind of plant."""
    with announcing(announce):
        if plant is None or not read_method(algorithm).is_the_portfolio:
            _search_a_toy()
        if plant is None:
            return
        with ExitStack() as stack, announcing(lambda: _start_helper(stack)):
            _plan_a_toy(plant.has_guide_paths)
        _reorder_a_toy()
        if can_sequence(plant):
            _walk_a_toy()


def _start_helper(stack: ExitStack) -> None:
    """Numba compiles on one core, so a second process fills the cache meanwhile. What it leaves undone is done here."""
    if core_count() == 1 or not sys.executable or getattr(sys, "frozen", False):
        return
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with suppress(OSError):
        helper = stack.enter_context(
            subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
        )
        stack.push(lambda error, *_: helper.kill() if error else None)


@cache
def _plan_a_toy(with_guide_paths: bool) -> None:
    plant = _toy(with_guide_paths)
    plan(Problem(plant, "makespan", Snapshot.initial(plant), algorithm="beam"), Budget(states=100))
    if with_guide_paths:  # this is for tight spots, which the toy lacks
        road_map = map_of(plant)
        make_way(road_map.roads, shuffle_space(road_map.roads, 1, 10), 0, 0)


@cache
def _search_a_toy() -> None:
    """Their modules load only now, so that the portfolio starts sooner."""
    from ..engines import literature

    subject = literature.SearchInput(PlantNet(_start_of(_toy(False)), "makespan").net)
    literature.Search(subject, read_method("astar"), memory=0).advance(1)


@cache
def _reorder_a_toy() -> None:
    plant_net = PlantNet(_start_of(_toy(False)), "makespan")
    named = NamedNet(plant_net, PackedNet(plant_net.net))
    entries = Dispatcher(named, RuleBook(named, 0), 0).advance(100)
    Reorderer(named, 0).time(entries)


@cache
def _walk_a_toy() -> None:
    TabuWorker(ElitePool(Shop(_start_of(_toy(False))), 0), 0).advance(1)


def _start_of(plant: Plant) -> Timeline:
    return Timeline(plant, Snapshot.initial(plant))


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


if __name__ == "__main__":
    _reorder_a_toy()
    _walk_a_toy()
