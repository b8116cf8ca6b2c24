"""One side's end of the exchange between a plant and its controller."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from .broker import Broker
from .connection import Connection, Packet
from .messages import ControllerMessage, PlantMessage
from .skips import SkipError, Skips, reading
from .topics import Side, branch, decode, encode, topic

Incoming = TypeVar("Incoming")

# A plan for 100,000 actions is well within this.
MOST_BYTES = 64 * 2**20


def pack(prefix: str, message: PlantMessage | ControllerMessage) -> Packet:
    return Packet(topic(prefix, message), encode(message))


def unpack(prefix: str, sender: Side, packet: Packet) -> Any:
    """Raises a `SkipError` for anything but a message of that side."""
    # amqtt hands out retained messages that nobody asked for.
    if not packet.topic.startswith(branch(prefix, sender)):
        raise SkipError("foreign", "nothing is expected on this topic")
    if packet.retained:
        raise SkipError("stale", "it is retained")
    with reading(packet.payload, MOST_BYTES):
        return decode(sender, packet.payload)


class Link(Generic[Incoming]):
    def __init__(self, broker: Broker, peer: Side) -> None:
        self.connection = Connection(broker, [branch(broker.prefix, peer) + "#"])
        self._prefix, self._skips = broker.prefix, Skips()
        self._peer: Side = peer

    def send(self, messages: Iterable[PlantMessage | ControllerMessage]) -> None:
        self.connection.send(pack(self._prefix, message) for message in messages)

    async def receive(self, until: float) -> list[Incoming]:
        """All that has come, waiting for the first until that time of the event loop's clock."""
        messages = []
        for packet in await self.connection.receive(until):
            with self._skips.watching(packet.topic):
                messages.append(unpack(self._prefix, self._peer, packet))
        return messages
