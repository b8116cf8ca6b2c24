"""All that plant and controller say to each other. Times are the plant's, in its unit.

No delivery is trusted. The plant numbers all its messages, so the controller notices a gap and asks for the state.
Whatever the controller sends is safe to send again.
"""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..plans.action import Action
from ..plans.snapshot import Snapshot
from ..schema.base import Count, Name, Number, Time
from ..schema.plant import Objective, Order


class Message(BaseModel):
    """`session` is new each time that the sender starts. Unknown fields are ignored, so that later ones do no harm."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    session: Name


class FromPlant(Message):
    seq: Count
    at: Time


class State(FromPlant):
    """Stands for all messages before it. `waiting` is what has not started of the plan. No `speed` means lockstep."""

    type: Literal["state"] = "state"
    plant: Name
    fingerprint: Name
    objective: Objective
    seed: Count = 0
    speed: Annotated[Number, Field(gt=0)] | None = None
    phase: Literal["waiting", "running", "ended"]
    snapshot: Snapshot
    waiting: list[Action]


class Started(FromPlant):
    type: Literal["started"] = "started"
    device: Name
    action: Name


class Finished(FromPlant):
    type: Literal["finished"] = "finished"
    device: Name
    action: Name


class BrokeDown(FromPlant):
    """`estimate` is how long the repair is expected to take."""

    type: Literal["breakdown"] = "breakdown"
    device: Name
    estimate: Time


class Repaired(FromPlant):
    type: Literal["repaired"] = "repaired"
    device: Name


class OrderPlaced(FromPlant):
    type: Literal["order"] = "order"
    order: Order


class Answer(FromPlant):
    """Whether the plant took a plan. `started` are those of its actions that had begun by then."""

    type: Literal["answer"] = "answer"
    controller: Name
    version: Count
    accepted: bool
    reason: str | None = None
    started: tuple[Name, ...] = ()


class Tick(FromPlant):
    """A heartbeat. In lockstep, a `turn` says that the clock holds until the controller lets that turn proceed."""

    type: Literal["tick"] = "tick"
    turn: Count | None = None


class ToPlant(Message):
    """Only for the plant's session `to`, if that is given."""

    to: Name | None = None


class Plan(ToPlant):
    """Made knowing the plant's messages up to `base`, in answer to `trigger`, which happened `at`.

    `frozen` are the actions that it keeps from the plan before. In lockstep it takes effect after `think`.
    """

    type: Literal["plan"] = "plan"
    version: Count
    base: Count
    policy: Name
    objective: Objective
    trigger: Name
    at: Time
    think: Time
    seconds: Number
    value: Number
    value_before: Number
    lower_bound: Number
    makespan: Time
    frozen: tuple[Name, ...]
    actions: list[Action]


class Proceed(ToPlant):
    """Ends a turn, once the plan `version` is in. The plant gives another at `wake_at`, even if nothing happens."""

    type: Literal["proceed"] = "proceed"
    turn: Count
    version: Count | None = None
    wake_at: Time | None = None


class StateRequest(ToPlant):
    type: Literal["state_request"] = "state_request"


class Status(ToPlant):
    """The controller's heartbeat. With a `problem`, it cannot serve that plant."""

    type: Literal["status"] = "status"
    problem: str | None = None


DeviceEvent = Started | Finished | BrokeDown | Repaired
PlantMessage = State | DeviceEvent | OrderPlaced | Answer | Tick
ControllerMessage = Plan | Proceed | StateRequest | Status
Observer = Callable[[PlantMessage | ControllerMessage], object]
