"""Corridors with few sidings, where vehicles cannot get everywhere and have to hand parts on."""

import random
from itertools import pairwise

from retakt.models import Plant
from support.layouts import workers
from support.runs import op, paths, run


def corridor(chance):
    line = [f"n{index}" for index in range(chance.randint(3, 7))]
    ways = [f"{one}-{other} {chance.randint(1, 3)}" for one, other in pairwise(line)]
    ways += [f"{chance.choice(line)}-siding 1"] * (chance.random() < 0.3)
    hosts = [f"M{index}" for index in range(1, len(line))]
    buffers = [{}, {"input_buffer": 1}, {"input_buffer": 0, "output_buffer": 1}]
    routes = ([op(host, chance.randint(1, 4)) for host in hosts[: chance.randint(1, len(hosts))]] for _ in range(2))
    return {
        "resources": {host: chance.choice(buffers) for host in hosts},
        "parts": dict(zip("PQ", routes, strict=True)),
        "orders": [{"id": part, "part": part, "quantity": chance.randint(1, 2)} for part in "PQ"],
        "transport": {
            "depot": "D",
            "handling": chance.randint(0, 1),
            "vehicles": {f"V{node}": node for node in chance.sample(line, chance.randint(2, min(3, len(line) - 1)))},
            "stations": dict(zip(["D", *hosts], line, strict=True)),
            "paths": paths(*ways),
        },
    }


def test_every_run_finishes_and_is_valid():
    shared = 0
    for seed in range(80):
        chance = random.Random(seed)
        data = corridor(chance)
        shared += not workers(Plant.model_validate(data).transport.layout)
        device = chance.choice([*data["resources"], *data["transport"]["vehicles"], "n1"])
        events = (
            {"at": chance.randint(0, 15), "breakdown": device, "duration": chance.randint(1, 9)},
            {"at": chance.randint(0, 15), "order": {"id": "R", "part": "P"}},
            {"at": chance.randint(0, 15), "cancel": "Q#1"},
        )
        run(data, *events, states=(0, 5000)[seed % 2], think=seed % 3)
    assert shared >= 20
