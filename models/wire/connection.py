"""A connection to an MQTT broker that comes back by itself. This is the one module that knows aiomqtt."""

import asyncio
import logging
import socket
import ssl
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any

import aiomqtt

from ..errors import InputError, UnreachableError
from .broker import Broker
from .packets import MOST_BYTES, PART, Joiner, Packet, split
from .skips import Skips, reading
from .tasks import first_of, stop

log = logging.getLogger("retakt.link")

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0
_FLUSH_SECONDS = 2.0
_NO_ANSWER = "no answer"
# In a flood, a batch is what can be read in this time. Whatever is done once for each batch then costs little.
_GATHER_SECONDS = 0.02
# What may wait to be sent. The protocol makes up for the rest.
_MOST_UNSENT, _MOST_UNSENT_BYTES = 20_000, 100_000_000
_SENT_AT_ONCE = 32
# AWS IoT takes no more in one request.
_FILTERS_AT_ONCE = 8
# A broker that hangs up within so many seconds of a packet of so many bytes has probably found it too large.
_SOON_AFTER, _LARGE = 3.0, 16_000
# MQTT's reason codes for a bad user name or password, and for a client that is not authorised.
_NOT_LET_IN = (134, 135)


class _TurnedAwayError(Exception):
    """Trying again at once will not help."""


class Connection:
    """What is sent while the broker is away is lost, as the protocol allows.

    With an `identifier`, the broker keeps the session, and with it what comes at QoS 1 until we `settle` that.
    It publishes the `will` if we go without a word. In place of that, `greeting` gives for each connection a will and a
    first packet; that will is published however we go. Connections may share the event by which they are `woken`.
    """

    def __init__(
        self,
        broker: Broker,
        filters: Sequence[str],
        identifier: str | None = None,
        will: Packet | None = None,
        greeting: Callable[[], tuple[Packet, Packet]] | None = None,
        woken: asyncio.Event | None = None,
    ) -> None:
        self._broker, self._filters, self._identifier, self._will = broker, filters, identifier, will
        self._greeting, self._woken, self._joiner, self._skips = greeting, woken or asyncio.Event(), Joiner(), Skips()
        self._unwanted: Sequence[str] = ()
        self._is_subscribed, self._last_large = False, (-_SOON_AFTER, 0)
        self._inbox: list[Packet] = []
        self._acks_of_inbox: list[Callable[[], object]] = []
        self._acks_of_taken: list[Callable[[], object]] = []
        self._outbox: deque[Packet] = deque()
        self._unsent_bytes = 0
        self._has_mail, self._flushed, self._connected = (asyncio.Event() for _ in range(3))
        self._failure = _NO_ANSWER
        self._keeper: asyncio.Task[None] | None = None
        self._flushed.set()

    @property
    def is_connected(self) -> bool:
        return self._connected.is_set()

    @property
    def unread(self) -> int:
        return len(self._inbox)

    def subscribe(self, filters: Sequence[str], unwanted: Sequence[str] = ()) -> None:
        """In place of the filters so far. A session that the broker has kept may have the `unwanted` ones."""
        self._unwanted = sorted({*unwanted, *self._filters}.difference(filters))
        self._filters, self._is_subscribed = filters, False
        self._has_mail.set()

    def send(self, packets: Iterable[Packet]) -> None:
        for packet in (part for each in packets for part in split(each, self._broker.max_packet)):
            if self.is_connected and len(self._outbox) < _MOST_UNSENT and self._unsent_bytes < _MOST_UNSENT_BYTES:
                self._outbox.append(packet)
                self._unsent_bytes += len(packet.payload)
                self._has_mail.set()
                self._flushed.clear()

    async def receive(self, until: float) -> list[Packet]:
        """All that has come, waiting for the first until that time of the event loop's clock."""
        await gather([self], self._woken, until)
        return self.take()

    def take(self) -> list[Packet]:
        """All that has come, without waiting."""
        if self._keeper and self._keeper.done():
            self._keeper.result()  # it ends only by a fault, and that must not pass for silence
        self._woken.clear()
        packets, self._inbox = self._inbox, []
        self._acks_of_taken += self._acks_of_inbox
        self._acks_of_inbox = []
        return packets

    def settle(self) -> None:
        """All that has been taken is safe with us, so the broker need not send it again."""
        for acknowledge in self._acks_of_taken:
            acknowledge()
        self._acks_of_taken = []

    @asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        self._keeper = keeper = asyncio.create_task(self._keep_up())
        url = self._broker.url
        try:
            try:
                await asyncio.wait_for(first_of(self._connected.wait(), _outcome(keeper)), self._broker.timeout)
            except TimeoutError:
                raise UnreachableError(f"cannot reach the broker at {url}: {self._failure}") from None
            except _TurnedAwayError as error:
                raise UnreachableError(f"cannot use the broker at {url}: {error}") from None
            yield
            await self.flush()
        finally:
            if self._greeting and self._will:
                self.send([self._will])
                await self.flush()
            await stop([keeper])

    async def flush(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._flushed.wait(), _FLUSH_SECONDS)

    async def _keep_up(self) -> None:
        pause, url, is_first = _FIRST_PAUSE, self._broker.url, True
        while True:
            try:
                await self._converse()
            except (_TurnedAwayError, InputError) as error:
                if is_first:
                    raise
                # A floor should not lose its controller to a slip that is being mended on the broker.
                if self._failure != (failure := str(error)):
                    log.error("Cannot use the broker at %s: %s.", url, failure, extra={"event": "broker_refuses"})
                self._failure = failure
            except (aiomqtt.MqttError, OSError) as error:
                if self._failure == _NO_ANSWER and is_first and not self.is_connected:
                    log.info("No broker at %s yet; trying again.", url, extra={"event": "broker_away"})
                self._failure = str(error)
            if self.is_connected:
                log.warning(
                    "Lost the broker at %s%s; trying again.", url, self._likely_cause(), extra={"event": "broker_lost"}
                )
                self._connected.clear()
                pause, is_first = _FIRST_PAUSE, False
            self._outbox.clear()
            self._acks_of_inbox, self._acks_of_taken = [], []
            self._unsent_bytes = 0
            self._flushed.set()
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _likely_cause(self) -> str:
        sent, size = self._last_large
        if asyncio.get_running_loop().time() > sent + _SOON_AFTER:
            return ""
        return f", right after a packet of {size:,} bytes (if that is over its limit, lower --max-packet)"

    async def _converse(self) -> None:
        self._will, first = self._greeting() if self._greeting else (self._will, None)
        broker, will, alerts = self._broker, self._will, _Alerts()
        host, port, _ = broker.address()

        def take(message: aiomqtt.Message) -> None:
            self._take_in(Packet(message.topic.value, message.payload, message.retain))
            if message.qos and self._identifier:
                self._acks_of_inbox.append(partial(client._client.ack, message.mid, message.qos))
            self._woken.set()
            _hasten_tcp(client)

        # A client that is used again after a drop may send stale messages, so each attempt has its own.
        client = aiomqtt.Client(
            host,
            port,
            username=broker.username,
            password=broker.password,
            identifier=self._identifier,
            clean_session=self._identifier is None,
            will=will and aiomqtt.Will(will.topic, will.payload, 1, will.retained),
            logger=alerts,
            queue_type=_handing_to(take),
            tls_context=broker.tls(),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],  # or each exchange stalls for 40 ms
            keepalive=10,
        )
        client._client.manual_ack_set(self._identifier is not None)
        try:
            await first_of(self._talk(client, first), alerts.watch())
        except aiomqtt.MqttError as error:
            if cause := self._refusal(error):
                raise _TurnedAwayError(cause) from None
            raise

    def _take_in(self, packet: Packet) -> None:
        if not (packet.topic.endswith(PART) and packet.topic.startswith(f"{self._broker.prefix}/v1/")):
            self._inbox.append(packet)
            return
        with self._skips.watching(packet.topic), reading(packet.payload, MOST_BYTES):
            self._inbox += filter(None, [self._joiner.take(packet)])

    async def _talk(self, client: aiomqtt.Client, first: Packet | None) -> None:
        async with client:
            await self._subscribe(client)
            if first:
                await client.publish(first.topic, first.payload, first.qos, first.retained)
            self._connected.set()
            await first_of(_until_dropped(client), self._write(client))

    async def _subscribe(self, client: aiomqtt.Client) -> None:
        self._is_subscribed = True
        for batch in _batches(self._unwanted):
            await client.unsubscribe(batch)
        for batch in _batches(self._filters):
            codes = await client.subscribe([(each, int(self._identifier is not None)) for each in batch])
            for topics, code in zip(batch, codes, strict=False):
                if getattr(code, "is_failure", False):
                    raise _TurnedAwayError(f"it does not let us read '{topics}'")

    def _refusal(self, error: aiomqtt.MqttError) -> str | None:
        if isinstance(error, aiomqtt.MqttCodeError) and getattr(error.rc, "value", None) in _NOT_LET_IN:
            if self._broker.username:
                return "it refuses the user name or the password"
            return "it wants a user name and a password; set RETAKT_USERNAME and RETAKT_PASSWORD"
        if isinstance(cause := error.__context__, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted: {cause.verify_message}"
        return _Alerts.explain(cause)

    async def _write(self, client: aiomqtt.Client) -> None:
        while await self._has_mail.wait():
            if not self._is_subscribed:
                await self._subscribe(client)
            batch = [self._outbox.popleft() for _ in range(min(len(self._outbox), _SENT_AT_ONCE))]
            self._unsent_bytes -= sum(len(packet.payload) for packet in batch)
            if (size := max((packet.size for packet in batch), default=0)) > _LARGE:
                now, (sent, before) = asyncio.get_running_loop().time(), self._last_large
                self._last_large = now, max(size, before * (now < sent + _SOON_AFTER))
            await asyncio.gather(*(client.publish(each.topic, each.payload, each.qos, each.retained) for each in batch))
            if not self._outbox and self._is_subscribed:
                self._has_mail.clear()
                self._flushed.set()


async def gather(connections: Sequence[Connection], woken: asyncio.Event, until: float) -> None:
    """Waits for the first packet until that time of the event loop's clock, and then briefly for those behind it."""
    clock = asyncio.get_running_loop().time
    with suppress(TimeoutError):
        async with asyncio.timeout_at(until):
            await woken.wait()
    count, latest = -1, clock() + _GATHER_SECONDS
    while count < (count := sum(each.unread for each in connections)) and clock() < latest:
        for _ in range(2):  # the client reads one packet in each turn of the loop
            await asyncio.sleep(0)


def _batches(filters: Sequence[str]) -> list[list[str]]:
    return [list(filters[start : start + _FILTERS_AT_ONCE]) for start in range(0, len(filters), _FILTERS_AT_ONCE)]


class _Alerts(logging.Logger):
    """With TLS 1.3, a broker rejects our certificate only after the handshake, and the client just logs that."""

    def __init__(self) -> None:
        super().__init__("retakt.link.client", logging.ERROR)
        self._causes: asyncio.Queue[str] = asyncio.Queue()
        self._loop = asyncio.get_running_loop()

    @staticmethod
    def explain(error: object) -> str | None:
        reason = (getattr(error, "reason", None) or "") if isinstance(error, ssl.SSLError) else ""
        if "CERTIFICATE_REQUIRED" in reason:
            return "it wants a client certificate"
        if "ALERT" in reason and ("CERTIFICATE" in reason or "UNKNOWN_CA" in reason):
            return f"it does not trust our certificate: {reason.partition('ALERT_')[2].replace('_', ' ').lower()}"
        return None

    def handle(self, record: logging.LogRecord) -> None:
        for cause in filter(None, map(self.explain, record.args or ())):
            self._loop.call_soon_threadsafe(self._causes.put_nowait, cause)

    async def watch(self) -> None:
        raise _TurnedAwayError(await self._causes.get())


def _handing_to(take: Callable[[aiomqtt.Message], None]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """In place of the client's own queue, which costs two tasks for each message."""

    class Hatch(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, item: aiomqtt.Message) -> None:
            take(item)

    return Hatch


async def _until_dropped(client: aiomqtt.Client) -> None:
    await anext(client.messages)


async def _outcome(task: asyncio.Task[Any]) -> Any:
    return await asyncio.shield(task)


def _hasten_tcp(client: aiomqtt.Client) -> None:
    """A stock mosquitto holds back its next message until TCP acknowledges the last, which Linux puts off for 40 ms."""
    connection, option = client._client.socket(), getattr(socket, "TCP_QUICKACK", None)
    if option is not None and isinstance(connection, socket.socket):
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, option, 1)
