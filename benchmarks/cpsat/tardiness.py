"""Flexible job shops with releases, due dates and weights, for the least weighted tardiness."""

from collections import defaultdict

from ortools.sat.python import cp_model

from retakt.models import Plant, Schedule

from .formulation import LIGHT_PRESOLVE, HintedModel, require, require_plain_machines, work_of
from .solving import new_solver


def improve(plant: Plant, first: Schedule, *, time: float, workers: int, seed: int = 0) -> Schedule:
    """The solver starts from `first`, which stands if it finds nothing better. Building the model is not timed."""
    require_plain_machines(plant)
    require(not plant.transport and not plant.cells, "no vehicles and no cells")
    require(not any(each.setup or each.unavailable for each in plant.resources.values()), "no setups or downtime")
    hinted = {(row.job, row.step): row for row in first.operations}
    horizon = 2 * round(first.makespan)
    model, intervals, offers, costs = HintedModel(), defaultdict(list), [], []
    for job in plant.jobs():
        require(job.due is not None, "a due date for each job")
        require(all(each == round(each) for each in (job.release, job.due, job.weight)), "whole dates and weights")
        ready, end = round(job.release), 0
        for choice, *others in work_of(plant, job):
            require(not others, "a fixed order of operations")
            row = next(hinted[job.id, option.step] for option in choice if (job.id, option.step) in hinted)
            start, end = model.number(round(job.release), horizon, round(row.start)), round(row.end)
            model.add(start >= ready)
            flags = [model.flag(option.step == row.step) for option in choice]
            model.add_exactly_one(flags)
            for option, flag in zip(choice, flags, strict=True):
                intervals[option.machine].append(
                    model.new_optional_fixed_size_interval_var(start, option.time, flag, "")
                )
                offers.append((job.id, option, start, flag))
            ready = start + sum(option.time * flag for option, flag in zip(choice, flags, strict=True))
        late = model.number(0, horizon, max(0, end - round(job.due)))
        model.add_max_equality(late, [0, ready - round(job.due)])
        costs.append(round(job.weight) * late)
    for own in intervals.values():
        model.add_no_overlap(own)
    model.minimize(sum(costs))

    solver = new_solver(max_time_in_seconds=time, num_workers=workers, random_seed=seed, **LIGHT_PRESOLVE)
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT finds the model of {plant.name} {solver.status_name(status)}")
    if status == cp_model.UNKNOWN or solver.objective_value >= first.value:
        return first
    rows = [option.row(job, solver.value(start)) for job, option, start, flag in offers if solver.value(flag)]
    value = sum(map(solver.value, costs))
    return Schedule(objective="tardiness", value=value, makespan=max(row.end for row in rows), operations=rows)
