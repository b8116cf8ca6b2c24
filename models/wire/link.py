"""The messages between a plant and its controller as packets."""

from collections import deque
from typing import Any

from .broker import MOST_PACKET
from .messages import ControllerMessage, Plan, PlantMessage
from .packets import MOST_BYTES, Packet
from .revisions import Revision
from .skips import SkipError, reading
from .topics import Side, branch, decode, encode, topic

# An action takes more bytes than this.
_LEAST_ACTION = 40
# A revision that is not answered is sent so often, and then the whole plan, since its reader may lack the one before.
_TRIES = 2


def pack(prefix: str, message: PlantMessage | ControllerMessage) -> Packet:
    return Packet(topic(prefix, message), encode(message))


class PlanPacker:
    """A plan that fits into so many bytes goes whole, so that a client need know nothing else."""

    def __init__(self, prefix: str, most: int = MOST_PACKET) -> None:
        self._prefix, self._most, self._tries = prefix, most, 0
        self._last: Plan | None = None
        self._revision: Packet | None = None

    def forget(self) -> None:
        """The next plan goes whole, for a reader that has only just come."""
        self._last = None

    def pack(self, message: ControllerMessage) -> Packet:
        if not isinstance(message, Plan):
            return pack(self._prefix, message)
        last, self._last, self._tries = self._last, message, self._tries + 1
        if message is not last:
            self._revision, self._tries = None, 1
            if (
                len(message.actions) * _LEAST_ACTION < self._most
                and (whole := pack(self._prefix, message)).size <= self._most
            ):
                return whole
            if last and (last.session, last.to) == (message.session, message.to):
                text = Revision.between(last, message).model_dump_json(exclude_defaults=True).encode()
                self._revision = Packet(revision_topic(self._prefix), b'{"type":"revision",' + text[1:])
        return self._revision if self._revision and self._tries <= _TRIES else pack(self._prefix, message)


class Unpacker:
    """For the messages of one side."""

    def __init__(self, prefix: str, sender: Side) -> None:
        self._prefix, self._plans = prefix, deque[Plan](maxlen=2)
        self._sender: Side = sender

    def unpack(self, packet: Packet) -> Any:
        """Raises a `SkipError` for anything else."""
        # amqtt hands out retained messages that nobody asked for.
        if not packet.topic.startswith(branch(self._prefix, self._sender)):
            raise SkipError("foreign", "nothing is expected on this topic")
        if packet.retained:
            raise SkipError("stale", "it is retained")
        with reading(packet.payload, MOST_BYTES):
            is_revision = packet.topic == revision_topic(self._prefix)
            message = self._revised(packet.payload) if is_revision else decode(self._sender, packet.payload)
        if isinstance(message, Plan) and not self._known(message.session, message.version):
            self._plans.append(message)
        return message

    def _revised(self, payload: bytes) -> Plan:
        revision = Revision.model_validate_json(payload)
        if (old := self._known(revision.session, revision.follows)) is None:
            raise SkipError("stale", "it revises a plan that was not heard here")
        return revision.applied_to(old)

    def _known(self, session: str, version: int) -> Plan | None:
        return next((plan for plan in self._plans if (plan.session, plan.version) == (session, version)), None)


def revision_topic(prefix: str) -> str:
    return branch(prefix, "controller") + "revision"
