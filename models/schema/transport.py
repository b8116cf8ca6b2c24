"""Vehicles, on guide paths or on a matrix of travel times."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from ..calendars import NEVER
from ..layouts.layout import Layout
from ..times import ticks
from .base import Fault, Name, Number, Record, Share, Time, listed, suggestion
from .scalars import resolve
from .steps import Names

if TYPE_CHECKING:
    from ..layouts.clearance import Clearances, Conflict

Parameters = dict[Name, Annotated[bool | int | float | str, BeforeValidator(resolve)]]


class RequiredAction(Record):
    """What a VDA 5050 vehicle must always be told to do on a node or a segment."""

    type: Name
    blocking: Literal["NONE", "SINGLE", "SOFT", "HARD"] = "HARD"
    parameters: Parameters = Field(default_factory=dict)


class Segment(Record):
    """Vehicles know it by its `id`, and its way back by `back_id`. It may be `only` for some types of them."""

    origin: Name = Field(validation_alias="from", serialization_alias="from")
    target: Name = Field(validation_alias="to", serialization_alias="to")
    time: Annotated[Time, Field(gt=0)]
    two_way: bool = False
    id: Name | None = None
    back_id: Name | None = None
    only: Names | None = None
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


class Battery(Record):
    """It `lasts` for so much driving and handling, and takes the time `charge` to fill. The `reserve` is a share."""

    lasts: Annotated[Time, Field(gt=0, le=1_000_000)]
    charge: Annotated[Time, Field(le=1_000_000)]
    reserve: Annotated[Share, Field(lt=1)] = 0

    @property
    def full(self) -> int:
        """Levels are in ticks of driving."""
        return ticks(self.lasts)

    @property
    def least(self) -> int:
        return self.level(self.reserve)

    def level(self, share: float) -> int:
        return round(share * self.full)

    def after_charging(self, level: int, time: int) -> int:
        return min(self.full, level + time * self.full // ticks(self.charge)) if self.charge else self.full


class VehicleType(Record):
    speed: Annotated[Number, Field(ge=0.001, le=1000)] = 1
    calendar: Name | None = None
    battery: Battery | None = None

    def drive_ticks(self, time: int) -> int:
        """For a way that takes so many at a speed of 1."""
        return time if self.speed == 1 else max(min(1, time), round(time / self.speed))


class Vehicle(Record):
    """It starts `at` that place, with its battery `charged` to that share."""

    at: Name
    type: Name | None = None
    charged: Share = 1

    @model_validator(mode="before")
    @classmethod
    def _from_place(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Vehicle) else {"at": data}

    @model_serializer(mode="wrap")
    def _as_place(self, write: SerializerFunctionWrapHandler) -> Any:
        return write(self) if self.type or self.model_extra else self.at


_PLAIN = VehicleType.unchecked(speed=1, calendar=None, battery=None)


class Transport(Record):
    """With `paths`, vehicles start at nodes and each node holds one. With `travel`, they start at stations."""

    depot: Name
    exit: Name | None = None
    return_to_depot: bool = False
    handling: Time = 0
    fleet: Annotated[
        dict[Name, Vehicle], Field(min_length=1, validation_alias="vehicles", serialization_alias="vehicles")
    ]
    vehicle_types: dict[Name, VehicleType] = Field(default_factory=dict)
    chargers: Annotated[list[Name], BeforeValidator(listed)] = Field(default_factory=list)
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
        for name, vehicle in self.fleet.items():
            self._check_type(vehicle.type, "vehicles", name, "type")
            if vehicle.charged < 1 and not self.battery(name):
                raise Fault(f"'{name}' has no battery; give its type one", "vehicles", name, "charged")
        for index, segment in enumerate(self.paths):
            for kind in segment.only or ():
                self._check_type(kind, "paths", index, "only")
        return self

    def _check_type(self, name: str | None, *path: str | int) -> None:
        if name is not None and name not in self.vehicle_types:
            raise Fault(f"unknown vehicle type '{name}'{suggestion(name, self.vehicle_types)}", *path)

    @cached_property
    def vehicles(self) -> dict[str, str]:
        """Where each starts."""
        return {name: vehicle.at for name, vehicle in self.fleet.items()}

    def type_of(self, vehicle: str) -> VehicleType:
        return self.vehicle_types.get(self.fleet[vehicle].type or "", _PLAIN)

    def battery(self, vehicle: str) -> Battery | None:
        return self.type_of(vehicle).battery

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
        nodes = {station: self.stations[station] for station in stations if station in self.stations}
        return Layout(_ways(self.paths), nodes, self.vehicles)

    @cached_property
    def _lanes_by_type(self) -> dict[str | None, Layout]:
        if not any(each.only for each in self.paths) and all(each.speed == 1 for each in self.vehicle_types.values()):
            return {}
        layouts = {}
        for kind, name in {vehicle.type: name for name, vehicle in self.fleet.items()}.items():
            own, timed = (
                (each for each in self.paths if not each.only or kind in each.only),
                self.type_of(name).drive_ticks,
            )
            nodes = (node for each in self.paths for node in (each.origin, each.target))
            layouts[kind] = Layout(((a, b, timed(time)) for a, b, time in _ways(own)), self.stations, {}, nodes)
        return layouts

    def lanes_of(self, vehicle: str) -> Layout:
        """The guide paths that it may use, with its own times."""
        assert self.layout is not None
        return self._lanes_by_type.get(self.fleet[vehicle].type, self.layout)

    @cached_property
    def _ranges(self) -> dict[str, frozenset[str]]:
        return {}

    def reaches(self, vehicle: str, place: str) -> bool:
        """Whether it can get to that stand again and again, if the others make way."""
        if self.layout is None:
            return True
        return self.layout.reaches(vehicle, place) and (not self._lanes_by_type or place in self.range_of(vehicle))

    def range_of(self, vehicle: str) -> frozenset[str]:
        """The nodes among which it works, as far as its type's lanes tell."""
        if vehicle not in self._ranges:
            self._ranges[vehicle] = self.lanes_of(vehicle).district(self.vehicles[vehicle])
        return self._ranges[vehicle]

    @cached_property
    def clearances(self) -> "Clearances | None":
        if not (self.layout and self.nodes):
            return None
        from ..layouts.clearance import Clearances  # it brings NumPy, which just reading a plant need not wait for

        points = {name: (each.x, each.y) for name, each in self.nodes.items()}
        return Clearances(points, self.layout.segments, self.clearance)

    @cached_property
    def conflicts(self) -> dict[tuple[str, str], "Conflict"]:
        return self.clearances.conflicts() if self.clearances else {}

    def segment_name(self, origin: str, target: str) -> str:
        """As a device that can break down. One that is two-way has one name for both ways."""
        return self._segment_names[origin, target]

    @cached_property
    def _segment_names(self) -> dict[tuple[str, str], str]:
        names = {(each.origin, each.target): f"{each.origin} -> {each.target}" for each in self.paths}
        for each in (each for each in self.paths if each.two_way):
            names[each.target, each.origin] = names[each.origin, each.target]
        return names

    @cached_property
    def segments_named(self) -> dict[str, list[tuple[str, str]]]:
        ways: dict[str, list[tuple[str, str]]] = {}
        for way, name in self._segment_names.items():
            ways.setdefault(name, []).append(way)
        return ways

    def stand(self, station: str) -> str:
        """Where a vehicle stands to serve a station."""
        return self.stations[station] if self.paths else station

    def drive_ticks(self, vehicle: str, origin: str, target: str) -> int:
        """For one move: along a segment, or from station to station."""
        if self.layout:
            return self.lanes_of(vehicle).segments[origin].get(target) or self.layout.segments[origin][target]
        return self.type_of(vehicle).drive_ticks(self.trip_ticks(origin, target))

    def trip_ticks(self, origin: str, target: str, vehicle: str | None = None) -> int:
        """The least time from stand to stand, for that vehicle or else at a speed of 1. NEVER if it has no way."""
        if self.layout:
            return (self.lanes_of(vehicle) if vehicle else self.layout).times_to(target).get(origin, NEVER)
        if vehicle:
            return self.drive_ticks(vehicle, origin, target)
        return 0 if origin == target else ticks(self.travel[origin][target])

    def shortfall(self, vehicle: str, origin: str, target: str) -> int:
        """By how much its battery is too small for a trip between those stands, with the ways from and to a charger."""
        if (battery := self.battery(vehicle)) is None:
            return 0
        chargers = [each for each in self.chargers if self.reaches(vehicle, each)]
        out = min((self.trip_ticks(each, origin, vehicle) for each in chargers), default=NEVER)
        back = min((self.trip_ticks(target, each, vehicle) for each in chargers), default=NEVER)
        need = out + self.trip_ticks(origin, target, vehicle) + 2 * ticks(self.handling) + back
        return max(0, need - battery.full + battery.least)

    def can_carry(self, vehicle: str, origin: str, target: str) -> bool:
        """Between those stands."""
        return (
            self.reaches(vehicle, origin)
            and self.reaches(vehicle, target)
            and not self.shortfall(vehicle, origin, target)
        )

    def facts(self) -> list[object]:
        """All that bears on plans."""
        ways = [self.stations, self.layout.segments] if self.layout else self.travel
        return [self.depot, self.last_stop, ticks(self.handling), self.vehicles, ways]

    def further_facts(self) -> list[object] | None:
        """Those of vehicle types."""
        if not self.vehicle_types:
            return None
        types = {name: self.type_of(name) for name in self.fleet}
        batteries = {
            name: each.battery and (each.battery.full, each.battery.charge, each.battery.least)
            for name, each in types.items()
        }
        only = [
            (each.origin, each.target, [name for name, vehicle in self.fleet.items() if vehicle.type in each.only])
            for each in self.paths
            if each.only
        ]
        return [{name: each.speed for name, each in types.items()}, batteries, only, self.chargers]


def _ways(segments: Iterable[Segment]) -> list[tuple[str, str, int]]:
    segments = list(segments)
    ways = [(each.origin, each.target, ticks(each.time)) for each in segments]
    return ways + [(each.target, each.origin, ticks(each.time)) for each in segments if each.two_way]
