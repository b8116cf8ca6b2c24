"""The factory is what its comments say."""

import math

import networkx

from retakt.scenarios import open_plant, open_scenario

FACTORY = open_plant("factory")
TRANSPORT = FACTORY.transport


def test_its_size():
    hosts = {task.host for route in FACTORY.routes.values() for task in route.tasks.values()}
    assert len(hosts - FACTORY.cells.keys()) == 9
    assert (len(FACTORY.vehicles), len(TRANSPORT.layout.nodes), len(FACTORY.jobs())) == (4, 36, 34)


def test_segments_take_a_second_for_each_metre():
    for segment in TRANSPORT.paths:
        origin, target = TRANSPORT.nodes[segment.origin], TRANSPORT.nodes[segment.target]
        assert math.dist((origin.x, origin.y), (target.x, target.y)) == segment.time


def test_a_closed_zone_mostly_cuts_off_no_bay_but_its_own():
    graph, bays = TRANSPORT.layout.graph, set(TRANSPORT.stations.values())

    def cuts_off_others(node):
        others = bays - {node, *graph[node]}
        parts = networkx.strongly_connected_components(graph.subgraph(set(graph) - {node}))
        return not any(others <= part for part in parts)

    assert set(filter(cuts_off_others, graph)) == {"b1", "b5", "c1", "c5"}


def test_every_part_can_do_without_the_machine_that_breaks_in_the_demo():
    (event,) = open_scenario("factory-breakdown").events
    for route in FACTORY.routes.values():
        assert all(any(task.host != event.breakdown for task, _ in edges) for edges in route.edges if edges)
