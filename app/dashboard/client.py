"""The dashboard on MQTT."""

import asyncio
import uuid

from ...models.errors import InputError, UnreachableError
from ...models.schema.plant import Plant
from ...models.wire.broker import Broker
from ...models.wire.connection import Connection
from ...models.wire.displays import Steering, Wish, display_packet
from .follower import Follower
from .views import Views

# In seconds: how often it looks for something to ask, and repeats a wish; and how long the plant has to answer that.
_TURN, _REPEAT, _PATIENCE = 0.1, 0.5, 10.0


class Client:
    """It learns the `plant` from the broker, unless that is given."""

    def __init__(self, broker: Broker, plant: Plant | None = None) -> None:
        self._follower = Follower(broker.prefix, plant)
        self.connection = Connection(broker, self._follower.filters)
        self.views = Views(self._follower, broker.url, lambda: self.connection.is_connected)

    async def follow(self) -> None:
        clock = asyncio.get_running_loop().time
        while True:
            for packet in await self.connection.receive(until=clock() + _TURN):
                self._follower.hear(packet, clock())
            self.connection.send(self._follower.take_packets(clock()))

    async def steer(self, run: str, wish: Wish) -> None:
        """Returns once the plant has granted it. `run` is the one that the page shows."""
        follower, clock = self._follower, asyncio.get_running_loop().time
        if run != follower.past.session or follower.has_ended:
            raise InputError("that run has ended")
        if follower.tick is None or follower.tick.paused is None:
            raise InputError("only the emulated plant can be steered from here")
        steering = Steering(id=uuid.uuid4().hex, to=run, wish=wish)
        began = repeat_at = clock()
        while not (receipt := next((each for each in follower.receipts if each.id == steering.id), None)):
            if clock() > began + _PATIENCE:
                raise UnreachableError("the plant does not answer; the broker may not let this user steer it")
            if clock() >= repeat_at:
                self.connection.send([display_packet(follower.prefix, "steering", steering)])
                repeat_at = clock() + _REPEAT
            await asyncio.sleep(0.02)
        if not receipt.accepted:
            raise InputError(receipt.reason)
