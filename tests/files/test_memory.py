import json
import math
import tracemalloc
from functools import partial

import pytest

from retakt.models import load_net, load_plant
from retakt.models.memory import LEAST_MEMORY, TooLargeError, capped, require, reserve, spare
from retakt.scenarios import open_scenario

PLANT = "resources: {A: {}}\nparts:\n  p:\n"
STEP = "    - {use: A, time: 1}\n"
NET = "<pnml><net><place id='p'/>{}</net></pnml>"
ALIASES = f"x-a: &a [{'{},' * 1000}]\nx-b: [{'*a,' * 1000}]\n"


def shop(steps):
    return json.dumps({"resources": {"A": {}}, "parts": {"p": [{"use": "A", "time": 1}] * steps}})


def unlike_routes(parts):
    step = {"use": "A", "time": 1}
    routes = {f"p{part}": [{"any_order": [step] * 14}, *[step] * part] for part in range(parts)}
    return json.dumps({"resources": {"A": {}}, "parts": routes})


FILES = {
    "yaml": (load_plant, "plant.yaml", lambda: PLANT + STEP * 300_000, "values in"),
    "json": (load_plant, "plant.json", lambda: shop(300_000), "values in"),
    "aliases": (load_plant, "plant.yaml", lambda: PLANT + STEP + ALIASES, "those that aliases stand for"),
    "shop": (load_plant, "shop.txt", lambda: "3000 100\n" + ("0 1 " * 100 + "\n") * 3000, "600,002 numbers"),
    "routes": (load_plant, "plant.json", lambda: unlike_routes(270), "any_order of n branches"),
    "scenario": (open_scenario, "day.json", lambda: f'{{"plant": {shop(300_000)}}}', "values in"),
    "elements": (load_net, "net.pnml", lambda: NET.format("<a/>" * 600_000), "600,003 elements"),
    "lines": (load_net, "net.pnml", lambda: NET.format("ab\n" * 4_000_000), "12 MB of text"),
    "matrix": (load_net, "net_matrix.txt", lambda: "-1 1\n" * 600_000, "600,000 lines"),
}


@pytest.mark.parametrize(("load", "name", "content", "cause"), FILES.values(), ids=FILES)
def test_a_file_that_does_not_fit_is_refused_before_the_memory_is_taken(write, refusal, load, name, content, cause):
    write("1 0\n0 0\n0 1\n", "net_init.txt")
    path = write(content(), name)
    tracemalloc.start()
    try:
        message = refusal(partial(load, memory=LEAST_MEMORY), path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert message.startswith(f"{name}: too large for the memory cap of 400 MB")
    assert cause in message
    assert peak < 100e6


def test_a_scenario_holds_the_plant_beside_it_to_its_cap(write, refusal):
    write(shop(300_000), "plant.json")
    message = refusal(partial(open_scenario, memory=LEAST_MEMORY), write("plant: plant.json", "day.yaml"))
    assert "too large for the memory cap" in message


def test_the_cap_that_a_refusal_suggests_is_enough(write, refusal):
    path = write(unlike_routes(270), "plant.json")
    gigabytes = refusal(partial(load_plant, memory=LEAST_MEMORY), path).rpartition("--memory ")[2].removesuffix("GB")
    assert len(load_plant(path, memory=1000 * float(gigabytes)).parts) == 270


@pytest.mark.parametrize("content", [PLANT + STEP * 3000, shop(3000)], ids=["yaml", "json"])
def test_a_plant_takes_no_more_than_is_reserved_for_it(write, content):
    load_plant(write(PLANT + STEP))  # the validators are built on first use
    path = write(content)
    with capped(LEAST_MEMORY, "the test", taken=0):
        tracemalloc.start()
        try:
            plant = load_plant(path)
            taken, _ = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        assert taken <= LEAST_MEMORY * 1e6 - spare()
    assert taken <= sum(plant.size.fixed.values())


def test_what_is_reserved_adds_up_until_the_cap_ends():
    with capped(500, "all", taken=0):
        with capped(5000, "one"):
            reserve(300_000_000, "one file")
        require(200_000_000, "another")
        with pytest.raises(TooLargeError, match=r"^all: .* with a third, it needs about 501 MB"):
            require(201_000_000, "a third")
    assert spare() == math.inf


def test_steps_that_share_their_bookkeeping_keep_their_own_notes_and_fields(write):
    steps = load_plant(write(PLANT + STEP * 2 + "    - {use: A, time: 1, x-tool: drill}\n")).parts["p"]
    renamed = steps[0].model_copy(update={"id": "cut", "x-by": "me"})
    assert renamed.model_dump(exclude_unset=True) == {"use": ("A",), "time": 1, "id": "cut", "x-by": "me"}
    assert [step.model_extra for step in steps] == [{}, {}, {"x-tool": "drill"}]
    assert steps[1].model_fields_set == {"use", "time"}
