"""Text expressions give the values that C would, within bounds."""

import re

import pytest

from retakt.models import InputError
from retakt.models.petri.coloured import ColouredNet


def given(expression, *definitions):
    """The tokens that an output arc gives when x is 3."""
    net = ColouredNet()
    for each in definitions:
        net.define(each)
    net.add_place("in", [3])
    net.add_place("out")
    net.add_transition("t", {"in": "(x)"}, {"out": expression})
    return {arc.place.removeprefix("out"): arc.weight for arc in net.unfold().transitions["t(x=3)"].outputs}


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + x * 2 - 4 / 8", 6.5),
        ("10 - x - 2", 5),
        ("-x ^ 2", -9),
        ("2 ^ x ^ 2", 512),
        ("2 ^ -1", 0.5),
        ("3 ^ 39", 3**39),
        ("1 || 0 && 0", 1),
        ("x > 2 == x <= 3", 1),
        ("!(x != 3) + (x >= 4)", 1),
        ("0.1 + 0.2 == 0.3", 1),
        ("x == 3 || 1 / 0", 1),
        ("x < 1 ? 10 : x < 4 ? 20 : 1 / 0", 20),
        ("min(x, 2, 7) + max(x) + sum(1, 2, x) + avg(x, 4)", 14.5),
        ("floor(0.3 / 0.1) + rint(2.5) + sign(-x) + abs(-x) + mod(7, x)", 9),
        ("radiusdp(1 / x)", 0.333),
        ("ln(exp(x)) + log(exp(1)) + log2(8) + log10(100) + sqrt(16)", 13),
        ("asin(sin(1)) + acos(cos(1)) + atan(tan(1)) + asinh(sinh(1)) + acosh(cosh(1)) + atanh(tanh(1))", 6),
        pytest.param(" + ".join(["1"] * 2000), 2000, id="long sum"),
        pytest.param("".join(f"x == {n} ? {2 * n} : " for n in range(500, 0, -1)) + "0", 6, id="long table"),
    ],
)
def test_numbers(expression, value):
    assert given(expression) == {f"({value})": 1}


@pytest.mark.parametrize(
    ("expression", "tokens"),
    [
        ("(x, x + 1)", {"(3,4)": 1}),
        ("2'(x) % 1'(4) + 1`(x)", {"(3)": 3, "(4)": 1}),
        ("(x - 1)'(0) % (x - 3)'(1)", {"(0)": 2}),
        ("empty", {}),
        ("x > 5 ? 1'(x) : empty", {}),
        ("x < 5 ? 1'(1) % 1'(2) : empty", {"(1)": 1, "(2)": 1}),
        ("(x > 5 ? 1'(1) : empty) % 1'(2)", {"(2)": 1}),
    ],
)
def test_tokens(expression, tokens):
    assert given(expression) == tokens


def test_a_function_uses_constants_and_itself():
    assert given("fact(x + one)", "one = 3 - 2", "fact(n): n <= one ? 1 : n * fact(n - 1)") == {"(24)": 1}


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("y", "'y' is neither a variable"),
        ("__import__(x)", "unknown function '__import__'"),
        ("x.real", 'expected the end, not "."'),
        ("sqrt(1, 2)", "takes 1 argument, not 2"),
        ("x % 2", "mod(a, b)"),
        ("1'(x) + 1", "expected a number, not tokens"),
        ("1 / (x - 3)", "division by zero (with x=3)"),
        ("1 / x", "more than three decimals"),
        ("9 ^ 9 ^ 9", "beyond 2^63"),
        ("1e400", "beyond 2^63"),
        ("(x / 2)'(1)", "must be whole"),
        ("1'(1) % 1'(1,2)", "has 1 number, but (1,2) has 2"),
        ("endless(x)", "nested more than 50 deep"),
        ("wide(40)", "more than 200,000 steps"),
        pytest.param("(" * 500 + "1" + ")" * 500, "nested more than 40", id="brackets"),
        pytest.param("-" * 500 + "1", "nested more than 40", id="signs"),
    ],
)
def test_faults(expression, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        given(expression, "endless(n): endless(n + 1)", "wide(n): n < 1 ? 1 : wide(n - 1) + wide(n - 1)")
