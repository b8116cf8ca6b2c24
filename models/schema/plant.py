"""The plant: resources, parts, orders and transport."""

import hashlib
import json
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..times import TimeUnit, ticks
from .base import Count, Fault, Name, PositiveCount, Record, Time, Weight
from .plant_rules import check_plant
from .routes import Route
from .steps import Steps

Objective = Literal["makespan", "tardiness", "flow_time"]

MOST_UNITS = 10_000


class Window(Record):
    """A time in which a resource does no work. With `every`, it comes again at that interval for ever."""

    start: Time = Field(validation_alias="from", serialization_alias="from")
    end: Time = Field(validation_alias="to", serialization_alias="to")
    every: Time | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        if isinstance(data, dict | Window):
            return data
        if not isinstance(data, list | tuple) or len(data) != 2:
            raise Fault("a window is [from, to] or {from, to, every}")
        return {"from": data[0], "to": data[1]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end < self.start:
            raise Fault("the window ends before it starts")
        if self.every is not None and ticks(self.every) <= ticks(self.end) - ticks(self.start):
            raise Fault("'every' must be longer than the window, or the resource never works", "every")
        return self


class Resource(Record):
    """A machine, robot, tool or operator. A buffer of None is unlimited."""

    capacity: Annotated[PositiveCount, Field(le=MOST_UNITS)] = 1
    input_buffer: Annotated[Count, Field(le=MOST_UNITS)] | None = None
    output_buffer: Annotated[Count, Field(le=MOST_UNITS)] | None = None
    setup: dict[Name, dict[Name, Time]] = Field(default_factory=dict)
    unavailable: list[Window] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.setup and self.capacity != 1:
            raise Fault("setups need a resource of capacity 1", "setup")
        return self

    def setup_time(self, before: str, after: str) -> float:
        """The time between an operation of one family and the next."""
        entries = [(before, after)]
        if before != after:
            entries += [(before, "*"), ("*", after), ("*", "*")]
        return next((self.setup[row][column] for row, column in entries if column in self.setup.get(row, ())), 0)


class Job(Record):
    """One lot of an order: the thing that moves through the plant."""

    id: Name
    part: Name
    items: PositiveCount = 1
    release: Time = 0
    due: Time | None = None
    weight: Weight = 1


class Order(Record):
    unsupported: ClassVar = {"done": "orders with work in progress", "at": "orders with work in progress"}

    id: Name
    part: Name
    quantity: PositiveCount = 1
    lot_size: PositiveCount = 1
    release: Time = 0
    due: Time | None = None
    weight: Weight = 1

    @field_validator("id")
    @classmethod
    def _no_hash(cls, value: str) -> str:
        if "#" in value:
            raise ValueError(f"the order id '{value}' has a '#', which is kept for numbering its jobs")
        return value

    @property
    def job_count(self) -> int:
        return -(-self.quantity // self.lot_size)

    def jobs(self) -> list[Job]:
        return [
            Job(
                id=f"{self.id}#{index + 1}",
                part=self.part,
                items=min(self.lot_size, self.quantity - index * self.lot_size),
                release=self.release,
                due=self.due,
                weight=self.weight,
            )
            for index in range(self.job_count)
        ]


class Transport(Record):
    """Vehicles that never meet, and the time that each direct trip takes."""

    unsupported: ClassVar = dict.fromkeys(("paths", "stations", "nodes"), "guide paths")

    depot: Name
    exit: Name | None = None
    return_to_depot: bool = False
    handling: Time = 0
    vehicles: Annotated[dict[Name, Name], Field(min_length=1)]
    travel: dict[Name, dict[Name, Time]]

    @property
    def last_stop(self) -> str | None:
        """Where finished jobs are taken, if anywhere."""
        return (self.exit or self.depot) if self.return_to_depot else None

    def trip_ticks(self, origin: str, target: str) -> int:
        return 0 if origin == target else ticks(self.travel[origin][target])


class Plant(Record):
    unsupported: ClassVar = {"cells": "conveyor cells", "start": "calendar dates"}

    format: Literal["retakt-plant/1"] = "retakt-plant/1"
    name: Name = "plant"
    time_unit: TimeUnit = "s"
    resources: Annotated[dict[Name, Resource], Field(min_length=1)]
    parts: Annotated[dict[Name, Steps], Field(min_length=1)]
    objective: Objective = "makespan"
    orders: list[Order] = Field(default_factory=list)
    transport: Transport | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_plant(self)
        return self

    @cached_property
    def routes(self) -> dict[str, Route]:
        return {part: Route(part, steps) for part, steps in self.parts.items()}

    @property
    def vehicles(self) -> dict[str, str]:
        """Where each vehicle starts."""
        return self.transport.vehicles if self.transport else {}

    def jobs(self) -> list[Job]:
        return [job for order in self.orders for job in order.jobs()]

    def next_stations(self, route: Route, stage: int) -> list[str]:
        """Where a job at this stage may have to be next."""
        last_stop = self.transport and self.transport.last_stop
        return route.hosts(stage) or ([last_stop] if last_stop else [])

    def loaded_trips(self) -> list[tuple[str, str]]:
        """Each pair of stations that a part may be carried between."""
        if self.transport is None:
            return []
        trips: dict[tuple[str, str], None] = {}
        for route in self.routes.values():
            hosted = ((task.host, stage) for edges in route.edges for task, stage in edges)
            for origin, stage in dict.fromkeys([(self.transport.depot, 0), *hosted]):
                trips.update(((origin, to), None) for to in self.next_stations(route, stage) if to != origin)
        return list(trips)

    def fingerprint(self) -> str:
        """Equal for two plants that work alike, whatever their orders, objective and notes."""
        transport = self.transport
        facts = {
            "time_unit": self.time_unit,
            "resources": {
                name: [each.capacity, each.input_buffer, each.output_buffer, each.setup]
                + [(window.start, window.end, window.every) for window in each.unavailable]
                for name, each in self.resources.items()
            },
            "parts": {part: route.edges for part, route in self.routes.items()},
            "transport": transport
            and [transport.depot, transport.last_stop, ticks(transport.handling), transport.vehicles, transport.travel],
        }
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]
