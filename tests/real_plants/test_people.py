"""Pools, handovers, attendance and setters."""

import pytest

from retakt.controller import solve
from retakt.models import InputError, Plant
from support.runs import changed, op, orders, planned, refusal, rows, run, times


def shift(start, end):
    return {"unavailable": [{"from": end, "to": start, "every": 24}]}


CREW = {
    "resources": {"M": {}, "N": {}, "Early": shift(0, 8), "Late": shift(8, 16)},
    "pools": {"Crew": ["Early", "Late"]},
    "orders": orders(A="P"),
}
SETUPS = {"setup": {"*": {"*": 2}}}


def making(*steps, **more):
    return CREW | {"parts": {"P": list(steps)}} | more


def handovers(schedule):
    return [(each.at, each.origin, each.target) for row in schedule.operations for each in row.handovers or ()]


@pytest.mark.parametrize("use", [["M", "Crew"], "Crew"])
def test_the_next_shift_takes_over(use):
    schedule = planned(making(op(use, 20)))
    assert (times(schedule), schedule.operations[0].resources[-1]) == ([(0, 28)], "Early")
    assert handovers(schedule) == [(8, "Early", "Late"), (24, "Late", "Early")]


def test_whoever_has_handed_over_is_free_for_other_work():
    plant = making(op(["M", "Crew"], 16), orders=[*orders(A="P"), {"id": "B", "part": "Q", "release": 8}])
    plant = changed(changed(plant, "parts", Q=[op(["N", "Crew"], 3)]), "resources", Other=shift(8, 16))
    schedule = planned(changed(plant, "pools", Crew=["Early", "Late", "Other"]))
    assert times(schedule) == [(0, 16), (8, 11)]
    assert {schedule.operations[1].resources[1], handovers(schedule)[0][2]} == {"Late", "Other"}


def test_an_operation_that_overruns_its_shift_is_taken_over_with_no_new_plan():
    result = run(making(op(["M", "Crew"], 7)), {"at": 1, "breakdown": "M", "duration": 3}, policy="offline")
    assert (rows(result), handovers(result.executed)) == ([("M", 0, 10)], [(8, "Early", "Late")])


def test_a_colleague_stands_in_for_one_who_falls_ill():
    plant = changed(making(op(["M", "Crew"], 6)), "resources", Late=shift(0, 8))
    result = run(plant, {"at": 2, "breakdown": "Early", "duration": "forever"})
    assert (rows(result), handovers(result.executed)) == ([("M", 0, 6)], [(2, "Early", "Late")])


def test_a_small_delay_past_the_end_of_a_shift_brings_another_member():
    plant = making(op("N", 7.9), op(["M", "Crew"], 4))
    late = run(plant, random={"processing": {"cv": 0.05}}, seed=2)
    assert 8 < rows(late)[0][2] < 9
    assert (late.executed.operations[1].resources, rows(late)[1][1]) == (("M", "Late"), rows(late)[0][2])


def test_seats_that_compete_for_one_member_are_all_filled():
    resources = {name: {} for name in "Mabc"}
    pools = {"Any": ["a", "b"], "Welders": ["a", "c"], "Fitters": ["a", "c"]}
    schedule = planned(making(op(["M", "Any", "Welders", "Fitters"], 1), resources=resources, pools=pools))
    assert schedule.operations[0].resources[1] == "b"


def test_a_pool_of_machines_is_a_choice_between_them():
    plant = making(op("Mills", 3), pools={"Mills": ["M", "N"]}, orders=[{"id": "A", "part": "P", "quantity": 4}])
    plant = changed(plant, "resources", M=SETUPS | {"set_up_for": "other"})
    assert planned(plant).makespan == 8


def test_one_person_keeps_two_machines_going():
    plant = making({"one_of": [op([name, "Early"], 6, attended=1) for name in "MN"]}, orders=orders(A="P", B="P"))
    assert times(planned(plant)) == [(0, 6), (1, 7)]


def test_an_unattended_run_goes_on_after_its_operator_has_left():
    plant = making(op(["M", "Early"], 10, attended=1), orders=[{"id": "A", "part": "P", "release": 7.5}])
    assert times(planned(plant)) == [(7.5, 33.5)]
    plant["parts"]["P"][0]["when_closed"] = "run"  # loading is not left half done
    assert times(planned(plant)) == [(24, 34)]


def test_rework_does_not_call_the_operator_back():
    result = run(making(op(["M", "Early"], 3, attended=2)), random={"rework": {"M": 0.8}}, seed=1)
    assert rows(result)[0][2] == result.durations[0].time > 8


def test_setups_wait_for_their_setter():
    mill = SETUPS | {"setup_by": "Late", "set_up_for": "other"}
    plant = making({"one_of": [op("M", 3), op("N", 3)]}, orders=orders(A="P", B="P"))
    schedule = planned(changed(plant, "resources", M=mill, N=mill | {"set_up_for": "P"}))
    assert (schedule.makespan, schedule.setups) == (6, [])
    schedule = planned(
        changed(plant, "parts", P=[op("M", 3), op("N", 3)]) | {"resources": CREW["resources"] | {"M": mill, "N": mill}}
    )
    assert [(row.by, row.start, row.end) for row in schedule.setups] == [("Late", 8, 10), ("Late", 10, 12)]


def test_a_search_that_knows_no_pools_says_so():
    with pytest.raises(InputError, match="the search 'astar' does not take pools; use auto"):
        solve(Plant.model_validate(making(op("Crew", 1))), algorithm="astar")


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (making(op("M", 1), pools={"Crew": ["Erly"]}), "pools.Crew.0: unknown resource 'Erly'; did you mean 'Early'?"),
        (making(op("M", 1), pools={"M": ["N"]}), "pools.M: the pool 'M' has the name of a resource"),
        (
            making(op(["M", "Crew", "Crew", "Crew"], 1)),
            "parts.P.0.use.1: the step needs 3 units of 'Crew', which has 2",
        ),
        (making(op(["M", "Crew", "Crew"], 1)), "parts.P.0.use: the repeating windows of M and Crew leave this step no"),
        (
            changed(making(op("M", 1)), "resources", M={"setup_by": "Crew"}),
            "resources.M.setup_by: 'setup_by' goes with",
        ),
        (
            changed(making(op("M", 1)), "resources", M=SETUPS | shift(0, 8) | {"setup_by": "Late"}),
            "resources.M.setup_by: 'Late' never",
        ),
    ],
)
def test_what_cannot_be_is_refused(plant, message):
    assert refusal(plant).startswith(message)
