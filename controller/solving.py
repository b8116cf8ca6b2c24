"""Planning offline."""

from collections.abc import Callable
from time import perf_counter
from typing import get_args

from ..models.plans.rows import to_schedule
from ..models.plans.snapshot import Snapshot
from ..models.schema.base import one_of
from ..models.schema.plant import Objective, Plant
from ..models.schema.schedule import Schedule, SearchReport
from .planning.budget import DEFAULT_MEMORY, Budget, check_threads
from .planning.interpreter import undisturbed
from .planning.planner import plan
from .planning.problem import Algorithm, Problem
from .planning.warmup import warm_up

# Making a plan's rows takes about so many times as long as making its actions.
_ROWS = 0.4


def solve(
    plant: Plant,
    *,
    time: float = 1.0,
    states: int | None = None,
    objective: Objective | None = None,
    algorithm: Algorithm = "auto",
    threads: int | None = None,
    memory: float = DEFAULT_MEMORY,
    seed: int = 0,
    stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float, float], object] = lambda seconds, value: None,
    compiling: Callable[[], object] = lambda: None,
) -> Schedule:
    """The best schedule found in `time` seconds or, if given, in so many `states`.

    The search ends sooner on a proof, or once `stop()` is true. `progress(seconds, value)` hears of each better plan,
    and `compiling()` of the wait on first use. `threads` defaults to all cores. `memory` caps the process, in MB.
    """
    one_of(algorithm, get_args(Algorithm), "algorithm")
    objective = objective or plant.objective
    one_of(objective, get_args(Objective), "objective")
    check_threads(threads)
    budget = Budget(time, states, memory)
    warm_up(plant, compiling)
    with undisturbed():
        began, snapshot = perf_counter(), Snapshot.initial(plant)
        problem = Problem(plant, objective, snapshot, seed=seed, threads=threads, algorithm=algorithm)
        outcome = plan(problem, budget, stop, progress, began, _ROWS)
        jobs = {job: state.job for job, state in snapshot.jobs.items()}
        schedule = to_schedule(plant, jobs, outcome.best.actions, outcome.best.totals, objective)
        report = SearchReport(
            algorithm=algorithm,
            seconds=round(perf_counter() - began, 6),
            generated=outcome.generated,
            incumbents=[(round(seconds, 6), value) for seconds, value in outcome.values],
        )
    status = "optimal" if outcome.optimal else "feasible"
    return schedule.model_copy(update={"status": status, "lower_bound": outcome.lower_bound, "search": report})
