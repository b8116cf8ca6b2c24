"""What a scenario leaves to chance."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from .base import Count, Name, Number, Record, Time
from .notes import is_numeric, set_aside
from .rules.orders import MOST_JOBS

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
