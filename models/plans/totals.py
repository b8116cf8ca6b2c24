"""The objectives, summed job by job."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..schema.base import Name, Number
from ..schema.plant import Job, Objective


@dataclass(slots=True, frozen=True)
class Totals:
    """`late` has the weight that is counted in `late_orders` for each order that may have more jobs to come."""

    completed: int = 0
    makespan: Number = 0
    tardiness: Number = 0
    flow_time: Number = 0
    late_orders: Number = 0
    late: dict[Name, Number] = field(default_factory=dict)

    def with_jobs(self, completions: Iterable[tuple[Job, float]]) -> "Totals":
        count, makespan, tardiness, flow_time = self.completed, self.makespan, self.tardiness, self.flow_time
        late_orders, late = self.late_orders, dict(self.late)
        for job, completion in completions:
            count, makespan = count + 1, max(makespan, completion)
            flow_time = round(flow_time + completion - job.release, 3)
            if job.due is not None and completion > job.due:
                tardiness = round(tardiness + job.weight * (completion - job.due), 6)  # three decimals times three
                counted = late.get(order := job.id.rpartition("#")[0], 0)
                late_orders = round(late_orders + max(0, job.weight - counted), 3)
                if job.lots > 1:
                    late[order] = max(job.weight, counted)
        return Totals(count, makespan, tardiness, flow_time, late_orders, late)

    def with_job(self, job: Job, completion: float) -> "Totals":
        return self.with_jobs([(job, completion)])

    def without_order(self, order: str) -> "Totals":
        """It has no more jobs."""
        return replace(self, late={name: weight for name, weight in self.late.items() if name != order})

    def value(self, objective: Objective) -> float:
        return getattr(self, objective)
