"""Several connections to one broker, as one. Each has a queue of its own there, so a flood on one spares the others."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AsyncExitStack
from typing import NamedTuple, Self

from .broker import Broker
from .connection import Connection, gather
from .packets import Packet

# AWS IoT allows no more than 50 for a connection.
_MOST_FILTERS = 50


class Channel(NamedTuple):
    """The terms of a `Connection`."""

    filters: Sequence[str]
    identifier: str | None = None
    greeting: Callable[[], tuple[Packet, Packet]] | None = None
    # A change of this takes a new connection.
    name: str = ""


class Channels:
    def __init__(self, broker: Broker) -> None:
        self._broker, self._woken = broker, asyncio.Event()
        self._open: dict[str, tuple[Channel, Connection, AsyncExitStack]] = {}

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        for *_terms, stack in self._open.values():
            await stack.aclose()

    async def open(self, wanted: Mapping[str, Channel]) -> None:
        """Those that are open already stay so, and hear anew what the broker has retained."""
        for name, (channel, _, stack) in list(self._open.items()):
            if name not in wanted or wanted[name].name != channel.name:
                del self._open[name]
                await stack.aclose()
        for name, channel in wanted.items():
            # A session that the broker has kept may have the filters of another channel.
            others = {each for other in wanted.values() if other.identifier for each in other.filters}
            unwanted = sorted(others.difference(channel.filters)) if channel.identifier else []
            if name in self._open:
                self._open[name][1].subscribe(channel.filters, unwanted)
                continue
            connection = Connection(self._broker, [], channel.identifier, greeting=channel.greeting, woken=self._woken)
            connection.subscribe(channel.filters, unwanted)
            await (stack := AsyncExitStack()).enter_async_context(connection.connected())
            self._open[name] = channel, connection, stack

    def wake(self) -> None:
        self._woken.set()

    async def receive(self, until: float) -> list[Packet]:
        """In the order of the channels."""
        await gather([connection for _, connection, _ in self._open.values()], self._woken, until)
        return [packet._replace(channel=name) for name, (_, each, _) in self._open.items() for packet in each.take()]

    def send(self, packets: Iterable[Packet]) -> None:
        for packet in packets:
            self._open[packet.channel][1].send([packet])

    def settle(self) -> None:
        for _, connection, _ in self._open.values():
            connection.settle()


def matches(pattern: str, topic: str) -> bool:
    """Whether the filter covers the topic, or another filter."""
    wanted, levels = pattern.split("/"), topic.split("/")
    if wanted[-1] == "#":
        wanted, levels = wanted[:-1], levels[: len(wanted) - 1]
    return len(wanted) == len(levels) and all(
        a == b or (a == "+" and b != "#") for a, b in zip(wanted, levels, strict=True)
    )


def fewest(filters: Iterable[str]) -> list[str]:
    """None covers another, or a broker might deliver twice. If they are too many, some give way to wider ones."""
    kept = list(dict.fromkeys(filters))
    wide = [each for each in kept if "+" in each or "#" in each]
    kept = [each for each in kept if not any(other != each and matches(other, each) for other in wide)]
    if len(kept) <= _MOST_FILTERS:
        return kept
    groups: dict[str, int] = defaultdict(int)
    for levels in (each.split("/") for each in kept):
        for index in range(1, len(levels)):
            groups["/".join([*levels[:index], "+", *levels[index + 1 :]])] += levels[index] not in ("+", "#")
    best = max(groups, key=groups.__getitem__, default=None)
    if best is None or groups[best] < 2:
        wider = {f"{each.partition('/')[0]}/#" for each in kept}
        return sorted(wider)
    return fewest([best, *kept])
