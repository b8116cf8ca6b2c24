"""The parts of a vehicle's state that matter here. Where 3.0 has renamed a field, both names are read."""

from typing import Any, Literal

from pydantic import AliasChoices, BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

from ....models.schema.base import Number
from ....models.wire.devices import Stamp

# A state lists the whole order, with positions and perhaps trajectories.
MOST_BYTES = 2**20
_REFUSALS = (
    *("validationError", "orderError", "orderUpdateError", "noRouteError"),
    *("VALIDATION_FAILURE", "START_NODE_OUT_OF_RANGE"),
)


class Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True, defer_build=True)


def named(*names: str, default: Any = None) -> Any:
    return Field(default=default, validation_alias=AliasChoices(*names))


class Position(Part):
    x: Number
    y: Number
    map_id: str | None = None
    is_known: bool = named("positionInitialized", "localized", default=True)


class NodeState(Part):
    node_id: str
    sequence_id: int
    released: bool
    node_position: Position | None = None


class ActionState(Part):
    action_id: str
    action_type: str | None = None
    action_status: Literal["WAITING", "INITIALIZING", "RUNNING", "PAUSED", "RETRIABLE", "FINISHED", "FAILED"]
    result: str | None = named("resultDescription", "actionResult")


class Error(Part):
    error_type: str
    error_level: str
    error_description: str | None = None

    def __str__(self) -> str:
        return (f"{self.error_type}: {self.error_description}" if self.error_description else self.error_type)[:200]

    @property
    def is_a_refusal(self) -> bool:
        return self.error_type in _REFUSALS


class SafetyState(Part):
    stop: str = named("eStop", "activeEmergencyStop", default="NONE")


class Battery(Part):
    charge: Number | None = named("batteryCharge", "stateOfCharge")
    charging: bool | None = None


class Header(Part):
    version: str | None = None


class State(Part):
    header_id: int
    timestamp: Stamp
    order_id: str
    order_update_id: int
    last_node_id: str
    last_node_sequence_id: int
    node_states: list[NodeState]
    action_states: list[ActionState]
    instant_action_states: list[ActionState] = []
    errors: list[Error]
    operating_mode: str
    safety_state: SafetyState
    paused: bool | None = None
    position: Position | None = named("agvPosition", "mobileRobotPosition")
    battery: Battery | None = named("batteryState", "powerSupply")
    loads: list[Any] | None = None

    @property
    def base(self) -> list[NodeState]:
        """The released nodes that it has yet to get to."""
        return [node for node in self.node_states if node.released]

    @property
    def is_busy(self) -> bool:
        active = ("INITIALIZING", "RUNNING", "PAUSED", "RETRIABLE")
        return bool(self.base) or any(each.action_status in active for each in self.action_states)

    @property
    def is_loaded(self) -> bool | None:
        return None if self.loads is None else bool(self.loads)

    @property
    def is_charging(self) -> bool:
        return bool(self.battery and self.battery.charging)

    @property
    def is_automatic(self) -> bool:
        return self.operating_mode in ("AUTOMATIC", "SEMIAUTOMATIC")

    @property
    def is_held_up(self) -> bool:
        """By a protective stop that clears itself."""
        return self.safety_state.stop == "AUTOACK"

    @property
    def fault(self) -> str | None:
        if fatal := next((error for error in self.errors if error.error_level == "FATAL"), None):
            return str(fatal)
        if not self.is_automatic:
            return f"it is in the mode {self.operating_mode[:40]}"
        if self.safety_state.stop not in ("NONE", "AUTOACK"):
            return "its emergency stop is on"
        return "it is paused" if self.paused else None

    @property
    def cancellations(self) -> list[str]:
        """The ids of those that it has taken. An action's type is optional here."""
        actions = (
            each for each in (*self.action_states, *self.instant_action_states) if each.action_status != "FAILED"
        )
        return [each.action_id for each in actions if "cancel" in (each.action_type or each.action_id).lower()]

    def action(self, name: str | None) -> ActionState | None:
        return next((each for each in self.action_states if each.action_id == name), None)


class Connection(Part):
    connection_state: Literal["ONLINE", "OFFLINE", "HIBERNATING", "CONNECTIONBROKEN", "CONNECTION_BROKEN"]
