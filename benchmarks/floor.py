"""The drills of the tests at full size: kills, a flood, a long run, and VDA 5050 messages against the official schemas.

    python benchmarks/floor.py DATA

DATA/vda5050/VERSION holds the schemas. It needs mosquitto, Node.js and all that `make test` installs.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from statistics import median
from typing import Any

import jsonschema

from retakt.controller.gateway.vda5050.memory import Order, Waypoint
from retakt.controller.gateway.vda5050.outgoing import Writer, edges_of
from retakt.models import Plant
from retakt.models.plans.action import Action
from retakt.models.schema.mapping import Mapping

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support import crossing
from support.agvs import AgvsOnBroker, fleet_of, layout
from support.clients import Watcher
from support.drills import Site, flood, kill_and_restart
from support.processes import Mosquitto, Processes, find_program, wait_until
from support.rig import ZERO, Rig

_SHOP = {
    "resources": {"Saw": {}, "Mill": {}},
    "parts": {"P": [{"use": "Saw", "time": 120}, {"use": "Mill", "time": 300}]},
}


@contextmanager
def stage() -> Iterator[tuple[Processes, Mosquitto]]:
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder)) as processes:
        broker = Mosquitto(find_program("mosquitto"), processes)
        broker.start()
        yield processes, broker


def show_kills(is_devices: bool) -> None:
    with stage() as (processes, broker):
        for _ in range(2):  # the first may compile
            began = time.perf_counter()
            processes.run("solve", "factory", "--time", 0.1)
        peer = time.perf_counter() - began
        # A plant with a whole plan works on while the controller is away, and has to outlast all the kills.
        speed = 85 if is_devices else 55
        with Site(processes, broker, is_devices, speed, plant="factory", orders=10, seconds=40) as site:
            site.start_controller()
            site.start_floor()
            seconds = kill_and_restart(site, 20)
            run = site.finish()
    print(
        f"20 kills, {'single devices' if is_devices else 'whole plans'}: in charge after {median(seconds):.1f} s"
        f" (at most {max(seconds):.1f}), which is {median(seconds) / peer:.1f} times a cold `solve` of 0.1 s;"
        f" {run.completed} jobs complete and valid"
    )


def show_flood() -> None:
    with stage() as (processes, broker), Site(processes, broker, True, speed=200, plant="factory") as site:
        status = Path(f"/proc/{site.start_controller().handle.pid}/status")
        site.start_floor()
        sizes: list[int] = []

        def note_size() -> None:
            sizes.append(int(status.read_text().partition("VmRSS:")[2].split()[0]) // 1000)

        site.watcher.health(lambda health: health.get("revisions", 0) > 3)
        note_size()
        revisions = flood(site, ["Mill2", "Lathe2", "AGV4", "Saw2"], seconds=10, each_second=note_size)
        ended = time.monotonic()
        site.order("last", "shaft")
        lag = time.monotonic() - ended
        run = site.finish()
    print(
        f"Flood: revisions by each second {revisions}, MB {sizes}; an order at its end is answered within {lag:.1f} s"
    )
    print(f"  {len(run.outages):,} outages on record, and {run.completed} jobs complete and valid")


def show_driving() -> None:
    points = {name: (10 * number, 0) for number, name in enumerate("abcdefghijk")}
    lanes = " ".join(map("".join, pairwise(points)))
    plant = layout(points, lanes, {"V": "a"}, {"Store": "a", "M": "k"}, [{"id": "A", "part": "M"}])
    agvs, mapping = fleet_of(plant)
    with stage() as (processes, broker), AgvsOnBroker(broker.port, agvs, speed=20):
        for name, content in (("plant", plant), ("mapping", mapping)):
            (processes.folder / f"{name}.json").write_text(json.dumps(content))
        processes.start("controller", "plant.json", "--broker", broker.url, "--mapping", "mapping.json", "--speed", 20)
        wait_until(lambda: len(agvs["V"].done) == 2)
        moves = json.loads(processes.run("replay", "retakt.journal", "--json").out)["executed"]["moves"]
    print(f"A lone vehicle over 10 segments: {(moves[-1]['end'] - moves[0]['start']) / 100:.3f} times its driving time")


def show_cancellation() -> None:
    with stage() as (processes, broker), Watcher(broker.port) as watcher:
        (processes.folder / "plant.json").write_text(json.dumps(_SHOP))
        processes.start("controller", "plant.json", "--broker", broker.url, "--devices")
        watcher.health(status="in_charge")
        watcher.publish(
            "retakt/v1/desk/request", {"type": "order", "order": {"id": "A", "part": "P", "quantity": 1000}}
        )
        watcher.health(lambda health: health.get("revisions", 0) > 1, open_jobs=1000)
        began = time.monotonic()
        watcher.publish("retakt/v1/desk/request", {"type": "cancel", "job": "A", "id": "c"})
        wait_until(lambda: watcher.on("receipt", began))
    print(f"Cancelling 1,000 jobs: a receipt after {time.monotonic() - began:.2f} s")


def show_long_run() -> None:
    """In memory, with orders of 100 jobs and a journal of 1 MB."""
    with tempfile.TemporaryDirectory() as folder:
        rig, figures = Rig(Path(folder), _SHOP, states=0, megabytes=1), []
        for number in range(1, 61):
            began = time.perf_counter()
            rig.request("order", order={"id": f"O{number}", "part": "P", "quantity": 100})
            # In the order of their ends. Or else one is always overdue, and all is planned anew for each job.
            while action := min(rig.floor.snapshot.running.values(), key=attrgetter("end"), default=None):
                rig.report(action.device, "finished", after=max(0, ZERO + action.end - rig.now), action=action.id)
            rig.said.clear()
            figures.append([time.perf_counter() - began])
            if number % 2 == 0:
                began = time.perf_counter()
                rig.restart()
                figures[-1].append(time.perf_counter() - began)
        rig.close()
        size, files = rig.path.stat().st_size / 1e6, len(list(Path(folder).glob("journal.*.0*")))
    early, late = figures[1:11], figures[-10:]
    events, restarts = (
        median(row[n] for row in late if row[n:]) / median(row[n] for row in early if row[n:]) for n in (0, 1)
    )
    print(f"6,000 jobs: the journal has {size:.1f} MB and {files} earlier files; the last 1,000 against the first take")
    print(f"  {events:.2f} times as long for their events, and {restarts:.2f} times for a restart")


def show_conformance(data: Path) -> None:
    with stage() as (processes, broker), Watcher(broker.port, "retakt/v1/health", "uagv/#") as watcher:
        crossing.Crossing(processes, broker, find_program("node"))
        watcher.health(open_jobs=0)
    messages = [(topic, content) for _, topic, content in watcher.heard if topic.endswith(("order", "instantActions"))]
    for version in ("2.0.0", "2.1.0"):
        own = [*_samples(version), *(messages if version == "2.0.0" else ())]
        for topic, content in own:
            schema = json.loads((data / "vda5050" / version / f"{topic.rpartition('/')[2]}.schema").read_text())
            jsonschema.validate(content, schema)
        print(f"VDA 5050 {version}: {len(own)} messages fit the official schemas")


def _samples(version: str) -> Iterator[tuple[str, Any]]:
    """Each form of message, with positions and without."""
    settings, transport = Mapping.model_validate(crossing.mapping(version)).vda5050, Plant(**crossing.PLANT).transport
    handlings = [
        Action("id", kind, "V1", "A#1", origin="Store", target="East") for kind in ("pickup", "drop", "charge")
    ]
    way = [Waypoint(node=name, sequence=2 * number) for number, name in enumerate("wxe")]
    terms = {"id": "o", "reach": 1, "handling_id": "a", "earlier_id": "", "was_loaded": None}
    orders = [(Order(nodes=way[:1], released=1, **terms), handling) for handling in handlings]
    orders += [(Order(nodes=way[first:], released=released, **terms), None) for first, released in ((0, 2), (2, 1))]
    for ways in (transport, transport.model_copy(update={"nodes": {}})):
        writer, now = Writer(settings, "V1", ways, edges_of(ways)), time.time()
        packets = [writer.order(order, handling, now) for order, handling in orders]
        packets += [
            writer.instant(kind, now) for kind in ("stateRequest", "factsheetRequest", "cancelOrder", "stopCharging")
        ]
        yield from ((packet.topic, json.loads(packet.payload)) for packet in packets)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    show_conformance(parser.parse_args().data)
    show_kills(is_devices=True)
    show_kills(is_devices=False)
    show_flood()
    show_driving()
    show_cancellation()
    show_long_run()
