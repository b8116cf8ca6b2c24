"""Each policy on plants whose every time can be worked out by hand."""

import pytest

from retakt.controller import Policy, Settings
from retakt.controller.online.core import Controller
from retakt.models import InputError, Plant
from support.runs import ONE_TRIP, TWO_MILLS, changed, op, orders, rows, run, triggers

# While `First` is on the machine, the others arrive and queue. Each rule then takes them in an order of its own.
QUEUE = {
    "resources": {"M": {}, "N": {"capacity": 4}},
    "parts": {
        "first": [op("M", 10)],
        "early": [op("M", 4)],
        "short": [op("M", 1), op("N", 4)],
        "long": [op("M", 3), op("N", 20)],
        "urgent": [op("M", 2)],
    },
    "orders": [
        {"id": "First", "part": "first"},
        {"id": "Urgent", "part": "urgent", "release": 4, "due": 11},
        {"id": "Long", "part": "long", "release": 3, "due": 60},
        {"id": "Short", "part": "short", "release": 2, "weight": 9},
        {"id": "Early", "part": "early", "release": 1, "due": 50},
    ],
}
BREAKDOWN = {"at": 1, "breakdown": "Fast", "duration": 100}


@pytest.mark.parametrize(
    ("policy", "order"),
    [
        ("fifo", "Early Short Long Urgent"),
        ("spt", "Short Urgent Long Early"),
        ("mwkr", "Long Short Early Urgent"),
        ("edd", "Urgent Early Long Short"),
        (Policy("heavy", rule=lambda job: -job.weight * job.release), "Short Urgent Long Early"),
    ],
)
def test_a_rule_orders_the_queue(policy, order):
    operations = sorted(run(QUEUE, policy=policy).executed.operations, key=lambda row: row.start)
    assert [row.job[:-2] for row in operations if row.resources == ("M",)] == ["First", *order.split()]


def test_a_rule_takes_the_nearest_vehicle():
    plant = changed(ONE_TRIP, "transport", vehicles={"Far": "M", "Near": "D"})
    assert [row.vehicle for row in run(plant, policy="fifo").executed.transfers] == ["Near"]


def test_a_rule_holds_back_a_job_that_would_deadlock():
    plant = {
        "resources": {"M": {"output_buffer": 0}, "N": {"output_buffer": 0}},
        "parts": {"P": [op("M", 1), op("N", 2)], "Q": [op("N", 1), op("M", 3)]},
        "orders": orders(A="P", B="Q"),
    }
    assert run(plant, policy="spt").makespan == 7


def test_a_rule_goes_round_a_broken_machine_at_once():
    assert rows(run(TWO_MILLS, BREAKDOWN, policy="fifo", think=5)) == [("Fast", 0, 110), ("Slow", 1, 36)]


def test_a_rule_that_gives_no_number_is_named():
    with pytest.raises(InputError, match="a rule must give a number, and gives 'A#1'"):
        run(TWO_MILLS, policy=Policy("mine", rule=lambda job: job.id))


def test_periodic_waits_for_its_period():
    result = run(TWO_MILLS, BREAKDOWN, policy="periodic", period=25)
    assert rows(result) == [("Fast", 0, 110), ("Slow", 25, 60)]
    assert triggers(result)[0] == (25, "period")


def test_periodic_gets_the_others_out_after_a_breakdown_for_good():
    result = run(TWO_MILLS, BREAKDOWN | {"duration": "forever"}, policy="periodic", period=25, unfinished=["A#1"])
    assert rows(result, "A#2") == [("Slow", 25, 60)]


def test_a_policy_answers_only_what_it_names():
    rush = {"at": 2, "order": {"id": "B", "part": "P"}}
    deaf, heeding = (run(TWO_MILLS, BREAKDOWN, rush, policy=Policy("mine", [each])) for each in ("drift", "breakdown"))
    assert (triggers(deaf)[0], rows(deaf, "A#2")) == ((2, "order"), [("Fast", 110, 120)])
    assert (triggers(heeding)[0], rows(heeding, "A#2")) == ((1, "breakdown"), [("Slow", 1, 36)])


def test_clairvoyant_keeps_off_a_machine_that_will_break():
    result = run(TWO_MILLS, BREAKDOWN | {"estimate": 1}, policy="clairvoyant")
    assert (result.makespan, result.planned_value, result.planned_bound) == (70, 70, 70)


def test_clairvoyant_sends_a_vehicle_ahead_of_an_order_and_skips_what_is_cancelled():
    plant = changed(ONE_TRIP, "transport", vehicles={"V": "M"})
    events = {"at": 15, "cancel": "A"}, {"at": 20, "order": {"id": "B", "part": "P"}}
    assert rows(run(plant, *events, policy="clairvoyant")) == [("M", 30, 35)]


@pytest.mark.parametrize("seed", range(5))
def test_clairvoyant_plans_the_times_that_all_policies_meet(seed):
    plant = QUEUE | {"objective": "flow_time"}
    random = {"processing": {"cv": 0.5}, "rework": {"M": 0.3}, "failures": {"M": {"mtbf": 15, "mttr": 1}}}
    best, *others = (run(plant, random=random, seed=seed, policy=each) for each in ("clairvoyant", "offline", "spt"))
    for other in others:
        assert best.planned_bound <= other.value
        assert sorted(map(repr, best.durations)) == sorted(map(repr, other.durations))
        assert all(one == two for one, two in zip(best.outages, other.outages, strict=False))
    assert best.value == best.planned_value


def test_the_clairvoyant_obeys_a_pin_that_a_later_one_replaces():
    plant = TWO_MILLS | {"orders": [{"id": "A", "part": "P", "release": 5}]}
    pins = {"at": 1, "pin": "A", "step": 1}, {"at": 2, "pin": "A", "step": "gently"}
    assert rows(run(plant, *pins, policy="clairvoyant")) == [("Slow", 5, 40)]


@pytest.mark.parametrize(("price", "moved"), [(0, 1), (0.05, 1), (0.2, 0)])
def test_a_revision_must_pay_for_what_it_moves(price, moved):
    # Waiting for the fast mill ends at 40, and taking the slow one at 36: a gain of 4 in the 35 to come.
    (revision,) = run(TWO_MILLS, BREAKDOWN | {"duration": 20}, price=price).revisions
    assert (revision.moved, revision.reassigned, revision.value) == (moved, moved, 36 if moved else 40)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Policy("mine", ["brakedown"]), "did you mean 'breakdown'"),
        (lambda: Settings(policy=Policy("fifo")), "give yours another name"),
        (lambda: Settings(price=-1), "price of change"),
        (lambda: Settings(period=0), "period"),
        (lambda: Controller(Plant.model_validate(TWO_MILLS), Settings(policy="clairvoyant")), "only for run and"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
