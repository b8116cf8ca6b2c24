"""Only what has been done is booked, and a receipt is true."""

import pytest

from retakt.controller.online import mirror
from support.rig import ZERO, commands
from support.runs import BYPASS, changed, op, orders, rows

SHOP = {"resources": {"Saw": {}, "Mill": {}}, "parts": {"shaft": [op("Saw", 120), op("Mill", 300)]}}
TWO = SHOP | {"orders": [{"id": "A", "part": "shaft", "quantity": 2}]}
LOT = SHOP | {"orders": [{"id": "A", "part": "shaft", "quantity": 10, "lot_size": 10, "due": 900}]}


def sawing(rig, plant=TWO, **options):
    """Returns the rig, and the job that the saw has started."""
    made = rig(plant, **options)
    (action,) = commands(made.turn())
    made.report("Saw", "started", action=action)
    return made, action.split(":")[1]


def finish_all(made):
    while action := next(iter(made.floor.snapshot.running.values()), None):
        made.report(action.device, "finished", after=10, action=made.floor.command_id(action.id))
    return made.checked_run()


def done(made):
    return {job: state.done for job, state in made.floor.snapshot.jobs.items()}


def test_an_overrun_moves_the_work_that_waits(rig):
    part = [{"one_of": [op("Fast", 10), op("Slow", 40)]}]
    made = rig({"resources": {"Fast": {}, "Slow": {}}, "parts": {"P": part}, "orders": orders(A="P", B="P")})
    (first,) = commands(made.turn())
    made.report("Fast", "started", action=first)
    for _ in range(250):
        made.turn(1)
    triggers = [content["trigger"] for topic, content in made.said if topic == "controller/plan"]
    assert [action.device for action in made.floor.snapshot.running.values()] == ["Fast", "Slow"]
    assert 2 <= triggers.count("overrun") < 15


@pytest.mark.parametrize("fields", [{"progress": 0.25}, {"estimate": 360}, {"good": 2, "scrap": 0, "progress": 0.25}])
def test_progress_moves_the_forecast(rig, fields):
    made, _ = sawing(rig, LOT)
    made.report("Saw", "progress", after=120, **fields)
    assert [(action.device, action.start) for action in made.floor.waiting.values()] == [("Mill", 480)]


def test_a_repeated_finish_does_not_book_the_next_job(rig):
    made, job = sawing(rig)
    made.report("Saw", "finished", after=120, job="A")
    made.restart()
    for after in (0, 1, 500):
        made.report("Saw", "finished", after, job="A")
    assert sorted(done(made).values()) == [(), (1,)]
    assert done(made)[job] == (1,)


def test_a_device_that_tells_only_of_its_ends_is_believed_once_it_has_had_the_time(rig):
    made = rig(TWO)
    made.turn()
    booked = []
    for after in (120, 1, 119):
        made.report("Saw", "finished", after)
        booked.append(sum(map(len, done(made).values())))
    assert booked == [1, 1, 2]


def test_a_bare_finish_with_nothing_to_finish_is_refused(rig):
    sent = rig(SHOP).report("Saw", "finished", id="1")
    assert ("devices/Saw/receipt", {"id": "1", "accepted": False, "reason": "nothing is running there"}) in sent


def interrupted(rig):
    made, job = sawing(rig)
    other, action = ({"A#1", "A#2"} - {job}).pop(), f"process:{job}:1"
    sent = made.report("Saw", "started", after=10, job=other) + made.turn(1)
    made.restart()
    assert (commands(sent), action in commands(made.turn(1), "query"), done(made)[job]) == ([], True, ())
    assert made.gateway.problem == f"{job} is held until Saw says if it is finished"
    return made, job, action


def test_interrupted_work_is_booked_once_its_device_says_that_it_is_finished(rig):
    made, job, action = interrupted(rig)
    made.report("Saw", "started", action=action)
    assert commands(made.report("Saw", "finished", action=action)) == [f"process:{job}:2"]
    assert (rows(finish_all(made))[0], made.gateway.problem) == (("Saw", 0, 10), None)


@pytest.mark.parametrize("by_operator", [False, True])
def test_interrupted_work_that_was_not_finished_is_commanded_anew(rig, by_operator):
    made, job, action = interrupted(rig)
    if by_operator:
        made.request("release", job=job)
    else:
        made.report("Saw", "interrupted", action=action)
    (other,) = made.floor.snapshot.running
    assert f"{action}/2" in commands(made.report("Saw", "finished", after=120, action=other))
    made.report("Saw", "finished", action=action)  # a late answer about the first attempt
    assert (done(made)[job], finish_all(made).completed) == ((), 2)


@pytest.mark.parametrize("report", [{"type": "finished", "scrap": 10}, {"type": "scrap"}])
@pytest.mark.parametrize("remake", [False, True])
def test_scrap_ends_the_job_and_can_start_it_again(rig, report, remake):
    made, _ = sawing(rig, LOT)
    fields = {key: value for key, value in report.items() if key != "type"}
    sent = made.report("Saw", report["type"], after=120, job="A", remake=remake, **fields)
    assert commands(sent) == ["process:A~remake1#1:1"] * remake
    run = finish_all(made)
    assert (run.completed, [(each.job, each.items) for each in run.scraps]) == (remake, [("A#1", 10)])
    assert [(order.quantity, order.due) for order in run.orders] == [(10, 900)] * remake


def test_a_lot_goes_on_with_its_good_items(rig):
    made, _ = sawing(rig, LOT | {"parts": {"shaft": [op("Saw", 120), op("Mill", 0, time_each=1)]}})
    assert not made.report("Saw", "finished", after=60, good=4, id="1")[0][1]["accepted"]
    sent = made.report("Saw", "finished", after=60, good=7, scrap=3)
    assert [(each["items"], each["seconds"]) for _, each in sent if each.get("type") == "command"] == [(7, 7)]
    assert finish_all(made).scraps[0].items == 3


def test_scrap_at_the_last_step_or_from_the_desk_completes_nothing(rig):
    made, job = sawing(rig)
    made.report("Saw", "finished", after=120, job=job)
    made.report("Mill", "finished", after=300, job=job, scrap=1)
    assert made.request("scrap", job="A")["accepted"]
    assert finish_all(made).completed == 0


@pytest.mark.parametrize("kind", ["cancel", "scrap"])
def test_a_large_order_is_cancelled_with_one_pass_over_the_plan(rig, monkeypatch, kind):
    made, passes, close_up = rig(SHOP, states=0), [], mirror.without_cancelled
    made.request("order", order={"id": "A", "part": "shaft", "quantity": 1000})
    monkeypatch.setattr(mirror, "without_cancelled", lambda *terms: passes.append(1) or close_up(*terms))
    assert made.request(kind, job="A")["accepted"]
    made.restart()
    assert (len(made.floor.snapshot.jobs), 1 <= len(passes) <= 3) == (
        1,
        True,
    )  # the gateway's, the controller's and the restart's


def test_a_receipt_is_accepted_only_if_the_request_took_effect(rig):
    made, order = rig(SHOP), {"id": "A", "part": "shaft", "quantity": 2}
    assert made.request("order", order=order)["accepted"]
    assert made.request("hold", job="A#1", id="1")["accepted"]
    assert made.request("order", order=order | {"release": 500})["reason"].endswith("differs in its release")
    assert made.request("hold", job="A#2", id="1")["reason"] == "another request has had the id '1'"
    made.request("cancel", job="A")
    made.restart()
    assert "has been cancelled" in made.request("order", order=order)["reason"]


def test_a_device_that_uses_an_id_again_is_still_heard(rig):
    made = rig(SHOP)
    made.report("Saw", "repaired", id="1")
    made.report("Saw", "breakdown", id="1")
    assert made.floor.snapshot.downtime("Saw")


@pytest.mark.parametrize("lead", [3000, 10**6])
def test_a_clock_that_is_ahead_is_named_and_blocks_no_later_report(rig, lead):
    made, states = rig(SHOP), []
    for kind, off in [("breakdown", lead), ("repaired", 0), ("breakdown", 0)]:
        made.report("Saw", kind, after=1, time=made.now + 1 + off)
        states.append(bool(made.floor.snapshot.downtime("Saw")))
    assert states == [True, False, True]
    assert made.gateway.problem.startswith("the clock of Saw was ")
    made.turn(601)
    assert made.gateway.problem is None


def test_a_clock_that_has_gone_back_to_1970_loses_no_report(rig):
    made, job = sawing(rig)
    made.report("Saw", "repaired", time=made.now)
    made.report("Saw", "finished", after=120, action=f"process:{job}:1", time=1000)
    made.report("Saw", "breakdown", time=1001)
    assert (done(made)[job], bool(made.floor.snapshot.downtime("Saw"))) == ((1,), True)
    assert "behind" in made.gateway.problem


def test_an_old_breakdown_stays_refused_after_a_restart(rig):
    made = rig(SHOP)
    made.report("Saw", "repaired", after=10, time=ZERO + 9)
    made.restart()
    made.report("Saw", "breakdown", time=ZERO + 5)
    assert (made.news("breakdown"), made.skips.counts) == ([], {"stale": 1})


@pytest.mark.parametrize("restarts", [True, False])
def test_time_goes_on_after_the_hosts_clock_was_a_day_ahead(rig, caplog, restarts):
    made, job = sawing(rig)
    made.skew = 86_400
    made.restart()
    made.turn()
    began, made.skew = made.floor.snapshot.now, 0
    if restarts:
        made.restart()
    made.turn()
    made.restart()
    made.report("Saw", "finished", after=130, job=job, time=made.now + 120)
    assert made.news("finished")[-1]["at"] == pytest.approx(began + 120, abs=0.01)
    assert caplog.text.count("plant time goes on") == 1


@pytest.mark.parametrize("report", [{"kind": "scrap"}, {"kind": "finished", "scrap": 1}])
@pytest.mark.parametrize("was_interrupted", [False, True])
def test_scrap_that_is_told_after_its_operation_counts(rig, report, was_interrupted):
    made, job, *_ = interrupted(rig) if was_interrupted else sawing(rig)
    if not was_interrupted:
        made.report("Saw", "finished", after=120, job=job)
    for _ in range(2):
        made.report("Saw", action=f"process:{job}:1", remake=True, **report)
    assert ([each["job"] for each in made.news("scrap")], len(made.news("order"))) == ([job], 1)
    assert finish_all(made).completed == 2


@pytest.mark.parametrize(
    "reports",
    [
        [{"kind": "scrap", "scrap": 2, "remake": True}, {"kind": "finished"}],
        [{"kind": "scrap", "scrap": 2, "remake": True}, {"kind": "finished", "good": 8, "scrap": 2}],
        [{"kind": "progress", "scrap": 2, "remake": True}, {"kind": "interrupted"}],
    ],
)
def test_some_scrap_counts_once_however_it_is_told(rig, reports):
    made, job = sawing(rig, LOT)
    for report in reports:
        made.report("Saw", after=10, job=job, **report)
    assert {name: state.job.items for name, state in made.floor.snapshot.jobs.items()} == {job: 8, "A~remake1#1": 2}


def test_scrap_ends_the_action_of_a_job_that_is_cancelled_already(rig):
    made, job = sawing(rig)
    made.request("cancel", job=job)
    assert made.request("hold", job="A", duration=0.5)["accepted"]
    assert len(commands(made.report("Saw", "scrap", after=1, job=job))) == 1


def test_interrupted_work_with_nowhere_to_go_is_commanded_anew_where_it_is(rig):
    made = rig(changed(BYPASS, "resources", M={"output_buffer": 0}))
    made.turn()
    while (action := next(iter(made.floor.snapshot.running.values()))).kind != "process":
        made.report("V", "finished", after=1, action=action.id)
    made.report("M", "started", action=action.id)
    assert commands(made.report("M", "interrupted", after=1, action=action.id)) == [f"{action.id}/2"]
    made.report("M", "finished", after=5, action=f"{action.id}/2")
    assert made.run().completed == 1


def test_a_hold_that_could_not_end_is_refused(rig):
    made, job, _ = interrupted(rig)
    assert "it is held already" in made.request("hold", job=job, duration=30)["reason"]


def test_work_that_is_lost_in_silence_is_named(rig):
    made, job = sawing(rig)
    made.restart()
    problems = [made.turn(seconds) and made.gateway.problem for seconds in (0, 200, 50)]
    assert problems == [None, None, f"Saw is long overdue with process:{job}:1"]


def test_work_under_a_clock_from_before_the_run_counts_unless_it_was_waiting_at_the_start(rig):
    made = rig(LOT)
    made.turn()
    for after, stamp in [(1, 1000), (200, 1000)]:
        made.report("Saw", "finished", after, job="A", time=stamp)
    assert done(made) == {"A#1": ()}
    made.report("Saw", "finished", job="A", time=1200)
    assert (done(made), "the clock of Saw" in made.gateway.problem) == ({"A#1": (1,)}, True)
