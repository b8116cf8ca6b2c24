"""Answers in words, which the terminal, the workbook and the plan page share."""

from collections.abc import Sequence

from ..models.answers.clock import Clock
from ..models.answers.lists import ListRow, step_name
from ..models.schema.answers import Cause, CauseKind, Explanation, Outcome
from ..models.schema.schedule import MovedRow, OrderRow, Schedule
from .terminal import counted

KINDS: dict[CauseKind, str] = {
    "work": "work",
    "setup": "setup",
    "closed": "closed",
    "travel": "travel",
    "waiting": "waiting",
    "wait": "wait in its route",
    "after": "after other orders",
    "fixed": "until its fixed start",
    "before_start": "before the plan's start",
}
_MOST_BEHIND = 4


def lateness_headline(orders: list[OrderRow]) -> str:
    """It is empty if none is ever due."""
    dated, late = sum(row.due is not None for row in orders), sum(row.late > 0 for row in orders)
    which = counted(dated, "order") + (" with a due date" if dated < len(orders) else "")
    return f"Late: {f'{late:,}' if late else 'none'} of {which}" if dated else ""


def lateness_words(clock: Clock, row: OrderRow | Outcome | Explanation) -> str:
    if row.due is None:
        return ""
    if row.late:
        return f"{clock.duration(row.late)} late"
    return f"{clock.duration(row.due - row.complete)} early" if row.complete < row.due else "just in time"


def cause_cells(clock: Clock, cause: Cause) -> tuple[str, str, str, str]:
    behind = some([each.order for each in cause.behind or ()], _MOST_BEHIND)
    return clock.duration(cause.time), KINDS[cause.kind], cause.resource or "", behind


def progress_words(row: ListRow) -> str:
    return ", ".join(["continued"] * row.began + ["goes on"] * row.goes_on)


def moved_steps(schedule: Schedule) -> list[tuple[MovedRow, str]]:
    """Each move with its step's name in the lists. One that is left out has only its earlier number."""
    rows = {(row.job, row.step): row for row in schedule.operations}
    return [
        (move, step_name(row) if (row := rows.get((move.job, move.step or 0))) else f"step {move.old_step}")
        for move in (schedule.changes.moved if schedule.changes else ())
    ]


def some(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
