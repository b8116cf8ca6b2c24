"""A plant's fields, and what follows from them directly. The rules judge this, and `Plant` applies the rules."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..times import TimeUnit, ticks
from .base import Count, Fault, Name, PositiveCount, Record, Time, Weight
from .dates import DateText, Moment
from .routes import Route
from .sizes import reserve_routes
from .steps import Steps
from .transport import Transport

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


class PlantData(Record):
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

    @cached_property
    def routes(self) -> dict[str, Route]:
        routes = {part: Route(part, steps, self.cell_of) for part, steps in self.parts.items()}
        reserve_routes(routes.values())
        return routes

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

    @property
    def vehicles(self) -> dict[str, str]:
        """Where each vehicle starts."""
        return self.transport.vehicles if self.transport else {}

    def next_stations(self, route: Route, stage: int, pins: Iterable[int] = ()) -> list[str]:
        """Where a job at this stage may have to be next."""
        last_stop = self.transport and self.transport.last_stop
        return route.hosts(stage, pins) or ([last_stop] if last_stop else [])
