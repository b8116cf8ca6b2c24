"""Two virtual AGVs of vda-5050-lib, or for 2.1 of vda5050-sdk, whose ways cross in the middle of a plus sign."""

import json
import sys
from pathlib import Path

from retakt.models import load_result
from support.drills import BUDGET, EXAMPLE
from support.runs import op, paths

AGV = Path(__file__).parents[1] / "floor" / "agv" / "agv.js"
SDK = AGV.with_name("sdk_vehicle.py")
SPEED = 20
NODES = {"x": (0, 0), "w": (-8, 0), "e": (8, 0), "n": (0, 8), "s": (0, -8), "p": (-16, 0), "q": (0, 16)}
PLANT = {
    "name": "crossing",
    "resources": {"East": {}, "South": {}, "North": {}},
    "parts": {"across": [op("East", 5)], "down": [op("South", 5)]},
    "orders": [
        {"id": "A", "part": "across", "quantity": 2},
        {"id": "B", "part": "down", "at": "North"},
        {"id": "C", "part": "down", "at": "North"},
    ],
    "transport": {
        "depot": "Store",
        "handling": 6,
        "vehicles": {"V1": "p", "V2": "q"},
        "stations": {"Store": "w", "East": "e", "North": "n", "South": "s"},
        "paths": paths("w-x 4", "e-x 4", "n-x 4", "s-x 4", "p-w 4", "q-n 4"),
        "nodes": {name: {"x": x, "y": y} for name, (x, y) in NODES.items()},
    },
}


def mapping(version):
    vehicles = {name: {"manufacturer": "acme", "serial": name, "version": version} for name in ("V1", "V2")}
    return {"vda5050": {"vehicles": vehicles}}


class Crossing:
    def __init__(self, processes, broker, node, starts=("p", "q"), version="2.0.0"):
        self._version = version
        self._processes, self._broker, self._node = processes, broker, node
        (processes.folder / "plant.json").write_text(json.dumps(PLANT))
        (processes.folder / "mapping.json").write_text(json.dumps(mapping(version)))
        processes.spawn(sys.executable, EXAMPLE, "East", "South", "--port", broker.port, "--speed", SPEED)
        self.vehicles = [self.start_vehicle(name, start) for name, start in zip(("V1", "V2"), starts, strict=True)]
        self.start_controller()

    def start_vehicle(self, name, start):
        place = self._broker.port, name, start, *NODES[start]
        command = (self._node, AGV, *place, SPEED) if self._version == "2.0.0" else (sys.executable, SDK, *place)
        return self._processes.spawn(*command).wait_for("running")

    def start_controller(self):
        flags = "--broker", self._broker.url, "--mapping", "mapping.json", "--speed", SPEED
        self.controller = self._processes.start("controller", "plant.json", *flags, *BUDGET)

    def run(self):
        self._processes.run("replay", "retakt.journal", "-o", "run.json")
        return load_result(self._processes.folder / "run.json")
