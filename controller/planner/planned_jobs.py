"""Which jobs a search plans, what it minimises, and how its solution becomes a plan for all jobs."""

from collections.abc import Sequence

import numpy as np

from ...models.nets.costs import CostScale
from ...models.plans.action import Action
from ...models.plans.rules import SOME_DAY
from ...models.schema.plant import Objective
from ...models.schema.plant_data import DATED
from ...models.times import ticks, units
from ..compiled.tables import Table
from ..core.evaluator import Evaluator, Logged
from ..core.export import retime
from ..core.importing import to_entries
from ..core.marked_net import MarkedNet
from ..core.marking import ORDER_COUNTED, ORDER_FIELDS, PENDING, READY
from ..core.model import NONE
from ..core.plant_model import PlantModel
from ..core.price import change_cost_tables
from ..core.solution import DRIVE, OPERATE, Solution, take
from ..dispatch.appending import append_jobs
from ..dispatch.completing import complete
from ..dispatch.dispatcher import Dispatcher
from .frozen_prefix import FrozenPrefix
from .problem import Assessment, Problem
from .timelines import replay_timeline, timeline_of

# An entry has its duration to seven digits only.
_NEARLY = 1 - 1e-6


class PlannedJobs:
    """The search works on `net`, and minimises the `aim`. `start` is the same marking as a timeline.

    Jobs that wait for some day would settle the makespan. If they are all out of the way, they are set aside, and only
    the `whole` net has them. If not, the least flow time takes its place, which gets the most others out first.
    """

    def __init__(self, model: PlantModel, problem: Problem, prefix: FrozenPrefix) -> None:
        self._problem, self.prefix, frozen = problem, prefix, prefix.frozen
        stuck = {job for job in frozen.state.jobs if job in prefix.impasses}
        are_out_of_the_way = len(stuck) == len(prefix.impasses) and stuck.issubset(frozen.parked)
        self._aside = stuck if are_out_of_the_way and len(stuck) < len(frozen.state.jobs) else set[str]()
        is_settled = problem.objective == "makespan" and prefix.impasses and not self._aside
        self.aim: Objective = "flow_time" if is_settled else problem.objective
        self.net = self.whole = MarkedNet(model, frozen, self.aim, self._aside)
        self.start = frozen
        if self._aside:
            self.net, self.start = self.whole.narrowed(), frozen.copy()
            self.start.state.jobs = {job: state for job, state in frozen.state.jobs.items() if job not in stuck}
        self.scale = CostScale(self.start.state, self.aim, round(self.net.marking.fee) or 1)
        # Or else it would cost nothing to put off a job that has no due date.
        if prefix.has_open_ends and self.aim in DATED:
            tokens = self.net.marking.tokens
            is_free = tokens["weight"] == 0
            tokens["due"][is_free], tokens["weight"][is_free] = SOME_DAY // 2, ticks(1)

    def completions(self, plan: Solution) -> tuple[Table, Table]:
        """The jobs that it completes before some day, and about when."""
        last = take(plan.entries, plan.entries["completes"])
        ends = last["time"] + last["duration"].astype(np.int64)
        is_out = (ends < _NEARLY * SOME_DAY) | (not self.prefix.has_open_ends)
        return last["job"][is_out], ends[is_out]

    def put_off(self, plan: Solution) -> int:
        """How many jobs it completes only some day, though they have a way forward."""
        stuck = len(self.prefix.impasses) - len(self._aside)
        return max(0, len(self.net.open_jobs) - len(self.completions(plan)[0]) - stuck)

    def misses_fixed_steps(self, plan: Solution) -> bool:
        marking, steps = self.net.marking, self.net.model.arrays.operations["step"]
        own = marking.tokens.take(plan.entries["token"])
        work = take(plan.entries, (plan.entries["kind"] == OPERATE) & (own["end_fixed"] > own["first_fixed"]))
        return any(
            steps[entry["target"]] == step and entry["time"] > start
            for entry, job in zip(work, marking.tokens.take(work["token"]), strict=True)
            for step, start in marking.fixed[job["first_fixed"] : job["end_fixed"]]
        )

    def least_cost(self) -> float:
        """If no job ever had to wait."""
        net, jobs = self.net, self.net.open_jobs
        ends = net.field(READY)[jobs] % PENDING + net.work[jobs]
        if not net.marking.sums and len(net.marking.orders):
            ends += np.append(net.marking.orders["tail"], 0)[net.marking.tokens["order"][jobs]]
        return self.value_of(jobs, ends)

    def value_of(self, jobs: Table, ends: Table) -> float:
        """In the net's terms, if those jobs end then."""
        marking = self.net.marking
        tokens = marking.tokens.take(jobs)
        if not marking.sums:
            return max(marking.cost, float(ends.max(initial=0)))
        if not marking.fee:
            return marking.cost + float(tokens["weight"] @ np.maximum(0, ends - tokens["due"]))
        late = take(tokens, ends > tokens["due"])
        counted = marking.start[marking.accounts + ORDER_COUNTED :: ORDER_FIELDS][: len(marking.orders)]
        weights, is_alone = counted.astype(float), late["order"] == NONE
        np.maximum.at(weights, late["order"][~is_alone], late["weight"][~is_alone])
        return marking.cost + marking.fee * float(late["weight"][is_alone].sum() + (weights - counted).sum())

    def narrow(self, actions: Sequence[Action]) -> Table:
        """As entries for the search. Vehicles keep all their drives."""
        entries = to_entries(self.net, actions)
        if not self._aside:
            return entries
        is_aside = self.net.marking.tokens["is_aside"][entries["token"]] & (entries["token"] != NONE)
        is_drive = entries["kind"] >= DRIVE
        entries["token"][is_aside & is_drive] = NONE
        return take(entries, is_drive | ~is_aside)

    def widen(self, evaluator: Evaluator, solution: Solution) -> Logged | None:
        """The jobs that are set aside come last. None if they then find no way."""
        if not self._aside:
            return retime(evaluator, solution.entries)
        spelled = evaluator.spell_out(solution.entries)
        evaluator = Evaluator(self.whole, change_cost_tables(self.whole))
        if whole := complete(evaluator, Dispatcher(evaluator), spelled):
            return retime(evaluator, whole.entries)
        timeline = append_jobs(timeline_of(evaluator, spelled))
        whole = timeline and replay_timeline(evaluator, timeline)
        return whole and retime(evaluator, whole.entries)

    def assess(self, timed: Logged | None) -> Assessment:
        """Of what is frozen, and then those actions."""
        held, completions = {}, [*self.prefix.frozen.completions]
        if timed:
            completions += zip((state.job for state in self.whole.jobs), map(units, timed.ends.tolist()), strict=False)
        if self.prefix.has_open_ends:
            for job in (job.id for job, completion in completions if ticks(completion) >= SOME_DAY):
                held[job] = self.prefix.impasses.get(job, "it cannot get past what is held or broken")
            completions = [each for each in completions if each[0].id not in held]
        totals = self._problem.snapshot.totals.with_jobs(completions)
        return Assessment(totals, totals.value(self._problem.objective), held, completions)
