"""A coloured net unfolds into the plain net that behaves alike."""

import random
import re
from collections import Counter
from itertools import combinations_with_replacement, product

import pytest

from retakt.models import InputError
from retakt.models.petri.coloured import ColouredNet
from retakt.models.petri.net import Arc, Place, Quota, Transition


def shop(guard, output, duration):
    net = ColouredNet("shop")
    net.add_place("jobs", [(1, 1), (1, 1)], stamps=[0, 4])
    net.add_place("crew", [7], kind="untimed")
    net.add_place("route", [(1, 1, 2.5), (1, 2, 6), (9, 1, 1)], kind="static")
    inputs = {"jobs": "(job, step)", "crew": "(7)", "route": "(job, s, time)"}
    net.add_transition("work", inputs, {"jobs": output, "crew": "7"}, duration, guard=guard)
    net.set_goal({"jobs": "2'(*,3)"})
    return net.unfold()


def test_a_place_for_each_colour_and_none_for_a_static_place():
    net = shop("s == step", "(job, step + 1)", "time")
    assert net.places == {
        "jobs(1,1)": Place((0, 4)),
        "jobs(1,2)": Place(),
        "jobs(1,3)": Place(),
        "crew(7)": Place((0,)),
    }
    assert len(net.transitions) == 2
    assert net.transitions["work(job=1,step=1,s=1,time=2.5)"] == Transition(
        (Arc("crew(7)"), Arc("jobs(1,1)")),
        (Arc("crew(7)", time=0), Arc("jobs(1,2)")),
        2.5,
        origin="work",
        binding={"job": 1, "step": 1, "s": 1, "time": 2.5},
    )
    assert net.goal == [Quota(("jobs(1,1)",), 0, 0), Quota(("jobs(1,2)",), 0, 0), Quota(("jobs(1,3)",), 2, 2)]


def test_callables_do_as_text_does():
    callables = shop(lambda s, step: s == step, lambda job, step, by=1: (job, step + by), lambda **all: all["time"])
    assert callables == shop("s == step", "(job, step + 1)", "time")


def pairs(colours, output, *, kind="timed", **more):
    net = ColouredNet()
    net.add_place("in", colours, kind=kind)
    net.add_place("out")
    net.add_transition("t", {"in": "(x) % (y)"}, {"out": output}, **more)
    return net


def test_a_permutation_is_dropped_only_if_it_does_the_same():
    assert len(pairs([1, 2], "x + y", guard="x != y").unfold().transitions) == 1
    assert len(pairs([1, 2], "x - y", guard="x != y").unfold().transitions) == 2
    assert len(pairs([1, 2], "x + y", guard="x != y", duration="x").unfold().transitions) == 2


def test_a_static_place_must_have_each_token_that_is_read():
    assert list(pairs([1, 2, 2], "x + y", kind="static").unfold().places) == ["out(3)", "out(4)"]


def test_a_guard_holds_in_its_written_order_and_can_assign():
    net = pairs([0, 2], "z", guard="y > x % 4 / y == 2 % z = x + y + 1 % z > 2").unfold()
    assert [each.binding for each in net.transitions.values()] == [{"x": 0, "y": 2, "z": 3}]


def test_a_binding_that_never_occurs_is_no_error():
    assert len(pairs([1, 2], "0", duration="1 / abs(x - y)").unfold().transitions) == 1


@pytest.mark.parametrize("guard", ["a == c", "c == a + 1 && b != d", "a + b == d % c < 2", "a == b || c == d"])
def test_the_bindings_are_those_that_trying_all_would_find(guard):
    colours = list(product(range(3), repeat=2))
    holds = {
        "a == c": lambda a, b, c, d: a == c,
        "c == a + 1 && b != d": lambda a, b, c, d: c == a + 1 and b != d,
        "a + b == d % c < 2": lambda a, b, c, d: a + b == d and c < 2,
        "a == b || c == d": lambda a, b, c, d: a == b or c == d,
    }[guard]
    net = ColouredNet()
    net.add_place("left", colours)
    net.add_place("right", colours)
    net.add_transition("t", {"left": "(a, b)", "right": "(c, d)"}, {}, guard=guard)
    found = [tuple(each.binding.values()) for each in net.unfold().transitions.values()]
    assert found == [values for values in product(range(3), repeat=4) if holds(*values)]


def counter(inputs):
    net = ColouredNet()
    net.add_place("jobs", [0, 0, 0])
    net.add_place("count", [0])
    net.add_transition("tick", {"count": "(n)", **inputs}, {"count": "n + 1"})
    return net


def test_a_counter_that_only_the_jobs_bound_unfolds():
    net = counter({"jobs": "(job)"}).unfold(limit=100)
    assert list(net.places) == ["jobs(0)", "count(0)", "count(1)", "count(2)", "count(3)"]


def test_an_endless_unfolding_is_refused_with_its_size_and_cause():
    with pytest.raises(InputError, match=r"51 places and 49 transitions.*place 'count' has 50 .*transition 'tick'"):
        counter({}).unfold(limit=99)


def test_a_guard_that_turns_down_too_many_bindings_is_refused():
    with pytest.raises(InputError, match="transition 't' has too many bindings to try"):
        pairs(range(500), "x", guard=lambda x, y: False).unfold(limit=600)


def test_an_equality_joins_large_places_without_trying_all_pairs():
    assert len(pairs(range(500), "0", guard="x == y + 1 && y + 1 == x && y == x - 1").unfold(1100).transitions) == 499


def test_quotas_hold_just_when_tokens_can_be_shared_out_among_the_patterns():
    dice, colours, verdicts = random.Random(1), list(product((0, 1), repeat=2)), Counter()
    for _ in range(60):
        patterns = [(dice.choice("112*"), dice.choice("01*"), dice.choice("01*")) for _ in range(dice.randint(1, 3))]
        net = ColouredNet()
        net.add_place("p", colours)
        net.set_goal({"p": " + ".join("{}'({},{})".format(*each) for each in patterns)})
        goal = net.unfold().goal
        for tokens in (each for size in range(5) for each in combinations_with_replacement(colours, size)):
            homes = [
                [at for at, (_, x, y) in enumerate(patterns) if x in ("*", str(a)) and y in ("*", str(b))]
                for a, b in tokens
            ]
            possible = any(
                all(count in ("*", str(choice.count(at))) for at, (count, _, _) in enumerate(patterns))
                for choice in product(*homes)
            )
            held = Counter(f"p({a},{b})" for a, b in tokens)
            totals = [(quota, sum(held[place] for place in quota.places)) for quota in goal]
            assert possible == all(q.least <= n and (q.most is None or n <= q.most) for q, n in totals), patterns
            verdicts[possible] += 1
    assert min(verdicts.values()) > 200


def test_many_patterns_are_refused_only_if_they_overlap():
    net = ColouredNet()
    net.add_place("p", range(9))
    apart = " + ".join(f"1'({colour})" for colour in range(9))
    net.set_goal({"p": apart})
    assert len(net.unfold().goal) == 9
    net.set_goal({"p": f"{apart} + 1'(*)"})
    with pytest.raises(InputError, match="10 patterns overlap"):
        net.unfold()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda net: net.add_place("in"), "two places named 'in'"),
        (lambda net: net.add_place("p", [1, (1, 2)]), "has 1 number, but (1,2) has 2"),
        (lambda net: net.add_place("p", ["red"]), "expected a number, not 'red'"),
        (lambda net: net.add_place("p", 3), "a list of colours"),
        (lambda net: net.add_place("p", [1], stamps=[1, 2]), "1 tokens, but 2 stamps"),
        (lambda net: net.add_place("p", [1], stamps=[1], kind="untimed"), "no stamps"),
        (lambda net: net.add_transition("u", {"inn": "(x)"}, {}), "did you mean 'in'"),
        (lambda net: net.add_transition("u", {"in": "(x + 1)"}, {}), "compute in the guard"),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {}, guard="x = 1"), '"==" compares'),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {}, guard="x % 2 == 0"), "mod(a, b)"),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {}, lambda y: y), "no input arc has the variable 'y'"),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {}, lambda x: {}[x]), "KeyError: 1 (with x=1)"),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {}, "-x"), "a time must be from 0"),
        (lambda net: net.add_transition("u", {"in": "(x)"}, {"in": "x + 1"}), "'in' is static"),
        (lambda net: net.set_goal({"out": "1'(9)"}), "never holds a token that matches (9)"),
        (lambda net: net.set_goal({"in": 0}), "the place is static"),
    ],
)
def test_faults(change, cause):
    net = pairs([1, 2], "x", kind="static")
    with pytest.raises(InputError, match=re.escape(cause)):
        change(net) or net.unfold()
