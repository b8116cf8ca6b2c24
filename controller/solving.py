"""Planning offline."""

from collections.abc import Callable
from typing import get_args

from ..models.plans.rows import to_schedule
from ..models.plans.snapshot import Snapshot
from ..models.schema.base import one_of
from ..models.schema.plant import Objective, Plant
from ..models.schema.schedule import Schedule, SearchReport
from .planning.budget import Budget, check_threads
from .planning.planner import plan
from .planning.problem import Algorithm, Problem
from .planning.warmup import warm_up


def solve(
    plant: Plant,
    *,
    time: float = 1.0,
    states: int | None = None,
    objective: Objective | None = None,
    algorithm: Algorithm = "auto",
    threads: int | None = None,
    seed: int = 0,
    stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float, float], object] = lambda seconds, value: None,
    compiling: Callable[[], object] = lambda: None,
) -> Schedule:
    """The best schedule found in `time` seconds or, if given, in so many `states`.

    The search ends sooner on a proof, or once `stop()` is true. `progress(seconds, value)` hears of each better plan,
    and `compiling()` of the wait on first use. `threads` defaults to all cores.
    """
    one_of(algorithm, get_args(Algorithm), "algorithm")
    objective = objective or plant.objective
    one_of(objective, get_args(Objective), "objective")
    check_threads(threads)
    budget, snapshot = Budget(time, states), Snapshot.initial(plant)
    warm_up(plant, compiling)
    problem = Problem(plant, objective, snapshot, seed=seed, threads=threads, algorithm=algorithm)
    outcome = plan(problem, budget, stop, lambda best: progress(best.seconds, best.value))
    jobs = {job: state.job for job, state in snapshot.jobs.items()}
    report = SearchReport(
        algorithm=algorithm,
        seconds=round(outcome.seconds, 6),
        generated=outcome.generated,
        incumbents=[(round(seconds, 6), value) for seconds, value in outcome.values],
    )
    schedule = to_schedule(plant, jobs, outcome.best.actions, outcome.best.totals, objective)
    status = "optimal" if outcome.optimal else "feasible"
    return schedule.model_copy(update={"status": status, "lower_bound": outcome.lower_bound, "search": report})
