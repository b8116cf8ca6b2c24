"""A scenario: a plant, and what happens to it."""

import math
from collections import Counter
from typing import Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from .base import Count, Record
from .dates import Moment, counting_from
from .events import Breakdown, Cancel, Change, Hold, Maintenance, NewOrder, Pin, Release, Request, Scrap, ScriptedEvent
from .plant import Objective, Plant
from .randomness import Arrivals, Failures, MeanTime, Noise, Randomness
from .rules.events import ARRIVAL_PREFIX, check_scenario

__all__ = [
    "ARRIVAL_PREFIX",
    "Arrivals",
    "Breakdown",
    "Cancel",
    "Change",
    "Failures",
    "Hold",
    "Maintenance",
    "MeanTime",
    "NewOrder",
    "Noise",
    "Pin",
    "Randomness",
    "Release",
    "Request",
    "Scenario",
    "Scrap",
    "ScriptedEvent",
]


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
        with counting_from(fields, "plant"):
            return read(data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_scenario(self.plant, self.events, self.random)
        return self

    def later_jobs(self) -> Counter[str]:
        """How many jobs of each part the events add, and the random arrivals on average."""
        jobs = Counter[str]()
        for event in self.events:
            if isinstance(event, NewOrder):
                jobs[event.order.part] += event.order.job_count
        if arrivals := self.random.arrivals:
            mix = arrivals.mix or dict.fromkeys(self.plant.parts, 1.0)
            total = sum(mix.values())
            jobs.update({part: math.ceil(arrivals.count * (share / total)) for part, share in mix.items()})
        return jobs
