"""A connection to an MQTT broker that comes back by itself. This is the one module that knows aiomqtt."""

import asyncio
import logging
import socket
import ssl
from collections.abc import AsyncIterator, Coroutine, Iterable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import urlsplit

import aiomqtt
from pydantic import ValidationError

from ..errors import InputError, UnreachableError
from .messages import ControllerMessage, PlantMessage
from .topics import DEFAULT_PREFIX, Side, branch, check_prefix, decode, encode, topic

Incoming = TypeVar("Incoming")
Result = TypeVar("Result")

log = logging.getLogger("retakt.link")
_client_log = logging.getLogger("retakt.link.client")
_client_log.setLevel(logging.CRITICAL)  # all that it would say comes to us as an exception too

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0
_FLUSH_SECONDS = 2.0


@dataclass(frozen=True)
class Broker:
    """Where to meet: a broker, and a prefix that keeps plants apart on it. `timeout` is for the first connection."""

    url: str
    prefix: str = DEFAULT_PREFIX
    timeout: float = 10.0

    def __post_init__(self) -> None:
        check_prefix(self.prefix)
        self.address()

    def address(self) -> tuple[str, int, bool]:
        """Host, port, and whether to use TLS."""
        if "@" in self.url:
            raise InputError("a broker's URL cannot carry a user name or password")
        with suppress(ValueError):
            parts = urlsplit(self.url)
            is_bare = parts.path in ("", "/") and not parts.query and not parts.fragment
            if (
                parts.scheme in _PORTS
                and parts.hostname
                and parts.hostname.encode("idna")
                and is_bare
                and parts.port != 0
            ):
                return parts.hostname, parts.port or _PORTS[parts.scheme], parts.scheme == "mqtts"
        raise InputError(f"the broker '{self.url}' is not of the form mqtt://host:port or mqtts://host:port")


class Link(Generic[Incoming]):
    """Messages from `peer` arrive in `inbox`. What is sent while the broker is away is lost, as the protocol allows."""

    def __init__(self, broker: Broker, peer: Side) -> None:
        self.inbox: asyncio.Queue[Incoming] = asyncio.Queue()
        self._broker = broker
        self._peer: Side = peer
        self._outbox: asyncio.Queue[PlantMessage | ControllerMessage] = asyncio.Queue()
        self._connected = asyncio.Event()
        self._failure = "no answer"

    def send(self, messages: Iterable[PlantMessage | ControllerMessage]) -> None:
        for message in messages:
            if self._connected.is_set():
                self._outbox.put_nowait(message)

    async def receive(self, until: float) -> list[Incoming]:
        """All that has come, waiting for the first until that time of the event loop's clock."""
        await asyncio.sleep(0)  # even a caller that is behind lets the connection work
        messages = []
        if self.inbox.empty():
            with suppress(TimeoutError):
                async with asyncio.timeout_at(until):
                    messages.append(await self.inbox.get())
        while not self.inbox.empty():
            messages.append(self.inbox.get_nowait())
        return messages

    @asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        keeper = asyncio.create_task(self._keep_up())
        try:
            try:
                await asyncio.wait_for(first_of(self._connected.wait(), _outcome(keeper)), self._broker.timeout)
            except TimeoutError:
                raise UnreachableError(f"cannot reach the broker at {self._broker.url}: {self._failure}") from None
            yield
            with suppress(TimeoutError):
                await asyncio.wait_for(self._outbox.join(), _FLUSH_SECONDS)
        finally:
            await _stop([keeper])

    @property
    def is_connected(self) -> bool:
        return self._connected.is_set()

    async def _keep_up(self) -> None:
        pause = _FIRST_PAUSE
        while True:
            try:
                await self._converse()
            except (aiomqtt.MqttError, OSError) as error:
                self._failure = str(error)
            if self._connected.is_set():
                log.warning("Lost the broker at %s; trying again.", self._broker.url)
                self._connected.clear()
                pause = _FIRST_PAUSE
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    async def _converse(self) -> None:
        host, port, secure = self._broker.address()
        # A client that is used again after a drop may send stale messages, so each attempt has its own.
        client = aiomqtt.Client(
            host,
            port,
            logger=_client_log,
            tls_context=ssl.create_default_context() if secure else None,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],  # or each exchange stalls for 40 ms
            keepalive=10,
        )
        async with client:
            await client.subscribe(branch(self._broker.prefix, self._peer) + "#")
            self._connected.set()
            await first_of(self._read(client), self._write(client))

    async def _read(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            if not len(client.messages):
                _acknowledge(client)
            # Nothing of ours is retained, and amqtt hands out retained messages that nobody asked for.
            if message.retain or not message.topic.value.startswith(branch(self._broker.prefix, self._peer)):
                continue
            try:
                self.inbox.put_nowait(decode(self._peer, message.payload))
            except ValidationError as error:
                fault = error.errors()[0]
                where = ".".join(map(str, fault["loc"])) or "payload"
                log.warning("Skipped a malformed message on %r: %r.", message.topic.value, f"{where}: {fault['msg']}")

    async def _write(self, client: aiomqtt.Client) -> None:
        while True:
            message = await self._outbox.get()
            try:
                await client.publish(topic(self._broker.prefix, message), encode(message))
            finally:
                self._outbox.task_done()


def _acknowledge(client: aiomqtt.Client) -> None:
    """A stock mosquitto holds back its next message until TCP acknowledges the last, which Linux puts off for 40 ms."""
    connection, option = client._client.socket(), getattr(socket, "TCP_QUICKACK", None)
    if option is not None and isinstance(connection, socket.socket):
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, option, 1)


async def first_of(*work: Coroutine[Any, Any, Result]) -> Result:
    """Run all until one returns or raises, then stop the others."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await _stop(tasks)


async def _outcome(task: asyncio.Task[Any]) -> Any:
    return await asyncio.shield(task)


async def _stop(tasks: list[asyncio.Task[Any]]) -> None:
    # A cancellation can get lost: in Python 3.11's `wait_for`, and behind an error from closing the client.
    while running := [task for task in tasks if not task.done()]:
        for task in running:
            task.cancel()
        await asyncio.wait(running, timeout=0.5)
    await asyncio.gather(*tasks, return_exceptions=True)


def run_loop(main: Coroutine[Any, Any, Result]) -> Result:
    """Like `asyncio.run`, on the one kind of event loop that aiomqtt can use on every system."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(main)
