"""JSON Schemas, made from the models."""

from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from ...models.schema.bench import Bench
from ...models.schema.firings import FiringSequence
from ...models.schema.run import Run
from ...models.schema.schedule import Schedule
from ...models.wire.devices import Command, DeskRequest, Receipt, Report
from ...models.wire.displays import Briefing, Steering, SteeringReceipt
from ...models.wire.health import Health
from ...models.wire.messages import ControllerMessage, PlantMessage
from ...models.wire.packets import Part
from ...models.wire.revisions import Revision

_BY_TYPE = Field(discriminator="type")

# The model, whether the schema is for what we take or what we give, and what it is.
SCHEMAS: dict[str, tuple[Any, Literal["validation", "serialization"], str]] = {
    "command": (Command, "serialization", "To a device, on PREFIX/v1/devices/NAME/command"),
    "report": (Report, "validation", "From a device, on PREFIX/v1/devices/NAME/report"),
    "request": (DeskRequest, "validation", "An order or an operator's say, on PREFIX/v1/desk/request"),
    "receipt": (Receipt, "serialization", "The answer to a report or a request"),
    "health": (Health, "serialization", "Retained, on PREFIX/v1/health"),
    "plant-message": (Annotated[PlantMessage, _BY_TYPE], "validation", "On PREFIX/v1/plant/..."),
    "controller-message": (Annotated[ControllerMessage, _BY_TYPE], "validation", "On PREFIX/v1/controller/..."),
    "revision": (Revision, "validation", "A large plan as its changes, on PREFIX/v1/controller/revision"),
    "part": (Part, "validation", "Of a message that is too large for one packet, on its topic and /part"),
    "briefing": (Briefing, "serialization", "For a display that joins, on PREFIX/v1/display/briefing"),
    "steering": (Steering, "validation", "From a display to the emulated plant, on PREFIX/v1/display/steering"),
    "steering-receipt": (SteeringReceipt, "serialization", "Its answer, on PREFIX/v1/display/receipt"),
    "firings": (FiringSequence, "validation", "What `retakt solve` gives for a net"),
    "bench": (Bench, "validation", "What `retakt bench` gives"),
    "schedule": (Schedule, "validation", "What `retakt solve` gives"),
    "run": (Run, "validation", "What `retakt run`, `plant` and `replay` give"),
}


def json_schema(name: str) -> dict[str, Any]:
    model, mode, _ = SCHEMAS[name]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | TypeAdapter(model).json_schema(mode=mode)
