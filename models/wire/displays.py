"""What a display says and hears, beyond the messages of plant and controller that it overhears."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..plans.action import Action
from ..schema.base import Count, Name, Number, Time, Weight
from ..schema.plant import Plant
from .messages import (
    BrokeDown,
    Deviated,
    Failed,
    JobChanged,
    MaintenanceAnnounced,
    OrderPlaced,
    Plan,
    Refused,
    Repaired,
    Scrapped,
)
from .packets import Packet

Leaf = Literal["request", "briefing", "steering", "receipt"]
News = BrokeDown | Repaired | Failed | Deviated | OrderPlaced | JobChanged | MaintenanceAnnounced | Scrapped | Refused

MOST_STEERING_BYTES = 64 * 1024
MOST_RUSH_JOBS = 100
SLOWEST, FASTEST = 0.001, 10_000_000


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Decision(_Frozen):
    """The plant's answer to a plan, which is given without its actions."""

    seq: Count
    at: Time
    accepted: bool
    reason: str | None = None
    plan: Plan


class Briefing(_Frozen):
    """The plant, and what is remembered of its run `session`. That has all work `done` from `since` on.

    `starts` says when each running action first started. `after` are the operations of the last plan taken, and
    `before` those of the plan before its trigger, each with the pickups. A controller's plant may differ from the
    floor's in name, start and orders, so one that `is_from_the_floor` counts for more.
    """

    plant: Plant
    is_from_the_floor: bool = False
    session: Name | None = None
    since: Time = 0
    done: list[Action] = []
    starts: dict[Name, Time] = {}
    news: list[Annotated[News, Field(discriminator="type")]] = []
    decisions: list[Decision] = []
    before: list[Action] = []
    after: list[Action] = []


class SetPace(_Frozen):
    """What is left out stays as it is. `speed` is in plant seconds a second."""

    type: Literal["pace"] = "pace"
    paused: bool | None = None
    speed: Annotated[Number, Field(ge=SLOWEST, le=FASTEST)] | None = None


class BreakDown(_Frozen):
    """The controller is told the `duration` if it is `announced`."""

    type: Literal["breakdown"] = "breakdown"
    device: Name
    duration: Annotated[Time, Field(gt=0)]
    announced: bool = True


class Repair(_Frozen):
    type: Literal["repair"] = "repair"
    device: Name


class RushOrder(_Frozen):
    """The plant gives it an id."""

    type: Literal["order"] = "order"
    part: Name
    quantity: Annotated[Count, Field(ge=1, le=MOST_RUSH_JOBS)] = 1
    due_in: Time | None = None
    weight: Weight = 1


Wish = Annotated[SetPace | BreakDown | Repair | RushOrder, Field(discriminator="type")]


class Steering(_Frozen):
    """For the emulated plant with the session `to`. It counts once by its `id`, however often it comes."""

    id: Name
    to: Name
    wish: Wish


class SteeringReceipt(_Frozen):
    id: Name
    accepted: bool
    reason: str | None = None


def display_topic(prefix: str, leaf: Leaf) -> str:
    return f"{prefix}/v1/display/{leaf}"


def display_packet(prefix: str, leaf: Leaf, message: BaseModel) -> Packet:
    return Packet(display_topic(prefix, leaf), message.model_dump_json(exclude_none=True).encode())
