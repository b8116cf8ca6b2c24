"""The health topic, which also keeps a second controller from taking over while the first lives."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from ...models.errors import InputError
from ...models.wire.broker import Broker
from ...models.wire.connection import Connection, Packet
from ...models.wire.devices import iso
from ...models.wire.health import Health, Mode
from ...models.wire.topics import health_topic

# In seconds: between two reports, how long the broker may take to hand out the retained one, and how long a
# controller that was alive by that one may be silent.
_EVERY, _FOR_THE_RETAINED, _SILENCE = 0.5, 0.15, 1.5


class HealthPublisher:
    """It has a connection of its own, since two controllers would throw each other off the one with a session."""

    def __init__(self, broker: Broker, controller: str, plant: str, mode: Mode) -> None:
        self._topic, self._prefix = health_topic(broker.prefix), broker.prefix
        self._own = Health(status="lost", controller=controller, plant=plant, mode=mode, since=iso(time.time()))
        self._connection = Connection(broker, [self._topic], will=self._packet(self._own))
        self._said: tuple[float, object] = -_EVERY, None
        self._is_ousted = False

    @asynccontextmanager
    async def claimed(self) -> AsyncIterator[None]:
        clock = asyncio.get_running_loop().time
        async with self._connection.connected():
            began, wait = clock(), _FOR_THE_RETAINED
            while clock() < began + wait:
                for rival, is_live in self._rivals(await self._connection.receive(began + wait)):
                    if is_live:
                        raise self._refusal(rival)
                    wait = _SILENCE
            self.say("waiting")
            problem = None
            try:
                yield
            except Exception as error:
                problem = str(error)
                raise
            finally:
                if not self._is_ousted:
                    self.say("stopped", problem=problem)
                    await self._connection.flush()

    def check(self) -> None:
        """Two may have started at once, or while the broker was away. The younger one then goes."""
        for rival, is_live in self._rivals(self._connection.take()):
            if is_live and (rival.since, rival.controller) < (self._own.since, self._own.controller):
                self._is_ousted = True
                raise self._refusal(rival)

    def say(self, status: str, **facts: Any) -> None:
        """At once if the status or the problem is new, and otherwise now and then."""
        now, gist = time.monotonic(), (status, facts.get("problem"))
        if gist != self._said[1] or now >= self._said[0] + _EVERY:
            self._said = now, gist
            health = self._own.model_copy(update={"status": status, "time": iso(time.time()), **facts})
            self._connection.send([self._packet(health)])

    def _rivals(self, packets: list[Packet]) -> list[tuple[Health, bool]]:
        found = []
        for packet in packets:
            with suppress(ValueError):
                health = Health.model_validate_json(packet.payload)
                is_other = packet.topic == self._topic and health.controller != self._own.controller
                if is_other and health.status not in ("stopped", "lost"):
                    found.append((health, not packet.retained))
        return found

    def _refusal(self, rival: Health) -> InputError:
        return InputError(
            f"another controller has served '{rival.plant}' under '{self._prefix}' since {rival.since};"
            " stop it, or give another plant its own --prefix"
        )

    def _packet(self, health: Health) -> Packet:
        return Packet(self._topic, health.model_dump_json(exclude_none=True).encode(), retained=True)
