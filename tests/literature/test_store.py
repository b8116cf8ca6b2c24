"""What a search stores must not depend on how it is laid out."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from retakt.controller.beam.arrays import STAMP_BITS
from retakt.controller.literature import workspace
from retakt.controller.literature.kernels import codes
from retakt.controller.literature.methods import RECIPES, read_method
from retakt.controller.literature.search import Search, SearchInput
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.scenarios import open_plant

MEMORY = 10**9


def net_of(name):
    plant = open_plant(name)
    return PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan").net


@pytest.mark.parametrize("name", [name for name in RECIPES if name != "brg-gfbs"])
@pytest.mark.parametrize("plant", ["ex74-exit", "bgs4"])  # the markings of the second grow longer
def test_a_search_takes_the_same_course_whenever_it_outgrows_its_first_tables(monkeypatch, plant, name):
    def course():
        search = Search(SearchInput(net_of(plant)), read_method(name), MEMORY)
        plans = []
        while not search.is_over and search.count("generated") < 20_000:
            plans.append(search.advance(1))
        return [plan for plan in plans if plan], search.account(), search.lower_bound()

    late = course()
    monkeypatch.setattr(workspace, "_FIRST_MEMORY", 0)
    assert course() == late


def test_a_short_search_keeps_to_its_first_tables_although_its_markings_grow():
    search = Search(SearchInput(net_of("bgs4")), read_method("astar-bt"), MEMORY)
    capacity, width = search._state.tokens.shape
    assert search.advance(10_000)
    assert search._state.tokens.shape[0] <= capacity
    assert search._state.tokens.shape[1] > width


def test_a_search_that_is_refused_more_memory_stays_within_its_first_tables(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(workspace, "_FIRST_MEMORY", 0)
    search = Search(SearchInput(net_of("workshop")), read_method("astar"), MEMORY)
    monkeypatch.setattr(workspace, "_new_tables", refuse)
    search.advance(100_000)
    assert search.account()["ended"] == "memory"
    assert search.count("peak") > 500
    assert len(search._state.brood.nodes) < search.count("capacity") / 4  # what is free after it has made room


@pytest.mark.parametrize("delay", [0, 10**9])
def test_the_coarse_profiles_hide_no_dominated_state(delay):
    net = net_of("workshop")
    net = replace(net, marking=[(place, stamp + delay) for place, stamp in net.marking])
    search = Search(SearchInput(net), read_method("astar"), MEMORY)
    search.advance(20_000)
    state, rivals = search._state, {}
    for node, row in zip(state.nodes[1 : search.count("nodes")], state.tokens[1:], strict=False):
        if node["state"] != codes.GONE:
            tokens = row[: node["length"]]
            rivals.setdefault((tokens >> STAMP_BITS).tobytes(), []).append((node["cost"], tokens))
    pairs = [pair for group in rivals.values() for pair in permutations(group, 2)]
    assert len(pairs) > 1000
    assert not any(cost <= other_cost and np.all(own <= others) for (cost, own), (other_cost, others) in pairs)


@pytest.mark.parametrize("name", ["bas", "dws"])
def test_a_successor_for_which_there_is_no_room_is_not_stored(name):
    choices = {"bas": "bas:width=3:cutoff=3", "dws": "dws:width=3"}
    search = Search(SearchInput(net_of("workshop")), read_method(choices[name]), MEMORY)
    while not search.is_over:
        search.advance(10_000)
    assert search.count("expanded") < search.count("peak") < 0.7 * search.count("generated")
