"""How long the actions of a recorded run have really taken, by the reckoning of the checker."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import Any

from ..models.checker.hours import Hours
from ..models.checker.jobs.stints import Course, attendance
from ..models.checker.outline import Outline
from ..models.plans.action import Action
from ..models.plans.demands import BY_CONVEYOR
from ..models.schema.plant import Job, Plant
from ..models.schema.run import ActionTime, Duration, Run, TravelTime
from ..models.times import ticks, units


def with_real_times(
    plant: Plant,
    run: Run,
    jobs: Mapping[str, Job],
    actions: Mapping[str, Action],
    planned: Mapping[str, int],
    attempts: Mapping[str, int],
) -> Run:
    """The run lists those that differ. `planned` has the ticks of each action that is no operation."""
    hours, rows = (
        Hours(plant, run.outages, run.maintenance or ()),
        {(r.job, r.step): r for r in run.executed.operations},
    )
    outline = cache(lambda part: Outline(plant.parts[part], plant))
    moves, found = defaultdict[str, int](int), dict[str, Any](durations=[], travel_times=[], action_times=[])
    for action in sorted(actions.values(), key=attrgetter("start")):
        kind, device, job, step = action.kind, action.device, action.job or "", action.step or 0
        if kind == "process":
            batch = [actions[name] for name in action.batch if name in actions] or [action]
            stops = [stop for each in batch for stop in hours.stops.get((each.job or "", each.step), ())]
            row, operation = rows[job, step], outline(jobs[job].part).operations[step]
            course = Course(plant, hours, row, operation, attendance(plant, jobs, row, operation), stops)
            worked, tries = sum(stint.worked for stint in course.stints), attempts.get(action.id, 1)
            if worked != max(_planned_work(plant, jobs, each) for each in batch) or tries > 1:
                found["durations"].append(Duration(job=job, step=step, time=units(worked), attempts=tries))
            continue
        moves[device] += kind == "drive"
        worked = hours.downtime(*action.devices).working_time(ticks(action.start), ticks(action.end))
        if worked == planned[action.id] or kind in (*BY_CONVEYOR, "charge"):
            continue
        if kind == "drive":
            found["travel_times"].append(TravelTime(vehicle=device, move=moves[device], time=units(worked)))
        else:
            facts = {"device": device, "kind": kind, "job": action.job, "piece": action.piece, "start": action.start}
            found["action_times"].append(ActionTime.model_validate(facts | {"time": units(worked)}))
    return run.model_copy(update=found | {"action_times": found["action_times"] or None})


def _planned_work(plant: Plant, jobs: Mapping[str, Job], operation: Action) -> int:
    """By the last plant, and for a lot that has lost no items."""
    job, start = jobs[operation.job or ""], plant.starts.get(operation.job or "")
    if start and start.running and start.running.task.step == operation.step:
        return start.running.left
    return plant.routes[job.part].operations[operation.step or 0].duration(job.items)
