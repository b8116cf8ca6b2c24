"""Timed actions, planned or done, as the rows of a schedule."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..schema.plant import Job, Objective, Plant
from ..schema.schedule import MoveRow, OperationRow, Schedule, TransferRow
from .action import Action
from .totals import Totals


def to_schedule(
    plant: Plant, jobs: Mapping[str, Job], actions: Iterable[Action], totals: Totals, objective: Objective
) -> Schedule:
    """`actions` lists each job's and each vehicle's actions in their order."""
    operations, transfers, moves = [], [], []
    by_job: dict[str, list[Action]] = defaultdict(list)
    for action in actions:
        if action.kind == "drive":
            trip = {"from": action.origin, "to": action.target, "start": action.start, "end": action.end}
            moves.append(MoveRow(vehicle=action.device, **trip))
        elif action.job:
            by_job[action.job].append(action)
    for job, steps in by_job.items():
        tasks = plant.routes[jobs[job].part].tasks
        for action, following in zip(steps, [*steps[1:], None], strict=True):
            if action.kind == "process":
                task = tasks[action.step or 0]
                times = {"start": action.start, "end": action.end, "leave": _leave(action, following)}
                operations.append(OperationRow(job=job, step=task.step, id=task.id, resources=task.use, **times))
            elif action.kind == "pickup" and following:
                trip = {"from": action.origin, "to": action.target, "pickup": action.start, "drop": following.start}
                transfers.append(TransferRow(job=job, vehicle=action.device, **trip))
    return Schedule(
        status="feasible",
        objective=objective,
        value=totals.value(objective),
        makespan=totals.makespan,
        time_unit=plant.time_unit,
        operations=sorted(operations, key=lambda row: (row.start, row.end)),
        transfers=sorted(transfers, key=lambda row: (row.pickup, row.drop)),
        moves=sorted(moves, key=lambda row: (row.start, row.end)),
    )


def _leave(process: Action, following: Action | None) -> float:
    if not process.stays or following is None:
        return process.end
    return following.end if following.kind == "pickup" else following.start
