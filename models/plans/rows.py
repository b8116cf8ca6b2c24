"""Timed actions, planned or done, as the rows of a schedule."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ..schema.plant import Job, Objective, Plant
from ..schema.schedule import CellVisitRow, CraneRow, MoveRow, OperationRow, Schedule, TransferRow
from .action import Action, Thread
from .totals import Totals


def to_schedule(
    plant: Plant,
    jobs: Mapping[str, Job],
    actions: Iterable[Action],
    totals: Totals,
    objective: Objective,
    taken_out: Mapping[Thread, float] | None = None,
    until: float | None = None,
) -> Schedule:
    """`actions` are in an order in which they can be done. `taken_out` says when each cancelled part went.

    A bucket that never exits shows as in its cell `until` then, since the rows of its pieces need a visit.
    """
    taken_out, actions = taken_out or {}, sorted(actions, key=lambda action: action.start)
    threads: dict[Thread, list[Action]] = defaultdict(list)
    for action in actions:
        if action.job and action.kind != "drive":
            threads[action.thread].append(action)
    later = {each.id: steps[at + 1 : at + 3] for steps in threads.values() for at, each in enumerate(steps)}
    rows: dict[str, Any] = {name: [] for name in ("operations", "transfers", "moves", "cell_visits", "crane")}
    for action in actions:
        job, following, gone = action.job or "", later.get(action.id, []), taken_out.get(action.thread)
        times: dict[str, Any] = {"start": action.start, "end": action.end}
        trip: dict[str, Any] = {"from": action.origin, "to": action.target}
        if action.kind == "drive":
            rows["moves"].append(MoveRow(vehicle=action.device, **trip, **times))
        elif action.kind == "process":
            task = plant.routes[jobs[job].part].operations[action.step or 0]
            leave = _leave(action, following, gone)
            rows["operations"].append(
                OperationRow(job=job, step=task.step, id=task.id, resources=task.use, leave=leave, **times)
            )
        elif action.kind == "pickup" and (following or gone is not None):
            drop: dict[str, Any] = {"drop": following[0].start} if following else {"drop": gone, "aborted": True}
            rows["transfers"].append(TransferRow(job=job, vehicle=action.device, pickup=action.start, **trip, **drop))
        elif action.kind == "enter":
            cut_short = until if gone is None else gone
            leave = _leave(following[0], following[1:], gone) if following else cut_short or action.end
            rows["cell_visits"].append(CellVisitRow(job=job, cell=action.device, enter=action.start, exit=leave))
        elif action.kind in ("pick", "place"):
            at, piece = action.origin or action.target or "", action.piece or 0
            rows["crane"].append(CraneRow(cell=action.device, job=job, piece=piece, action=action.kind, at=at, **times))
    return Schedule(
        status="feasible",
        objective=objective,
        value=totals.value(objective),
        makespan=totals.makespan,
        time_unit=plant.time_unit,
        start=plant.start,
        **rows,
    )


def _leave(work: Action, following: list[Action], taken_out: float | None) -> float:
    if not work.stays:
        return work.end
    if not following:
        return work.end if taken_out is None else taken_out
    return following[0].end if following[0].kind == "pickup" else following[0].start
