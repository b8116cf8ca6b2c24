"""What a run leaves behind: all that was done, all that happened, and the measures."""

from dataclasses import replace

from ..models.plans.action import Action
from ..models.plans.rows import to_schedule
from ..models.plans.totals import Totals
from ..models.schema.plant import Job, Order
from ..models.schema.run import Outage, Revision, Run
from ..models.schema.scenario import Scenario
from ..models.wire.messages import Plan


class Record:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.jobs: dict[str, Job] = {}
        self.orders: list[Order] = []
        self.outages: list[Outage] = []
        self._scenario, self._seed = scenario, seed
        self._actions: dict[str, Action] = {}
        self._running: set[str] = set()
        self._completed: set[str] = set()
        self._all, self._measured = Totals(), Totals()
        self._first_plan: Plan | None = None
        self._revisions: list[Revision] = []

    def started(self, action: Action) -> None:
        self._actions[action.id] = action
        self._running.add(action.id)

    def finished(self, action_id: str, time: float) -> None:
        self._actions[action_id] = replace(self._actions[action_id], end=time)
        self._running.remove(action_id)

    def completed(self, job: Job, time: float) -> None:
        self._completed.add(job.id)
        self._all = self._all.with_job(job, time)
        if job.release >= self._scenario.warmup:
            self._measured = self._measured.with_job(job, time)

    def answered(self, plan: Plan, time: float, objection: str | None) -> None:
        if self._first_plan is None and objection is None:
            self._first_plan = plan
            return
        figures = {"seconds": plan.seconds, "value": plan.value, "value_before": plan.value_before}
        self._revisions.append(
            Revision(
                at=plan.at, trigger=plan.trigger, accepted=not objection, received=time, reason=objection, **figures
            )
        )

    def run(self) -> Run:
        first = self._first_plan
        assert first is not None
        done = (action for action in self._actions.values() if action.id not in self._running)
        return Run(
            policy=first.policy,
            objective=first.objective,
            seed=self._seed,
            warmup=self._scenario.warmup,
            makespan=self._all.makespan,
            tardiness=self._measured.tardiness,
            flow_time=self._measured.flow_time,
            completed=self._all.completed,
            unfinished=[job for job in self.jobs if job not in self._completed],
            planned_value=first.value,
            planned_makespan=first.makespan,
            revisions=self._revisions,
            orders=self.orders,
            outages=self.outages,
            executed=to_schedule(self._scenario.plant, self.jobs, done, self._all, first.objective),
        )
