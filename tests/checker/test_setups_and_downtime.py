import random

import pytest
from checker.sketches import plant, row, rules, step

from retakt.models.checker.downtime import Downtime

PAIR = {"a": [step("M", 1)], "b": [step("M", 1)]}


@pytest.mark.parametrize(
    ("table", "needed"),
    [
        ({"a": {"b": 2, "*": 3}, "*": {"b": 4, "*": 5}}, 2),
        ({"a": {"*": 3}, "*": {"b": 4, "*": 5}}, 3),
        ({"*": {"b": 4, "*": 5}}, 4),
        ({"*": {"*": 5}}, 5),
    ],
)
def test_a_setup_falls_back_in_order(table, needed):
    shop, first = plant(PAIR, {"M": {"setup": table}}), row("a", 1, "M", 0, 1, leave=2)
    assert rules(shop, first, row("b", 1, "M", 2 + needed, 3 + needed)) == []
    assert rules(shop, first, row("b", 1, "M", 1 + needed, 2 + needed)) == ["setup"]


def test_one_family_needs_only_its_own_entry():
    parts = {name: [step("M", 1, family="f")] for name in "ab"}
    rows = [row("a", 1, "M", 0, 1), row("b", 1, "M", 1, 2)]
    assert rules(plant(parts, {"M": {"setup": {"*": {"*": 5}}}}), *rows) == []
    assert rules(plant(parts, {"M": {"setup": {"f": {"f": 5}}}}), *rows) == ["setup"]


def test_a_part_that_stays_needs_no_setup():
    shop = plant({"a": [step("M", 1, family="f"), step("M", 1, family="g")]}, {"M": {"setup": {"f": {"g": 5}}}})
    assert rules(shop, row("a", 1, "M", 0, 1, leave=2), row("a", 2, "M", 2, 3)) == []
    assert rules(shop, row("a", 1, "M", 0, 1), row("a", 2, "M", 2, 3)) == ["setup"]


def test_an_overlap_is_not_a_setup_fault_as_well():
    shop = plant(PAIR, {"M": {"setup": {"*": {"*": 5}}}})
    assert rules(shop, row("a", 1, "M", 0, 1), row("b", 1, "M", 0.5, 1.5)) == ["capacity"]


def test_operations_at_one_instant_take_the_order_that_needs_no_setup():
    parts = {"a": [step("M", 0)], "b": [step("M", 0)], "c": [step("M", 1)]}
    rows = [row("a", 1, "M", 0, 0), row("b", 1, "M", 0, 0), row("c", 1, "M", 0, 1)]
    assert rules(plant(parts, {"M": {"setup": {"a": {"b": 5}}}}), *rows) == []
    assert rules(plant(parts, {"M": {"setup": {"b": {"a": 5}}}}), *rows) == []
    assert rules(plant(parts, {"M": {"setup": {"a": {"b": 5, "c": 5}}}}), *rows) == ["setup"]
    assert rules(plant(parts, {"M": {"setup": {"a": {"b": 5}, "b": {"a": 5}}}}), *rows) == ["setup"]


def test_a_setup_pauses_in_downtime():
    shop = plant(PAIR, {"M": {"setup": {"a": {"b": 2}}, "unavailable": [[2, 5]]}})
    assert rules(shop, row("a", 1, "M", 0, 1), row("b", 1, "M", 6, 7)) == []
    assert rules(shop, row("a", 1, "M", 0, 1), row("b", 1, "M", 5, 6)) == ["setup"]


def test_work_pauses_for_any_of_its_resources():
    shop = plant({"a": [step(["M", "T"], 3)]}, {"M": {"unavailable": [[1, 3]]}, "T": {"unavailable": [[2, 4]]}})
    assert rules(shop, row("a", 1, ["M", "T"], 0, 6)) == []
    assert rules(shop, row("a", 1, ["M", "T"], 2, 7)) == []
    assert rules(shop, row("a", 1, ["M", "T"], 0, 5)) == ["duration"]


def test_a_window_that_repeats_for_a_very_long_time():
    shop = plant({"a": [step("M", 20)]}, {"M": {"unavailable": [{"from": 0, "to": 0.001, "every": 0.002}]}})
    assert rules(shop, row("a", 1, "M", 800_000_000, 800_000_040)) == []
    assert rules(shop, row("a", 1, "M", 800_000_000, 800_000_020)) == ["duration"]
    assert rules(shop, row("a", 1, "M", 0, 400_000_000)) == ["duration"]


def test_working_time_agrees_with_counting_ticks():
    dice = random.Random(1)
    for _ in range(300):
        repeats = [(dice.randrange(30), dice.randrange(4), dice.randint(4, 9)) for _ in range(dice.randrange(3))]
        outages = [(start, start + dice.randrange(9)) for start in dice.sample(range(80), 3)]
        windows = [(at, at + span, every) for at, span, every in repeats]
        down = {tick for start, end in outages for tick in range(start, end)}
        start, end = sorted(dice.sample(range(100), 2))
        work = len(set(range(start, end)) - down)
        finish = max(set(range(start, end)) - down, default=start - 1) + 1
        assert Downtime([], outages).end_of(start, work) == finish
        down |= {tick for at, span, every in repeats for tick in range(at, 100) if (tick - at) % every < span}
        layered = Downtime(windows, outages[:1]).joined(Downtime((), outages[1:]))
        left = set(range(start, end)) - down
        assert layered.working_time(start, end) == len(left)
        assert layered.end_of(start, len(left)) == max(left, default=start - 1) + 1
