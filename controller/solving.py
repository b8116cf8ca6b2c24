"""Planning offline."""

from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, get_args, overload

from ..models.errors import NoPlanError
from ..models.petri.net import PetriNet
from ..models.plans.action import Action
from ..models.plans.rows import order_rows, to_schedule
from ..models.plans.snapshot import Snapshot
from ..models.schema.base import one_of
from ..models.schema.firings import FiringSequence
from ..models.schema.plant import Job, Objective, Plant
from ..models.schema.schedule import Schedule, SearchReport
from ..models.times import plain
from .core.budget import DEFAULT_MEMORY, Budget, check_threads
from .literature.methods import read_method, with_choices
from .planner.interpreter import undisturbed
from .planner.planner import Planner
from .planner.problem import Problem
from .planner.selection import check_method
from .planner.warmup import warm_up

if TYPE_CHECKING:
    from ..models.petri.coloured import ColouredNet

# Making a plan's rows takes about so many times as long as making its actions.
_ROWS = 1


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
    objective = objective or plant.objective
    one_of(objective, get_args(Objective), "objective")
    budget.check_fits(plant)
    check_method(plant, objective, algorithm)
    warm_up(plant, compiling, algorithm)
    with undisturbed():
        began, snapshot = perf_counter(), Snapshot.initial(plant)
        choices: dict[str, Any] = {"seed": seed, "threads": threads, "algorithm": algorithm, "on_bound": bounds}
        problem = Problem(plant, objective, snapshot, keeps_fixed_starts=True, **choices)
        outcome = Planner().plan(problem, budget, stop, progress, began, _ROWS)
        jobs = {job: state.job for job, state in snapshot.jobs.items()}
        schedule = to_schedule(plant, jobs, outcome.actions, outcome.best.totals, objective)
        _check_fixed_steps(plant, jobs, outcome.actions)
        orders = order_rows(outcome.best.completions)
        effort: dict[str, Any] = {"generated": outcome.generated} | outcome.account
        report = SearchReport(
            algorithm=algorithm,
            seconds=round(perf_counter() - began, 6),
            incumbents=[(round(seconds, 6), value) for seconds, value in outcome.values],
            one_at_a_time=outcome.one_at_a_time or None,
            **effort,
        )
    status = "optimal" if outcome.optimal else "feasible"
    return schedule.model_copy(
        update={"status": status, "lower_bound": outcome.lower_bound, "orders": orders, "search": report}
    )


def _check_fixed_steps(plant: Plant, jobs: Mapping[str, Job], actions: Iterable[Action]) -> None:
    """The search only makes them as little late as it can."""
    fixed = {(job.id, step): start for job in jobs.values() for step, start in job.fixed}
    for action in actions if fixed else ():
        if action.kind == "process" and action.start > (
            start := fixed.get((action.job or "", action.step or 0), action.start)
        ):
            late = f"{plain(round(action.start - start, 3))} {plant.time_unit}"
            raise NoPlanError(
                f"no plan was found in which step {action.step} of {action.job} starts when it is fixed; "
                f"in the best, it is {late} late"
            )
