import asyncio
import threading
from contextlib import suppress
from functools import cache
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from retakt.controller import Settings
from retakt.controller.online.core import Controller
from retakt.models.wire.displays import Steering
from retakt.plant_sim.floor import Floor
from retakt.plant_sim.pace_control import PaceControl
from support.processes import PATIENCE


class Bench:
    """Plant and controller joined in memory, on a clock that goes in steps. `listeners` hear all that they say."""

    def __init__(self, scenario, speed, policy="reactive"):
        self.floor, self.now, self.listeners, self.searches, self._wishes = Floor(scenario, speed=speed), 0.0, [], [], 0
        self.pace = PaceControl(self.floor, scenario.plant.time_unit)
        self._controller = Controller(scenario.plant, Settings(policy=policy, time=0.1, states=300), lambda: self.now)
        self.has_controller = True

    def step(self, times=1):
        floor, controller = self.floor, self._controller
        for _ in range(times):
            self.now += 0.1
            floor.advance(self.pace.until(self.now))
            if floor.phase != "ended":
                floor.heartbeat()
            self._carry(floor.take_messages(), controller)
            if not self.has_controller:
                continue
            while search := controller.next_search():
                self.searches.append(search)
                controller.conclude(search, search.run())
            controller.heartbeat()
            self._carry(controller.take_messages(), floor)

    def steer(self, **wish):
        self._wishes += 1
        return self.pace.steer(Steering(id=str(self._wishes), to=self.floor.session, wish=wish), self.now)

    def finish(self):
        while self.floor.phase != "ended":
            assert self.now < 5000, "the run does not end"
            self.step()
        self.step()
        return self.floor.run()

    def _carry(self, messages, receiver):
        for message in messages:
            for listener in self.listeners:
                listener(message)
            receiver.receive(message)


@pytest.fixture
def bench(compiled):
    return Bench


@pytest.fixture(scope="module")
def launch():
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield cache(lambda path: playwright.chromium.launch(executable_path=path, args=["--disable-gpu"]))


@pytest.fixture
def new_page(program, launch):
    """No page may have an error, or call another host."""
    pages, faults = [], []

    def open_one(**options):
        page = launch(program("chromium")).new_page(**{"viewport": {"width": 1400, "height": 900}} | options)
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "console", lambda line: "net::ERR" in line.text or "(Conflict)" in line.text or faults.append(line.text)
        )
        page.on("request", lambda request: urlsplit(request.url).hostname == "127.0.0.1" or faults.append(request.url))
        pages.append(page)
        return page

    yield open_one
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def in_background(compiled):
    """Runs coroutines in a thread until the test ends."""
    loop = asyncio.SelectorEventLoop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    started = []

    async def start(work):
        started.append(asyncio.create_task(work))

    async def end():
        for task in reversed(started):
            while not task.done():
                task.cancel()
                await asyncio.wait([task], timeout=0.5)
            with suppress(asyncio.CancelledError):
                task.result()

    yield lambda work: asyncio.run_coroutine_threadsafe(start(work), loop).result()
    try:
        asyncio.run_coroutine_threadsafe(end(), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
