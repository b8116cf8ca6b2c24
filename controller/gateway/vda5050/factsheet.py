"""What a vehicle can take. A limit that is missing or 0 is none, and so is an empty list of actions."""

import hashlib

from pydantic import Field

from ....models.schema.base import Number
from .incoming import Part, named

_MOST_DRIVES = 50
# The bytes of an order with one node, and of each further node with its edge, at most.
_ORDER_BYTES, _DRIVE_BYTES = 500, 400
# An id that has to be cut short is a number of so many digits, which fits 32 bits.
_DIGITS = 9


class _Strings(Part):
    message: int | None = named("msgLen", "maximumMessageLength")
    id: int | None = named("idLen", "maximumIdLength")
    load_id: int | None = named("loadIdLen", "maximumLoadIdLength")
    id_numerical_only: bool | None = None


class _Timing(Part):
    order_interval: Number | None = named("minOrderInterval", "minimumOrderInterval")


class _Limits(Part):
    strings: _Strings = named("maxStringLens", "maximumStringLengths", default=_Strings())
    arrays: dict[str, int | None] = named("maxArrayLens", "maximumArrayLengths", default={})
    timing: _Timing = Field(default_factory=_Timing)


class _Parameter(Part):
    key: str


class _Action(Part):
    action_type: str
    action_parameters: list[_Parameter] | None = None


class _Features(Part):
    actions: list[_Action] = named("agvActions", "mobileRobotActions", default=[])


class Factsheet(Part):
    protocol_limits: _Limits = Field(default_factory=_Limits)
    protocol_features: _Features = Field(default_factory=_Features)

    @property
    def most_drives(self) -> int:
        """Those that it may know of at a time, released or not."""
        nodes, size = self.most("order.nodes", "state.nodeStates"), self.most_bytes
        edges = self.most("order.edges", "state.edgeStates")
        return max(1, min(_MOST_DRIVES, nodes - 1, edges, (size - _ORDER_BYTES) // _DRIVE_BYTES))

    @property
    def most_bytes(self) -> int:
        return self.protocol_limits.strings.message or 2**32

    @property
    def order_interval(self) -> float:
        return self.protocol_limits.timing.order_interval or 0

    def most(self, *arrays: str) -> int:
        return min(self.protocol_limits.arrays.get(name) or 2**32 for name in arrays)

    def can_do(self, kind: str) -> bool:
        actions = self.protocol_features.actions
        return not actions or any(action.action_type == kind for action in actions)

    def takes(self, kind: str, key: str) -> bool:
        """Whether it knows that parameter of the action."""
        action = next((each for each in self.protocol_features.actions if each.action_type == kind), None)
        return not (action and action.action_parameters) or any(each.key == key for each in action.action_parameters)

    def fits(self, name: str) -> bool:
        strings = self.protocol_limits.strings
        return len(name) <= (strings.id or len(name)) and (name.isdecimal() or not strings.id_numerical_only)

    def id_for(self, name: str) -> str:
        return name if self.fits(name) else _number(name, self.protocol_limits.strings.id)

    def load_id_for(self, job: str) -> str:
        most = self.protocol_limits.strings.load_id
        return _number(job, most) if most and len(job) > most else job


def _number(name: str, digits: int | None) -> str:
    return str(int.from_bytes(hashlib.sha256(name.encode()).digest()) % 10 ** min(digits or _DIGITS, _DIGITS))
