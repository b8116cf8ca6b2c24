"""A broker of our own, for as long as a run takes."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import amqtt.broker

# Without a configuration, amqtt would listen on every interface.
_CONFIGURATION = {
    "listeners": {"default": {"type": "tcp", "bind": "127.0.0.1:0"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


@asynccontextmanager
async def embedded_broker() -> AsyncIterator[str]:
    """Yields the URL of an amqtt broker on a free loopback port."""
    for chatty in ("amqtt", "transitions"):
        logging.getLogger(chatty).setLevel(logging.CRITICAL)
    broker: Any = amqtt.broker.Broker(_CONFIGURATION)
    await broker.start()
    try:
        yield f"mqtt://127.0.0.1:{broker._servers['default'].instance.sockets[0].getsockname()[1]}"
    finally:
        with suppress(TimeoutError):
            await asyncio.wait_for(broker.shutdown(), 2)
