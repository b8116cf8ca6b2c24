"""Tells a run as it goes, from its messages."""

from collections.abc import Callable

from ..models.plans.action import Action
from ..models.schema.plant import Plant
from ..models.wire.messages import (
    Answer,
    BrokeDown,
    ControllerMessage,
    OrderPlaced,
    Plan,
    PlantMessage,
    Repaired,
)
from .terminal import counted, figure


class Narrator:
    def __init__(self, plant: Plant, write: Callable[[str, str], object]) -> None:
        self._unit, self._write = plant.time_unit, write
        self._offered: Plan | None = None
        self._current: Plan | None = None

    def __call__(self, message: PlantMessage | ControllerMessage) -> None:
        match message:
            case BrokeDown():
                expected = f"{figure(message.estimate)} {self._unit}"
                self._tell(message.at, f"{message.device} breaks down; the repair should take {expected}", "red")
            case Repaired():
                self._tell(message.at, f"{message.device} is repaired")
            case OrderPlaced(order=order):
                self._tell(message.at, f"New order {order.id}: {order.quantity} x {order.part}", "yellow")
            case Plan():
                self._offered = message
            case Answer() if self._offered and self._offered.version == message.version:
                self._tell_answer(self._offered, message)

    def _tell_answer(self, plan: Plan, answer: Answer) -> None:
        objective, value = plan.objective.replace("_", " "), figure(plan.value)
        if not answer.accepted:
            self._tell(answer.at, f"The plant refuses a revision: {answer.reason}", "yellow")
            return
        if plan.trigger == "start":
            self._tell(answer.at, f"First plan: {objective} {value}", "green")
        else:
            moved = _moved(self._current.actions if self._current else [], plan.actions)
            gain = f", down from {figure(plan.value_before)}" if plan.value < plan.value_before else ""
            change = f"; {counted(moved, 'operation')} rerouted" if moved else ""
            cause = f"{plan.trigger}, {plan.seconds:.2f} s"
            self._tell(answer.at, f"Revision ({cause}): {objective} {value}{gain}{change}", "green")
        self._current = plan

    def _tell(self, at: float, text: str, style: str = "") -> None:
        self._write(f"{figure(at):>9} {self._unit}  {text}", style)


def _moved(before: list[Action], after: list[Action]) -> int:
    """How many operations of jobs that were planned already take another branch."""
    known, jobs = {action.id for action in before}, {action.job for action in before}
    return sum(action.kind == "process" and action.job in jobs and action.id not in known for action in after)
