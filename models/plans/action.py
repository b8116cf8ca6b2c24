"""An action is the smallest thing that a device is told to do. A plan is a list of them, predecessors first."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from ..times import LARGEST_TIME

# A plan has thousands of these. Unlike the names and times of files, they are read and written without any Python.
Name = Annotated[str, Field(min_length=1)]
Time = Annotated[float, Field(ge=0, le=LARGEST_TIME)]

ActionKind = Literal[
    "process", "setup", "store", "drive", "pickup", "drop", "charge", "enter", "exit", "swing", "pick", "place"
]

# A job and the number of one of its pieces, or None for the job itself: something that does one action at a time.
JobOrPiece = tuple[str, int | None]


@dataclass(slots=True, frozen=True)
class Handover:
    """From `at` on, the member `target` of a pool has an operation in place of `origin`."""

    at: Time
    origin: Name
    target: Name


# Actions are shared between plans and never changed. A frozen dataclass would take four times as long to make.
@dataclass(slots=True)
class Action:
    """An action may start once all of `after` have finished, all of `after_start` have started, and `not_before`
    has come. `start` and `end` are forecasts, and bind nobody. A drive waits for the job that it is `called_by`.

    The operations of one `batch` start and finish together. Each lists them all, and the first takes the resources.
    `handovers` are forecasts too.

    | kind    | device  | does                                                                                      |
    | process | host    | `step` of `job` or its `piece` on `resources`; if `stays`, it is on the host afterwards   |
    | setup   | host    | prepares for `family`, with the second of its `resources` if it has any                   |
    | store   | host    | moves `job` from the host to its output buffer                                            |
    | drive   | vehicle | goes from `origin` to `target`, with `job` or empty: one segment, or station to station   |
    | pickup  | vehicle | loads `job` at `origin`, for `target`                                                     |
    | drop    | vehicle | unloads `job` at `target`                                                                 |
    | charge  | vehicle | charges for so much `time` at `origin`                                                    |
    | enter   | cell    | puts the bucket of `job` in a slot, for the visit `step`                                  |
    | exit    | cell    | ends that visit; if `stays`, the bucket keeps its slot                                    |
    | swing   | cell    | moves the crane from the position `origin` to `target`                                    |
    | pick    | cell    | takes `piece` of `job` from `origin`: a machine, or `in`                                  |
    | place   | cell    | puts it at `target`: a machine, or `out`                                                  |
    """

    id: Name
    kind: ActionKind
    device: Name
    job: Name | None = None
    step: int | None = None
    resources: tuple[Name, ...] = ()
    stays: bool = False
    piece: int | None = None
    family: Name | None = None
    origin: Name | None = None
    target: Name | None = None
    after: tuple[Name, ...] = ()
    after_start: tuple[Name, ...] = ()
    not_before: Time = 0
    start: Time = 0
    end: Time = 0
    called_by: Name | None = None
    batch: tuple[Name, ...] = ()
    handovers: tuple[Handover, ...] = ()
    time: Time | None = None

    def placed(
        self, after: tuple[str, ...], after_start: tuple[str, ...], not_before: float, start: float, end: float
    ) -> "Action":
        """The same deed, in another plan."""
        deed = self.id, self.kind, self.device, self.job, self.step, self.resources, self.stays, self.piece
        rest = not_before, start, end, self.called_by, self.batch, self.handovers, self.time
        return Action(*deed, self.family, self.origin, self.target, after, after_start, *rest)

    def timed(self, start: float, end: float) -> "Action":
        return self.placed(self.after, self.after_start, self.not_before, start, end)

    def signature(self) -> tuple[object, ...]:
        """What the action does, without its place in a plan."""
        return (
            self.kind,
            self.device,
            self.job,
            self.piece,
            self.step,
            self.stays,
            self.family,
            self.origin,
            self.target,
            self.resources,
            self.batch,
            self.time,
        )

    @property
    def leader(self) -> str:
        """The id of the first in its batch, or else its own."""
        return self.batch[0] if self.batch else self.id

    @property
    def thread(self) -> JobOrPiece:
        return self.job or "", self.piece

    @property
    def devices(self) -> tuple[str, ...]:
        """Those whose downtime pauses the action. A part can leave a broken machine, and a conveyor needs no crane."""
        return () if self.kind in ("store", "enter", "exit") else self.resources or (self.device,)


def job_of(action_id: str) -> str:
    """For an action that is done to a job, whose id has that between its kind and a number."""
    return action_id.partition(":")[2].rpartition(":")[0]
