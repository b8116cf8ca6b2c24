"""Keeps the sessions of edge nodes, and the last value of each of their metrics."""

import json
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ....models.wire.channels import Channel, fewest, matches
from ....models.wire.packets import Packet
from ....models.wire.skips import SkipError, read_json, reading
from .payload import MOST_BYTES, Payload, read_payload, rebirth_request, signed

CHANNEL, NAMESPACE = "sparkplug", "spBv1.0"
# In seconds: how long a gap in `seq` may stay open, how often a node may be asked for a rebirth, and how long it has.
_REORDERING, _BETWEEN_REBIRTHS, _NO_ANSWER = 1.0, 5.0, 15.0
_WRAP = 256


class Reading(NamedTuple):
    """All `metrics` of the node or device on that `topic`. Those in `told` have just come, or with None it has died."""

    topic: str
    metrics: dict[str, Any]
    told: frozenset[str] | None
    is_birth: bool = False


@dataclass
class _Node:
    """`values` and `kinds` are by device, with None for the node itself. `early` holds what came after a gap."""

    birth: Any
    seq: int
    aliases: dict[int, str] = field(default_factory=dict)
    kinds: dict[tuple[str | None, str], int | None] = field(default_factory=dict)
    values: dict[str | None, dict[str, Any]] = field(default_factory=dict)
    early: dict[int, tuple[str, str | None, Payload]] = field(default_factory=dict)
    gap_since: float = math.inf


class Host:
    """It follows the nodes that the `filters` could match, and begins by asking the `known` ones for their births.
    Those are given with their devices.

    Times are seconds on any steady clock.
    """

    def __init__(self, name: str, filters: Sequence[str], known: Mapping[str, list[str | None]]) -> None:
        self._topic, levels = f"{NAMESPACE}/STATE/{name}", [[*each.split("/"), "#", "#", "#"] for each in filters]
        self._wanted = [f"{'+' if each[1] == '#' else each[1]}/{'+' if each[3] == '#' else each[3]}" for each in levels]
        groups = (f"{NAMESPACE}/{each.partition('/')[0]}/#" for each in self._wanted)
        self.channel = Channel(fewest([self._topic, *groups]), greeting=self._greeting, name=name)
        self._nodes: dict[str, _Node] = {}
        self._asked: dict[str, float] = {}
        self._unborn = {*known, *(each for each in self._wanted if "+" not in each)}
        self._packets: list[Packet] = []
        self._known, self._awaited = dict(known), dict[str, float]()
        self._born: int | None = None

    @property
    def nodes(self) -> dict[str, list[str | None]]:
        """Those that have been online, each as GROUP/NODE, with their devices and None."""
        self._known |= {key: list(node.values) for key, node in self._nodes.items()}
        return dict(self._known)

    def deaths(self, now: float) -> list[Reading]:
        """Of nodes that have not answered a request for their birth. They may have died while the host was away."""
        readings = []
        for key in [key for key, since in self._awaited.items() if now > since + _NO_ANSWER]:
            del self._awaited[key]
            node = self._nodes.pop(key, None)
            devices = node.values if node else {device: {} for device in self._known.get(key, ())}
            readings += (Reading(_topic(key, device), values, None) for device, values in devices.items())
        return readings

    def hear(self, packet: Packet, now: float) -> list[Reading]:
        if packet.topic == self._topic:
            self._hear_state(packet)
        _, group, kind, name, device, *_ = *packet.topic.split("/"), None, None, None, None
        key = f"{group}/{name}"
        if (
            name is None
            or (kind or "")[1:] not in ("BIRTH", "DATA", "DEATH")
            or not any(matches(each, key) for each in self._wanted)
        ):
            return []
        if packet.retained:
            raise SkipError("stale", "it is retained")
        with reading(packet.payload, MOST_BYTES):
            payload = read_payload(packet.payload)
        birth, node = next((each.value for each in payload.metrics if each.name == "bdSeq"), None), self._nodes.get(key)
        if kind == "NDEATH":
            if node is None or birth != node.birth:
                raise SkipError("stale", "it is the death of an earlier session")
            del self._nodes[key]
            return [Reading(_topic(key, each), values, None) for each, values in node.values.items()]
        if payload.seq is None:
            raise SkipError("malformed", "it has no seq")
        if kind == "NBIRTH":
            node = self._nodes[key] = _Node(birth, payload.seq % _WRAP)
            self._unborn.discard(key)
            self._awaited.pop(key, None)
        elif node is None:
            self._unborn.add(key)
            raise SkipError("unfit", "its node has had no birth, and is asked for one")
        elif (payload.seq - node.seq) % _WRAP > _WRAP - 16:
            raise SkipError("repeated", "it has been taken in")
        node.early[payload.seq % _WRAP] = kind or "", device, payload
        return list(self._in_order(key, node, now))

    def take_packets(self, now: float) -> list[Packet]:
        for key, node in self._nodes.items():
            if now > node.gap_since + _REORDERING:
                self._unborn.add(key)
        for key in [key for key in self._unborn if now >= self._asked.get(key, -math.inf) + _BETWEEN_REBIRTHS]:
            self._unborn.remove(key)
            self._awaited.setdefault(key, now)
            self._asked[key], (group, name) = now, key.split("/")
            self._packets.append(Packet(f"{NAMESPACE}/{group}/NCMD/{name}", rebirth_request(_now()), channel=CHANNEL))
        packets, self._packets = self._packets, []
        return packets

    def _in_order(self, key: str, node: _Node, now: float) -> Iterator[Reading]:
        while node.seq in node.early:
            kind, device, payload = node.early.pop(node.seq)
            node.seq, node.gap_since = (node.seq + 1) % _WRAP, math.inf
            if kind == "DDEATH":
                yield Reading(_topic(key, device), node.values.pop(device, {}), None)
            elif kind.endswith("BIRTH") or device in node.values:
                yield from self._readings(key, node, device, payload, kind.endswith("BIRTH"))
            else:
                self._unborn.add(key)
        node.gap_since = min(node.gap_since, now) if node.early else math.inf

    def _readings(
        self, key: str, node: _Node, device: str | None, payload: Payload, is_birth: bool
    ) -> Iterator[Reading]:
        """A metric that has changed several times since the last message gives a reading for each value."""
        values, told, stamp = {} if is_birth else node.values[device], set[str](), None
        node.values[device] = values
        for metric in payload.metrics:
            if is_birth and metric.name:
                node.kinds[device, metric.name] = metric.kind
                node.aliases |= {} if metric.alias is None else {metric.alias: metric.name}
            if (name := metric.name or node.aliases.get(-1 if metric.alias is None else metric.alias)) is None:
                self._unborn.add(key)
                continue
            if name in told:
                yield Reading(_topic(key, device), {"timestamp": stamp or payload.time} | values, frozenset(told))
                told, stamp = set(), None
            value, old = signed(metric.value, metric.kind or node.kinds.get((device, name))), values.get(name)
            values[name] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
            told |= {name, *(f"{name}.{member}" for member in (value if isinstance(value, dict) else ()))}
            stamp = max(stamp or 0, metric.time or 0)
        yield Reading(_topic(key, device), {"timestamp": stamp or payload.time} | values, frozenset(told), is_birth)

    def _greeting(self) -> tuple[Packet, Packet]:
        stamp = _now()
        return self._state(False, stamp), self._state(True, stamp)

    def _state(self, is_online: bool, stamp: int) -> Packet:
        return Packet(self._topic, json.dumps({"online": is_online, "timestamp": stamp}).encode(), True, CHANNEL, qos=1)

    def _hear_state(self, packet: Packet) -> None:
        """Its own birth tells that it has connected, perhaps after a gap. A late will must not pass for its state."""
        with reading(packet.payload, MOST_BYTES):
            state = read_json(packet.payload or b"{}")
        if not isinstance(state, dict):
            return
        if state.get("online") is True and isinstance(stamp := state.get("timestamp"), int):
            self._unborn |= self._nodes.keys() if self._born not in (None, stamp) else set()
            self._born = stamp
        elif self._born and not packet.retained:
            self._packets.append(self._state(True, self._born))


def _topic(key: str, device: str | None) -> str:
    group, name = key.split("/")
    return f"{NAMESPACE}/{group}/NDATA/{name}" if device is None else f"{NAMESPACE}/{group}/DDATA/{name}/{device}"


def _now() -> int:
    return round(time.time() * 1000)
