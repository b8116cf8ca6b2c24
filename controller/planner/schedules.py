"""What every offline plan begins and ends with: the checks of its settings, and its schedule."""

from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any, get_args

from ...models.errors import NoPlanError
from ...models.plans.action import Action
from ...models.plans.rows import order_rows, to_schedule
from ...models.schema.base import one_of
from ...models.schema.plant import Job, Objective, Plant
from ...models.schema.schedule import Schedule, SearchReport
from ...models.times import plain
from ..core.budget import Budget
from .problem import Outcome, Problem
from .selection import check_method
from .warmup import warm_up

# Making a plan's rows takes about so many times as long as making its actions.
ROWS = 1


def prepare(
    plant: Plant, objective: Objective | None, algorithm: str, budget: Budget, compiling: Callable[[], object]
) -> Objective:
    """Refuses what does not suit the plant, and loads the searches. Returns the objective to plan for."""
    objective = objective or plant.objective
    one_of(objective, get_args(Objective), "objective")
    budget.check_fits(plant)
    check_method(plant, objective, algorithm)
    warm_up(plant, compiling, algorithm)
    return objective


def schedule_of(problem: Problem, outcome: Outcome, began: float) -> Schedule:
    """The work on it `began` then, by `perf_counter`."""
    plant, jobs = problem.plant, {job: state.job for job, state in problem.snapshot.jobs.items()}
    work = (action.id for action in (outcome.actions if plant.pools else ()) if action.kind == "process")
    turns = {name: turn for turn, name in enumerate(work)}
    schedule = to_schedule(plant, jobs, outcome.actions, outcome.best.totals, problem.objective, turns=turns)
    if problem.keeps_fixed_starts:
        _check_fixed_steps(plant, jobs, outcome.actions)
    orders = order_rows(outcome.best.completions)
    effort: dict[str, Any] = {"generated": outcome.generated} | outcome.account
    report = SearchReport(
        algorithm=problem.algorithm,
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
