"""One search, from a snapshot to the best plan that the budget allows. Planning offline is the same, from the start."""

import math
import time
import weakref
from collections.abc import Callable
from typing import Any

from ...models.errors import NoPlanError
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import Timeline
from ...models.schema.plant import Objective
from ...models.times import LARGEST_TIME, ticks
from ..beam.pricing import FREE
from ..core.budget import PATIENCE, Budget
from ..dispatch.appending import put_off
from ..dispatch.priority_rules import Rule, follow_rule
from ..engines.portfolio import Portfolio
from ..literature.methods import read_method
from .frozen_prefix import carry_on, lay_groundwork
from .interpreter import undisturbed
from .on_call import put_on_call
from .planned_jobs import PlannedJobs
from .problem import Incumbent, Outcome, Problem
from .selection import EngineSelection

# Writing out plans takes at most one part in so many of the time.
_WRITING_SHARE = 8
# Making a net ready for the searches takes up to twice as long again as building it.
_BUILDING = 0.3
# Writing out a plan takes about so many times as long as making the tabu search's graph, or as timing the current plan.
_FROM_A_GRAPH, _FROM_A_PLAN = 2, 1.5
# Two ways of adding up one value may differ by this share of it.
_ROUNDING = 1e-13


class _OutOfTimeError(Exception):
    pass


def plan(
    problem: Problem,
    budget: Budget,
    cancelled: Callable[[], bool] = lambda: False,
    on_better: Callable[[float, float], object] = lambda seconds, value: None,
    began: float | None = None,
    afterwork: float = 0,
) -> Outcome:
    """The budget runs from when the caller `began`, by `time.perf_counter`.

    It also covers the caller's `afterwork`, as a multiple of the time that it takes to write out a plan.
    """
    with undisturbed():
        return _Planner(problem, budget, cancelled, on_better, began or time.perf_counter(), afterwork).run()


class _Planner:
    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        cancelled: Callable[[], bool],
        on_better: Callable[[float, float], object],
        began: float,
        afterwork: float,
    ) -> None:
        self._began, self._problem, self._budget = began, problem, budget
        self._cancelled, self._on_better, self._afterwork = cancelled, on_better, afterwork
        self._values: list[tuple[float, float]] = []
        self._first: Incumbent | None = None
        self._best: Incumbent | None = None
        self._groundwork = lay_groundwork(problem)
        self._frozen, _, self._impasses, self._has_open_ends, self._overruled = self._groundwork
        self._scope = PlannedJobs(self._groundwork, problem.objective)
        self._aim: Objective = self._scope.aim
        self._scale = self._scope.scale
        self._price, self._writing_seconds, self._bound = FREE, 0.0, -math.inf
        self._lineup: EngineSelection | None = None
        # Until then, the first plan is left to the engines. None once that is settled.
        self._first_due: float | None = None

    def run(self) -> Outcome:
        bound, generated = self._search()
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
            optimal=bound >= self._scale.value(best.cost),
            frozen=[action.id for action in self._frozen.actions],
            values=self._values,
            generated=generated,
            account=self._account(),
        )

    def _search(self) -> tuple[float, int]:
        budget, by_clock, state = self._budget, self._budget.states is None, self._frozen.state
        self._lineup = lineup = self._set_out()
        if lineup is None:
            return state.totals.value(self._aim) if state.jobs else math.inf, 0
        least, write_at = ticks(state.now) if self._aim == "makespan" else 0, 0.0
        portfolio, head_start = Portfolio(by_clock, least), lineup.head_start
        self._tell(portfolio)
        portfolio.add(lineup.first)
        started, is_late = self._seconds(), False
        with portfolio.helpers(lineup.threads if self._spare() > 0 or portfolio.known == math.inf else 1):
            while not portfolio.is_proven:
                self._problem.check_in()
                has_settled = self._settle_first_plan(portfolio, is_stuck=not head_start and portfolio.is_idle)
                if is_late := has_settled and self._best is not None and self._spare() < 0:
                    break  # what the helpers have found meanwhile would take as long again to write out
                self._report(portfolio)
                has_plan, generated = portfolio.known < math.inf, portfolio.generated
                limit = budget if has_plan else budget.at_least(PATIENCE)
                if self._cancelled() or limit.is_spent(self._seconds() + self._reserve(), generated):
                    break
                if head_start and (portfolio.is_idle or head_start.is_spent(self._seconds() - started, generated)):
                    head_start = None
                    self._add_net(lineup, portfolio)
                    continue
                if portfolio.is_idle:
                    break
                # A plan written out just before the end would take the time of the last one.
                is_due = (self._seconds() if by_clock else generated) >= write_at
                if is_due and self._spare() > self._writing_seconds and self._write_out(portfolio, is_last=False):
                    pause = (_WRITING_SHARE - 1) * self._writing_seconds
                    write_at = self._seconds() + pause if by_clock else 1.5 * generated
                else:
                    portfolio.advance(math.inf if limit.states is None else limit.states - generated)
        self._settle_first_plan(portfolio, is_stuck=True)
        if not is_late:
            self._report(portfolio)
            self._write_out(portfolio, is_last=True)
        while self._spare() > 0 and self._write_out(portfolio, is_last=False):  # one in doubt may be better yet
            pass
        return max(state.totals.value(self._aim), self._scale.value(portfolio.lower_bound())), portfolio.generated

    def _set_out(self) -> EngineSelection | None:
        """Makes a first plan, unless the engines have a far better one as soon. None if no search is to follow."""
        problem, frozen = self._problem, self._scope.start
        if problem.rule and frozen.state.jobs and self._dispatch(problem.rule):
            return None
        lineup = (
            EngineSelection(problem, frozen, self._aim, self._budget)
            if frozen.state.jobs and not problem.waiting
            else None
        )
        # Until one has been timed, what it takes to write out a plan is judged by the first.
        if lineup and any(engine.best and engine.best.is_sure for engine in lineup.first):
            self._writing_seconds = _FROM_A_GRAPH * self._seconds()
            return lineup
        if lineup and not self._has_open_ends and (seconds := lineup.seconds_for_a_first_plan()) is not None:
            self._first_due = self._seconds() + seconds
            return lineup
        carried = self._carry_on()
        # Nothing is begun that would leave no time to write out its plan.
        if not frozen.state.jobs or (self._best and self._spare() < self._writing_seconds / 2):
            return None
        self._set_price(carried)
        return lineup or EngineSelection(problem, frozen, self._aim, self._budget, self._price)

    def _set_price(self, carried: Timeline | None) -> None:
        if carried and (first := self._first):
            price = self._scope.price(self._problem.price, self._problem.waiting, first.totals)
            self._price = price.capped_at(first.cost, carried)
            self._first = self._best = first._replace(merit=(first.cost + self._price.dues, first.merit[1]))
        elif not self._has_open_ends:  # or else only a first plan could keep some day out of the fee
            self._price = self._scope.price(self._problem.price, self._problem.waiting, None)

    def _dispatch(self, rule: Rule) -> bool:
        """A rule's plan is taken even if the current one is better, unless it gets stuck where that does not."""
        plans = [follow_rule(self._frozen, rule, self._problem.check_in)]
        if plans[0] is None or put_off(plans[0]) > len(self._impasses):
            plans.append(carry_on(self._groundwork, self._problem.keep))
        self._offer(timeline := min(filter(None, plans), key=put_off, default=None))
        return timeline is not None

    def _carry_on(self) -> Timeline | None:
        began = 0 if self._first_due is None else self._seconds()
        carried = carry_on(self._groundwork, self._problem.keep)
        is_on_call = read_method(self._problem.algorithm).calls_vehicles
        carried = put_on_call(self._frozen, carried) if carried and is_on_call else carried
        self._offer(carried)
        self._writing_seconds = (self._seconds() - began) * (_FROM_A_PLAN if self._problem.waiting else 1)
        return carried

    def _settle_first_plan(self, portfolio: Portfolio, is_stuck: bool) -> bool:
        """Writes out the engines' first plan, or does without if that is overdue. Returns whether it did so now."""
        if self._first_due is None:
            return False
        began = self._seconds()
        if candidate := portfolio.take_candidate(is_last=True):
            self._offer(self._scope.widen(candidate.write()))
            self._writing_seconds = self._seconds() - began
        elif is_stuck or began >= self._first_due or self._cancelled():
            self._carry_on()
        else:
            return False
        self._first_due = None
        self._tell(portfolio)
        return True

    def _add_net(self, lineup: EngineSelection, portfolio: Portfolio) -> None:
        budget, latest = self._budget, self._seconds() + _BUILDING * self._spare()

        def check_time() -> None:
            self._problem.check_in()
            self._settle_first_plan(portfolio, is_stuck=False)
            if portfolio.known < math.inf and (self._seconds() > latest or self._cancelled()):
                raise _OutOfTimeError

        # With a cycle from the engines to their portfolio, their memory would stay taken until a collection.
        counted = weakref.proxy(portfolio)

        def progress() -> float:
            if budget.states is None:
                return self._seconds() / max(1e-3, budget.seconds - self._reserve())
            return counted.generated / max(1, budget.states)

        try:
            portfolio.add(lineup.net_engines(check_time, progress, self._scope.narrow(self._overruled)))
        except _OutOfTimeError:
            return

    def _reserve(self) -> float:
        return self._writing_seconds * (1 + self._afterwork)

    def _spare(self) -> float:
        budget = self._budget
        return budget.seconds - self._seconds() - self._reserve() if budget.states is None else math.inf

    def _write_out(self, portfolio: Portfolio, is_last: bool) -> bool:
        if candidate := portfolio.take_candidate(is_last):
            began = self._seconds()
            timeline = self._scope.widen(candidate.write())
            self._report(portfolio)
            self._offer(timeline)
            self._writing_seconds = self._seconds() - began
            self._tell(portfolio)
        return candidate is not None

    def _tell(self, portfolio: Portfolio) -> None:
        if self._best:
            portfolio.offer(self._best.merit[0], self._scope.narrow(self._best.actions))

    def _report(self, portfolio: Portfolio) -> None:
        """The value of a plan that puts jobs off, or pays for changes, shows only once it is written out."""
        while portfolio.news and self._first_due is None:
            found_at, cost = portfolio.news.popleft()
            if not self._has_open_ends and self._price is FREE:
                self._note(found_at - self._began, self._scale.value(cost))
        if not self._has_open_ends and self._bound < (bound := min(portfolio.floor, portfolio.known)) < math.inf:
            self._bound = bound
            self._problem.on_bound(self._seconds(), max(0, self._scale.value(bound)))

    def _account(self) -> dict[str, Any]:
        if not (engine := self._lineup and self._lineup.literature):
            return {}
        found = [(round(at - self._began, 6), self._scale.value(cost)) for at, cost in engine.finds]
        return engine.search.account() | {"found": found}

    def _note(self, seconds: float, value: float) -> None:
        last_at, last = self._values[-1] if self._values else (0, math.inf)
        if math.isclose(value, last, rel_tol=_ROUNDING):
            self._values[-1] = last_at, value
        elif value < last:
            self._values.append((max(seconds, last_at), value))
            self._on_better(*self._values[-1])

    def _offer(self, timeline: Timeline | None) -> None:
        if timeline is None:
            return
        totals, held = self._scope.totals(timeline), {}
        cost = self._scale.cost(totals.value(self._aim))
        merit = self._price.added_to_plan(cost, timeline), totals.flow_time
        if self._best and self._first and (merit >= self._best.merit or cost > self._first.cost):
            return
        if self._has_open_ends:
            totals = self._problem.snapshot.totals
            for job, completion in timeline.completions:
                if ticks(completion) < SOME_DAY:
                    totals = totals.with_job(job, completion)
                else:
                    held[job.id] = self._impasses.get(job.id, "it cannot get past what is held or broken")
        self._best = Incumbent(timeline.actions, totals, totals.value(self._problem.objective), held, cost, merit)
        self._first = self._first or self._best
        self._note(self._seconds(), self._best.value)

    def _seconds(self) -> float:
        return time.perf_counter() - self._began
