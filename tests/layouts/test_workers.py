import random
from itertools import pairwise

import networkx
import pytest

from retakt.models.layouts.layout import Layout
from retakt.models.layouts.mobility import Mobility
from support.layouts import workers


def layout(ways, stations, vehicles):
    """`a>b>c` is one-way and `a-b-c` two-way. Each station and vehicle has the name of its node, in capitals."""
    segments = []
    for way in ways.split():
        for one, other in pairwise(way.replace("-", ">").split(">")):
            segments += [(one, other, 1), (other, one, 1)] if "-" in way else [(one, other, 1)]
    return Layout(segments, *({node.upper(): node for node in nodes.split()} for nodes in (stations, vehicles)))


def brute_force(graph, ours, others):
    """Every node that our vehicle is on in some configuration, following the directions of the segments."""
    todo = [(ours, frozenset(others))]
    seen = set(todo)
    for ours, others in todo:
        for origin in (ours, *others):
            for target in set(graph[origin]) - others - {ours}:
                after = (target, others) if origin == ours else (ours, others - {origin} | {target})
                if after not in seen:
                    seen.add(after)
                    todo.append(after)
    return {ours for ours, _ in seen}


def strongly_connected(chance):
    """Grown from two-way spurs and one-way loops and bypasses, which makes many narrow places."""
    graph, size = networkx.DiGraph(), chance.randint(1, 9)
    graph.add_node("n0")
    while len(graph) < size:
        first = chance.choice(list(graph))
        last = first if chance.random() < 0.75 else chance.choice(list(graph))
        length = min(chance.choice([1, 1, 1, 1, 2, 3]), size - len(graph))
        networkx.add_path(graph, [first, *(f"n{len(graph) + index}" for index in range(length)), last])
    return graph


@pytest.mark.parametrize("seed", range(8))
def test_ranges_are_those_of_a_search_over_all_configurations(seed):
    chance = random.Random(seed)
    for _ in range(60):
        graph = strongly_connected(chance)
        taken = chance.sample(list(graph), chance.randint(1, len(graph)))
        assert Mobility(graph).ranges(taken) == {node: brute_force(graph, node, set(taken) - {node}) for node in taken}


def test_workers_can_work_wherever_they_start():
    chance = random.Random(1)
    for _ in range(400):
        graph = strongly_connected(chance)
        core = list(graph)
        for index in range(chance.randint(1, 3)):
            graph.add_edge(f"feeder{index}", chance.choice(list(graph)))
        graph.add_edge(chance.choice(list(graph)), "trap")
        stations = chance.sample(core, min(len(core), chance.randint(1, 3)))
        taken = chance.sample(list(graph), min(len(graph), chance.randint(1, 4)))
        found = Layout([(*edge, 1) for edge in graph.edges], *({n: n for n in nodes} for nodes in (stations, taken)))
        graph.remove_node("trap")
        moving = set(taken) - {"trap"}
        able = [each for each in taken if each in moving and brute_force(graph, each, moving - {each}) >= set(stations)]
        assert found.core == set(core)
        assert bool(workers(found)) == bool(able)
        assert set(workers(found)) <= set(able)
        assert set(able) - set(workers(found)) <= set(found.parked)


@pytest.mark.parametrize(
    ("ways", "stations", "vehicles", "able", "parked"),
    [
        ("a-b-c", "a c", "b", "B", ""),
        ("a-b-c", "a c", "a c", "", ""),
        ("a-b-c-d", "a c", "a d", "A", ""),
        ("a-b-c b-d", "a c", "a c", "A C", ""),
        ("a-b-c b>d", "a c", "a c", "", ""),  # a siding with no way back is no room
        ("a>b>c>a", "a c", "a b", "A B", ""),
        ("a>b>c>a", "a c", "a b c", "", ""),  # a full loop cannot turn
        ("a>b>a b>c", "a b", "a c", "A", "C"),
        ("z>y>x>a>b>c>a", "a c", "z y x", "Y X", "Z"),
        ("x>a", "a", "x", "X", ""),
    ],
)
def test_who_works(ways, stations, vehicles, able, parked):
    found = layout(ways, stations, vehicles)
    assert (workers(found), found.parked) == (able.split(), parked.split())


def test_a_large_layout_is_judged():
    spine = "-".join(f"n{index}" for index in range(1000))
    spurs = " ".join(f"n{index}-s{index}" for index in range(1000))
    found = layout(f"{spine} {spurs}", "s0 s999", " ".join(f"n{index}" for index in range(15)))
    assert len(workers(found)) == 15
