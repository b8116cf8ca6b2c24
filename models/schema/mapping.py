"""A mapping: how the messages that a floor has already become ours."""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .base import Fault, KeyPath, Name, Number, Record, Time, suggestion
from .plant import Plant
from .transport import Parameters

ReportType = Literal[
    "accepted",
    "started",
    "progress",
    "finished",
    "failed",
    "interrupted",
    "scrap",
    "breakdown",
    "repaired",
    "located",
    "maintenance",
    "battery",
]
DESK_TYPES = ("order", "cancel", "hold", "release", "pin", "change")
EVENT_TYPES = (*get_args(ReportType), *DESK_TYPES, "ignore")

PLACEHOLDER = re.compile(r"\{([^{}/]+)\}")

# Compared as text, so that `true` and `007` need no quotes.
Code = Annotated[str, BeforeValidator(lambda value: str(value).lower() if isinstance(value, bool) else value)]
Codes = Annotated[list[Code], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


def _without(signs: str) -> AfterValidator:
    def check(text: str) -> str:
        if set(text) & set(signs) or not text.isprintable():
            listed = ", ".join(f"'{sign}'" for sign in signs[:-1])
            raise ValueError(
                f"it is part of a topic, so it must be printable and cannot have {listed} or '{signs[-1]}'"
            )
        return text

    return AfterValidator(check)


TopicLevel = Annotated[Name, _without("/+#$")]
Topic = Annotated[Name, _without("+#$")]


class Source(Record):
    """Where a value comes from: a `field` of the message, turned by `codes` if there are any, or else the `default`."""

    field: Name | None = None
    codes: dict[Code, Name] | None = None
    default: Name | None = None
    unit: Literal["ms", "s", "min", "h", "%"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_constant(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Source) else {"default": data}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.field is None and (self.default is None or self.codes):
            raise Fault("missing key 'field'")
        return self

    @property
    def constants(self) -> list[str]:
        return [*(self.codes or {}).values(), *filter(None, [self.default])]


class Rule(Record):
    """Each message on the `topic` whose fields are as `when` says gives one event.

    A `{name}` in the topic stands for any one level, which can be read like a field. It fills the key of that name.
    """

    topic: Name
    when: dict[Name, Codes] = Field(default_factory=dict)
    type: Source
    device: Source | None = None
    id: Source | None = None
    time: Source | None = None
    action: Source | None = None
    job: Source | None = None
    step: Source | None = None
    node: Source | None = None
    estimate: Source | None = None
    fault: Source | None = None
    subfault: Source | None = None
    units: Source | None = None
    start: Source | None = Field(default=None, validation_alias="from", serialization_alias="from")
    charged: Source | None = None
    progress: Source | None = None
    good: Source | None = None
    scrap: Source | None = None
    remake: Source | None = None
    order: Source | None = None
    part: Source | None = None
    quantity: Source | None = None
    lot_size: Source | None = None
    release: Source | None = None
    due: Source | None = None
    weight: Source | None = None
    after: Source | None = None
    duration: Source | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        levels = self.filter.split("/")
        if self.is_sparkplug and levels[-1] != "#" and len(levels) not in (4, 5):
            raise Fault("a Sparkplug topic is spBv1.0/GROUP/+/NODE, or that and /DEVICE", "topic")
        for key, source in self.sources.items():
            if source.unit and (source.unit == "%") != (key in ("progress", "charged")):
                raise Fault("the unit of 'progress' and 'charged' is '%', and that is for nothing else", key, "unit")
        is_misplaced = any(len(level) > 1 and set(level) & set("+#") for level in levels) or "#" in levels[:-1]
        if is_misplaced or not self.topic.isprintable():
            raise Fault("'+' and '{name}' each stand for one whole level, and '#' for the last", "topic")
        for kind in self.type.constants:
            if kind not in EVENT_TYPES:
                raise Fault(f"unknown type of event '{kind}'{suggestion(kind, EVENT_TYPES)}", "type")
            needs = ("order", "part") if kind == "order" else ("job",) if kind in DESK_TYPES else ("device",)
            needs += {"maintenance": ("duration",), "battery": ("charged",)}.get(kind, ())
            for key in needs if kind != "ignore" else ():
                if key not in self.sources:
                    raise Fault(f"missing key '{key}', which an event of the type '{kind}' needs")
        return self

    @property
    def is_sparkplug(self) -> bool:
        return self.topic.startswith("spBv1.0/")

    @property
    def filter(self) -> str:
        return PLACEHOLDER.sub("+", self.topic)

    @property
    def sources(self) -> dict[str, Source]:
        fields = type(self).model_fields.items()
        keys = {each.serialization_alias or name: name for name, each in fields if name not in ("topic", "when")}
        found = {key: Source(field=key) for key in keys if f"{{{key}}}" in self.topic.split("/")}
        return found | {key: source for key, name in keys.items() if (source := getattr(self, name))}


class VdaVehicle(Record):
    manufacturer: TopicLevel
    serial: TopicLevel
    version: Literal["2.0.0", "2.1.0", "3.0.0"] = "2.1.0"
    topic: Topic | None = None


class Vda5050(Record):
    """`topic` is what comes before the manufacturer. `deviation` is how far from a node a vehicle may be, in metres.

    `patience` is in seconds, and `min_charge` in percent.
    """

    topic: Topic | None = None
    map: Name = "map"
    deviation: Annotated[Number, Field(gt=0)] = 0.5
    patience: Annotated[Number, Field(gt=0)] = 30
    min_charge: Annotated[Number, Field(ge=0, le=90)] = 10
    pick: Parameters = Field(default_factory=dict)
    drop: Parameters = Field(default_factory=dict)
    vehicles: Annotated[dict[Name, VdaVehicle], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        owners: dict[tuple[str, str], str] = {}
        for name, vehicle in self.vehicles.items():
            if (owner := owners.setdefault((vehicle.manufacturer, vehicle.serial), name)) != name:
                raise Fault(f"it has the same manufacturer and serial as '{owner}'", "vehicles", name)
        return self

    def root(self, name: str) -> str:
        """What comes before the manufacturer in that vehicle's topics."""
        vehicle = self.vehicles[name]
        return vehicle.topic or self.topic or ("vda5050/v3" if vehicle.version == "3.0.0" else "uagv/v2")


class Sparkplug(Record):
    """`host` is the id under which the controller is a host application."""

    host: TopicLevel = "retakt"


class Mapping(Record):
    """`names` has our name for each device or node that the floor calls otherwise.

    `repair_times` are the estimates for breakdowns that come with none. `*` stands for all other devices.
    """

    format: Literal["retakt-mapping/1"] = "retakt-mapping/1"
    names: dict[Name, Name] = Field(default_factory=dict)
    repair_times: dict[Name, Time] = Field(default_factory=dict)
    rules: list[Rule] = Field(default_factory=list)
    vda5050: Vda5050 | None = None
    sparkplug: Sparkplug | None = None

    def misfit(self, plant: Plant) -> tuple[KeyPath, str] | None:
        """The first name that the plant lacks: where it is, and what is wrong."""
        devices = [*plant.devices, *(plant.transport.segments_named if plant.transport else ())]
        vehicles = self.vda5050.vehicles if self.vda5050 else ()
        named: list[tuple[KeyPath, str, Any]] = [
            *((("names", theirs), ours, [*devices, *plant.used_stations]) for theirs, ours in self.names.items()),
            *((("repair_times", name), name, devices) for name in self.repair_times if name != "*"),
            *((("vda5050", "vehicles", name), name, plant.vehicles) for name in vehicles),
        ]
        for index, rule in enumerate(self.rules):
            for key, known in (("device", [*devices, *self.names]), ("part", plant.parts)):
                source = rule.sources.get(key)
                named += ((("rules", index, key), name, known) for name in (source.constants if source else ()))
        faults = ((path, name, known) for path, name, known in named if name not in known)
        return next(
            ((path, f"the plant has no '{name}'{suggestion(name, known)}") for path, name, known in faults), None
        )
