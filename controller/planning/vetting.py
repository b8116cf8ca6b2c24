"""Planning under an operator's holds and pins. One that leaves no plan is refused."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...models.errors import NoPlanError
from ...models.plans.impasses import impasses
from ...models.plans.timeline import Timeline
from ...models.wire.messages import Objection
from .budget import Budget
from .planner import plan
from .problem import Outcome, Problem


class Vetted(NamedTuple):
    """The outcome is without the requests that there are objections to."""

    outcome: Outcome
    objections: list[Objection]


def plan_vetted(problem: Problem, new_holds: Sequence[str], budget: Budget, cancelled: Callable[[], bool]) -> Vetted:
    """Only `new_holds` can be refused: a hold that was once agreed to is never lifted but by the operator."""
    problem = replace(problem, snapshot=problem.snapshot.copy())
    jobs, objections = problem.snapshot.jobs, _lift_holds_that_block(problem, new_holds)
    while True:
        try:
            return Vetted(plan(problem, budget, cancelled), objections)
        except NoPlanError as error:
            # Only a part that is under way can be in a corner.
            pinned = sorted(
                (job for job, state in jobs.items() if state.say.pins), key=lambda job: jobs[job].place != "new"
            )
            if not pinned:
                raise
            jobs[pinned[-1]] = jobs[pinned[-1]].told(pins=())
            objections.append(Objection(request="pin", job=pinned[-1], reason=f"with the pin, {error}"))


def _lift_holds_that_block(problem: Problem, new_holds: Sequence[str]) -> list[Objection]:
    jobs, objections = problem.snapshot.jobs, []
    held = {job: jobs[job] for job in new_holds if job in jobs and jobs[job].say.held and jobs[job].say.until is None}
    if not held:
        return []
    jobs.update((job, state.told(held=False)) for job, state in held.items())
    before = impasses(Timeline(problem.plant, problem.snapshot))
    for job, state in held.items():
        jobs[job] = state
        after = impasses(Timeline(problem.plant, problem.snapshot))
        if victim := next((other for other in after if other not in before and other not in held), None):
            jobs[job] = state.told(held=False)
            objections.append(
                Objection(request="hold", job=job, reason=f"{victim} would have no way forward: {after[victim]}")
            )
    return objections
