"""Batches, and setups from a first family or by a setter."""

import pytest
from checker.sketches import broken, closed, outage, plant, row, rules, run, said, schedule, step

TOGETHER = ["Oven", "T"]


def ovens(times, families="xxxx", **oven):
    parts = {
        name: [step(TOGETHER, time, family=family)] for name, time, family in zip("abcd", times, families, strict=False)
    }
    return plant(parts, {"Oven": {"batch": 2} | oven, "T": {"capacity": oven.get("capacity", 1)}})


def baked(*spans):
    return [row(name, 1, TOGETHER, *span) for name, span in zip("abcd", spans, strict=False)]


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([(0, 5), (0, 5)], set()),
        ([(0, 3), (3, 8)], set()),
        ([(0, 3), (0, 3)], {"duration"}),
        ([(0, 5), (5, 10)], {"duration"}),
        ([(0, 3), (0, 5)], {"batch", "capacity"}),
        ([(2, 5), (0, 5)], {"capacity"}),
        ([(0, 5, 6), (0, 5)], {"batch"}),
    ],
)
def test_a_batch_starts_and_ends_together_on_one_unit_of_each(spans, expected):
    assert set(rules(ovens([3, 5]), *baked(*spans))) == expected


def test_a_batch_has_one_family_and_a_size():
    from_families = schedule(*baked((0, 5), (0, 5)))
    assert "as they differ in family" in said(ovens([5, 5], "xy"), from_families, "batch")
    assert "a batch takes at most 2" in said(ovens([5, 5, 5]), schedule(*baked(*[(0, 5)] * 3)), "batch")


def test_two_batches_at_once_each_need_a_job_of_their_length():
    rows = baked(*[(0, 5)] * 4)
    assert rules(ovens([5, 5, 3, 3], capacity=2), *rows) == []
    assert rules(ovens([5, 3, 3, 3], capacity=2), *rows) == ["duration"]


def test_in_a_run_a_batch_lasts_for_its_longest_and_stops_as_one():
    shop, figures = ovens([3, 5], capacity=2), {"completed": 2, "flow_time": 14}
    executed = schedule(*baked((0, 7), (0, 7)))
    stop, longer = outage("T", 1, 3, unit=True, job="a#1", step=1), [{"job": "a#1", "step": 1, "time": 7}]
    assert broken(shop, run(executed, durations=longer, **figures)) == []
    assert broken(shop, run(executed, [stop], **figures)) == []
    assert broken(ovens([5, 7], capacity=2), run(executed, [stop], **figures)) == []
    assert broken(shop, run(executed, cancellations=[{"job": "a#1", "at": 1}], durations=longer)) == []
    assert broken(shop, run(executed, **figures)) == ["duration"]


@pytest.mark.parametrize(("start", "expected"), [(2, []), (1, ["setup"])])
def test_a_batch_needs_one_setup_from_the_first_family(start, expected):
    shop = ovens([3, 3], setup={"*": {"*": 2}, "x": {"x": 1}}, set_up_for="y")
    assert rules(shop, *baked(*[(start, start + 3)] * 2)) == expected


def test_a_running_job_overrides_the_first_family():
    orders = [{"id": "a", "part": "a", "running": {"step": 1, "left": 1}}, {"id": "b", "part": "b"}]
    shop = plant(
        {"a": [step("M", 3)], "b": [step("M", 3)]}, {"M": {"setup": {"*": {"*": 2}}, "set_up_for": "b"}}, orders
    )
    assert rules(shop, row("a", 1, "M", 0, 1), row("b", 1, "M", 3, 6)) == []
    assert rules(shop, row("a", 1, "M", 0, 1), row("b", 1, "M", 1, 4)) == ["setup"]


SET_BY_CREW = plant(
    {"a": [step("M", 2)], "b": [step("M", 2)], "c": [step("Late", 1)]},
    {"M": {"setup": {"*": {"*": 2}, "z": {"b": 3}}, "setup_by": "Crew"}, "Early": closed([3, 4]), "Other": {}},
    pools={"Crew": ["Early", "Late"]},
)
JOBS = row("a", 1, "M", 1, 3), row("b", 1, "M", 9, 11), row("c", 1, "Late", 6, 7)


def setups(*rows):
    rows = [dict(zip(("family", "by", "start", "end"), each, strict=True), resource="M") for each in rows]
    return schedule(*JOBS, setups=rows or None)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("b", "Late", 3, 5)], None),
        ([("b", "Early", 3, 6)], None),
        ([], "needs a setup of 2 by Crew from 'a' to 'b' before b#1 starts at 9, but 'setups' lists none"),
        ([("b", "Early", 3, 5)], "takes 2 after 'a', but gets 1 outside the downtime of M and Early"),
        ([("b", "Late", 3, 6)], "takes 2 after 'a', but gets 3"),
        ([("b", "Late", 5, 7)], "Late has room for 1"),
        ([("b", "Other", 3, 5)], "is done by Other, but needs Crew"),
        ([("b", "Late", 2, 4)], "overlaps a#1"),
        ([("z", "Late", 3, 5)], "lists none"),
        ([("z", "Late", 3, 5), ("b", "Early", 6, 9)], "is not needed for b#1"),
        ([("a", "Late", 0, 1), ("b", "Late", 3, 5)], "has no family yet"),
        ([("b", "Late", 3, 5), ("a", "Late", 11, 13)], "no operation follows"),
    ],
)
def test_a_setup_takes_its_setter(rows, cause):
    assert cause in said(SET_BY_CREW, setups(*rows)) if cause else broken(SET_BY_CREW, setups(*rows)) == []


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("z", "Late", 3, 5), ("b", "Early", 6, 9), ("a", "Late", 11, 13)], []),
        ([("z", "Late", 3, 5), ("b", "Early", 6, 8)], ["setup"]),
        ([("b", "Late", 3, 5), ("z", "Early", 6, 8)], ["setup"]),
        ([("b", "Late", 3, 5), ("b", "Early", 4, 6)], ["setup"]),
        ([("b", "Late", 3, 5), ("a", "Late", 11, 12)], ["setup"]),
    ],
)
def test_a_run_may_have_setups_that_were_made_in_vain(rows, expected):
    assert broken(SET_BY_CREW, run(setups(*rows), completed=3, flow_time=21)) == expected


def test_only_setups_with_a_setter_are_listed():
    listed = [{"resource": "M", "family": "a", "by": "M", "start": 0, "end": 1}]
    assert rules(plant({"a": [step("M", 2)]}), row("a", 1, "M", 1, 3), setups=listed) == ["setup"]
