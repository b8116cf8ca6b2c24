"""One row of a routing, as the operations that it offers or as a wait."""

from typing import Any, NamedTuple

from ...times import plain
from ..draft import Draft
from ..spreadsheets.kinds import TIMES
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row
from ..values.amounts import Amounts
from ..values.names import name_in
from ..values.words import mark, when_closed
from .resources import Resources


class Line(NamedTuple):
    """`setup` is part of each option's time. The `wait` follows, or stands alone if there are no options."""

    row: Row
    label: Cell | None
    options: list[dict[str, Any]]
    setup: float
    wait: float


class LineReader:
    def __init__(self, resources: Resources, amounts: Amounts, draft: Draft) -> None:
        self._resources, self._amounts, self._draft = resources, amounts, draft

    def read(self, row: Row) -> Line:
        label = row.required("operation", "an operation") if row.has("operation") else None
        helpers = [name for cell in row.cells("helper") for name in self._resources.helpers(cell)]
        wait, setup = (self._amounts.duration(cell) if (cell := row.cell(key)) else 0 for key in ("wait", "setup"))
        hosts = [*row.cells("machine", "group")[:1], *row.cells("alternative")]
        if not hosts and not helpers:
            return Line(row, label, [], 0, plain(round(wait + setup + self._waiting_time(row), 3)))
        if not hosts:
            self._draft.note(f"{row.sheet.label}: a step without a machine takes only its operator")
        options = []
        for cell in hosts:
            instead = row.cell("alternative_time") if cell is not hosts[0] else None
            for choice in self._resources.alternatives(cell):
                use = self._resources.together(choice, cell)
                use += helpers or (self._resources.operators(use[0]) if len(use) == 1 else [])
                options.append(self._operation(row, use, setup, instead))
        return Line(row, label, options or [self._operation(row, helpers, setup, None)], setup, wait)

    def _waiting_time(self, row: Row) -> float:
        each = row.cell("time_each", "throughput")
        if each and (row.cell("throughput") or self._amounts.duration(each)):
            fix = "name the machine, or give the time in a column Wait"
            raise row.slots("machine")[0].error(
                f"a step without a machine is a wait, which has no time for each item; {fix}"
            )
        cells = row.cells("time", "lot_time")
        if not cells and not row.cell("wait", "setup"):
            row.required("machine", "a machine")
        if cells or row.cell("setup"):
            self._draft.note(f"{row.place}: there is no machine, so the step is a wait")
        return sum(map(self._amounts.duration, cells))

    def _operation(self, row: Row, use: list[str], setup: float, instead: Cell | None) -> dict[str, Any]:
        time, each = self._times(row, instead, 1 / self._efficiency(use[0], row))
        operation: dict[str, Any] = {"use": use if len(use) > 1 else use[0], "time": plain(round(setup + time, 3))}
        operation |= {"time_each": each} if each else {}
        for key, read in (("family", name_in), ("attended", self._amounts.duration), ("when_closed", when_closed)):
            if cell := row.cell(key):
                operation[key] = read(cell)
        return operation

    def _efficiency(self, host: str, row: Row) -> float:
        shares = {self._resources.efficiencies.get(name, 1) for name in self._resources.members(host)}
        if len(shares) > 1:
            fix = "write them as A | B, so that each gets its own time"
            raise row.cells("machine", "group", "helper")[0].error(
                f"the members of '{host}' differ in efficiency; {fix}"
            )
        return shares.pop()

    def _times(self, row: Row, instead: Cell | None, factor: float) -> tuple[float, float]:
        """For the lot, and for each item."""
        cells = {key: row.cell(key) for key in TIMES}
        running = next(key for key in ("time_each", "throughput", "time", "lot_time") if row.slots(key))
        if not any(cells.values()):
            row.required(running, "a time")
        if instead:
            cells |= {"throughput": None, "time_each" if running == "throughput" else running: instead}
        is_per_lot = (flag := row.cell("is_per_lot")) and mark(flag)
        base = 1 if is_per_lot else self._base_quantity(row)
        time, each, lot = (
            self._amounts.duration(cell, factor / (base if key == "time_each" else 1)) if (cell := cells[key]) else 0
            for key in ("time", "time_each", "lot_time")
        )
        if cells["throughput"] and not cells["time_each"]:
            each = self._amounts.time_at_rate(cells["throughput"], factor)
        if row.has("setup") and running != "lot_time":
            setup_heading, heading = row.slots("setup")[0].heading, row.slots(running)[0].heading
            self._draft.note(
                f"{row.sheet.label}: '{setup_heading}' counts once for each lot, and '{heading}' for each item"
            )
            if running == "time":
                time, each = 0, time
        return (time + lot + each, 0) if is_per_lot else (time + lot, each)

    def _base_quantity(self, row: Row) -> float:
        """The number of items that a time is for."""
        if (cell := row.cell("base_quantity")) is None:
            return 1
        if (quantity := self._amounts.quantity(cell)) == 0:
            raise cell.unexpected("a quantity above 0")
        return quantity
