"""The plant: resources, parts, orders and transport."""

import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from ..times import TimeUnit, ticks
from .base import Count, Fault, Name, PositiveCount, Record, Time, Weight
from .dates import DateText, Moment, counting_from
from .notes import plant_without_notes
from .plant_rules import check_transport, check_work
from .routes import Route
from .steps import Steps
from .transport import Transport
from .underway import Start, starts

Objective = Literal["makespan", "tardiness", "flow_time"]

MOST_UNITS = 10_000
MOST_SLOTS = 100


class Window(Record):
    """A time in which a resource does no work. With `every`, it comes again at that interval for ever."""

    start: Moment = Field(validation_alias="from", serialization_alias="from")
    end: Moment = Field(validation_alias="to", serialization_alias="to")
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
    id: Name
    part: Name
    quantity: PositiveCount = 1
    lot_size: PositiveCount = 1
    release: Moment = 0
    due: Moment | None = None
    weight: Weight = 1
    done: list[Name] | None = None
    at: Name | None = None

    @field_validator("id")
    @classmethod
    def _no_hash(cls, value: str) -> str:
        if "#" in value:
            raise ValueError(f"the order id '{value}' has a '#', which is kept for numbering its jobs")
        return value

    @property
    def job_count(self) -> int:
        return -(-self.quantity // self.lot_size)

    @property
    def is_underway(self) -> bool:
        return self.done is not None or self.at is not None

    def jobs(self) -> list[Job]:
        return [
            Job.unchecked(
                id=f"{self.id}#{index + 1}",
                part=self.part,
                items=min(self.lot_size, self.quantity - index * self.lot_size),
                release=self.release,
                due=self.due,
                weight=self.weight,
            )
            for index in range(self.job_count)
        ]


class Cell(Record):
    """A conveyor of `slots` for buckets, and a crane that takes their pieces to `machines`, each at a position."""

    slots: Annotated[PositiveCount, Field(le=MOST_SLOTS)]
    grippers: Annotated[PositiveCount, Field(le=MOST_SLOTS)] = 1
    move: Time = 0
    handle: Time = 0
    machines: Annotated[dict[Name, Name], Field(min_length=1)]
    input_buffer: Annotated[Count, Field(le=MOST_UNITS)] | None = None
    output_buffer: Annotated[Count, Field(le=MOST_UNITS)] | None = None

    def position(self, at: str) -> str:
        """Where the crane has to be for a machine, or for `in` or `out`."""
        return self.machines.get(at, at)


class Plant(Record):
    format: Literal["retakt-plant/1"] = "retakt-plant/1"
    name: Name = "plant"
    time_unit: TimeUnit = "s"
    start: DateText | None = None
    resources: Annotated[dict[Name, Resource], Field(min_length=1)]
    cells: dict[Name, Cell] = Field(default_factory=dict)
    parts: Annotated[dict[Name, Steps], Field(min_length=1)]
    objective: Objective = "makespan"
    orders: list[Order] = Field(default_factory=list)
    transport: Transport | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _read_dates(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        fields = data if isinstance(data, dict) else {}
        with counting_from(fields.get("start"), fields.get("time_unit"), "start"):
            return read(plant_without_notes(data, Resource.model_fields))

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_work(self)
        if self.transport and self.transport.paths:
            # Only the plant knows which stations matter. Its transport may be another plant's too, hence the copy.
            vars(self)["transport"] = self.transport.serving(self.used_stations)
        check_transport(self)
        return self

    @cached_property
    def routes(self) -> dict[str, Route]:
        return {part: Route(part, steps, self.cell_of) for part, steps in self.parts.items()}

    @cached_property
    def cell_of(self) -> dict[str, str]:
        """The cell of each machine that is in one."""
        return {machine: name for name, cell in self.cells.items() for machine in cell.machines}

    @cached_property
    def hosts(self) -> dict[str, Resource]:
        """The resources, and each cell as the resource that it is from outside: its units are its slots."""
        return self.resources | {
            name: Resource(capacity=cell.slots, input_buffer=cell.input_buffer, output_buffer=cell.output_buffer)
            for name, cell in self.cells.items()
        }

    @cached_property
    def starts(self) -> dict[str, Start]:
        """Where the jobs that are work in progress stand at time zero, by job id."""
        return starts(self)

    @property
    def underway(self) -> list[tuple[str, str, int]]:
        """The part, station and stage of each job that is work in progress at a station, for `loaded_trips`."""
        begun = ((order.part, self.starts[order.jobs()[0].id]) for order in self.orders if order.is_underway)
        return [(part, start.at, self.routes[part].stage(start.done)) for part, start in begun if start.at]

    @property
    def used_stations(self) -> list[str]:
        """Where vehicles may have to pick parts up or drop them."""
        if self.transport is None:
            return []
        hosts = (task.host for route in self.routes.values() for task in route.tasks.values())
        stations = [self.transport.depot, *hosts, *(station for _, station, _ in self.underway)]
        return list(dict.fromkeys([*stations, self.transport.last_stop or self.transport.depot]))

    @property
    def vehicles(self) -> dict[str, str]:
        """Where each vehicle starts."""
        return self.transport.vehicles if self.transport else {}

    @cached_property
    def devices(self) -> dict[str, None]:
        """All that can break down: resources, cells, vehicles and nodes."""
        layout = self.transport and self.transport.layout
        return dict.fromkeys([*self.hosts, *self.vehicles, *(layout.nodes if layout else ())])

    @property
    def has_guide_paths(self) -> bool:
        return bool(self.transport and self.transport.paths)

    def jobs(self) -> list[Job]:
        return [job for order in self.orders for job in order.jobs()]

    def next_stations(self, route: Route, stage: int, pins: Iterable[int] = ()) -> list[str]:
        """Where a job at this stage may have to be next."""
        last_stop = self.transport and self.transport.last_stop
        return route.hosts(stage, pins) or ([last_stop] if last_stop else [])

    def loaded_trips(self, underway: Iterable[tuple[str, str, int]] = ()) -> list[tuple[str, str]]:
        """Each pair of stations that a part may be carried between. `underway` adds (part, station, stage) origins."""
        if self.transport is None:
            return []
        trips: dict[tuple[str, str], None] = {}
        for part, origin, stage in underway:
            trips.update(((origin, to), None) for to in self.next_stations(self.routes[part], stage) if to != origin)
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
            "hosts": {
                name: [each.capacity, each.input_buffer, each.output_buffer, each.setup]
                + [(window.start, window.end, window.every) for window in each.unavailable]
                for name, each in self.hosts.items()
            },
            "cells": {
                name: [each.grippers, ticks(each.move), ticks(each.handle), each.machines]
                for name, each in self.cells.items()
            },
            "parts": {part: [route.shape(), route.numbering()] for part, route in self.routes.items()},
            "transport": transport and transport.facts(),
        }
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]
