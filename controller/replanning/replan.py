"""Planning again from an earlier schedule."""

from collections.abc import Callable
from datetime import datetime
from time import perf_counter
from typing import get_args

from ...models.checker import check
from ...models.errors import NoPlanError
from ...models.plans.rows import order_rows
from ...models.plans.snapshot import Snapshot
from ...models.schema.base import one_of
from ...models.schema.plant import Objective, Plant
from ...models.schema.schedule import Schedule
from ...models.times import units
from ..core.budget import DEFAULT_MEMORY, Budget, check_threads
from ..online.settings import check_price
from ..planner.interpreter import undisturbed
from ..planner.planner import Planner
from ..planner.problem import Assessment, Problem
from ..planner.schedules import ROWS, schedule_of
from ..planner.selection import check_method
from ..planner.warmup import warm_up
from .changes import find_changes, old_completions
from .deeds import EarlierPlan
from .keeping import Kept, keep
from .times import read_freeze, read_now

# Lists on paper are harder to change than a plan that devices follow, so this is above the price in a run.
PRICE = 0.002


def replan(
    plant: Plant,
    earlier: Schedule,
    *,
    now: float | str | datetime = 0,
    freeze: float | str = 0,
    price: float = PRICE,
    time: float = 1.0,
    states: int | None = None,
    objective: Objective | None = None,
    algorithm: str = "auto",
    threads: int | None = None,
    memory: float = DEFAULT_MEMORY,
    seed: int = 0,
    stop: Callable[[], bool] = lambda: False,
    compiling: Callable[[], object] = lambda: None,
) -> Schedule:
    """A schedule with its `changes`. What the `earlier` one starts before `now` stands, unless the plant differs.

    What it starts within `freeze` after that keeps its resource and its turn. Each other operation that moves must
    gain the share `price` of the value. `now` may be a date, and `freeze` have a unit, as in "8h". The rest is as for
    `solve`.
    """
    budget, present, frozen = Budget(time, states, memory), read_now(plant, now), read_freeze(plant, freeze)
    objective = objective or plant.objective
    one_of(objective, get_args(Objective), "objective")
    check_threads(threads)
    check_price(price)
    budget.check_fits(plant)
    check_method(plant, objective, algorithm)
    warm_up(plant, compiling, algorithm)
    with undisturbed():
        began, planner, old = perf_counter(), Planner(), EarlierPlan(plant, earlier)
        kept = keep(planner.model_of(plant), old, present, frozen)
        problem = Problem(
            *(plant, objective, Snapshot.initial(plant), kept.rest),
            seed=seed,
            threads=threads,
            algorithm=algorithm,
            price=price,
            keeps_fixed_starts=True,
            settled=kept.settled,
        )
        try:
            schedule, kept_value = _search(planner, problem, kept, budget, stop, began)
        except NoPlanError:
            if kept.reported or (schedule := _as_it_was(old, objective)) is None:
                raise
            kept_value = schedule.value or 0
        is_worse = (earlier.value or 0) < (schedule.value or 0)
        if is_worse and not kept.reported and (same := _as_it_was(old, objective)):
            schedule, kept_value = same.model_copy(update={"search": schedule.search}), same.value or 0
        changes = find_changes(old, schedule, kept.standing, present, frozen, kept_value)
    if present or frozen:  # the search's bound holds only for plans that keep the same
        schedule = schedule.model_copy(update={"lower_bound": 0, "status": "feasible" if schedule.value else "optimal"})
    return schedule.model_copy(update={"changes": changes})


def _search(
    planner: Planner, problem: Problem, kept: Kept, budget: Budget, stop: Callable[[], bool], began: float
) -> tuple[Schedule, float]:
    """The best schedule, and the value of the earlier plan."""
    outcome = planner.plan(problem, budget, stop, began=began, afterwork=2 * ROWS)
    if (whole := kept.whole) and not whole.state.jobs and not problem.snapshot.batteries:
        # A search times the earlier plan with handovers of its own choice, which may be poorer.
        totals = problem.snapshot.totals.with_jobs(whole.completions)
        old = Assessment(totals, totals.value(problem.objective), {}, whole.completions)
        outcome = outcome._replace(first=min(old, outcome.first, key=lambda each: each.value))
        if old.value <= outcome.best.value and not any(job.fixed for job, _ in whole.completions):
            outcome = outcome._replace(actions=whole.actions, best=old, values=[(0, old.value)])
    schedule = schedule_of(problem, outcome, began)
    if problem.snapshot.batteries and (violations := check(problem.plant, schedule)):
        raise NoPlanError(f"no plan was found that keeps what stands or is frozen: {violations[0].message}")
    return schedule, outcome.first.value


def _as_it_was(old: EarlierPlan, objective: Objective) -> Schedule | None:
    """The earlier schedule, if that is valid for today's plant."""
    schedule = old.schedule
    if old.shift or schedule.objective != objective or schedule.value is None or check(old.plant, schedule):
        return None
    ends = old_completions(old)
    orders = order_rows((job, units(ends[job.order])) for job in old.jobs.values())
    return schedule.model_copy(update={"status": "feasible", "lower_bound": 0, "orders": orders})
