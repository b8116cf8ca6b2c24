"""The controller on MQTT. One task owns its state; searches run in a thread, which holds no lock while it computes."""

import asyncio
import hashlib
import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from os import PathLike

from ..models.errors import InputError
from ..models.files.journal import Journal
from ..models.schema.plant import Plant
from ..models.wire.broker import Broker
from ..models.wire.connection import Connection
from ..models.wire.messages import ControllerMessage, Observer, PlantMessage
from ..models.wire.recent_history import BriefingSender
from ..models.wire.skips import Skips
from ..models.wire.topics import topic
from .gateway.gateway import Devices, Gateway
from .online.adapter import PlantAdapter, WholePlant
from .online.core import PLANS_REMEMBERED, Controller, log
from .online.health import HealthPublisher
from .online.loading import load_meanwhile
from .online.recorder import Recorder
from .online.searching import Searches
from .online.settings import Settings
from .planner.warmup import warm_up

_HEARTBEAT = 0.25


async def serve(
    plant: Plant,
    broker: Broker,
    settings: Settings | None = None,
    observer: Observer = lambda message: None,
    *,
    journal: str | PathLike[str] | None = None,
    devices: Devices | None = None,
    load: Callable[[], object] | None = None,
) -> None:
    """Control each run of the plant that turns up on the broker, until cancelled. `observer` sees all messages.

    With `devices`, it controls those in place of a plant that follows whole plans. That needs a `journal`.
    `load` takes the place of the usual way to compile or load the searches.
    """
    if devices and journal is None:
        raise InputError("a floor of single devices needs a journal, or a restart would do all its work again")
    settings, skips = settings or Settings(), Skips()
    controller = Controller(plant, settings)
    mode = "plans" if devices is None else "advisory" if devices.advisory else "devices"
    presence = HealthPublisher(broker, controller.session, plant.name, mode)
    briefings = BriefingSender(plant, broker.prefix)

    def observe(message: PlantMessage | ControllerMessage) -> None:
        briefings.observe(message)
        observer(message)

    load = load or partial(warm_up, plant, algorithm=settings.algorithm)
    if has_begun(journal):
        load_meanwhile(controller, load)
    else:
        await asyncio.to_thread(load)
    with ExitStack() as stack:
        async with presence.claimed(), briefings.answering(broker):
            book = None if journal is None else stack.enter_context(Journal(journal, writing=True))
            if devices and book:
                counterpart = Gateway(plant, devices, broker.prefix, book, skips, _steady_epoch())
            else:
                recorder = book and Recorder(book, plant)
                controller.remember(recorder.last_plans(PLANS_REMEMBERED) if recorder else [])
                counterpart = WholePlant(controller, broker.prefix, recorder, skips, time.monotonic)

            def report() -> None:
                presence.check()
                problem = "; ".join(filter(None, (controller.problem, counterpart.problem))) or None
                status = "degraded" if problem else "in_charge" if controller.is_in_charge else "waiting"
                facts = {"warning": controller.warning, "skipped": dict(skips.counts), **controller.vitals()}
                presence.say(status, problem=problem, **facts)

            await _run(controller, counterpart, plant, broker, observe, skips, settings.search_limit, report)


def has_begun(journal: str | PathLike[str] | None) -> bool:
    return journal is not None and os.path.exists(journal)


async def host(controller: Controller, plant: Plant, broker: Broker, observer: Observer = lambda message: None) -> None:
    """For one run, with no journal and no health topic. The error of a search ends it."""
    await asyncio.to_thread(warm_up, plant)
    counterpart = WholePlant(controller, broker.prefix, None, skips := Skips(), time.monotonic)
    await _run(controller, counterpart, plant, broker, observer, skips, None, lambda: None)


async def _run(
    controller: Controller,
    counterpart: PlantAdapter,
    plant: Plant,
    broker: Broker,
    observer: Observer,
    skips: Skips,
    search_limit: float | None,
    report: Callable[[], None],
) -> None:
    loop = asyncio.get_running_loop()
    # MQTT 3.1.1 promises no more than 23 letters and digits.
    identifier = f"retakt{hashlib.sha256(broker.prefix.encode()).hexdigest()[:16]}"
    connection = Connection(broker, counterpart.filters, identifier if counterpart.keeps_session else None)
    searches = Searches(controller, lambda: loop.call_soon_threadsafe(connection.wake), search_limit)

    def exchange() -> bool:
        for message in (news := counterpart.take_news()):
            observer(message)
            if flaw := controller.receive(message):
                skips.note(topic(broker.prefix, message), flaw)
        searches.collect()
        searches.start_next()
        counterpart.tell(answers := controller.take_messages())
        for answer in answers:
            observer(answer)
        return bool(news or answers)

    async with connection.connected():
        facts = {"event": "connected", "plant": plant.name, "prefix": broker.prefix}
        whom = "the plant" if counterpart.mode == "plans" else "the devices of"
        log.info("Waiting for %s '%s' on %s, under '%s'.", whom, plant.name, broker.url, broker.prefix, extra=facts)
        beat = loop.time()
        try:
            while True:
                for packet in await connection.receive(until=min(beat, loop.time() + counterpart.patience)):
                    counterpart.hear(packet)
                if loop.time() >= beat:
                    counterpart.heartbeat()
                    exchange()
                    controller.heartbeat()
                    beat = loop.time() + _HEARTBEAT
                while exchange():  # a gateway answers at once
                    pass
                report()
                connection.send(counterpart.take_packets())
                connection.settle()  # only now is it in the journal
        finally:
            searches.stop()


def _steady_epoch() -> Callable[[], float]:
    """Seconds since 1970, which do not jump when the system's clock is set."""
    offset = time.time() - time.monotonic()
    return lambda: offset + time.monotonic()
