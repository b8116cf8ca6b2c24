"""Commands, reports and receipts, one by one."""

import pytest

from retakt.controller.dispatch.dispatcher import Dispatcher
from retakt.models.schema.schedule import ONE_AT_A_TIME
from support.rig import ZERO, commands
from support.runs import BYPASS, LINE, TWO_MILLS, changed, op, orders, rows

ONE = {"resources": {"M": {}}, "parts": {"P": [op("M", 10, id="cut")]}, "orders": orders(A="P")}
EMPTY = ONE | {"orders": []}
A1 = "process:A#1:1"


def test_a_command_says_all_that_its_device_needs(rig):
    made = rig(ONE | {"time_unit": "min"})
    (command,) = (content for topic, content in made.turn() if topic == "devices/M/command")
    assert command == {
        "type": "command",
        "run": made.controller.following,
        "action": A1,
        "kind": "process",
        "device": "M",
        "job": "A#1",
        "part": "P",
        "items": 1,
        "step": 1,
        "operation": "cut",
        "resources": ["M"],
        "seconds": 600,
    }


def test_a_command_is_repeated_until_it_is_answered_and_then_only_asked_after(rig):
    made = rig(ONE)
    assert [commands(made.turn(seconds)) for seconds in (0, 0.1, 0.2)] == [[A1], [], [A1]]
    made.report("M", "started", action=A1)
    made.restart()
    later = [each for _ in range(30) for each in made.turn(1)]
    assert (commands(later), set(commands(later, "query"))) == ([], {A1})
    made.report("M", "finished", action=A1)
    assert rows(made.checked_run()) == [("M", 0, pytest.approx(30.3, abs=0.002))]


def test_a_silent_device_is_a_problem_until_it_answers(rig):
    made = rig(ONE)
    made.turn(), made.turn(11)
    assert made.gateway.problem == "no answer from M"
    made.report("M", "accepted", action=A1)
    assert made.gateway.problem is None


def test_a_device_that_falls_silent_at_work_is_a_problem_once_that_is_overdue(rig):
    made = rig(ONE)
    made.turn()
    made.report("M", "started", action=A1)
    made.turn(19)
    assert made.gateway.problem is None
    made.turn(2)
    assert made.gateway.problem == "no answer from M"


def test_a_command_comes_again_if_its_device_accepts_it_and_falls_silent(rig):
    made = rig(ONE)
    made.turn()
    made.report("M", "accepted", action=A1)
    assert [commands(made.turn(6)) for _ in range(2)] == [[], [A1]]


def test_no_device_can_answer_for_another(rig):
    made = rig(LINE)
    made.turn()
    made.report("Mill", "accepted", action=A1)
    assert commands(made.turn(1)) == [A1]


def test_a_place_that_had_to_wait_does_not_undo_a_later_one(rig):
    made = rig(changed(BYPASS, "transport", vehicles={"V": "a", "W": "x"}) | {"orders": []})
    for vehicle, node in [("V", "x"), ("V", "b"), ("W", "e")]:
        made.report(vehicle, "located", node=node)
    made.turn(1)
    assert (made.floor.snapshot.vehicles["V"].at, made.skips.counts) == ("b", {"stale": 1})


def test_a_time_that_stands_for_never_leaves_a_plan(rig):
    made = rig(ONE | {"orders": orders(A="P", B="P")})
    made.turn()
    assert made.request("hold", job="B", duration=999_999_999)["accepted"]
    made.report("M", "breakdown", estimate=999_999_999)
    snapshot = made.floor.snapshot
    assert (snapshot.jobs["B#1"].say.held, snapshot.jobs["B#1"].say.until) == (True, None)
    assert snapshot.downtime("M").end is None


def test_a_plan_that_takes_one_job_at_a_time_is_told_once(rig, caplog, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Dispatcher, "result", lambda self: None)  # every rule deadlocks
        made = rig(BYPASS, states=0)
        for name in "XY":
            made.request("order", order={"id": name, "part": "P"})
    assert made.controller.warning == ONE_AT_A_TIME
    assert caplog.text.count(ONE_AT_A_TIME) == 1
    made = rig(BYPASS, states=None, time=0)
    made.request("order", order={"id": "X", "part": "P"})
    assert made.controller.warning is None


def test_a_machine_stays_taken_until_its_part_is_known_to_have_left(rig):
    made = rig(LINE)
    made.turn()
    assert commands(made.report("Saw", "finished", after=4, action=A1)) == ["process:A#1:2"]
    made.restart()
    assert commands(made.turn(2)) == ["process:A#1:2"]
    assert commands(made.report("Mill", "started", action="process:A#1:2")) == ["process:B#1:1"]


def test_nothing_is_commanded_during_a_break(rig):
    made = rig(changed(ONE, "resources", M={"unavailable": [[0, 5]]}))
    assert [commands(made.turn(seconds)) for seconds in (0, 4.9, 0.2)] == [[], [], [A1]]


def test_a_breakdown_sends_work_elsewhere_and_takes_the_configured_estimate(rig):
    made = rig(TWO_MILLS, mapping={"repair_times": {"*": 100}})
    made.turn()
    sent = made.report("Fast", "breakdown", after=1, id=7)
    assert ("devices/Fast/receipt", {"id": "7", "accepted": True}) in sent
    assert [each["estimate"] for each in made.news("breakdown")] == [100]
    assert [action.device for action in made.floor.snapshot.running.values()] == ["Fast", "Slow"]


def test_a_shorter_estimate_replaces_a_longer_one(rig):
    made = rig(ONE)
    for estimate in (100, 100, 5):
        made.report("M", "breakdown", after=1, estimate=estimate)
    assert (made.floor.snapshot.downtime("M").end, made.skips.counts) == (8, {"repeated": 1})


def test_a_breakdown_that_its_repair_has_overtaken_is_stale(rig):
    made = rig(ONE)
    made.report("M", "repaired", after=5, time=ZERO + 4)
    made.report("M", "breakdown", time=(ZERO + 3) * 1000)
    assert (made.news("breakdown"), made.skips.counts["stale"]) == ([], 1)


def test_a_report_counts_from_its_own_time(rig):
    made = rig(ONE)
    made.turn()
    made.report("M", "finished", after=20, action=A1, time="2027-01-15T09:00:12+01:00")
    assert made.checked_run().makespan == 12


def test_a_failure_with_an_id_counts_once(rig):
    made = rig(ONE)
    made.turn()
    for _ in range(2):
        made.report("M", "failed", after=4, action=A1, id="x")
        made.restart()
    made.report("M", "finished", after=4, action=A1)
    assert [(each.time, each.attempts) for each in made.checked_run().durations] == [(12, 2)]


def test_a_device_that_flickers_does_not_make_the_state_grow(rig):
    made = rig(ONE | {"parts": {"P": [op("M", 1000)]}})
    made.turn()
    for _ in range(100):
        made.report("M", "breakdown", after=1, estimate=2)
        made.report("M", "repaired", after=2)
    downtimes = made.floor.snapshot.downtimes
    assert (len(downtimes), sum(down.end - down.start for down in downtimes)) == (16, 200)


def test_an_order_counts_once_even_after_a_restart(rig):
    made, order = rig(EMPTY), {"id": "B", "part": "P", "due": "2027-01-15T08:01:00Z"}
    assert made.request("order", order=order) == {"id": "B", "accepted": True}
    made.restart()
    assert made.request("order", order=order, id="again") == {"id": "again", "accepted": True}
    assert [(each["order"]["id"], each["order"]["due"]) for each in made.news("order")] == [("B", 60)]


def test_an_order_that_is_late_already_is_taken(rig):
    made = rig(EMPTY)
    assert made.request("order", order={"id": "B", "part": "P", "due": "2020-01-01"})["accepted"]
    assert made.floor.snapshot.jobs["B#1"].job.due == -222_076_800


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        ("order", {"order": {"id": "A", "part": "P", "quantity": 2}}, "there is another order 'A' already"),
        ("order", {"order": {"id": "B", "part": "p"}}, "unknown part 'p'; did you mean 'P'?"),
        ("order", {"order": {"id": "B", "part": "P", "quantty": 2}}, "did you mean 'quantity'?"),
        ("order", {"order": {"id": "B", "part": "P", "done": [1]}}, "a new order starts from the beginning"),
        ("order", {"order": {"id": "B", "part": "P", "quantity": 10**6}}, "more than 100,000 jobs"),
        ("order", {"order": {"id": "B", "part": "P", "due": "soon"}}, "'soon' is no ISO 8601 date"),
        ("order", {"order": {"id": "B", "part": "P", "release": "9999-12-31"}}, "its release is too far ahead"),
        ("cancel", {"job": "Z"}, "Z: it is complete, or has not been ordered"),
        ("release", {"job": "A"}, "A#1: it is not on hold"),
        ("pin", {"job": "A"}, "missing key 'step'"),
        ("cancel", {"job": "A", "duration": 5}, "unknown key 'duration'"),
        ("stop", {"job": "A"}, "'type' must be one of 'order', 'cancel'"),
    ],
)
def test_a_request_is_refused_with_its_cause(rig, kind, fields, reason):
    made = rig(ONE)
    receipt = made.request(kind, id="r", **fields)
    assert (receipt["id"], receipt["accepted"], list(made.floor.snapshot.jobs)) == ("r", False, ["A#1"])
    assert reason in receipt["reason"]


def test_a_late_repeat_of_a_hold_does_not_undo_its_release(rig):
    made = rig(ONE)
    for kind in ("hold", "release", "hold"):
        assert made.request(kind, job="A", id=kind)["accepted"]
    assert not made.floor.snapshot.jobs["A#1"].say.held


@pytest.mark.parametrize(
    ("topic", "content", "retained", "flaw"),
    [
        ("devices/M/report", b"{", False, "malformed"),
        ("devices/M/report", b"\xff\xfe\xfd", False, "malformed"),
        ("devices/M/report", b"[" * 5000, False, "malformed"),
        ("devices/M/report", [1], False, "malformed"),
        ("devices/M/report", {"type": "breakdown", "estimate": -1}, False, "malformed"),
        ("devices/M/report", {"type": "located", "node": "a"}, False, "malformed"),
        ("devices/M/report", b'{"type": "breakdown", "id": "\\ud800"}', False, "malformed"),
        ("devices/M/report", {"type": "breakdown", "x": "x" * 70_000}, False, "oversized"),
        ("devices/M/report", {"type": "finished", "action": A1}, True, "stale"),
        ("devices/M/report", {"type": "finished", "action": A1, "run": "other"}, False, "stale"),
        ("devices/M/report", {"type": "finished", "job": "A", "time": ZERO - 60}, False, "stale"),
        ("desk/request", {"type": "cancel", "job": "A"}, True, "stale"),
        ("devices/N/report", {"type": "breakdown"}, False, "foreign"),
        ("devices/M/report", {"type": "finished", "action": "process:A#1:2"}, False, "unfit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_is_counted_logged_and_skipped(rig, caplog, topic, content, retained, flaw):
    made = rig(ONE)
    made.turn()
    made.hear(f"p/v1/{topic}", content, retained)
    made.turn(3)
    assert (made.skips.counts, list(made.floor.snapshot.running), made.floor.snapshot.downtimes) == (
        {flaw: 1},
        [A1],
        [],
    )
    assert f"{flaw} message on 'p/v1/{topic}'" in caplog.text


def test_a_quick_pickup_is_on_record_and_the_checker_needs_that(rig):
    from retakt.models import check

    made = rig(changed(BYPASS, "transport", handling=3))
    due = commands(made.turn())
    while due:
        due = commands(made.report(made.floor.snapshot.running[due[0]].device, "finished", after=1, action=due[0]))
    run = made.checked_run()
    assert [(each.kind, each.time) for each in run.action_times] == [("pickup", 1), ("drop", 1)]
    assert check(made.plant, run.model_copy(update={"action_times": None}))
