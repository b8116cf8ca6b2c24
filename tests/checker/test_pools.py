"""Pools, handovers, attended operations, and units that break down."""

import pytest
from checker.sketches import (
    broken,
    closed,
    move,
    outage,
    plant,
    row,
    rules,
    run,
    said,
    schedule,
    step,
    transfer,
    transport,
)

CREW = {"Crew": ["Early", "Late"]}
SHIFTS = {"Early": closed([4, 10]), "Late": closed([0, 5], [12, 20])}


def handed(use, start, end, *handovers, job="a"):
    return row(
        job, 1, use, start, end, handovers=[{"at": at, "from": one, "to": other} for at, one, other in handovers]
    )


@pytest.mark.parametrize(
    ("use", "expected"),
    [
        (["M", "Late", "Early"], []),
        (["M", "Early", "Late"], []),
        (["M", "Crew", "Early"], ["resources"]),
        (["M", "Late", "Late"], ["resources"]),
        (["Early", "M", "Late"], ["resources"]),
        (["M", "Early"], ["resources"]),
    ],
)
def test_a_member_has_the_place_of_its_pool(use, expected):
    shop = plant({"a": [step(["M", "Crew", "Early"], 2)]}, pools=CREW)
    assert rules(shop, row("a", 1, use, 0, 2)) == expected


@pytest.mark.parametrize(
    ("end", "handovers", "cause"),
    [
        (16, [], None),
        (11, [(4, "Early", "Late")], None),
        (11, [(5, "Early", "Late")], None),
        (16, [(10, "Early", "Late"), (12, "Late", "Early")], None),
        (12, [(3, "Early", "Late")], "is not paused for Early then"),
        (17, [(11, "Early", "Late")], "is not paused for Early then"),
        (16, [(16, "Early", "Late")], "lasts from 0 to 16"),
        (11, [(5, "Late", "Early")], "Late does not have it then"),
        (10, [(4, "Early", "Other")], "Other is no other member"),
        (10, [(4, "M", "Late")], "Late is no other member"),
        (10, [(5, "Early", "Late")], "takes 10, but gets 9"),
    ],
)
def test_a_paused_operation_is_handed_over(end, handovers, cause):
    shop = plant({"a": [step(["M", "Crew"], 10)]}, SHIFTS | {"Other": {}}, pools=CREW)
    result = schedule(handed(["M", "Early"], 0, end, *handovers))
    assert cause in said(shop, result) if cause else broken(shop, result) == []


def test_only_an_operation_that_may_pause_is_handed_over():
    shop = plant({"a": [step(["M", "Crew"], 10, when_closed="run")]}, SHIFTS, pools=CREW)
    assert "when_closed: run" in said(shop, schedule(handed(["M", "Early"], 0, 10, (5, "Early", "Late"))))


@pytest.mark.parametrize(
    ("member", "start", "expected"), [("Early", 10, []), ("Late", 5, ["capacity"]), ("Late", 11, [])]
)
def test_each_member_is_occupied_while_it_has_the_operation(member, start, expected):
    shop = plant({"a": [step("Crew", 10)], "b": [step("Crew", 1)]}, SHIFTS, pools=CREW)
    assert (
        rules(shop, handed(["Early"], 0, 11, (5, "Early", "Late")), row("b", 1, member, start, start + 1)) == expected
    )


def test_a_host_is_not_handed_over_if_the_part_would_have_to_move():
    shop = plant({"a": [step("Crew", 10)]}, SHIFTS, pools=CREW, transport=transport(["Early", "Late"], 0))
    rows = transfer("a", "Store", "Early", 0, 0), move("Store", "Early", 0, 0)
    assert rules(shop, *rows, row("a", 1, "Early", 0, 16)) == []
    assert "would have to move" in said(shop, schedule(*rows, handed(["Early"], 0, 11, (5, "Early", "Late"))))


@pytest.mark.parametrize(("start", "expected"), [(4, []), (3.999, ["capacity"])])
def test_those_who_attend_are_free_after_so_much_working_time(start, expected):
    shop = plant(
        {"a": [step(["M", "T"], 6, attended=2)], "b": [step("T", 1)]}, {"M": closed([1, 3]), "T": closed([6, 9])}
    )
    assert rules(shop, row("a", 1, ["M", "T"], 0, 8), row("b", 1, "T", start, start + 1)) == expected


def test_one_who_has_gone_hands_nothing_over():
    shop = plant({"a": [step(["M", "Crew"], 10, attended=3)]}, SHIFTS, pools=CREW)
    assert rules(shop, handed(["M", "Early"], 0, 10, (5, "Early", "Late"))) == ["handover"]
    assert rules(shop, handed(["M", "Early"], 2, 13, (5, "Early", "Late"))) == []


TWO_UNITS = plant({"a": [step("M", 4)], "b": [step("M", 4)]}, {"M": {"capacity": 2}})


def two(first, second, *outages):
    executed = schedule(row("a", 1, "M", *first), row("b", 1, "M", *second))
    return run(executed, outages, completed=2, flow_time=first[1] + second[1])


def test_a_broken_unit_is_not_taken():
    unit = outage("M", 1, 3, unit=True)
    assert broken(TWO_UNITS, two((0, 4), (3, 7), unit)) == broken(TWO_UNITS, two((0, 4), (1, 5), unit)) == []
    assert said(TWO_UNITS, two((0, 4), (2, 6), unit)) == "at 2 M has 1 of its 2 units broken, but 2 in use with b#1"


def test_a_unit_that_breaks_under_an_operation_stops_that_alone():
    stop = outage("M", 1, 3, unit=True, job="a#1", step=1)
    assert broken(TWO_UNITS, two((0, 6), (0, 4), stop)) == []
    assert broken(TWO_UNITS, two((0, 4), (0, 4), stop)) == broken(TWO_UNITS, two((0, 6), (0, 6), stop)) == ["duration"]
    for wrong in (
        two((3, 7), (0, 4), stop),
        two((0, 6), (0, 4), stop | {"step": 2}),
        two((0, 6), (0, 4), stop | {"unit": None}),
    ):
        assert broken(TWO_UNITS, wrong) == ["outage"]


def test_an_operation_whose_unit_broke_can_be_handed_over():
    shop = plant({"a": [step("Crew", 4)]}, {"Early": {"capacity": 2}}, pools=CREW)
    executed = schedule(handed(["Early"], 0, 5, (2, "Early", "Late")))
    assert broken(shop, run(executed, [outage("Early", 1, 9, unit=True, job="a#1", step=1)])) == []
    assert broken(shop, run(executed, [outage("Early", 1, 9, unit=True)])) == ["handover"]
