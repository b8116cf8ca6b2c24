"""A scenario: a plant, and what happens to it."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from .base import Count, Fault, KeyPath, Name, Number, Record, Time, Weight, suggestion
from .plant import Objective, Order, Plant
from .plant_rules import MOST_JOBS, check_orders

ARRIVAL_PREFIX = "arrival-"

MeanTime = Annotated[Time, Field(gt=0)]


class _Event(Record):
    sibling_keys: ClassVar = ("breakdown", "order", "cancel", "hold", "release", "pin", "change")

    at: Time


class Breakdown(_Event):
    """A resource, a vehicle, a cell's crane or a node stops for `duration`.

    The controller is told `estimate`. The default is the duration, which for `forever` is no estimate.
    """

    breakdown: Name
    duration: Time | Literal["forever"]
    estimate: Time | Literal["unknown"] | None = None

    @property
    def told(self) -> float | None:
        told = self.duration if self.estimate is None else self.estimate
        return None if isinstance(told, str) else told


class NewOrder(_Event):
    order: Order

    def released(self) -> Order:
        """The order as the plant gets it: nothing is released before it is known."""
        return self.order.model_copy(update={"release": max(self.at, self.order.release)})


class Cancel(_Event):
    """Here and in the events below, the name is that of an order or of a job."""

    cancel: Name


class Hold(_Event):
    """Without a `duration`, the hold lasts until a `release`."""

    hold: Name
    duration: Time | None = None


class Release(_Event):
    release: Name


class Pin(_Event):
    """`step` is the number or the id of an operation that the job must do."""

    pin: Name
    step: Name


class Change(_Event):
    change: Name
    due: Time | None = None
    weight: Weight | None = None


Request = Cancel | Hold | Release | Pin | Change

_EVENTS = {
    "breakdown": Breakdown,
    "order": NewOrder,
    "cancel": Cancel,
    "hold": Hold,
    "release": Release,
    "pin": Pin,
    "change": Change,
}


def _kind(event: Any) -> str:
    if isinstance(event, dict):
        return next((f"<{kind.__name__}>" for key, kind in _EVENTS.items() if key in event), "<Breakdown>")
    return f"<{type(event).__name__}>" if isinstance(event, _Event) else "<Breakdown>"


ScriptedEvent = Annotated[
    Annotated[Breakdown, Tag("<Breakdown>")]
    | Annotated[NewOrder, Tag("<NewOrder>")]
    | Annotated[Cancel, Tag("<Cancel>")]
    | Annotated[Hold, Tag("<Hold>")]
    | Annotated[Release, Tag("<Release>")]
    | Annotated[Pin, Tag("<Pin>")]
    | Annotated[Change, Tag("<Change>")],
    Discriminator(_kind),
]


class Noise(Record):
    """Lognormal, with the planned time as its mean."""

    cv: Annotated[Number, Field(ge=0, le=10)]


class Failures(Record):
    mtbf: MeanTime
    mttr: MeanTime


class Arrivals(Record):
    mean_gap: MeanTime
    count: Annotated[Count, Field(le=MOST_JOBS)]
    mix: dict[Name, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    due_factor: Annotated[Number, Field(ge=0)] | None = None


class Randomness(Record):
    """`rework` is the chance that an operation on that host fails and is redone."""

    processing: Noise | None = None
    travel: Noise | None = None
    rework: dict[Name, Annotated[Number, Field(ge=0, lt=1)]] = Field(default_factory=dict)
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
            elif isinstance(event, Breakdown):
                self._check_device(event.breakdown, "events", index, "breakdown")
        check_orders(self.plant, orders)
        for device in self.random.failures:
            self._check_device(device, "random", "failures", device)
        if self.random.arrivals:
            self._check_arrivals(self.random.arrivals, orders)
        return self

    def _check_device(self, name: str, *path: str | int) -> None:
        layout = self.plant.transport and self.plant.transport.layout
        devices = [*self.plant.hosts, *self.plant.vehicles, *(layout.nodes if layout else ())]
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
