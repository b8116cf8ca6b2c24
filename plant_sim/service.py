"""The emulated shop floor on MQTT, in lockstep with the controller or paced by the wall clock."""

import asyncio
import logging
import math

from ..models.errors import UnreachableError
from ..models.schema.run import Run
from ..models.schema.scenario import Scenario
from ..models.times import ticks_per_second
from ..models.wire.broker import Broker
from ..models.wire.link import Link
from ..models.wire.messages import ControllerMessage, Observer
from .floor import Floor

log = logging.getLogger("retakt.plant")

_HEARTBEAT = 0.1
_STATE_EVERY = 2.0


async def emulate(
    scenario: Scenario,
    broker: Broker,
    *,
    speed: float | None = None,
    seed: int | None = None,
    wait: float = 60.0,
    observer: Observer = lambda message: None,
) -> Run:
    """One run, under whichever controller is on the broker. The clock starts with the first plan.

    `speed` is in plant seconds a second; without it the run is in lockstep. If the floor cannot go on and hears no
    controller for `wait` seconds, it gives up. `observer` sees all messages.
    """
    floor, clock = Floor(scenario, seed, speed), asyncio.get_running_loop().time
    rate = (speed or 0) * ticks_per_second(scenario.plant.time_unit)
    link: Link[ControllerMessage] = Link(broker, "controller")

    def publish() -> None:
        messages = floor.take_messages()
        link.send([*floor.take_repeats(), *messages])
        for message in messages:
            observer(message)

    async with link.connection.connected():
        log.info("Waiting for a controller on %s, under '%s'.", broker.url, broker.prefix)
        zero = heard = beat = stated = clock()
        while floor.phase != "ended":
            publish()
            due = zero + floor.next_event / rate if rate and not floor.is_held else math.inf
            messages = await link.receive(until=min(beat, due))
            now = clock()
            if floor.phase == "waiting":
                zero = now
            until = math.floor((now - zero) * rate + 1e-6) if rate else math.inf
            floor.advance(until)
            for message in messages:
                heard = now
                observer(message)
                floor.receive(message)
            floor.advance(until)
            if now - heard > wait and floor.phase != "ended" and (floor.is_held or floor.is_stalled):
                if not link.connection.is_connected:
                    raise UnreachableError(f"lost the broker at {broker.url}, and it is not back after {wait:g} s")
                raise UnreachableError(
                    f"no controller answers on {broker.url} under '{broker.prefix}' after {wait:g} s"
                )
            if now >= stated + _STATE_EVERY:
                floor.publish_state()
                stated = now
            elif now >= beat and floor.phase != "ended":
                floor.heartbeat()
                beat = now + _HEARTBEAT
        publish()
    return floor.run()
