"""The live page with no broker, and finding things on it."""

import json
import re

from retakt.app.dashboard.follower import Follower
from retakt.app.dashboard.views import Reader, Views
from retakt.models.wire.link import pack
from retakt.models.wire.recent_history import BriefingSender


class Display:
    """Joins a bench when told to, and keeps what a page would."""

    def __init__(self, run, plant):
        self.follower = Follower("p")
        self._views, self._reader = Views(self.follower, "mqtt://broker", lambda: True), Reader()
        self.hears, self.page, self.done, self._tabs = lambda: False, {}, [], []
        self.turn_to(run, plant)

    def turn_to(self, run, plant):
        self._run, self._briefings = run, BriefingSender(plant, "p", is_the_floor=True)
        run.listeners += [self._briefings.observe, lambda message: self._hear(pack("p", message))]

    def show_in(self, tab, url):
        """The page gets its updates from here, so that its test sets the clock."""
        tab.add_init_script("window.EventSource = class { constructor() { window.stream = this; } }")
        tab.goto(url)
        self._tabs.append((tab, Reader()))
        self.hears = lambda: True

    def step(self, times=1):
        run = self._run
        for _ in range(times):
            run.step()
            for packet in self.follower.take_packets(run.now):
                self._briefings.hear(packet)
                if packet.topic.endswith("state_request") and run.floor.phase != "ended":
                    run.floor.publish_state()
            for packet in self._briefings.take_packets(run.now):
                self._hear(packet)
            update = json.loads(self._views.update(self._reader, run.now) or "{}")
            self.page |= update
            if done := update.get("done"):
                self.done = ([] if done["afresh"] else self.done) + done["bars"]
        for tab, reader in self._tabs:
            tab.evaluate("data => stream.onmessage({data})", self._views.update(reader, run.now) or "{}")

    def _hear(self, packet):
        if self.hears():
            self.follower.hear(packet, self._run.now)


def address(process):
    return re.search(r"http://\S+", process.wait_for("http://").err)[0]


def on_map(page, name):
    return page.locator("#map").get_by_role("button", name=f"Break or repair {name}", exact=True)


def figure(page, title):
    return page.locator("#figures > div", has_text=title).locator(".number")
