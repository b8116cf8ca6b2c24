"""One search, from a snapshot to the best plan that the budget allows. Planning offline is the same, from the start."""

import math
import time
from collections.abc import Callable

from ...models.errors import NoPlanError
from ...models.nets.costs import CostScale
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Objective
from ...models.times import LARGEST_TIME, ticks
from .budget import Budget
from .garbage import uncollected
from .groundwork import lay_groundwork
from .lineup import OutOfTimeError, line_up
from .portfolio import Portfolio
from .problem import Incumbent, Outcome, Problem

# While there is no plan at all, the search may go on this long, whatever its budget.
_PATIENCE = Budget(seconds=10, states=30_000_000)
# Writing out plans takes at most one part in so many of the time.
_WRITING_SHARE = 5
_FIRST_WRITING = 0.8


def plan(
    problem: Problem,
    budget: Budget,
    cancelled: Callable[[], bool] = lambda: False,
    on_better: Callable[[Incumbent], object] = lambda _: None,
) -> Outcome:
    with uncollected():
        return _Planner(problem, on_better).run(budget, cancelled)


class _Planner:
    def __init__(self, problem: Problem, on_better: Callable[[Incumbent], object]) -> None:
        self._began, self._problem, self._on_better = time.perf_counter(), problem, on_better
        self._values: list[tuple[float, float]] = []
        self._first: Incumbent | None = None
        self._best: Incumbent | None = None
        self._frozen, carried, self._impasses, self._has_open_ends = lay_groundwork(problem)
        # Jobs that wait for some day would settle the makespan. The least flow time gets the most others out first.
        self._aim: Objective = "flow_time" if self._impasses else problem.objective
        self._scale = CostScale(self._frozen.state, self._aim)
        # Until one has been timed, writing out a plan is taken to be a bit quicker than making the first.
        self._writing_seconds = _FIRST_WRITING * self._seconds()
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
        by_clock, write_at = budget.states is None, 0.0
        # Nothing is begun that would leave no time to write out its plan.
        deadline = budget.seconds if by_clock else math.inf
        try:
            spare = deadline - self._seconds() - self._writing_seconds if self._best else math.inf
            portfolio = line_up(self._problem, self._frozen, self._aim, budget, spare)
        except OutOfTimeError:
            return self._frozen.state.totals.value(self._aim), 0
        self._tell(portfolio)
        with portfolio.helpers():
            while True:
                limit, generated = budget if self._best else budget.at_least(_PATIENCE), portfolio.generated
                is_spent = limit.is_spent(self._seconds() + self._writing_seconds, generated)
                if portfolio.exhausted or cancelled() or is_spent:
                    break
                # A plan written out just before the end would take the time of the last one.
                is_due = (self._seconds() if by_clock else generated) >= write_at
                if is_due and self._write_out(portfolio, deadline - 2 * self._writing_seconds):
                    pause = (_WRITING_SHARE - 1) * self._writing_seconds
                    write_at = self._seconds() + pause if by_clock else 1.5 * generated
                else:
                    portfolio.advance(math.inf if limit.states is None else limit.states - generated)
        self._write_out(portfolio, math.inf, only_once=by_clock and is_spent)
        return self._scale.value(portfolio.lower_bound()), portfolio.generated

    def _write_out(self, portfolio: Portfolio, latest: float, only_once: bool = False) -> bool:
        """Once there is a plan, writing another does not begin after `latest`."""
        has_written = False
        for candidate in portfolio.take_candidates() if self._seconds() < latest or not self._best else ():
            began = self._seconds()
            self._offer(candidate())
            self._writing_seconds, has_written = self._seconds() - began, True
            self._tell(portfolio)
            if only_once:
                break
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
