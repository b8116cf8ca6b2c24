"""Where each message goes on a broker, and how it is written there."""

from functools import cache
from typing import Annotated, Any, Literal
from urllib.parse import quote

from pydantic import Field, TypeAdapter

from ..errors import InputError
from .messages import ControllerMessage, DeviceEvent, Plan, PlantMessage, ToPlant

DEFAULT_PREFIX = "retakt"

Side = Literal["plant", "controller"]


def check_prefix(prefix: str) -> None:
    if not prefix or prefix.startswith("$") or set(prefix) & set("+#") or not prefix.isprintable():
        raise InputError(f"the topic prefix {prefix!r} must be printable text with no '+' or '#', and no '$' in front")


def branch(prefix: str, sender: Side) -> str:
    """What all topics of one side begin with."""
    return f"{prefix}/v1/{sender}/"


def health_topic(prefix: str) -> str:
    return f"{prefix}/v1/health"


def desk_topic(prefix: str, leaf: Literal["request", "receipt"]) -> str:
    return f"{prefix}/v1/desk/{leaf}"


def device_topic(prefix: str, device: str | None, leaf: Literal["command", "report", "receipt"]) -> str:
    """With no device, the filter for all."""
    return f"{prefix}/v1/devices/{'+' if device is None else quote(device, safe='')}/{leaf}"


def topic(prefix: str, message: PlantMessage | ControllerMessage) -> str:
    if isinstance(message, DeviceEvent):
        return f"{branch(prefix, 'plant')}devices/{quote(message.device, safe='')}/{message.type}"
    return branch(prefix, "controller" if isinstance(message, ToPlant) else "plant") + message.type


def encode(message: PlantMessage | ControllerMessage) -> bytes:
    if isinstance(message, Plan):  # its actions use few of their fields, and the rest would double its size
        return b'{"type":"plan",' + message.model_dump_json(exclude_defaults=True).encode()[1:]
    return message.model_dump_json(exclude_none=True).encode()


def decode(sender: Side, payload: bytes | str) -> Any:
    """Raises a ValueError for anything but a message of that side."""
    return reader(sender).validate_json(payload)


@cache
def reader(sender: Side) -> TypeAdapter[Any]:
    if sender == "plant":
        return TypeAdapter(Annotated[PlantMessage, Field(discriminator="type")])
    return TypeAdapter(Annotated[ControllerMessage, Field(discriminator="type")])
