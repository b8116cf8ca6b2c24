"""What a controller and the single devices and desks of a real floor say to each other."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from ..plans.action import ActionKind
from ..schema.base import Label, Name, Number, PositiveCount, Record, Time, Weight
from ..schema.dates import AnyMoment, DueMoment, read_date
from ..schema.mapping import ReportType
from ..schema.plant import Order
from ..times import LARGEST_TIME
from .messages import Items

# A report or a request has a few hundred bytes.
MOST_BYTES = 64 * 2**10
# As seconds, this is in the year 5138, and as milliseconds in 1973.
_MILLISECONDS_FROM = 1e11
# In the year 10000, where dates end.
_LATEST = 253_402_400_000


def epoch_seconds(stamp: Any) -> float:
    """From ISO 8601, which is local time if it has no offset, or from seconds or milliseconds since 1970."""
    if isinstance(stamp, str) and not re.fullmatch(r"\d{9,}(\.\d*)?", stamp):
        with suppress(OverflowError, OSError):
            return read_date(stamp).timestamp()
    elif isinstance(stamp, str | int | float) and not isinstance(stamp, bool):
        with suppress(OverflowError):
            if 0 <= (number := float(stamp)) < _LATEST * 1000:
                return number / 1000 if number >= _MILLISECONDS_FROM else number
    raise ValueError("expected an ISO 8601 date, or seconds or milliseconds since 1970")


def iso(epoch: float) -> str:
    return datetime.fromtimestamp(epoch, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


Stamp = Annotated[float, BeforeValidator(epoch_seconds), WithJsonSchema({"type": ["string", "number"]})]


class Command(BaseModel):
    """A `command` comes again until the device reports on it, and then a `query` until it is finished.

    A device does each `action` of a `run` once, and answers both with how far it has got. It drops one that is
    `withdrawn`. `seconds` is the time that the plan allows.

    Those who work on an action beside its host get a `join` and a `leave`, which need no answer. At a handover, those
    and the new host's command say `from` whom it comes, or `to` whom it goes.
    """

    model_config = ConfigDict(frozen=True, serialize_by_alias=True, validate_by_name=True)

    type: Literal["command", "query", "withdrawn", "join", "leave"]
    run: str
    action: str
    kind: ActionKind
    device: str
    job: str | None = None
    part: str | None = None
    items: int | float | None = None
    piece: int | None = None
    step: int | None = None
    operation: str | None = Field(default=None, description="The step's id, if it has one.")
    resources: tuple[str, ...] | None = Field(default=None, description="Those that have it now, the host first.")
    batch: tuple[str, ...] | None = Field(default=None, description="The jobs that start and end together.")
    attended: Number | None = Field(default=None, description="The seconds for which it needs more than its host.")
    running: bool | None = Field(default=None, description="It was under way at time zero, and had no command.")
    family: str | None = None
    origin: str | None = Field(default=None, validation_alias="from", serialization_alias="from")
    target: str | None = Field(default=None, validation_alias="to", serialization_alias="to")
    seconds: Number | None = None


class Report(BaseModel):
    """What a device has done or suffered. Work is named by its `action`, or else by `job` and perhaps `step`.

    One with an `id` gets a receipt, and counts once however often it comes. Unknown fields are ignored.
    """

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    type: ReportType
    run: Name | None = None
    action: Name | None = None
    job: Label | None = None
    step: Label | None = None
    node: Name | None = Field(default=None, description="Where a vehicle is `located`.")
    estimate: Annotated[float, Field(ge=0, le=LARGEST_TIME)] | None = Field(
        default=None, description="In the plant's unit: how long a repair should take, or the work that is left."
    )
    fault: Label | None = Field(default=None, description="Which of its faults a breakdown or repair is about.")
    units: PositiveCount | None = Field(default=None, description="How many are down with that fault, or repaired.")
    start: AnyMoment | None = Field(
        default=None, validation_alias="from", serialization_alias="from", description="Of maintenance."
    )
    duration: Time | None = Field(default=None, description="Of maintenance, in the plant's unit.")
    charged: Annotated[float, Field(ge=0, le=1)] | None = Field(default=None, description="A battery's share.")
    progress: Annotated[float, Field(ge=0, le=1)] | None = Field(default=None, description="The share that is done.")
    good: Items | None = Field(default=None, description="The operation's good items so far.")
    scrap: Items | None = Field(default=None, description="Those that it has spoilt so far.")
    remake: bool = Field(default=False, description="Whether to order anew what is scrapped.")
    time: Stamp | None = Field(
        default=None, description="When it happened: ISO 8601, or seconds or milliseconds since 1970."
    )
    id: Label | None = None


class OrderRequest(Record):
    """An order counts once however often it comes. Its receipt has the request's `id`, or else the order's."""

    type: Literal["order"]
    id: Label | None = None
    order: Order


class JobRequest(Record):
    """An operator's say on a `job`, or on all open jobs of an order. With an `id`, it counts once."""

    type: Literal["cancel", "hold", "release", "pin", "change", "scrap"]
    id: Label | None = None
    job: Label
    duration: Time | None = Field(default=None, description="Of a hold. Without it, that lasts until a release.")
    step: Label | None = Field(default=None, description="The number or id of the operation that a pin asks for.")
    due: DueMoment | None = None
    weight: Weight | None = None
    remake: bool | None = Field(default=None, description="Whether to order anew what is scrapped.")


class DeviceRequest(Record):
    """An operator's word on a `device`, or on the segment between two nodes. The other keys are as in a report."""

    type: Literal["breakdown", "repaired", "maintenance"]
    id: Label | None = None
    device: Name | tuple[Name, Name]
    units: PositiveCount | None = None
    job: Label | None = None
    fault: Label | None = None
    estimate: Time | None = None
    start: AnyMoment | None = Field(default=None, validation_alias="from", serialization_alias="from")
    duration: Time | None = None


class ReloadRequest(Record):
    """The controller reads its plant and its mapping again."""

    type: Literal["reload"]
    id: Label | None = None


AnyRequest = OrderRequest | JobRequest | DeviceRequest | ReloadRequest
DeskRequest = Annotated[AnyRequest, Field(discriminator="type")]


class Receipt(BaseModel):
    """What is `accepted` has taken effect, and is in the journal."""

    model_config = ConfigDict(frozen=True)

    id: str | None = None
    accepted: bool
    reason: str | None = None
