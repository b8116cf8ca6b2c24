"""What goes to a broker. A message that is too large for one packet goes in parts."""

import base64
import uuid
import zlib
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

# A plan for 300,000 actions is within this.
MOST_BYTES = 64 * 2**20
PART = "/part"

# What MQTT adds to a topic and a payload, and a part to its data, at most.
_HEADER, _PART_FIELDS = 10, 100
_MOST_UNFINISHED = 8


class Packet(NamedTuple):
    """One side may have several connections, which it tells apart by their `channel`."""

    topic: str
    payload: bytes
    retained: bool = False
    channel: str = ""
    qos: int = 0

    @property
    def size(self) -> int:
        return len(self.topic.encode()) + len(self.payload) + _HEADER


class Part(BaseModel):
    """The `data` of all parts with one `id`, joined in order, is the message: compressed with zlib, in Base64."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    type: Literal["part"] = "part"
    id: str
    index: Annotated[int, Field(ge=0)]
    count: Annotated[int, Field(ge=1, le=MOST_BYTES // 1000)]
    data: str


def split(packet: Packet, most: int) -> list[Packet]:
    if packet.size <= most:
        return [packet]
    topic, name, text = packet.topic + PART, uuid.uuid4().hex[:16], base64.b64encode(zlib.compress(packet.payload, 1))
    room = max(1000, most - Packet(topic, b"").size - _PART_FIELDS)
    pieces = [text[start : start + room].decode() for start in range(0, len(text), room)]
    parts = (Part(id=name, index=index, count=len(pieces), data=data) for index, data in enumerate(pieces))
    return [Packet(topic, part.model_dump_json().encode()) for part in parts]


class Joiner:
    """A message with a part that never comes is lost whole."""

    def __init__(self) -> None:
        self._unfinished: dict[tuple[str, str], dict[int, str]] = {}

    def take(self, packet: Packet) -> Packet | None:
        """The message that this part completes. Raises a ValueError for a damaged one."""
        part = Part.model_validate_json(packet.payload)
        pieces = self._unfinished.setdefault(key := (packet.topic, part.id), {})
        pieces[part.index] = part.data
        if len(self._unfinished) > _MOST_UNFINISHED:
            del self._unfinished[next(iter(self._unfinished))]
        is_too_large = sum(map(len, pieces.values())) > MOST_BYTES
        if len(pieces) < part.count and not is_too_large:
            return None
        self._unfinished.pop(key, None)
        try:
            text = "".join(pieces[index] for index in range(part.count))
            payload = zlib.decompressobj().decompress(base64.b64decode(text), MOST_BYTES + 1)
        except (KeyError, zlib.error):
            raise ValueError("its parts do not make a message") from None
        return packet._replace(topic=packet.topic.removesuffix(PART), payload=payload)
