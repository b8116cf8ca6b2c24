"""The events that a scenario can script."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, Tag, TypeAdapter, WrapValidator, model_validator

from .base import Fault, Name, PositiveCount, Record, Time, Weight, told_by_key
from .dates import AnyMoment, DueMoment, Moment
from .plant import Order, Plant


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


def _name_or_pair(value: Any, _union: object) -> str | tuple[str, str]:
    if isinstance(value, list | tuple) and len(value) != 2:
        raise ValueError("a segment is the pair of its nodes, [from, to]")
    return (_PAIR if isinstance(value, list | tuple) else _NAME).validate_python(value)


_AS_TEXT = ConfigDict(coerce_numbers_to_str=True)
_NAME, _PAIR = TypeAdapter(Name, config=_AS_TEXT), TypeAdapter(tuple[Name, Name], config=_AS_TEXT)
_TIME = TypeAdapter(Time)
_TimeOrForever = Annotated[Time | Literal["forever"], _time_or("forever")]
_TimeOrUnknown = Annotated[Time | Literal["unknown"], _time_or("unknown")]


class _Event(Record):
    sibling_keys: ClassVar = (
        "breakdown",
        "order",
        "cancel",
        "hold",
        "release",
        "pin",
        "change",
        "maintenance",
        "scrap",
    )

    at: Moment


class Breakdown(_Event):
    """A resource, a vehicle, a cell's crane, a node or the segment between two stops for `duration`.

    The controller is told `estimate`. The default is the duration, which for `forever` is no estimate. Of a resource
    with several, only so many `units` may stop.
    """

    breakdown: Annotated[Name | tuple[Name, Name], WrapValidator(_name_or_pair)]
    units: PositiveCount | None = None
    duration: _TimeOrForever
    estimate: _TimeOrUnknown | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.duration == "forever" and self.estimate not in (None, "unknown"):
            raise Fault("a breakdown that lasts forever has no estimate; give it a long duration instead", "estimate")
        return self

    def device(self, plant: Plant) -> str:
        if isinstance(self.breakdown, str):
            return self.breakdown
        assert plant.transport is not None
        return plant.transport.segment_name(*self.breakdown)

    @property
    def told(self) -> float | None:
        told = self.duration if self.estimate is None else self.estimate
        return None if isinstance(told, str) else told


class Maintenance(_Event):
    """From `at` on it is known that a resource, a cell's crane or a vehicle will stop."""

    maintenance: Name
    start: AnyMoment = Field(validation_alias="from", serialization_alias="from")
    duration: Time


class NewOrder(_Event):
    order: Order

    def released(self) -> Order:
        """The order as the plant gets it: nothing is released before it is known."""
        return self.order.model_copy(update={"release": max(self.at, self.order.release)})


class Cancel(_Event):
    """Here and in the events below, the name is that of an order or of a job."""

    cancel: Name


class Scrap(_Event):
    """With `remake`, a new order takes the place of what is lost."""

    scrap: Name
    remake: bool = False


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
    due: DueMoment | None = None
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
    "maintenance": Maintenance,
    "scrap": Scrap,
}


ScriptedEvent = Annotated[
    Annotated[Breakdown, Tag("<Breakdown>")]
    | Annotated[NewOrder, Tag("<NewOrder>")]
    | Annotated[Cancel, Tag("<Cancel>")]
    | Annotated[Hold, Tag("<Hold>")]
    | Annotated[Release, Tag("<Release>")]
    | Annotated[Pin, Tag("<Pin>")]
    | Annotated[Change, Tag("<Change>")]
    | Annotated[Maintenance, Tag("<Maintenance>")]
    | Annotated[Scrap, Tag("<Scrap>")],
    told_by_key(_EVENTS, Breakdown),
]
