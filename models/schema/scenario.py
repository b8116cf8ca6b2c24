"""A scenario: a plant, and what happens to it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from .base import Count, Name, Number, Record, Time
from .dates import Moment, counting_from
from .events import Breakdown, Cancel, Change, Hold, NewOrder, Pin, Release, Request, ScriptedEvent
from .notes import is_numeric, set_aside
from .plant import Objective, Plant
from .rules.events import ARRIVAL_PREFIX, check_scenario
from .rules.orders import MOST_JOBS

__all__ = [
    "ARRIVAL_PREFIX",
    "Arrivals",
    "Breakdown",
    "Cancel",
    "Change",
    "Failures",
    "Hold",
    "MeanTime",
    "NewOrder",
    "Noise",
    "Pin",
    "Randomness",
    "Release",
    "Request",
    "Scenario",
    "ScriptedEvent",
]

MeanTime = Annotated[Time, Field(gt=0)]


class Noise(Record):
    """Lognormal, with the planned time as its mean."""

    cv: Annotated[Number, Field(ge=0, le=10)]


class Failures(Record):
    mtbf: MeanTime
    mttr: MeanTime


class Arrivals(Record):
    mean_gap: MeanTime
    count: Annotated[Count, Field(le=MOST_JOBS)]
    mix: dict[Name, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    due_factor: Annotated[Number, Field(ge=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_notes(cls, data: Any) -> Any:
        return set_aside(data, "mix", is_numeric)


class Randomness(Record):
    """`rework` is the chance that an operation on that host fails and is redone."""

    processing: Noise | None = None
    travel: Noise | None = None
    rework: dict[Name, Annotated[Number, Field(ge=0, lt=1)]] = Field(default_factory=dict)
    failures: dict[Name, Failures] = Field(default_factory=dict)
    arrivals: Arrivals | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_notes(cls, data: Any) -> Any:
        data = set_aside(data, "rework", is_numeric)
        return set_aside(data, "failures", lambda _, value: isinstance(value, dict) and "mtbf" in value)


class Scenario(Record):
    format: Literal["retakt-scenario/1"] = "retakt-scenario/1"
    plant: Plant
    objective: Objective | None = None
    seed: Count = 0
    events: list[ScriptedEvent] = Field(default_factory=list)
    warmup: Moment = 0
    random: Randomness = Field(default_factory=Randomness)

    @model_validator(mode="wrap")
    @classmethod
    def _read_dates(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        plant = data.get("plant") if isinstance(data, dict) else None
        fields = dict(plant) if isinstance(plant, dict | Plant) else {}
        with counting_from(fields.get("start"), fields.get("time_unit"), "plant", "start"):
            return read(data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_scenario(self)
        return self
