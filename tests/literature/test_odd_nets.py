"""Nets and budgets at the edges."""

from itertools import pairwise

import pytest

from retakt.controller import solve
from retakt.controller.core.budget import Budget
from retakt.controller.literature.census import count_basis
from retakt.controller.literature.search import SearchInput
from retakt.models import NoPlanError, PetriNet
from retakt.models.petri.lowering import lower
from retakt.models.petri.net import Arc
from retakt.scenarios import open_plant
from retakt.scenarios.benching import BenchSettings, trial
from support.nets import huang_net


def net_of(tokens, transitions, goal):
    net = PetriNet()
    named = (place for *arcs, _ in transitions for each in arcs for place in each if isinstance(place, str))
    for place in dict.fromkeys([*tokens, *named]):
        net.add_place(place, tokens.get(place, 0))
    for number, transition in enumerate(transitions):
        net.add_transition(f"t{number}", *transition)
    net.set_goal(goal)
    return net


def test_sldd_gets_out_of_a_long_cycle_that_takes_no_time():
    ring = [([f"r{at}"], [f"r{(at + 1) % 40}"], 0) for at in range(40)]
    ways = [(["start"], ["done"], 5), (["start"], ["r0"], 0), (["r7", "never"], ["done"], 1)]
    result = solve(net_of({"start": 1}, ways + ring, {"done": 1}), algorithm="bfida-sldd", states=5000)
    assert (result.status, result.value) == ("optimal", 5)


@pytest.mark.parametrize(("weight", "count"), [(10, (13, True)), (1100, (1, False))])
def test_a_count_of_basis_markings_is_right_or_says_that_it_is_short(weight, count):
    ways = [(["a"], ["b"], 1), (["other"], ["b"], 1), ({"b": weight}, ["c"], 1)]
    lowered = lower(net_of({"a": weight, "other": weight}, ways, {"c": 2}))
    found = count_basis(SearchInput.of(lowered), Budget(states=10**5))
    assert (found.markings, found.is_whole) == count


def test_a_goal_beyond_the_end_of_time_is_not_called_unreachable():
    chain = [([one], [other], 10**9) for one, other in pairwise("abcdefg")]
    with pytest.raises(NoPlanError, match="ends by"):
        solve(net_of({"a": 1}, chain, {"g": 1}), algorithm="astar")


def test_a_memory_cap_beyond_the_machine_is_no_error():
    assert solve(open_plant("two-by-two"), algorithm="astar", memory=1e7).value == 22
    arcs = [(["a", Arc("v", 1, lead)], ["b", "v"], 1) for lead in range(1, 13)]
    wide = net_of({"a": 20_000, "v": 1}, arcs, {"b": 1})  # one node's successors would take 36 GB
    assert solve(wide, algorithm="astar", memory=1e7, states=100).value == 2


def test_a_poor_search_does_not_displace_the_plan_that_takes_none():
    plant = open_plant("ex71")
    assert solve(plant, algorithm="bt-bf:depth=1000").value == solve(plant, algorithm="bt-bf", states=0).value


def test_a_bench_gives_no_more_states_to_a_search_that_has_no_plan():
    assert trial("net", huang_net(0), "astar:heuristic=zero", BenchSettings(Budget(states=100))).status == "none"
