"""Vehicles, on guide paths or on a matrix of travel times."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..layouts.layout import Layout
from ..times import ticks
from .base import Fault, Name, Number, Record, Time
from .scalars import resolve

Parameters = dict[Name, Annotated[bool | int | float | str, BeforeValidator(resolve)]]


class RequiredAction(Record):
    """What a VDA 5050 vehicle must always be told to do on a node or a segment."""

    type: Name
    blocking: Literal["NONE", "SINGLE", "SOFT", "HARD"] = "HARD"
    parameters: Parameters = Field(default_factory=dict)


class Segment(Record):
    """Vehicles know it by its `id`, and its way back by `back_id`."""

    origin: Name = Field(validation_alias="from", serialization_alias="from")
    target: Name = Field(validation_alias="to", serialization_alias="to")
    time: Annotated[Time, Field(gt=0)]
    two_way: bool = False
    id: Name | None = None
    back_id: Name | None = None
    actions: list[RequiredAction] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.origin == self.target:
            raise Fault(f"the segment leads from '{self.origin}' to itself", "to")
        if self.back_id and not self.two_way:
            raise Fault("only a segment that is two_way has a way back", "back_id")
        return self


class Position(Record):
    """In metres. Vehicles know the node by its `id`, or else by its name."""

    x: Number
    y: Number
    id: Name | None = None
    actions: list[RequiredAction] = Field(default_factory=list)


class Transport(Record):
    """With `paths`, vehicles start at nodes and each node holds one. With `travel`, they start at stations."""

    depot: Name
    exit: Name | None = None
    return_to_depot: bool = False
    handling: Time = 0
    vehicles: Annotated[dict[Name, Name], Field(min_length=1)]
    travel: dict[Name, dict[Name, Time]] = Field(default_factory=dict)
    stations: dict[Name, Name] = Field(default_factory=dict)
    paths: list[Segment] = Field(default_factory=list)
    nodes: dict[Name, Position] = Field(default_factory=dict)
    clearance: Annotated[Number, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.travel and self.paths:
            raise Fault("give either 'travel' or 'paths', not both", "travel")
        for key in ("stations", "nodes", "clearance"):
            if getattr(self, key) and not self.paths:
                instead = "not with 'travel'" if self.travel else "which is missing"
                raise Fault(f"'{key}' goes with 'paths', {instead}", key)
        if not self.travel and not self.paths:
            raise Fault("missing key 'travel', or 'paths' with 'stations'")
        if self.paths and not self.stations:
            raise Fault("missing key 'stations', which gives the node of each station")
        return self

    @property
    def last_stop(self) -> str | None:
        """Where finished jobs are taken, if anywhere."""
        return (self.exit or self.depot) if self.return_to_depot else None

    @cached_property
    def layout(self) -> Layout | None:
        return self._lay_out(self.stations)

    def serving(self, stations: Iterable[str]) -> Self:
        """An equal transport, whose layout asks of its vehicles only that they get to these stations."""
        copy = self.model_copy()
        vars(copy)["layout"] = self._lay_out(stations)
        return copy

    def _lay_out(self, stations: Iterable[str]) -> Layout | None:
        if not self.paths:
            return None
        segments = [(each.origin, each.target, ticks(each.time)) for each in self.paths]
        segments += [(each.target, each.origin, ticks(each.time)) for each in self.paths if each.two_way]
        nodes = {station: self.stations[station] for station in stations if station in self.stations}
        return Layout(segments, nodes, self.vehicles)

    def stand(self, station: str) -> str:
        """Where a vehicle stands to serve a station."""
        return self.stations[station] if self.paths else station

    def drive_ticks(self, origin: str, target: str) -> int:
        """For one move: along a segment, or from station to station."""
        if self.layout:
            return self.layout.segments[origin][target]
        return 0 if origin == target else ticks(self.travel[origin][target])

    def trip_ticks(self, origin: str, target: str) -> int:
        """The least time from stand to stand."""
        return self.layout.times_to(target)[origin] if self.layout else self.drive_ticks(origin, target)

    def facts(self) -> list[object]:
        """All that bears on plans."""
        ways = [self.stations, self.layout.segments] if self.layout else self.travel
        return [self.depot, self.last_stop, ticks(self.handling), self.vehicles, ways]
