"""Timed actions, planned or done, as the rows of a schedule."""

import math
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from ..schema.plant import Job, Objective, Plant
from ..schema.schedule import (
    CellVisitRow,
    ChargeRow,
    CraneRow,
    HandoverRow,
    MoveRow,
    OperationRow,
    OrderRow,
    Schedule,
    SetupRow,
    TransferRow,
)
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
    taken_out, actions = taken_out or {}, sorted(actions, key=attrgetter("start"))
    later = _what_follows(actions)
    rows: dict[str, Any] = {
        name: [] for name in ("operations", "transfers", "moves", "cell_visits", "crane", "setups", "charges")
    }
    for action in actions:
        kind, device, start, end = action.kind, action.device, action.start, action.end
        if kind == "drive":
            rows["moves"].append((device, action.origin, action.target, start, end))
            continue
        job, following = action.job or "", later.get(action.id, [])
        gone = taken_out.get(action.thread) if taken_out else None
        if kind == "process":
            name = plant.routes[jobs[job].part].operations[action.step or 0].id
            leave = _leave(action, following, gone) if action.stays else end
            handovers = (
                [HandoverRow.unchecked(at=each.at, origin=each.origin, target=each.target) for each in action.handovers]
                if action.handovers
                else None
            )
            rows["operations"].append((job, action.step, name, action.resources, start, end, leave, handovers))
        elif kind == "setup" and action.resources:
            rows["setups"].append(
                SetupRow.unchecked(resource=device, family=action.family, by=action.resources[1], start=start, end=end)
            )
        elif kind == "charge":
            rows["charges"].append(ChargeRow.unchecked(vehicle=device, at=action.origin, start=start, end=end))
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
        timezone=plant.timezone,
        operations=[],
    )
    rows["operations"] = OperationRow.unchecked_rows(rows["operations"], set(OperationRow.model_fields))
    rows["moves"] = MoveRow.unchecked_rows(rows["moves"], set(MoveRow.model_fields))
    if not any(each.setup_by for each in plant.resources.values()):
        del rows["setups"]
    if not (plant.transport and plant.transport.chargers):
        del rows["charges"]
    return empty.model_copy(update=rows)


def order_rows(completions: Iterable[tuple[Job, float]], unfinished: Iterable[str] = ()) -> list[OrderRow]:
    """For the orders that have no `unfinished` job. If their jobs differ in due date, that of the latest counts."""
    orders: dict[str, tuple[float, float | None, float]] = {}
    for job, completion in completions:
        complete, due, late = orders.get(order := job.id.rpartition("#")[0], (0, None, -math.inf))
        if job.due is not None and completion - job.due > late:
            due, late = job.due, completion - job.due
        orders[order] = max(complete, completion), due, late
    for job in unfinished:
        orders.pop(job.rpartition("#")[0], None)
    rows = ((order, complete, due, round(max(0, late), 3)) for order, (complete, due, late) in orders.items())
    return latest_first(OrderRow.unchecked_rows(rows, set(OrderRow.model_fields)))


def latest_first(rows: Iterable[OrderRow]) -> list[OrderRow]:
    """The most late, then those with the least slack, and then those that are never due, by their completion."""
    return sorted(rows, key=lambda row: (math.inf if row.due is None else row.due - row.complete, -row.complete))


def _what_follows(actions: list[Action]) -> dict[str, list[Action]]:
    """The next two actions of its job or piece, for each action that leaves a part on a device."""
    later: dict[str, list[Action]] = {}
    waiting: dict[JobOrPiece, list[list[Action]]] = {}
    for action in actions:
        is_open = action.stays or action.kind in ("pickup", "enter")
        if (is_open or waiting) and action.job and action.kind != "drive":
            lists = waiting.pop(action.thread, ())
            for each in lists:
                each.append(action)
            lists = [each for each in lists if len(each) < 2]
            if is_open:
                lists.append(later.setdefault(action.id, []))
            if lists:
                waiting[action.thread] = lists
    return later


def _leave(work: Action, following: list[Action], taken_out: float | None) -> float:
    if not work.stays:
        return work.end
    if not following:
        return work.end if taken_out is None else taken_out
    return following[0].end if following[0].kind == "pickup" else following[0].start
