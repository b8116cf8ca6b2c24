"""The health topic, which also keeps a second controller from taking over while the first lives."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from ...models.errors import InputError
from ...models.wire.broker import Broker
from ...models.wire.connection import Connection
from ...models.wire.devices import iso
from ...models.wire.health import Health, Mode
from ...models.wire.packets import Packet
from ...models.wire.topics import health_topic

# In seconds: between two reports, how long the broker may take to hand out the retained one, and how long a
# controller that was alive by that one may be silent.
_EVERY, _FOR_THE_RETAINED, _SILENCE = 0.5, 0.15, 1.5
_GONE = "stopped", "lost"
# It is retained, so it cannot go in parts.
_LONGEST_PROBLEM, _MOST_DOWN = 3000, 200


class HealthPublisher:
    """It has a connection of its own, since two controllers would throw each other off the one with a session."""

    def __init__(self, broker: Broker, controller: str, plant: str, mode: Mode, **run: str) -> None:
        self._topic, self._prefix = health_topic(broker.prefix), broker.prefix
        self._own = Health(status="lost", controller=controller, plant=plant, mode=mode, since=iso(time.time()))
        self._own = self._own.model_copy(update=run)
        self._connection = Connection(broker, [self._topic], will=self._packet(self._own))
        self._said: tuple[float, object] = -_EVERY, None
        self._is_ousted = False

    @asynccontextmanager
    async def claimed(self, check: Callable[[Health], object]) -> AsyncIterator[None]:
        """`check` gets the last word of the controller before, and may raise to leave that as it is."""
        clock = asyncio.get_running_loop().time
        async with self._connection.connected():
            began, wait, last = clock(), _FOR_THE_RETAINED, None
            while clock() < began + wait:
                for last, is_new in self._others(await self._connection.receive(began + wait)):
                    if last.status not in _GONE and is_new:
                        raise self._refusal(last)
                    wait = wait if last.status in _GONE else _SILENCE
            if last:
                check(last)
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
        for rival, is_new in self._others(self._connection.take()):
            if (
                is_new
                and rival.status not in _GONE
                and (rival.since, rival.controller) < (self._own.since, self._own.controller)
            ):
                self._is_ousted = True
                raise self._refusal(rival)

    def say(self, status: str, **facts: Any) -> None:
        """At once if the status or the problem is new, and otherwise now and then."""
        now, gist = time.monotonic(), (status, facts.get("problem"))
        if gist != self._said[1] or now >= self._said[0] + _EVERY:
            self._said = now, gist
            for key, most in (("problem", _LONGEST_PROBLEM), ("down", _MOST_DOWN)):
                facts[key] = facts.get(key) and facts[key][:most]
            health = self._own.model_copy(update={"status": status, "time": iso(time.time()), **facts})
            self._connection.send([self._packet(health)])

    def _others(self, packets: list[Packet]) -> list[tuple[Health, bool]]:
        found = []
        for packet in packets:
            with suppress(ValueError):
                health = Health.model_validate_json(packet.payload)
                if packet.topic == self._topic and health.controller != self._own.controller:
                    found.append((health, not packet.retained))
        return found

    def _refusal(self, rival: Health) -> InputError:
        return InputError(
            f"another controller has served '{rival.plant}' under '{self._prefix}' since {rival.since};"
            " stop it, or give another plant its own --prefix"
        )

    def _packet(self, health: Health) -> Packet:
        return Packet(self._topic, health.model_dump_json(exclude_none=True).encode(), retained=True)
