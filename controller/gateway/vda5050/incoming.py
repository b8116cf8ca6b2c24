"""The parts of a vehicle's messages that matter here."""

from typing import Literal

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel

from ....models.wire.devices import Stamp

# A state lists the whole order, with positions and perhaps trajectories.
MOST_BYTES = 2**20
_REFUSALS = ("validationError", "orderError", "orderUpdateError", "noRouteError")


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True, defer_build=True)


class NodeState(_Part):
    node_id: str
    sequence_id: int
    released: bool


class ActionState(_Part):
    action_id: str
    action_status: Literal["WAITING", "INITIALIZING", "RUNNING", "PAUSED", "FINISHED", "FAILED"]
    result_description: str | None = None

    @property
    def is_over(self) -> bool:
        return self.action_status in ("FINISHED", "FAILED")


class Error(_Part):
    error_type: str
    error_level: Literal["WARNING", "FATAL"]
    error_description: str | None = None

    def __str__(self) -> str:
        return f"{self.error_type}: {self.error_description}" if self.error_description else self.error_type


class SafetyState(_Part):
    e_stop: str = "NONE"


class State(_Part):
    header_id: int
    timestamp: Stamp
    order_id: str
    order_update_id: int
    last_node_id: str
    last_node_sequence_id: int
    node_states: list[NodeState]
    action_states: list[ActionState]
    errors: list[Error]
    operating_mode: str
    safety_state: SafetyState
    paused: bool | None = None

    @property
    def base(self) -> list[NodeState]:
        """The released nodes that it has yet to get to."""
        return [node for node in self.node_states if node.released]

    @property
    def horizon(self) -> list[str]:
        return [node.node_id for node in self.node_states if not node.released]

    @property
    def fault(self) -> str | None:
        if fatal := next((error for error in self.errors if error.error_level == "FATAL"), None):
            return str(fatal)
        if self.operating_mode not in ("AUTOMATIC", "SEMIAUTOMATIC"):
            return f"it is in the mode {self.operating_mode}"
        return (
            "its emergency stop is on"
            if self.safety_state.e_stop != "NONE"
            else "it is paused"
            if self.paused
            else None
        )

    @property
    def refusal(self) -> str | None:
        """Why it has not taken the last order."""
        return next((str(error) for error in reversed(self.errors) if error.error_type in _REFUSALS), None)


class Connection(_Part):
    connection_state: Literal["ONLINE", "OFFLINE", "CONNECTIONBROKEN"]
