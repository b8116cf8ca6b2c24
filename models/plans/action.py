"""An action is the smallest thing that a device is told to do. A plan is a list of them, predecessors first."""

from dataclasses import dataclass
from typing import Literal

from ..schema.base import Name, Time

ActionKind = Literal["process", "setup", "store", "drive", "pickup", "drop"]


@dataclass(slots=True, frozen=True)
class Action:
    """An action may start once all of `after` have finished, all of `after_start` have started, and `not_before`
    has come. `start` and `end` are forecasts, and bind nobody.

    | kind    | device  | does                                                                              |
    | process | host    | `step` of `job` on `resources`; if `stays`, the part is on the host afterwards    |
    | setup   | host    | prepares for `family`                                                             |
    | store   | host    | moves `job` from the host to its output buffer                                    |
    | drive   | vehicle | goes from `origin` to `target`, with `job` or empty                               |
    | pickup  | vehicle | loads `job` at `origin`, for `target`                                             |
    | drop    | vehicle | unloads `job` at `target`                                                         |
    """

    id: Name
    kind: ActionKind
    device: Name
    job: Name | None = None
    step: int | None = None
    resources: tuple[Name, ...] = ()
    stays: bool = False
    family: Name | None = None
    origin: Name | None = None
    target: Name | None = None
    after: tuple[Name, ...] = ()
    after_start: tuple[Name, ...] = ()
    not_before: Time = 0
    start: Time = 0
    end: Time = 0

    def deed(self) -> tuple[object, ...]:
        """What the action does, without its place in a plan."""
        return self.kind, self.device, self.job, self.step, self.stays, self.family, self.origin, self.target

    @property
    def devices(self) -> tuple[str, ...]:
        """Those whose downtime pauses the action. A part can be taken off a machine that is down."""
        return () if self.kind == "store" else self.resources or (self.device,)
