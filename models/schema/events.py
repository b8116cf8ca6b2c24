"""The events that a scenario can script."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Tag, TypeAdapter, WrapValidator, model_validator

from .base import Fault, Name, Record, Time, Weight, told_by_key
from .dates import Moment
from .plant import Order


def _time_or(word: str) -> WrapValidator:
    """In place of a union's own check, which would complain once for each of its members."""

    def check(value: Any, _union: object) -> float | str:
        if value == word:
            return word
        if isinstance(value, str) and not any(map(str.isdigit, value)):
            given = f"'{value[:60]}'" if value else "nothing"
            raise ValueError(f"expected a number or '{word}', not {given}")
        return _TIME.validate_python(value)

    return WrapValidator(check)


_TIME = TypeAdapter(Time)
_TimeOrForever = Annotated[Time | Literal["forever"], _time_or("forever")]
_TimeOrUnknown = Annotated[Time | Literal["unknown"], _time_or("unknown")]


class _Event(Record):
    sibling_keys: ClassVar = ("breakdown", "order", "cancel", "hold", "release", "pin", "change")

    at: Moment


class Breakdown(_Event):
    """A resource, a vehicle, a cell's crane or a node stops for `duration`.

    The controller is told `estimate`. The default is the duration, which for `forever` is no estimate.
    """

    breakdown: Name
    duration: _TimeOrForever
    estimate: _TimeOrUnknown | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.duration == "forever" and self.estimate not in (None, "unknown"):
            raise Fault("a breakdown that lasts forever has no estimate; give it a long duration instead", "estimate")
        return self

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
    due: Moment | None = None
    weight: Weight | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.due is None and self.weight is None:
            raise Fault("a change needs 'due' or 'weight'")
        return self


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


ScriptedEvent = Annotated[
    Annotated[Breakdown, Tag("<Breakdown>")]
    | Annotated[NewOrder, Tag("<NewOrder>")]
    | Annotated[Cancel, Tag("<Cancel>")]
    | Annotated[Hold, Tag("<Hold>")]
    | Annotated[Release, Tag("<Release>")]
    | Annotated[Pin, Tag("<Pin>")]
    | Annotated[Change, Tag("<Change>")],
    told_by_key(_EVENTS, Breakdown),
]
