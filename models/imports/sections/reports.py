"""What the tables say of the progress of one order, step by step."""

from dataclasses import dataclass, field
from typing import Any

from ...schema.base import folded, suggestion
from ..choices import Choices
from ..draft import operations_in, uses
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row
from ..values.amounts import Amounts
from ..values.calendar_dates import is_date
from ..values.labels import rank_of
from ..values.moments import Moments
from ..values.words import as_mark, mark, pieces, state
from .routings import Step


@dataclass
class StepReport:
    """`made` is the quantity that is through it. `option` is the branch of a choice that a table names by its id."""

    cell: Cell
    state: str | None = None
    made: float = 0
    left: float | None = None
    fixed: float | str | None = None
    machine: Cell | None = None
    helpers: list[Cell] = field(default_factory=list)
    option: dict[str, Any] | None = None


@dataclass
class Report:
    """`made` is the quantity that is through all steps. `steps` are by their index in the part."""

    state: str | None = None
    made: float = 0
    at: Cell | None = None
    steps: dict[int, StepReport] = field(default_factory=dict)

    @property
    def has_begun(self) -> bool:
        steps = self.steps.values()
        return bool(self.at) or any(each.state not in (None, "open") or each.made for each in steps)


def label_of(step: dict[str, Any]) -> str | None:
    """For a step of a plant file. The branches of an imported choice are 10-Mill1 and 10-Mill2."""
    labels = {each.get("id", "").removesuffix(f"-{uses(each)[0]}") for each in operations_in(step)}
    return (labels.pop() or None) if len(labels) == 1 else None


class ReportReader:
    def __init__(self, amounts: Amounts, moments: Moments, choices: Choices) -> None:
        self._amounts, self._moments, self._choices = amounts, moments, choices

    def read_order(self, row: Row, steps: list[Step], report: Report) -> None:
        if cell := row.cell("status"):
            report.state = state(cell, self._choices)
        if cell := row.cell("quantity_done"):
            report.made = self._amounts.quantity(cell)
        report.at = row.cell("at") or report.at
        if cell := row.cell("done"):
            self._read_done(cell, steps, report)
        if cell := row.cell("next"):
            for index in range(self._find(cell, steps)[0]):
                report.steps.setdefault(
                    index, StepReport(cell, "finished" if "wait" not in steps[index].data else None)
                )
        if cell := row.cell("running"):
            own = self._at(cell, steps, report)
            own.state, own.machine = "running", report.at
            own.left = self._amounts.duration(left) if (left := row.cell("left")) else None
        elif (cell := row.cell("left")) and self._amounts.duration(cell):
            raise cell.error("a time left needs the operation that is under way, in a column Running")
        if cell := row.cell("fixed"):
            begun = max((index for index, each in report.steps.items() if each.state), default=-1)
            first = next((i for i, step in enumerate(steps) if i > begun and "wait" not in step.data), begun)
            step = row.cell("fixed_step")
            own = self._at(step, steps, report) if step else report.steps.setdefault(first, StepReport(cell))
            own.fixed = self._moments.read("fixed", cell)

    def read_named_step(self, row: Row, steps: list[Step], report: Report) -> None:
        index, option = self._find(row.required("operation", "an operation"), steps)
        self.read_step(row, index, report)
        if index in report.steps:
            report.steps[index].option = option or report.steps[index].option
            report.steps[index].helpers = row.cells("helper") or report.steps[index].helpers

    def read_step(self, row: Row, index: int, report: Report) -> None:
        """Several rows, for alternatives or for part of the work, add up."""
        if not (cells := row.cells("status", "done", "quantity_done", "left", "fixed", "started")):
            return
        own = report.steps.setdefault(index, StepReport(cells[0]))
        told = state(cell, self._choices) if (cell := row.cell("status")) else None
        if cell := row.cell("done"):
            is_done = is_date(cell.value) or mark(
                cell, f"; if it is a quantity, say --column '{cell.heading}=quantity_done'"
            )
            told = "finished" if is_done else told or "open"
        if (cell := row.cell("started")) and told in (None, "open") and not row.cell("status"):
            if not is_date(cell.value):
                raise cell.unexpected("a date")
            told = "running"
        if cell := row.cell("quantity_done"):
            own.made += self._amounts.quantity(cell)
        if cell := row.cell("fixed"):
            own.fixed = self._moments.read("fixed", cell)
        if (cell := row.cell("left")) and told != "finished":
            own.left = self._amounts.duration(cell)
            told = told or ("running" if own.left else "finished")
        turn = (None, "cancelled", "open", "finished", "running")
        if turn.index(told) > turn.index(own.state) or row.cell("fixed"):
            own.state, own.cell, own.machine = told or own.state, cells[0], row.cell("machine")

    def _read_done(self, cell: Cell, steps: list[Step], report: Report) -> None:
        if (is_done := is_date(cell.value) or as_mark(cell.value)) is not None and cell.text != "1":
            report.state = "finished" if is_done else report.state
            return
        for each in [cell] if any(step.label == cell.text for step in steps) else pieces(cell):
            hint = f"; if it is a quantity, say --column '{cell.heading}=quantity_done'"
            self._at(each, steps, report, hint).state = "finished"

    def _at(self, cell: Cell, steps: list[Step], report: Report, hint: str = "") -> StepReport:
        index, option = self._find(cell, steps, hint)
        own = report.steps.setdefault(index, StepReport(cell))
        own.option = option or own.option
        return own

    def _find(self, cell: Cell, steps: list[Step], hint: str = "") -> tuple[int, dict[str, Any] | None]:
        """By its label, its id or its number."""
        rank, options = (
            rank_of(cell.text),
            [(i, each) for i, step in enumerate(steps) for each in operations_in(step.data)],
        )
        for index, step in enumerate(steps):
            if step.label and (folded(step.label) == folded(cell.text) or (rank and rank == rank_of(step.label))):
                return index, None
        if found := next((each for each in options if each[1].get("id") == cell.text), None):
            return found
        is_numbered = any(step.label and rank_of(step.label) for step in steps)
        if cell.text.isdecimal() and not is_numbered and 1 <= int(cell.text[:9]) <= len(options):
            return options[int(cell.text[:9]) - 1]
        labels = [step.label for step in steps if step.label]
        known = suggestion(cell.text, labels) or f"; its last is {labels[-1] if labels else len(options)}"
        raise cell.error(f"the order's part has no operation '{cell.text}'{known}{hint}")
