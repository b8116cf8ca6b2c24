"""One lot that has begun, as an order with `done`, `running` and `fixed`, and a part of its own if need be."""

from copy import deepcopy
from typing import Any

from ...schema.base import folded
from ...times import plain
from ..draft import Draft, listed, operations_in, uses
from ..spreadsheets.sheets import Cell
from .reports import Report, StepReport
from .resources import Resources
from .routings import Step


def rest_of(order: str) -> str:
    """How the name of the part ends that has what is left of an order."""
    return f" (rest of {order})"


class Lot:
    """The `items` of an order that follow its `first` so many. An earlier lot runs or has fixed the `taken` steps."""

    def __init__(
        self,
        steps: list[Step],
        report: Report,
        first: float,
        items: float,
        taken: set[int],
        resources: Resources,
        draft: Draft,
    ) -> None:
        self._steps, self._report, self._items, self._resources, self._draft = steps, report, items, resources, draft
        told = report.steps
        self._made = {
            i: items if s.state == "finished" else min(items, max(0, s.made - first)) for i, s in told.items()
        }
        self._gone = {i for i, made in self._made.items() if made == items or told[i].state == "cancelled"}
        self._running = [i for i in sorted(told) if told[i].state == "running" and i not in self._gone | taken]
        self._fixed = [i for i in told if told[i].fixed is not None and i not in {*self._gone, *taken, *self._running}]
        taken.update(self._running, self._fixed)
        # What no table speaks of is done if a later step is.
        last = max([*(i for i in self._gone if told[i].state != "cancelled"), *self._running], default=0)
        self._gone |= {i for i in range(last) if i not in told or (told[i].state is None and "wait" in steps[i].data)}
        self.is_finished = all(i in self._gone or "wait" in step.data for i, step in enumerate(steps))
        self.is_new = not (self._gone or self._running or self._fixed or any(self._made.values()))

    def as_order(self, order: dict[str, Any]) -> dict[str, Any]:
        steps, told = [step.data for step in self._steps], self._report.steps
        pending = [i for i in range(len(steps)) if i not in self._gone]
        front = next(i for i in pending if "wait" not in steps[i])
        is_running = self._running[:1] == [front] and pending[0] == front
        done = [i for i in range(front) if "wait" not in steps[i] and (i not in told or told[i].state != "cancelled")]
        # Waits that are over, and steps that are cancelled or done out of turn, leave the part.
        kept = {
            *pending,
            *done,
            *(i for i in range(front if is_running else max(done, default=0)) if "wait" in steps[i]),
        }
        own = {i: steps[i] if is_running and i == front else self._rest(i) for i in sorted(kept)}
        if list(own.values()) != steps:
            order = order | {"part": self._own_part(order, list(own.values()))}
        numbered = enumerate((each for index in own for each in operations_in(steps[index])), 1)
        names = {id(each): each.get("id", number) for number, each in numbered}
        if done:
            order["done"] = [names[id(each)] for i in done for each in self._done_options(i, i == done[-1])]
        if self._report.at:
            order["at"] = self._place(self._report.at)
        if is_running:
            order |= self._running_keys(front, names)
        past = {str(names[id(each)]) for i in done + [front] * is_running for each in operations_in(steps[i])}
        if fixed := [each for each in order.pop("fixed", ()) if str(each["step"]) not in past]:
            order["fixed"] = fixed
        if self._fixed:
            order["fixed"] = [{"step": names[id(self._option(i))], "start": told[i].fixed} for i in self._fixed]
        return order

    def _rest(self, index: int) -> dict[str, Any]:
        """The step, with the times of what is left of it."""
        step, told = self._steps[index].data, self._report.steps.get(index)
        left = told.left if told and index in self._running else None
        if told is None or index in self._gone or not (self._made[index] or left is not None):
            return step
        if "wait" in step:
            return step if left is None else {"wait": left}
        step = deepcopy(step)
        for operation in operations_in(step):
            operation["time"] = self._left(operation, index, operation["time"]) if left is None else left
            operation.pop("time_each", None)
        return step

    def _left(self, operation: dict[str, Any], index: int, setup: float) -> float:
        rest, each = self._items - self._made[index], operation.get("time_each", 0)
        return plain(round(setup + each * rest if each else operation["time"] * rest / self._items, 3))

    def _own_part(self, order: dict[str, Any], steps: list[dict[str, Any]]) -> str:
        part: str = order["part"]
        name = part.removesuffix(rest := rest_of(order["id"])) + rest
        self._draft.data["parts"][name] = deepcopy(steps)
        self._draft.variants[name] = self._draft.variants.get(part) or part.removesuffix(rest)
        self._draft.note("an order with a step that is partly done, or skipped, gets a part 'PART (rest of ORDER)'")
        return name

    def _running_keys(self, index: int, names: dict[int, str | int]) -> dict[str, Any]:
        told, operation = self._report.steps[index], self._option(index)
        if (left := told.left) is None:
            left = self._left(operation, index, 0 if self._made[index] else operation["time"])
            if not self._made[index]:
                self._draft.note(
                    "an operation that is under way has all its time left, unless a column Time left says less"
                )
        running, seats = {"step": names[id(operation)], "left": left}, uses(operation)
        named = [
            self._place(cell) for cell in (told.machine, *told.helpers) if cell and cell.text in self._resources.names
        ]
        use = [next((name for name in named if name in self._resources.members(seat)), seat) for seat in seats]
        if stranger := next((cell for cell in told.helpers if self._place(cell) not in use), None):
            raise stranger.error(f"the operation takes {' and '.join(seats)}, and not '{stranger.text}'")
        if use != seats and all(name in self._draft.data["resources"] for name in use):
            return {"running": running | {"use": use}}
        return {"running": running} | ({"at": use[0]} if use[0] != seats[0] else {})

    def _done_options(self, index: int, is_last: bool) -> list[dict[str, Any]]:
        step = self._steps[index].data
        if "one_of" not in step:
            return list(operations_in(step))
        told = self._report.steps.get(index)
        if found := (told and self._named_option(index, told)) or (is_last and self._on(index, self._report.at)):
            return [found]
        if is_last:
            self._draft.note("where no table says which machine of a choice did a step, the part is at the first")
        return list(operations_in(step["one_of"][0]))

    def _option(self, index: int) -> dict[str, Any]:
        told, options = self._report.steps[index], list(operations_in(self._steps[index].data))
        if found := options[0] if len(options) == 1 else self._named_option(index, told):
            return found
        if not options:
            raise told.cell.error("a wait has no start that could be fixed")
        hosts = listed(uses(each)[0] for each in options)
        raise told.cell.error(f"the operation may be on any of {hosts}; say which in a column Machine or At")

    def _named_option(self, index: int, told: StepReport) -> dict[str, Any] | None:
        return told.option or self._on(index, told.machine)

    def _on(self, index: int, machine: Cell | None) -> dict[str, Any] | None:
        for each in operations_in(self._steps[index].data) if machine else ():
            hosts = [uses(each)[0], *self._resources.members(uses(each)[0])]
            if machine and folded(machine.text) in map(folded, hosts):
                return each
        return None

    def _place(self, cell: Cell) -> str:
        """What is no resource may be the depot, which the plant's own rules check."""
        return self._resources.names.find(cell.text, cell) or cell.text
