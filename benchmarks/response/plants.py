"""The plants that these measurements share."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from retakt.models import Plant, load_plant
from retakt.scenarios import open_plant

from ..quality.families import open_shop, without_buffers
from ..quality.generated import agv_shop

LARGE_FLOOR = "200 jobs, 15 AGVs, 200 zones"


def plants(data: Path) -> dict[str, Callable[[], Plant]]:
    return {
        "la16": partial(load_plant, data / "jsp/la16"),
        "la11, blocking": partial(without_buffers, data / "jsp/la11"),
        "25 jobs, 3 AGVs": partial(agv_shop, 25, 6, 3, 0),
        "ta71": partial(load_plant, data / "jsp/ta71"),
        "bel01": partial(load_plant, data / "large/bel01.txt"),
        LARGE_FLOOR: large_floor,
        "factory": partial(open_plant, "factory"),
        "ta41": partial(load_plant, data / "jsp/ta41"),
        "Mk10": partial(load_plant, data / "fjsp/Mk10.fjs"),
        "tai_10x10_1": partial(open_shop, data / "openshop/tai_10x10_1.txt"),
        "fms15": partial(open_plant, "fms15"),
        "bgl4": partial(open_plant, "bgl4"),
        "ex74": partial(open_plant, "ex74"),
    }


def large_floor(seed: int = 0) -> Plant:
    """16 by 10 zones with one-way aisles, 25 station bays and 15 parking places. Jobs have five operations."""
    dice, width, height = Random(seed), 16, 10
    paths = []
    for x in range(width):
        for y in range(height):
            if x + 1 < width:
                paths.append([f"{x},{y}", f"{x + 1},{y}"][:: -1 if y % 2 else 1])
            if y + 1 < height:
                paths.append([f"{x},{y}", f"{x},{y + 1}"][:: 1 if x % 2 else -1])
    segments = [{"from": origin, "to": target, "time": 5} for origin, target in paths]
    machines, vehicles = [f"M{number}" for number in range(1, 25)], [f"V{number}" for number in range(1, 16)]
    bays = ["Store", *machines, *vehicles]
    corners = dice.sample([f"{x},{y}" for x in range(width) for y in range(height)], len(bays))
    segments += [
        {"from": at, "to": f"at {bay}", "time": 3, "two_way": True} for at, bay in zip(corners, bays, strict=True)
    ]
    parts = {
        f"P{number}": [{"use": machine, "time": dice.randint(60, 300)} for machine in dice.sample(machines, 5)]
        for number in range(1, 201)
    }
    transport = {
        "depot": "Store",
        "handling": 5,
        "vehicles": {name: f"at {name}" for name in vehicles},
        "stations": {name: f"at {name}" for name in ("Store", *machines)},
        "paths": segments,
    }
    orders = [{"id": f"J{number}", "part": part} for number, part in enumerate(parts, 1)]
    resources = {name: {} for name in machines}
    return Plant.model_validate({"resources": resources, "parts": parts, "orders": orders, "transport": transport})
