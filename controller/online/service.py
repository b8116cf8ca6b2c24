"""The controller on MQTT. One task owns its state; searches run in a thread, which holds no lock while it computes."""

import asyncio

from ...models.errors import NoPlanError
from ...models.schema.plant import Plant
from ...models.wire.link import Broker, Link
from ...models.wire.messages import Observer, PlantMessage
from ..planning.vetting import Vetted
from ..planning.warmup import warm_up
from .core import Controller, Search, log
from .settings import Settings

_HEARTBEAT = 0.25


async def serve(
    plant: Plant, broker: Broker, settings: Settings | None = None, observer: Observer = lambda message: None
) -> None:
    """Control each run of the plant that turns up on the broker, until cancelled. `observer` sees all messages."""
    await host(Controller(plant, settings or Settings()), plant, broker, observer)


async def host(controller: Controller, plant: Plant, broker: Broker, observer: Observer = lambda message: None) -> None:
    await asyncio.to_thread(warm_up, plant)
    clock = asyncio.get_running_loop().time
    # None wakes the loop when a search ends.
    link: Link[PlantMessage | None] = Link(broker, "plant")
    running: dict[asyncio.Task[Vetted | None], Search] = {}
    async with link.connected():
        log.info("Waiting for the plant '%s' on %s, under '%s'.", plant.name, broker.url, broker.prefix)
        beat = clock()
        try:
            while True:
                for message in filter(None, await link.receive(until=beat)):
                    observer(message)
                    controller.receive(message)
                for task in [task for task in running if task.done()]:
                    if isinstance(error := task.exception(), NoPlanError):
                        controller.give_up(running.pop(task), error)
                    else:
                        controller.conclude(running.pop(task), task.result())
                if clock() >= beat:
                    controller.heartbeat()
                    beat = clock() + _HEARTBEAT
                if search := controller.next_search():
                    task = asyncio.create_task(asyncio.to_thread(search.run))
                    task.add_done_callback(lambda _: link.inbox.put_nowait(None))
                    running[task] = search
                messages = controller.take_messages()
                link.send(messages)
                for message in messages:
                    observer(message)
        finally:
            for search in running.values():
                search.cancelled = True
