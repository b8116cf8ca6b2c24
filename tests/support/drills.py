"""A controller and its floor as processes, and what can befall them. The benchmarks run these at full size."""

import json
import random
import sys
import threading
import time
from pathlib import Path

from retakt.models import check, load_result
from retakt.scenarios import open_plant, replay
from support.clients import Watcher

EXAMPLE = Path(__file__).parents[2] / "examples" / "device.py"
BUDGET = "--time", 0.1, "--threads", 1
# The default time. The factory's plans are too long to be searched at all within the workshop's budget.
_BUDGETS = {"workshop": BUDGET, "factory": ("--time", 1, "--threads", 1)}


class Site:
    """The floor is single devices if `is_devices`, and else an emulated plant. `orders` come while it runs."""

    def __init__(self, processes, broker, is_devices, speed, plant="workshop", orders=3, prefix="retakt", seconds=3):
        self._processes, self._broker, self._is_devices, self._speed = processes, broker, is_devices, speed
        self._plant, self._prefix, self._gap = plant, prefix, seconds / max(1, orders)
        parts = list(open_plant(plant).parts)
        self._orders = {f"N{number}": parts[number % len(parts)] for number in range(orders)}
        self.watcher = Watcher(broker.port)
        self._desk = threading.Thread(target=self._place_orders, daemon=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.watcher.__exit__()

    def start_controller(self, *flags, env=None):
        mode = ("--devices", "--speed", self._speed) if self._is_devices else ("--journal", "retakt.journal")
        arguments = self._plant, "--broker", self._broker.url, *mode, *_BUDGETS[self._plant], *flags
        self.controller = self._processes.start("controller", *arguments, env=env)
        return self.controller

    def start_floor(self):
        if self._is_devices:
            flags = "--port", self._broker.port, "--prefix", self._prefix, "--speed", self._speed
            self.floor = self._processes.spawn(sys.executable, EXAMPLE, *flags)
            self._desk.start()
            return
        events = [{"at": 30, "breakdown": "Mill1", "duration": 200}]
        for number, (name, part) in enumerate(self._orders.items(), 1):
            events.append({"at": round(number * self._gap * self._speed), "order": {"id": name, "part": part}})
        scenario = {"plant": self._plant, "events": events, "random": {"processing": {"cv": 0.1}}}
        (self._processes.folder / "scenario.json").write_text(json.dumps(scenario))
        flags = "--broker", self._broker.url, "--prefix", self._prefix, "--speed", self._speed, "-o", "run.json"
        self.floor = self._processes.start("plant", "scenario.json", *flags)

    def order(self, name, part):
        """After those that come by themselves."""
        self._desk.join()
        self.watcher.order(name, part, self._prefix)
        self._orders[name] = part

    def finish(self):
        """Every job is finished, no action done twice, no order lost, and the checker accepts the run."""
        if self._is_devices:
            self._desk.join()
            time.sleep(0.1)
            self.watcher.health(open_jobs=0)
        else:
            assert self.floor.status == 0, self.floor.err
        self.controller.handle.terminate()
        assert self.controller.status == 0, self.controller.err
        folder = self._processes.folder
        run = replay(folder / "retakt.journal").run if self._is_devices else load_result(folder / "run.json")
        assert [violation.message for violation in check(open_plant(self._plant), run)] == []
        assert [order.id for order in run.orders] == list(self._orders)
        assert run.completed == len(open_plant(self._plant).jobs()) + len(self._orders)
        if self._is_devices:
            deeds = [line.split()[2] for line in self.floor.out.splitlines() if " does " in line]
            operations = [f"process:{row.job}:{row.step}" for row in run.executed.operations]
            assert sorted(deed for deed in deeds if deed.startswith("process")) == sorted(operations)
            assert sum(deed.startswith("drive") for deed in deeds) == len(run.executed.moves)
            assert sum(deed.startswith("pickup") for deed in deeds) == len(run.executed.transfers)
        return run

    def _place_orders(self):
        for name, part in self._orders.items():
            time.sleep(self._gap)
            self.watcher.order(name, part, self._prefix)


def kill_and_restart(site, times):
    """Returns the seconds from each SIGKILL until the floor has taken a plan of the next controller."""

    def is_back(new, old):
        assert site.floor.handle.poll() is None, f"the floor has ended before the last kill: {site.floor.err[-2000:]}"
        return new["status"] == "in_charge" and new["since"] > old["since"]

    draw, seconds, health = random.Random(0), [], site.watcher.health(status="in_charge")
    for _ in range(times):
        time.sleep(draw.uniform(0, 0.7))
        killed = time.monotonic()
        site.controller.kill()
        site.start_controller()
        health = site.watcher.health(lambda new, old=health: is_back(new, old))
        seconds.append(time.monotonic() - killed)
        assert health["open_jobs"], "the run is too short for this drill"
    return seconds


def flood(site, devices, seconds, rate=1000, each_second=lambda: None):
    """The devices break down and are repaired in turn. Returns the revisions that have landed by each second."""
    revisions = [site.watcher.health(status="in_charge")["revisions"]]
    began = time.monotonic()
    for number in range(seconds * rate):
        time.sleep(max(0, began + number / rate - time.monotonic()))
        report = {"type": "repaired" if number % 2 else "breakdown", "estimate": 20}
        site.watcher.publish(f"retakt/v1/devices/{devices[number // 2 % len(devices)]}/report", report)
        if (number + 1) % rate == 0:
            revisions.append(site.watcher.on("health")[-1]["revisions"])
            each_second()
    return revisions
