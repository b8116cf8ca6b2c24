"""A floor that does something other than its plan."""

from support.rig import commands
from support.runs import BYPASS, LINE, TWO_MILLS, changed, op, orders, rows

QUEUE = {
    "resources": {"M": {}, "N": {}},
    "parts": {"short": [op("M", 1), op("N", 9)], "long": [op("M", 9), op("N", 1)]},
    "orders": orders(A="short", B="long"),
}


def reasons(made):
    return [each.reason for each in made.run().deviations or ()]


def plans(made):
    return [content for topic, content in made.said if topic == "controller/plan"]


def test_an_advisory_controller_publishes_plans_and_no_commands(rig):
    made = rig(QUEUE, advisory=True)
    made.turn()
    for device, kind, job, after in [("M", "started", "A", 0), ("M", "finished", "A", 1), ("N", "started", "A", 0)]:
        made.report(device, kind, after, job=job)
    assert ([plan["makespan"] for plan in plans(made)], reasons(made)) == ([11], [])
    assert not [topic for topic, _ in made.said if topic.endswith("/command")]


def test_a_job_that_jumps_the_queue_is_adopted_and_planned_for(rig):
    made = rig(QUEUE, advisory=True)
    made.turn()
    made.report("M", "started", job="B")
    assert reasons(made) == ["M has started B#1, step 1, out of turn"]
    assert (plans(made)[-1]["trigger"], round(plans(made)[-1]["makespan"])) == ("deviation", 19)


def test_a_command_that_its_device_has_passed_over_is_withdrawn_and_comes_again(rig):
    made = rig(QUEUE)
    assert commands(made.turn()) == ["process:A#1:1"]
    assert commands(made.report("M", "started", after=1, job="B#1"), "withdrawn") == ["process:A#1:1"]
    made.restart()
    made.turn()
    due = commands(made.report("M", "finished", after=9, job="B#1"))
    assert sorted(due) == ["process:A#1:1", "process:B#1:2"]
    for action in (*due, "process:A#1:2"):
        made.report(made.floor.snapshot.running[action].device, "finished", after=1, action=action)
    assert rows(made.checked_run())[0] == ("M", 1, 10)


def test_another_branch_is_adopted(rig):
    made = rig(TWO_MILLS, advisory=True)
    made.turn()
    made.report("Slow", "started", job="A#2", step="gently")
    assert reasons(made) == ["Slow has started A#2, step 2, against the plan"]
    assert [(each.job, each.device) for each in made.floor.waiting.values()] == [("A#1", "Fast")]


def test_reports_that_never_came_are_made_up_for(rig):
    made = rig(QUEUE, advisory=True)
    made.turn()
    made.report("M", "started", job="A")
    made.report("M", "started", after=1, job="B")  # so A has finished
    made.report("N", "finished", after=9, job="A")  # so it has started
    assert (list(made.floor.snapshot.jobs), made.skips.counts) == (["B#1"], {})


def test_a_late_repeat_is_no_new_start(rig):
    made = rig(QUEUE | {"parts": {"short": [op("M", 1), op("N", 1), op("M", 1)], "long": [op("N", 1)]}}, advisory=True)
    made.turn()
    for kind in ("started", "finished", "started", "finished"):
        made.report("M", kind, after=1, job="A")
    assert (made.floor.snapshot.jobs["A#1"].done, made.skips.counts) == ((1,), {"repeated": 2})


def test_a_report_that_overtakes_another_waits_for_it(rig):
    made = rig(LINE, advisory=True)
    made.turn()
    made.report("Saw", "finished", after=5, job="A")
    made.report("Saw", "started", job="B")  # A is still on it, for all that is known
    made.report("Mill", "started", after=0.1, job="A")
    made.turn(0.1)
    assert (list(made.floor.snapshot.running), made.skips.counts) == (["process:A#1:2", "process:B#1:1"], {})


def test_a_vehicle_that_is_somewhere_else_gets_a_new_route(rig):
    made = rig(BYPASS)
    made.turn()
    sent = made.report("V", "located", node="x")
    assert (commands(sent, "withdrawn"), reasons(made)) == (["pickup:A#1:0"], ["V is at x"])
    assert [(content["from"], content["to"]) for _, content in sent if content.get("type") == "command"] == [("x", "e")]


def test_two_vehicles_cannot_be_on_one_node(rig, caplog):
    made = rig(changed(BYPASS, "transport", vehicles={"V": "a", "W": "x"}) | {"orders": []})
    made.report("V", "located", node="x", id="1")
    assert (
        "devices/V/receipt",
        {"id": "1", "accepted": False, "reason": "V cannot be at x, which another vehicle holds"},
    ) in made.turn(3)
    assert made.floor.snapshot.vehicles["V"].at == "a"
