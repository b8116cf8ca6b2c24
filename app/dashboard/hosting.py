"""Serves the page from a thread of its own, so that it can outlast a run."""

import asyncio
import math
import os
import signal
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import nullcontext, suppress
from typing import Self

import uvicorn

from ...models.errors import InputError
from ...models.schema.plant import Plant
from ...models.wire.broker import Broker
from ...models.wire.tasks import run_loop, stop
from .client import Client
from .flags import USUAL_PORT
from .views import Views
from .web import application


class Dashboard:
    """Inside its `with`, the page is at `url`, and shows what happens on `broker`. Without one, it starts its own."""

    broker: Broker
    _views: Views

    def __init__(self, broker: Broker | None, port: int | None = None, plant: Plant | None = None) -> None:
        self._listener, self._is_closing = _listen(port), False
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        self._ready: Future[Broker] = Future()
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(broker, plant), name="retakt-dashboard", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self.broker = self._ready.result()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closing = True
        self._thread.join(5)

    def note_compiling(self) -> None:
        self._views.is_compiling = True

    def stay(self, announce: Callable[[], object]) -> None:
        """Until Ctrl-C or SIGTERM. It calls `announce` once those end it cleanly. For the main thread."""
        # A shell script starts its background jobs with SIGINT ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            announce()
            while self._thread.is_alive():
                self._thread.join(0.5)
        if self._failure:
            raise self._failure

    def _run(self, broker: Broker | None, plant: Plant | None) -> None:
        try:
            with self._listener:
                run_loop(self._serve(broker, plant))
        except BaseException as error:
            self._failure = error
            if not self._ready.done():
                self._ready.set_exception(error)

    async def _serve(self, broker: Broker | None, plant: Plant | None) -> None:
        from ...scenarios.embedded import embedded_broker

        async with nullcontext("") if broker else embedded_broker() as url:
            broker = broker or Broker(url, timeout=math.inf)  # our own cannot be lost
            client = Client(broker, plant)
            self._views = client.views
            app = application(client, lambda: self._is_closing)
            config = uvicorn.Config(app, ws="none", lifespan="off", log_config=None, timeout_graceful_shutdown=1)
            server = uvicorn.Server(config)
            async with client.connection.connected():
                following = asyncio.create_task(client.follow())
                serving = asyncio.create_task(server.serve([self._listener]))
                self._ready.set_result(broker)
                while not (self._is_closing or following.done() or serving.done()):  # noqa: ASYNC110
                    await asyncio.sleep(0.1)
                self._is_closing = server.should_exit = True
                await serving
                if following.done():
                    following.result()
                await stop([following])


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot serve the page on port {port}: {cause}; give another --port") from None
