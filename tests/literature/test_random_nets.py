"""On random small nets, the searches agree with brute force, and the heuristics keep their word."""

import math
import random
from functools import cache

import pytest

from retakt.controller import solve
from retakt.controller.literature.methods import HEURISTICS, RECIPES, SPACES, read_method
from retakt.controller.literature.search import Search, SearchInput
from retakt.models import NoPlanError, PetriNet, check_firings
from retakt.models.petri.lowering import lower
from support.nets import huang_net, least_makespan, place_timed, tangled_net, wander

EXACT = "beam", "astar", "bfida", "bfida-sldd", "dfbnb"
# They go back as far as it takes, so they find some way to the goal.
COMPLETE = *EXACT, "astar-bt", "bf-bt", "bt-bf", "als", "acas"


@cache
def solved(kind):
    makers = {"huang": (lambda seed: huang_net(seed, jobs=2, most_in_a_lot=2), 14), "tangled": (tangled_net, 72)}
    make, count = makers[kind]
    pairs = [(net := make(seed), least_makespan(net)) for seed in range(count)]
    pairs = [(net, optimum) for net, optimum in pairs if optimum is not None]
    assert len(pairs) > 0.6 * count
    return pairs


def search_of(net, algorithm, memory=10**6):
    lowered = lower(net)
    return Search(SearchInput.of(lowered), read_method(algorithm), memory)


@pytest.mark.parametrize("kind", ["huang", "tangled"])
def test_the_exact_searches_prove_the_optimum_and_the_others_claim_no_more_than_they_have(kind):
    found = dict.fromkeys(RECIPES, 0)
    for number, (net, optimum) in enumerate(solved(kind)):
        for name in RECIPES:
            algorithm = f"{name}:heuristic={list(HEURISTICS)[number % 8]}" if number % 3 == 1 else name
            algorithm += f":space={list(SPACES)[number % 4]}" if number % 3 == 2 else ""
            method, calls = read_method(algorithm), iter(range(40, -1, -1))
            try:
                result = solve(net, algorithm=algorithm, states=30_000, stop=lambda calls=calls: not next(calls))
            except NoPlanError:
                assert name not in COMPLETE or method.space == "reduced", (number, algorithm)
                continue
            found[name] += 1
            assert check_firings(net, result) == [], (number, algorithm)
            assert result.lower_bound <= optimum <= result.value, (number, algorithm)
            assert (result.status == "optimal") == (result.lower_bound == result.value), (number, algorithm)
            if name in EXACT and SPACES[method.space].is_exact and method.heuristic.is_admissible:
                assert (result.status, result.value) == ("optimal", optimum), (number, algorithm)
    assert min(found.values()) > 0.8 * len(solved(kind)), found


def test_the_exact_searches_agree_on_nets_of_huangs_size():
    for seed in range(4):
        net = huang_net(seed, most_in_a_lot=1 + seed % 2)
        results = [solve(net, algorithm=name, states=10**8) for name in ("beam", "astar", "dfbnb")]
        assert {(each.status, each.value) for each in results} == {("optimal", results[0].value)}
        assert all(check_firings(net, each) == [] for each in results)


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_heuristic_is_admissible_just_if_it_says_so(name):
    ratings = [(search_of(net, f"astar:heuristic={name}").estimate() / 1000, rest) for net, rest in markings()]
    assert any(rating > rest for rating, rest in ratings) != HEURISTICS[name].is_admissible
    assert name == "zero" or sum(rating > rest / 2 for rating, rest in ratings) > 10


@cache
def markings():
    dice = random.Random(0)
    nets = [net for kind in ("huang", "huang", "tangled") for net, _ in solved(kind)]
    pairs = [(there := wander(net, dice, dice.randrange(16)), least_makespan(there, 1500)) for net in nets]
    overlapping = place_timed({"a": 1, "b": 1}, [[[("a", 1), ("b", 1)]]], [3])
    return [(net, rest) for net, rest in [*pairs, (overlapping, least_makespan(overlapping))] if rest is not None]


def test_the_stamps_only_ever_add_to_a_heuristic():
    for net, _ in markings():
        rating = {name: search_of(net, f"astar:heuristic={name}").estimate() for name in HEURISTICS}
        assert rating["job"] <= rating["job-stamps"] <= rating["stamps"]
        assert rating["machine"] <= rating["wrt"] <= rating["machine-stamps"] <= rating["stamps"]


@pytest.mark.parametrize("name", RECIPES)
def test_a_search_that_is_short_of_memory_still_tells_the_truth(name):
    net = huang_net(0, most_in_a_lot=2)
    optimum, endings = solve(net, algorithm="beam", states=10**8).value * 1000, set()
    for memory in (10**5, 10**6):
        search = search_of(net, name, memory)
        while not search.is_over and search.count("generated") < 100_000:
            search.advance(3000)
            assert search.lower_bound() <= optimum <= search.found
        assert search.count("peak") < memory / 200
        endings.add(search.account()["ended"])
    assert name != "bfida" or "memory" in endings


def test_a_goal_out_of_reach_is_proven_so_only_by_an_exact_search():
    net = place_timed({"a": 1, "b": 1}, [[[("a", 1), ("b", 1)]], [[("b", 1), ("a", 1)]]], [1, 1])
    net = wander(net, random.Random(0), 0)
    for name, tokens in {"a": (), "b": (), "start0": (), "start1": (), "0.0.a.1": (1,), "1.0.b.1": (1,)}.items():
        net.places[name] = net.places[name]._replace(stamps=tokens)
    assert least_makespan(net) == math.inf
    with pytest.raises(NoPlanError, match="cannot be reached"):
        solve(net, algorithm="astar")
    with pytest.raises(NoPlanError, match="leaves out some markings"):
        solve(net, algorithm="gfbs")


@pytest.mark.parametrize("name", RECIPES)
def test_a_net_may_gain_tokens_without_end(name):
    net = PetriNet()
    for place in ("raw", "done"):
        net.add_place(place)
    net.add_place("press", 1)
    net.add_transition("cast", ["press"], {"press": 1, "raw": 7}, 2)
    net.add_transition("pack", {"raw": 21}, ["done"], 1)
    net.set_goal({"done": 1})
    try:
        result = solve(net, algorithm=name, states=20_000, stop=iter([False] * 8 + [True] * 2).__next__)
    except NoPlanError:
        assert name in ("bf-bt", "bt-bf")  # blind backtracking casts for ever
    else:
        assert check_firings(net, result) == []
        assert result.value == 7 or name not in EXACT
