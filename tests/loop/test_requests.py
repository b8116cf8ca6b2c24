"""The operator's say: cancel, hold, release, pin and change."""

import pytest

from support.runs import BYPASS, LINE, ONE_TRIP, TWO_MILLS, changed, op, orders, refusals, rows, run, triggers

either_policy = pytest.mark.parametrize("policy", ["reactive", "offline"])

ONE_JOB = TWO_MILLS | {"orders": [{"id": "A", "part": "P", "release": 5}]}
DUE = {
    "resources": {"M": {}},
    "parts": {"P": [op("M", 10)]},
    "objective": "tardiness",
    "orders": [{"id": name, "part": "P", "due": due} for name, due in (("A", 10), ("B", 20), ("C", 30))],
}
# B needs the machine that A is on, so A must not wait for B's.
CROSSING = {
    "resources": {"M": {"output_buffer": 0}, "N": {"output_buffer": 0}, "Spare": {}},
    "parts": {"P": [op("M", 4), {"one_of": [op("N", 1), op("Spare", 2)]}], "Q": [op("N", 4), op("M", 1)]},
    "orders": orders(A="P", B="Q"),
}


def order_of_jobs(result):
    return "".join(row.job[0] for row in result.executed.operations)


@either_policy
def test_a_cancelled_job_ends_its_operation_and_counts_in_no_measure(policy):
    result = run(LINE, {"at": 1, "cancel": "A"}, policy=policy)
    assert rows(result) == [("Saw", 0, 4), ("Saw", 5, 8)]
    assert (result.completed, result.makespan, result.flow_time) == (1, 8, 3)


@either_policy
def test_the_plan_closes_up_over_a_job_that_never_starts(policy):
    result = run(DUE, {"at": 1, "cancel": "B#1"}, policy=policy)
    assert (order_of_jobs(result), result.makespan) == ("AC", 20)


@pytest.mark.parametrize(("plant", "taken_off"), [(ONE_TRIP, 10), (BYPASS, 4)], ids=["travel", "paths"])
def test_a_job_that_is_cancelled_on_a_vehicle_is_taken_off_at_the_end_of_the_move(plant, taken_off):
    (transfer,) = run(plant, {"at": 3, "cancel": "A"}).executed.transfers
    assert (transfer.aborted, transfer.drop) == (True, taken_off)


@either_policy
def test_a_held_job_ends_its_operation_and_blocks_its_host(policy):
    result = run(LINE, {"at": 1, "hold": "A", "duration": 9}, policy=policy)
    assert (rows(result, "A#1"), rows(result, "B#1")) == ([("Saw", 0, 4), ("Mill", 10, 16)], [("Saw", 10, 13)])
    assert triggers(result) == [(1, "hold")]


def test_others_overtake_a_held_job():
    assert order_of_jobs(run(DUE, {"at": 1, "hold": "B", "duration": 19})) == "ACB"


def test_an_open_hold_lasts_until_the_release():
    result = run(DUE, {"at": 1, "hold": "B"}, {"at": 42, "release": "B"})
    assert (order_of_jobs(result), rows(result, "B#1")) == ("ACB", [("M", 42, 52)])
    assert [revision.held for revision in result.revisions] == [{"B#1": "it is on hold"}, None]
    assert [(hold.start, hold.end) for hold in result.holds] == [(1, 42)]


@either_policy
@pytest.mark.parametrize(
    ("second", "start"),
    [({"release": "A"}, 7), ({"hold": "A", "duration": 1}, 20), ({"hold": "A", "duration": 30}, 37)],
)
def test_a_release_cuts_a_hold_short_and_a_second_hold_can_only_lengthen_it(policy, second, start):
    result = run(ONE_JOB, {"at": 0, "hold": "A", "duration": 20}, {"at": 7, **second}, policy=policy)
    assert rows(result) == [("Fast", start, start + 10)]


@either_policy
def test_an_open_hold_that_leaves_another_job_no_way_is_refused(policy):
    result = run(LINE, {"at": 1, "hold": "A"}, policy=policy)
    assert refusals(result) == [("hold", "A#1", "B#1 would have no way forward: A#1 blocks Saw")]
    assert result.makespan == 10


@either_policy
@pytest.mark.parametrize("step", [2, "gently"])
def test_a_pin_takes_a_step_by_number_or_id(policy, step):
    assert rows(run(ONE_JOB, {"at": 1, "pin": "A", "step": step}, policy=policy)) == [("Slow", 5, 40)]


def test_a_pin_binds_the_plant_before_the_revision_arrives():
    assert rows(run(ONE_JOB, {"at": 4, "pin": "A", "step": 2}, think=3)) == [("Slow", 7, 42)]


def test_a_pinned_job_waits_for_its_broken_machine():
    events = {"at": 1, "pin": "A", "step": 1}, {"at": 2, "breakdown": "Fast", "duration": 98}
    assert rows(run(ONE_JOB, *events)) == [("Fast", 100, 110)]


def test_a_pin_that_would_deadlock_is_refused():
    result = run(CROSSING, {"at": 1, "pin": "A", "step": 2})
    assert refusals(result) == [("pin", "A#1", "with the pin, there is no plan: the parts block one another for good")]
    assert (result.pins, result.makespan) == ([], 6)


@pytest.mark.parametrize("at", [0.5, 1], ids=["earlier", "at the same time"])
def test_a_harmless_pin_is_not_refused_along_with_it(at):
    plant = changed(CROSSING, "resources", Saw={}, Fast={}, Slow={}) | {"orders": orders(A="P", B="Q", C="R")}
    plant = changed(plant, "parts", R=[op("Saw", 4), *TWO_MILLS["parts"]["P"]])
    result = run(plant, {"at": at, "pin": "C", "step": 3}, {"at": 1, "pin": "A", "step": 2})
    assert [job for _, job, _ in refusals(result)] == ["A#1"]
    assert rows(result, "C#1")[1] == ("Slow", 4, 39)


@pytest.mark.parametrize(
    ("events", "refusal"),
    [
        ([{"at": 6, "pin": "A", "step": 2}], ("pin", "A#1", "it can no longer get to step 2")),
        ([{"at": 1, "release": "A"}], ("release", "A#1", "it is not on hold")),
        ([{"at": 15, "cancel": "A"}], ("cancel", "A#1", "it is complete")),
        ([{"at": 1, "cancel": "A"}, {"at": 2, "hold": "A"}], ("hold", "A#1", "it is cancelled")),
    ],
)
def test_a_request_that_can_have_no_effect_is_refused(events, refusal):
    plant = ONE_JOB | {"orders": [*ONE_JOB["orders"], {"id": "Late", "part": "P", "release": 50}]}
    assert refusals(run(plant, *events)) == [refusal]


@pytest.mark.parametrize(("policy", "order", "tardiness"), [("reactive", "ACB", 10), ("offline", "ABC", 50)])
def test_a_change_counts_in_the_measure_and_reactive_answers_it(policy, order, tardiness):
    result = run(DUE, {"at": 1, "change": "C", "due": 20, "weight": 5}, policy=policy)
    assert (order_of_jobs(result), result.tardiness) == (order, tardiness)


def test_a_change_keeps_what_it_does_not_name():
    plant = changed(DUE, "parts", P=[op("M", 40)]) | {"orders": DUE["orders"][:1]}
    assert run(plant, {"at": 1, "change": "A", "weight": 2}, {"at": 2, "change": "A", "due": 15}).tardiness == 50


@either_policy
def test_a_pin_to_a_machine_that_is_lost_is_refused(policy):
    events = {"at": 1, "breakdown": "Slow", "duration": "forever"}, {"at": 2, "pin": "A", "step": "gently"}
    result = run(ONE_JOB, *events, policy=policy)
    assert refusals(result) == [("pin", "A#1", "it would have no way forward: Slow is broken with no repair in sight")]
    assert rows(result) == [("Fast", 5, 15)]


def test_a_pin_that_was_agreed_to_outlasts_a_breakdown():
    events = {"at": 1, "pin": "A", "step": 2}, {"at": 2, "breakdown": "Slow", "duration": 8, "estimate": "unknown"}
    result = run(ONE_JOB, *events)
    assert (refusals(result), rows(result)) == ([], [("Slow", 10, 45)])


@either_policy
def test_a_new_pin_replaces_only_those_that_rule_it_out(policy):
    plant = changed(ONE_JOB, "parts", P=ONE_JOB["parts"]["P"] + [{"one_of": [op("Fast", 1), op("Slow", 2)]}])
    result = run(plant, *({"at": at, "pin": "A", "step": step} for at, step in ((1, 2), (2, 4), (3, 1))), policy=policy)
    assert (refusals(result), rows(result)) == ([], [("Fast", 5, 15), ("Slow", 15, 17)])
    assert [pin.step for pin in result.pins] == [4, 1]
