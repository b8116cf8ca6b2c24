"""One search, from a snapshot to the best plan that the budget allows. Planning offline is the same, from the start."""

import math
import time
from collections.abc import Callable

from ...models.errors import NoPlanError
from ...models.nets.costs import CostScale
from ...models.plans.impasses import has_open_ends
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Objective
from ...models.times import LARGEST_TIME, ticks
from .budget import Budget
from .groundwork import lay_groundwork
from .lineup import line_up
from .portfolio import Portfolio
from .problem import Incumbent, Outcome, Problem

# While there is no plan at all, the search may go on this long, whatever its budget.
_PATIENCE = Budget(seconds=10, states=30_000_000)
# Writing out plans takes at most one part in so many of the time.
_WRITING_SHARE = 5


def plan(
    problem: Problem,
    budget: Budget,
    cancelled: Callable[[], bool] = lambda: False,
    on_better: Callable[[Incumbent], object] = lambda _: None,
) -> Outcome:
    return _Planner(problem, on_better).run(budget, cancelled)


class _Planner:
    def __init__(self, problem: Problem, on_better: Callable[[Incumbent], object]) -> None:
        self._began, self._problem, self._on_better = time.perf_counter(), problem, on_better
        self._values: list[tuple[float, float]] = []
        self._first: Incumbent | None = None
        self._best: Incumbent | None = None
        self._frozen, carried, self._impasses = lay_groundwork(problem)
        self._has_open_ends = has_open_ends(Timeline(problem.plant, problem.snapshot))
        # Jobs that wait for some day would settle the makespan. The least flow time gets the most others out first.
        self._aim: Objective = "flow_time" if self._impasses else problem.objective
        self._scale, self._writing_seconds = CostScale(self._frozen.state, self._aim), 0.0
        if carried:
            self._offer(carried)

    def run(self, budget: Budget, cancelled: Callable[[], bool]) -> Outcome:
        bound, generated = self._search(budget, cancelled) if self._frozen.state.jobs else (math.inf, 0)
        first, best = self._first, self._best
        if first is None or best is None:
            is_proven = bound == math.inf
            raise NoPlanError(
                "there is no plan: the parts block one another for good" if is_proven else "no plan was found in time"
            )
        if any(action.end > LARGEST_TIME for action in best.actions):
            raise NoPlanError(f"no plan was found that ends by {LARGEST_TIME:,}; use a larger time_unit")
        return Outcome(
            first=first,
            best=best,
            lower_bound=0 if self._impasses or best.held else min(best.value, max(0, bound)),
            optimal=bound >= best.merit[0],
            frozen=[action.id for action in self._frozen.actions],
            values=self._values,
            generated=generated,
            seconds=self._seconds(),
        )

    def _search(self, budget: Budget, cancelled: Callable[[], bool]) -> tuple[float, int]:
        portfolio = line_up(self._problem, self._frozen, self._aim, budget)
        by_clock, write_at = budget.states is None, 0.0
        self._tell(portfolio)
        with portfolio.helpers():
            while True:
                limit, generated = budget if self._best else budget.at_least(_PATIENCE), portfolio.generated
                is_last = (
                    portfolio.exhausted
                    or cancelled()
                    or limit.is_spent(self._seconds() + self._writing_seconds, generated)
                )
                if (is_last or (self._seconds() if by_clock else generated) >= write_at) and self._write_out(portfolio):
                    write_at = (
                        self._seconds() + (_WRITING_SHARE - 1) * self._writing_seconds if by_clock else 1.5 * generated
                    )
                if is_last:
                    break
                portfolio.advance(math.inf if limit.states is None else limit.states - generated)
        self._write_out(portfolio)  # the helpers may have found one more, and the bound counts on it
        return self._scale.value(portfolio.lower_bound()), portfolio.generated

    def _write_out(self, portfolio: Portfolio) -> bool:
        has_written = False
        for candidate in portfolio.take_candidates():
            began = self._seconds()
            self._offer(candidate())
            self._writing_seconds, has_written = self._seconds() - began, True
            self._tell(portfolio)
        return has_written

    def _tell(self, portfolio: Portfolio) -> None:
        if self._best:
            portfolio.offer(self._scale.cost(self._best.merit[0]), self._best.actions)

    def _offer(self, timeline: Timeline) -> None:
        totals, held = timeline.state.totals, {}
        merit = totals.value(self._aim), totals.flow_time
        if self._best and merit >= self._best.merit:
            return
        if self._has_open_ends:
            totals = self._problem.snapshot.totals
            for job, completion in timeline.completions:
                if ticks(completion) < SOME_DAY:
                    totals = totals.with_job(job, completion)
                else:
                    held[job.id] = self._impasses.get(job.id, "it cannot get past what is held or broken")
        self._best = Incumbent(
            timeline.actions, totals, totals.value(self._problem.objective), held, merit, self._seconds()
        )
        self._first = self._first or self._best
        self._values.append((self._best.seconds, self._best.value))
        self._on_better(self._best)

    def _seconds(self) -> float:
        return time.perf_counter() - self._began
