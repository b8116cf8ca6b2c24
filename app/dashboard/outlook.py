"""When each job was or should be complete, and what the objectives come to by that."""

from collections.abc import Iterable
from typing import Any, get_args

from ...models.plans.rules import SOME_DAY
from ...models.schema.plant import Job, Objective, Plant
from ...models.times import units
from .bars import Forecast
from .follower import Follower


def outlook(follower: Follower, forecasts: Iterable[Forecast]) -> dict[str, Any]:
    """A job is its name, part, due date, completion if it has a way to that, and whether it is complete."""
    assert follower.mirror is not None
    plant, snapshot, past = follower.mirror.plant, follower.mirror.snapshot, follower.past
    cancelled = {getattr(news, "job", None) for news in past.news.values() if news.type == "cancel"}
    open_jobs = {name: state.job for name, state in snapshot.jobs.items() if not state.say.cancelled}
    gone = {name: job for name, job in follower.jobs.items() if name not in snapshot.jobs and name not in cancelled}
    expected = _completions(plant, open_jobs, forecasts)
    complete = _completions(plant, gone, ((each, each.start, each.end) for each in past.done.values()))
    totals = snapshot.totals.with_jobs((open_jobs[name], time) for name, time in expected.items())
    return {
        "jobs": [
            *((name, gone[name].part, gone[name].due, time, True) for name, time in complete.items()),
            *((name, job.part, job.due, expected.get(name), False) for name, job in open_jobs.items()),
        ],
        "expected": {name: totals.value(name) for name in get_args(Objective)},
    }


def _completions(plant: Plant, jobs: dict[str, Job], work: Iterable[Forecast]) -> dict[str, float]:
    ends: dict[str, float] = {}
    last_work: dict[str, tuple[float, int]] = {}
    for action, _, end in work:
        if (name := action.job) in jobs:
            ends[name] = max(end, ends.get(name, 0))
            if plant.longest_wait and action.kind in ("process", "exit") and action.piece is None:
                last_work[name] = max((end, action.step or 0), last_work.get(name, (0, 0)))
    for name, (end, step) in last_work.items():
        ends[name] = max(ends[name], end + units(plant.routes[jobs[name].part].waits_between(step, None)[0]))
    return {name: round(end, 3) for name, end in ends.items() if end < units(SOME_DAY)}
