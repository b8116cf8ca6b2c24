"""Timed actions, planned or done, as the rows of a schedule."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ..schema.plant import Job, Objective, Plant
from ..schema.schedule import CellVisitRow, CraneRow, MoveRow, OperationRow, Schedule, TransferRow
from .action import Action, JobOrPiece
from .totals import Totals


def to_schedule(
    plant: Plant,
    jobs: Mapping[str, Job],
    actions: Iterable[Action],
    totals: Totals,
    objective: Objective,
    taken_out: Mapping[JobOrPiece, float] | None = None,
    until: float | None = None,
) -> Schedule:
    """`actions` are in an order in which they can be done. `taken_out` says when each cancelled part went.

    A bucket that never exits shows as in its cell `until` then, since the rows of its pieces need a visit.
    """
    taken_out, actions = taken_out or {}, sorted(actions, key=lambda action: action.start)
    threads: dict[JobOrPiece, list[Action]] = defaultdict(list)
    for action in actions:
        if action.job and action.kind != "drive":
            threads[action.thread].append(action)
    later = {each.id: steps[at + 1 : at + 3] for steps in threads.values() for at, each in enumerate(steps)}
    rows: dict[str, Any] = {name: [] for name in ("operations", "transfers", "moves", "cell_visits", "crane")}
    for action in actions:
        kind, device, start, end = action.kind, action.device, action.start, action.end
        if kind == "drive":
            row = MoveRow.unchecked(vehicle=device, origin=action.origin, target=action.target, start=start, end=end)
            rows["moves"].append(row)
            continue
        job, following, gone = action.job or "", later.get(action.id, []), taken_out.get(action.thread)
        if kind == "process":
            task, leave = plant.routes[jobs[job].part].operations[action.step or 0], _leave(action, following, gone)
            row = OperationRow.unchecked(
                job=job, step=task.step, id=task.id, resources=task.use, start=start, end=end, leave=leave
            )
            rows["operations"].append(row)
        elif kind == "pickup" and (following or gone is not None):
            drop, aborted = (following[0].start, None) if following else (gone, True)
            row = TransferRow.unchecked(
                job=job,
                vehicle=device,
                origin=action.origin,
                target=action.target,
                pickup=start,
                drop=drop,
                aborted=aborted,
            )
            rows["transfers"].append(row)
        elif kind == "enter":
            cut_short = until if gone is None else gone
            leave = _leave(following[0], following[1:], gone) if following else cut_short or end
            rows["cell_visits"].append(CellVisitRow.unchecked(job=job, cell=device, enter=start, exit=leave))
        elif kind in ("pick", "place"):
            at = action.origin or action.target
            row = CraneRow.unchecked(cell=device, job=job, piece=action.piece, action=kind, at=at, start=start, end=end)
            rows["crane"].append(row)
    empty = Schedule(
        status="feasible",
        objective=objective,
        value=totals.value(objective),
        makespan=totals.makespan,
        time_unit=plant.time_unit,
        start=plant.start,
        operations=[],
    )
    return empty.model_copy(update=rows)


def _leave(work: Action, following: list[Action], taken_out: float | None) -> float:
    if not work.stays:
        return work.end
    if not following:
        return work.end if taken_out is None else taken_out
    return following[0].end if following[0].kind == "pickup" else following[0].start
