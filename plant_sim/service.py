"""The emulated shop floor on MQTT, in lockstep with the controller or paced by the wall clock."""

import asyncio
import logging
from collections.abc import Callable

from ..models.errors import UnreachableError
from ..models.schema.run import Run
from ..models.schema.scenario import Scenario
from ..models.wire.broker import Broker
from ..models.wire.connection import Connection
from ..models.wire.displays import MOST_STEERING_BYTES, Steering, display_packet, display_topic
from ..models.wire.link import Unpacker, pack
from ..models.wire.messages import ControllerMessage, Observer, PlantMessage
from ..models.wire.packets import Packet
from ..models.wire.recent_history import BriefingSender
from ..models.wire.skips import SkipError, Skips, reading
from ..models.wire.topics import branch
from .floor import Floor
from .pace_control import PaceControl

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
    should_stop: Callable[[], bool] = lambda: False,
) -> Run:
    """One run, under whichever controller is on the broker. The clock starts with the first plan.

    `speed` is in plant seconds a second; without it the run is in lockstep. If the floor cannot go on and hears no
    controller for `wait` seconds, it gives up. `observer` sees all messages. Displays may steer the run.
    Once it has begun and `should_stop`, it ends where it is, with the open jobs unfinished.
    """
    floor, clock, prefix = Floor(scenario, seed, speed), asyncio.get_running_loop().time, broker.prefix
    pace = PaceControl(floor, scenario.plant.time_unit)
    briefings = BriefingSender(scenario.plant, prefix, is_the_floor=True)
    skips, unpacker = Skips(), Unpacker(prefix, "controller")
    steering_topic = display_topic(prefix, "steering")
    connection = Connection(broker, [branch(prefix, "controller") + "#", briefings.topic, steering_topic])

    def observe(message: PlantMessage | ControllerMessage) -> None:
        briefings.observe(message)
        observer(message)

    def publish() -> None:
        messages = floor.take_messages()
        connection.send(pack(prefix, message) for message in (*floor.take_repeats(), *messages))
        for message in messages:
            observe(message)
        connection.send(briefings.take_packets(clock()))

    async with connection.connected():
        log.info("Waiting for a controller on %s, under '%s'.", broker.url, prefix)
        heard = beat = stated = clock()
        while floor.phase != "ended":
            publish()
            packets = await connection.receive(until=min(beat, pace.due()))
            now = clock()
            floor.advance(pace.until(now))
            for packet in packets:
                with skips.watching(packet.topic):
                    if packet.topic == briefings.topic:
                        briefings.hear(packet)
                    elif packet.topic == steering_topic:
                        receipt = pace.steer(_read_steering(packet, floor.session), now)
                        connection.send([display_packet(prefix, "receipt", receipt)])
                    else:
                        observe(message := unpacker.unpack(packet))
                        heard = now
                        floor.receive(message)
            floor.advance(pace.until(now))
            if floor.phase == "running" and should_stop():
                floor.interrupt()
                break
            if now - heard > wait and floor.phase != "ended" and (floor.is_held or floor.is_stalled):
                if not connection.is_connected:
                    raise UnreachableError(f"lost the broker at {broker.url}, and it is not back after {wait:g} s")
                raise UnreachableError(f"no controller answers on {broker.url} under '{prefix}' after {wait:g} s")
            if now >= stated + _STATE_EVERY:
                floor.publish_state()
                stated = now
            elif now >= beat and floor.phase != "ended":
                floor.heartbeat()
                beat = now + _HEARTBEAT
        publish()
    return floor.run()


def _read_steering(packet: Packet, session: str) -> Steering:
    if packet.retained:
        raise SkipError("stale", "it is retained")
    with reading(packet.payload, MOST_STEERING_BYTES):
        steering = Steering.model_validate_json(packet.payload)
    if steering.to != session:
        raise SkipError("foreign", "it is meant for another run")
    return steering
