"""Which jobs a search plans, and what it minimises."""

import math
from collections.abc import Sequence
from statistics import fmean

from ...models.nets.costs import CostScale, job_terms
from ...models.plans.action import Action
from ...models.plans.changes import operations
from ...models.plans.rules import SOME_DAY
from ...models.plans.timeline import Timeline
from ...models.plans.totals import Totals
from ...models.schema.plant import Objective
from ...models.times import ticks
from ..beam.pricing import FREE, Price
from ..dispatch.appending import append_jobs
from .frozen_prefix import FrozenPrefix

# For the price, tardiness counts as at least this share of the plan's length, at the mean weight. Or else a change
# would often be free.
_LEAST_TARDINESS = 1 / 10
# And flow time counts this much beside it. Or else a calm plan would use up the slack that the next disruption needs.
_RENT = 0.003


class PlannedJobs:
    """The search goes on from `start`, and minimises the `aim`.

    Jobs that wait for some day would settle the makespan. If they are all out of the way, they are set aside. If not,
    the aim is the least flow time, which gets the most others out first.
    """

    def __init__(self, groundwork: FrozenPrefix, objective: Objective) -> None:
        self.start = frozen = groundwork.frozen
        stuck = {job: state for job, state in frozen.state.jobs.items() if job in groundwork.impasses}
        are_out_of_the_way = len(stuck) == len(groundwork.impasses) and all(job in frozen.parked for job in stuck)
        self._aside = stuck if are_out_of_the_way and len(stuck) < len(frozen.state.jobs) else {}
        self.aim: Objective = "flow_time" if groundwork.impasses and not self._aside else objective
        if self._aside:
            self.start = frozen.copy()
            self.start.state.jobs = {job: state for job, state in frozen.state.jobs.items() if job not in stuck}
        self.scale = CostScale(self.start.state, self.aim)

    def price(self, share: float, waiting: Sequence[Action], first: Totals | None) -> Price:
        """For all that is `waiting` and not frozen, even where a pin has taken it out of the first plan.

        The `first` plan's totals leave out jobs that wait for some day. With those, no gain would ever pay.
        A pin may leave no first plan, as the jobs that it takes out are then in one another's way.
        """
        state, aim, frozen = self.start.state, self.aim, {action.id for action in self.start.actions}
        plan = self.narrow([action for action in waiting if action.id not in frozen])
        if not (share and (movable := operations(plan))):
            return FREE
        origin = self.scale.cost(state.now if aim == "makespan" else state.totals.value(aim))
        most = self.scale.cost(first.value(aim)) - origin if first else math.inf
        price = Price([*movable.values()], share, origin, most=most, plan=plan)
        if aim != "tardiness":
            return price
        weight = fmean(job_terms(each.job, aim)[1] for each in state.jobs.values())
        # The current plan's forecasts are from before any release or repair.
        ends = (action.end for action in plan if ticks(action.end) < SOME_DAY)
        end = first.makespan if first else max(ends, default=state.now)
        least = _LEAST_TARDINESS * weight * ticks(end - state.now)
        return price._replace(least=least, rent=_RENT * weight, jobs=set(state.jobs), now=ticks(state.now))

    def widen(self, timeline: Timeline) -> Timeline | None:
        """A whole plan from one of the search."""
        timeline.state.jobs.update(self._aside)
        return append_jobs(timeline)

    def narrow(self, actions: Sequence[Action]) -> Sequence[Action]:
        return [action for action in actions if action.job not in self._aside] if self._aside else actions

    def totals(self, whole: Timeline) -> Totals:
        """Without the jobs that are set aside."""
        if not self._aside:
            return whole.state.totals
        totals = self.start.state.totals
        for job, completion in whole.completions[len(self.start.completions) :]:
            totals = totals if job.id in self._aside else totals.with_job(job, completion)
        return totals
