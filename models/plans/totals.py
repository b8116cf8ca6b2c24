"""The three objectives, summed job by job."""

from dataclasses import dataclass

from ..schema.base import Number
from ..schema.plant import Job, Objective


@dataclass(slots=True, frozen=True)
class Totals:
    completed: int = 0
    makespan: Number = 0
    tardiness: Number = 0
    flow_time: Number = 0

    def with_job(self, job: Job, completion: float) -> "Totals":
        lateness = 0 if job.due is None else max(0, completion - job.due)
        return Totals(
            self.completed + 1,
            max(self.makespan, completion),
            round(self.tardiness + job.weight * lateness, 6),  # three decimals times three
            round(self.flow_time + completion - job.release, 3),
        )

    def value(self, objective: Objective) -> float:
        return getattr(self, objective)
