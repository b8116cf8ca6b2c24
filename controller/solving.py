"""Planning offline."""

from collections.abc import Callable, Mapping
from time import perf_counter
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from ..models.petri.net import PetriNet
from ..models.plans.snapshot import Snapshot
from ..models.schema.firings import FiringSequence
from ..models.schema.plant import Objective, Plant
from ..models.schema.schedule import Schedule
from .core.budget import DEFAULT_MEMORY, Budget, check_threads
from .literature.methods import read_method, with_choices
from .planner.interpreter import undisturbed
from .planner.planner import Planner
from .planner.problem import Problem
from .planner.schedules import ROWS, prepare, schedule_of
from .planner.warmup import warm_up

if TYPE_CHECKING:
    from ..models.petri.coloured import ColouredNet


class _Choices(TypedDict, total=False):
    time: float
    states: int | None
    objective: Objective | None
    algorithm: str
    heuristic: str | None
    space: str | None
    parameters: Mapping[str, object] | None
    threads: int | None
    memory: float
    seed: int
    stop: Callable[[], bool]
    progress: Callable[[float, float], object]
    bounds: Callable[[float, float], object]
    compiling: Callable[[], object]


@overload
def solve(plant: Plant, **choices: Unpack[_Choices]) -> Schedule: ...
@overload
def solve(plant: "PetriNet | ColouredNet", **choices: Unpack[_Choices]) -> FiringSequence: ...
def solve(  # pyright: ignore[reportInconsistentOverload]
    plant: "Plant | PetriNet | ColouredNet",
    *,
    time: float = 1.0,
    states: int | None = None,
    objective: Objective | None = None,
    algorithm: str = "auto",
    heuristic: str | None = None,
    space: str | None = None,
    parameters: Mapping[str, object] | None = None,
    threads: int | None = None,
    memory: float = DEFAULT_MEMORY,
    seed: int = 0,
    stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float, float], object] = lambda seconds, value: None,
    bounds: Callable[[float, float], object] = lambda seconds, bound: None,
    compiling: Callable[[], object] = lambda: None,
) -> Schedule | FiringSequence:
    """The best schedule, or for a net the best firing sequence, found in `time` seconds or in so many `states`.

    `parameters` are the algorithm's own, and also `assignment` and `zones`. The search ends sooner on a proof, or once
    `stop()` is true. `progress(seconds, value)` hears of each better plan, `bounds(seconds, bound)` of each better
    lower bound, and `compiling()` of the wait on first use. `threads` defaults to all cores. `memory` caps the
    process, in MB.
    """
    algorithm = with_choices(algorithm, {"heuristic": heuristic, "space": space, **(parameters or {})})
    read_method(algorithm)
    budget = Budget(time, states, memory)
    check_threads(threads)
    if not isinstance(plant, Plant):
        from .literature.solving import check_search, solve_net

        net = plant if isinstance(plant, PetriNet) else plant.unfold()
        check_search(net, algorithm, objective)
        warm_up(None, compiling)
        with budget.capping(f"the net '{net.name}'"):
            return solve_net(net, algorithm, budget, seed, stop, progress, bounds)
    objective = prepare(plant, objective, algorithm, budget, compiling)
    with undisturbed():
        began, snapshot = perf_counter(), Snapshot.initial(plant)
        choices: dict[str, Any] = {"seed": seed, "threads": threads, "algorithm": algorithm, "on_bound": bounds}
        problem = Problem(plant, objective, snapshot, keeps_fixed_starts=True, **choices)
        return schedule_of(problem, Planner().plan(problem, budget, stop, progress, began, ROWS), began)
