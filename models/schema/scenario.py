"""A scenario: a plant, and what happens to it."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from .base import Count, Fault, KeyPath, Name, Number, Record, Time, suggestion
from .plant import Objective, Order, Plant
from .plant_rules import MOST_JOBS, check_orders

ARRIVAL_PREFIX = "arrival-"

MeanTime = Annotated[Time, Field(gt=0)]


class Breakdown(Record):
    """A resource or a vehicle stops for `duration`. The controller is told `estimate` (default: the duration)."""

    unsupported: ClassVar = {
        "cancel": "cancellations",
        "hold": "holds",
        "pin": "pins",
        "change": "changes of due date or weight",
    }
    sibling_keys: ClassVar = ("order",)

    at: Time
    breakdown: Name
    duration: Time
    estimate: Time | None = None


class NewOrder(Record):
    sibling_keys: ClassVar = ("breakdown",)

    at: Time
    order: Order

    def released(self) -> Order:
        """The order as the plant gets it: nothing is released before it is known."""
        return self.order.model_copy(update={"release": max(self.at, self.order.release)})


def _kind(event: Any) -> str:
    is_order = "order" in event if isinstance(event, dict) else isinstance(event, NewOrder)
    return "<NewOrder>" if is_order else "<Breakdown>"


ScriptedEvent = Annotated[
    Annotated[Breakdown, Tag("<Breakdown>")] | Annotated[NewOrder, Tag("<NewOrder>")], Discriminator(_kind)
]


class Failures(Record):
    mtbf: MeanTime
    mttr: MeanTime


class Arrivals(Record):
    mean_gap: MeanTime
    count: Annotated[Count, Field(le=MOST_JOBS)]
    mix: dict[Name, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    due_factor: Annotated[Number, Field(ge=0)] | None = None


class Randomness(Record):
    unsupported: ClassVar = {"processing": "noisy times", "travel": "noisy times", "rework": "failed operations"}

    failures: dict[Name, Failures] = Field(default_factory=dict)
    arrivals: Arrivals | None = None


class Scenario(Record):
    format: Literal["retakt-scenario/1"] = "retakt-scenario/1"
    plant: Plant
    objective: Objective | None = None
    seed: Count = 0
    events: list[ScriptedEvent] = Field(default_factory=list)
    warmup: Time = 0
    random: Randomness = Field(default_factory=Randomness)

    @model_validator(mode="after")
    def _check(self) -> Self:
        orders: list[tuple[Order, KeyPath]] = [(order, ("plant",)) for order in self.plant.orders]
        for index, event in enumerate(self.events):
            if isinstance(event, NewOrder):
                orders.append((event.order, ("events", index, "order")))
            else:
                self._check_device(event.breakdown, "events", index, "breakdown")
        check_orders(self.plant, orders)
        for device in self.random.failures:
            self._check_device(device, "random", "failures", device)
        if self.random.arrivals:
            self._check_arrivals(self.random.arrivals, orders)
        return self

    def _check_device(self, name: str, *path: str | int) -> None:
        devices = [*self.plant.resources, *self.plant.vehicles]
        if name not in devices:
            raise Fault(f"unknown resource or vehicle '{name}'{suggestion(name, devices)}", *path)

    def _check_arrivals(self, arrivals: Arrivals, orders: list[tuple[Order, KeyPath]]) -> None:
        for part in arrivals.mix:
            if part not in self.plant.parts:
                cause = f"unknown part '{part}'{suggestion(part, self.plant.parts)}"
                raise Fault(cause, "random", "arrivals", "mix", part)
        if arrivals.mix and not any(arrivals.mix.values()):
            raise Fault("every share of the mix is 0", "random", "arrivals", "mix")
        for order, path in orders:
            if re.fullmatch(rf"{ARRIVAL_PREFIX}\d+", order.id):
                raise Fault(f"the order id '{order.id}' is kept for random arrivals", *path, "id")
