"""Calendars, people, batches, waits and assembly on single devices."""

import json
import sys

import pytest

from retakt.controller import solve
from retakt.models import InputError, Plant, check
from retakt.models.wire.recent_history import RecentHistory
from retakt.models.wire.topics import decode
from retakt.scenarios import replay
from retakt.scenarios.present import present
from support.clients import Watcher
from support.drills import BUDGET, EXAMPLE
from support.rig import ZERO, commands
from support.runs import changed, op, orders

# ZERO is a Friday, at nine in Berlin.
DATED = {"time_unit": "min", "start": "2027-01-15T09:00", "timezone": "Europe/Berlin"}
SHIFTS = DATED | {
    "calendars": {
        "early": {"open": [{"from": "06:00", "to": "10:00"}]},
        "late": {"open": [{"from": "10:00", "to": "14:00"}]},
    },
    "resources": {"Mill": {}, "Ann": {"calendar": "early"}, "Bob": {"calendar": "late"}},
    "pools": {"Crew": ["Ann", "Bob"]},
    "parts": {"P": [op(["Mill", "Crew"], 90)]},
    "orders": orders(A="P"),
}
OVEN = DATED | {
    "resources": {"Oven": {"batch": 2}, "Saw": {}},
    "parts": {"P": [op("Oven", 10)], "Q": [op("Oven", 10, family="P"), op("Saw", 1)]},
    "orders": [{"id": name, "part": "P", "quantity": 4, "lot_size": 4} for name in "AB"],
}
PAIR = ["process:A#1:1", "process:B#1:1"]
BANK = DATED | {"resources": {"M": {"capacity": 2}}, "parts": {"P": [op("M", 10)]}}


def at(made, minute, late=0.04):
    """The clock is read a moment after that."""
    return made.turn(ZERO + 60 * minute + late - made.now)


def told(sent, *keys):
    return [tuple(each.get(key) for key in keys) for topic, each in sent if topic.endswith("/command")]


def started(made):
    for action in commands(made.turn()):
        made.report(made.floor.snapshot.running[action].device, "started", action=action)
    return made


def spans(run):
    return sorted((row.job, row.step, round(row.start), round(row.end)) for row in run.executed.operations)


@pytest.mark.parametrize("restarts", [False, True])
def test_people_are_told_of_a_handover_on_time(rig, restarts):
    made = rig(SHIFTS)
    assert told(made.turn(), "type", "device", "resources") == [
        (kind, name, ["Mill", "Ann"]) for kind, name in [("command", "Mill"), ("join", "Ann")]
    ]
    made.report("Mill", "started")
    if restarts:
        made.restart()
    at(made, 59)
    assert set(told(at(made, 60, late=0.5), "type", "device", "from", "to")) >= {
        ("leave", "Ann", None, "Bob"),
        ("join", "Bob", "Ann", None),
    }
    at(made, 90)
    assert ("leave", "Bob") in told(made.report("Mill", "finished"), "type", "device")
    run = made.checked_run()
    assert ([(each.at, each.origin, each.target) for each in run.executed.operations[0].handovers], run.durations) == (
        [(60, "Ann", "Bob")],
        [],
    )
    assert [each["trigger"] for topic, each in made.said if topic == "controller/plan"] == ["start", "resync"][
        : 1 + restarts
    ]


def test_displays_are_briefed_on_the_handovers_that_were_made(rig):
    made, history = started(rig(SHIFTS)), RecentHistory()
    made.hear("p/v1/controller/state_request", {})
    at(made, 1)
    at(made, 70, late=0)  # the clock has not been read for a while
    made.report("Mill", "finished", after=1800)
    for topic, content in made.said:
        if topic.startswith("plant/"):
            history.observe(decode("plant", json.dumps(content)))
    assert [round(each.at) for each in history.done[PAIR[0]].handovers] == [70]


def test_whoever_takes_over_as_the_host_gets_the_command_and_reports_its_end(rig):
    made = started(rig(changed(SHIFTS, "parts", P=[op("Crew", 90)])))
    sent = told(at(made, 60), "type", "device", "from", "to", "seconds")
    assert sent == [("leave", "Ann", None, "Bob", 5400), ("command", "Bob", "Ann", None, 1800)]
    made.report("Ann", "finished")
    made.restart()
    assert told(at(made, 80), "type", "device") == [("command", "Bob")]
    made.report("Bob", "finished", job="A")
    assert spans(made.checked_run()) == [("A#1", 1, 0, 80)]


def test_an_operator_sets_up_and_leaves_when_attendance_ends(rig):
    mill = {"setup": {"*": {"*": 5}}, "set_up_for": "other", "setup_by": "Crew"}
    made = rig(
        changed(
            changed(SHIFTS, "resources", Mill=mill),
            "parts",
            P=[op(["Mill", "Crew"], 90, attended=10, when_closed="run")],
        )
    )
    assert told(made.turn(), "kind", "device", "resources") == [
        ("setup", name, ["Mill", "Ann"]) for name in ("Mill", "Ann")
    ]
    assert ("command", 600) in told(made.report("Mill", "finished", after=300), "type", "attended")
    assert ("leave", "Ann", ["Mill"]) in told(at(made, 15), "type", "device", "resources")
    made.report("Mill", "finished", after=4800, job="A", id="1")
    assert [(row.by, row.end) for row in made.checked_run().executed.setups] == [("Ann", 5)]


def test_work_that_fills_a_shift_starts_with_it_and_never_later(rig):
    made = rig(changed(SHIFTS, "parts", P=[op("Bob", 240, when_closed="avoid")]))
    assert [commands(at(made, minute, 0.5)) for minute in (0, 59, 61, 1500)] == [[], [], [], PAIR[:1]]
    made.report("Bob", "finished", after=240 * 60 + 3, action=PAIR[0])
    assert spans(made.checked_run()) == [("A#1", 1, 1500, 1740)]


def test_nothing_is_commanded_before_a_wait_a_fixed_start_or_the_orders_that_it_comes_after(rig):
    parts = {"P": [op("M", 1), {"wait": 10}, op("M", 1), {"wait": 5}], "Q": [op("M", 1)]}
    made = rig(BANK | {"parts": parts, "orders": orders(A="P")})
    assert made.request("order", order={"id": "B", "part": "Q", "after": "A"})["accepted"]
    assert made.request("order", order={"id": "C", "part": "Q", "fixed": [{"step": 1, "start": "2027-01-15T09:30"}]})[
        "accepted"
    ]
    for minute in range(1, 33):
        at(made, minute, 0)
        for action in [each for each in made.floor.snapshot.running.values() if each.start < minute]:
            made.report("M", "finished", action=action.id)
        if minute % 5 == 0:
            made.restart()
    run = made.checked_run()
    assert spans(run) == [("A#1", 1, 0, 1), ("A#1", 2, 11, 12), ("B#1", 1, 17, 18), ("C#1", 1, 30, 31)]
    assert {row.id: row.complete for row in run.executed.orders}["A"] == 17


def test_what_is_running_at_the_start_is_only_asked_after(rig):
    made = rig(BANK | {"orders": [{"id": "A", "part": "P", "running": {"step": 1, "left": 4}}]})
    for _ in range(2):
        assert told(made.turn(), "type", "running", "seconds") == [("query", True, 240)]
        made.restart()
    made.report("M", "finished", after=240)
    assert (spans(run := made.checked_run()), run.durations) == ([("A#1", 1, 0, 4)], [])


@pytest.mark.parametrize("reports", [[{}], [{"good": 8}], [{"job": "B"}], [{"action": each} for each in PAIR]])
def test_a_batch_is_commanded_together_and_ends_together(rig, reports):
    made = rig(OVEN)
    assert [(kind, sorted(batch)) for kind, batch in told(made.turn(), "type", "batch")] == [
        ("command", ["A#1", "B#1"])
    ] * 2
    made.report("Oven", "started", job="B")
    assert not made.floor.unconfirmed
    at(made, 10)
    for fields in reports:
        made.report("Oven", "finished", **fields)
    made.restart()
    made.turn(2.1)
    assert spans(made.checked_run()) == [("A#1", 1, 0, 10), ("B#1", 1, 0, 10)]


def test_each_job_of_a_batch_has_its_own_losses(rig):
    made = started(rig(OVEN))
    receipt = dict(made.report("Oven", "finished", after=600, scrap=1, id="all"))["devices/Oven/receipt"]
    assert "need their job or action named" in receipt["reason"]
    made.report("Oven", "finished", job="A", good=4)
    made.report("Oven", "finished", after=1, job="B", good=1, scrap=3, remake=True)
    made.report("Oven", "finished", after=600, action="process:B~remake1#1:1")
    run = made.checked_run()
    assert ([(each.job, each.items) for each in run.scraps], run.completed) == ([("B#1", 3)], 3)


@pytest.mark.parametrize("job", ["A#1", "B#1"])
@pytest.mark.parametrize("kind", ["scrap", "cancel", "failed", "interrupted"])
def test_a_batch_outlasts_what_befalls_one_of_its_jobs(rig, kind, job):
    made = started(rig(OVEN))
    at(made, 5)
    made.request(kind, job=job) if kind == "cancel" else made.report("Oven", kind, job=job)
    assert {action.end // 1 for action in made.floor.snapshot.running.values()} == {
        15 if kind in ("failed", "interrupted") else 10
    }
    made.report("Oven", "started")
    made.report("Oven", "finished", after=600)
    run = made.checked_run()
    assert [each[2:] for each in spans(run)] == [(5 * (kind == "interrupted"), 15)] * 2
    assert run.completed == 1 + (kind in ("failed", "interrupted"))


@pytest.mark.parametrize(("loaded", "ends"), [("AB", [10, 10]), ("B", [20, 10])])
def test_without_commands_a_batch_has_the_jobs_that_are_reported(rig, loaded, ends):
    made = rig(OVEN, advisory=True)
    made.turn()
    for batch in filter(None, (loaded, "AB".replace(loaded, ""))):
        for job in batch:
            made.report("Oven", "started", job=job)
        made.report("Oven", "finished", after=600, job=batch[0])
    made.turn(2.1)
    assert [each[3] for each in spans(made.checked_run())] == ends


def test_a_batch_that_its_oven_has_left_is_held_whole(rig):
    made = started(rig(OVEN))
    made.request("order", order={"id": "C", "part": "Q"})
    made.report("Oven", "started", after=600, job="C")
    assert sorted(made.floor.interrupted) == PAIR
    for action in PAIR:
        made.report("Oven", "finished", action=action)
    made.report("Oven", "finished", after=600, job="C")
    made.report("Saw", "finished", after=60, job="C")
    assert spans(made.checked_run()) == [("A#1", 1, 0, 10), ("B#1", 1, 0, 10), ("C#1", 1, 10, 20), ("C#1", 2, 20, 21)]


def test_an_uncommanded_start_takes_a_member_who_is_at_work(rig):
    made = rig(SHIFTS | {"orders": [{"id": "A", "part": "P"}, {"id": "B", "part": "P", "release": 1}]}, advisory=True)
    made.turn()
    made.report("Mill", "started", after=4200, job="B")
    assert made.floor.snapshot.running["process:B#1:1"].resources == ("Mill", "Bob")


def test_a_fractional_lot_is_counted_in_fractions(rig):
    made = started(rig(BANK | {"orders": [{"id": "A", "part": "P", "quantity": 2.3}]}))
    made.report("M", "finished", after=300, good=2)
    made.report("M", "finished", after=300, good=2.2, scrap=0.1, remake=True)
    assert told(made.said, "items")[-1] == (0.1,)
    made.report("M", "finished", after=600, action="process:A~remake1#1:1", good=0.1)
    run = made.checked_run()
    assert ([each.items for each in run.scraps], run.completed) == ([0.1], 2)


@pytest.mark.parametrize("by_desk", [False, True])
def test_a_broken_unit_is_an_idle_one_or_else_stops_an_operation(rig, by_desk):
    made = started(rig(changed(BANK, "resources", M={"capacity": 3}) | {"orders": orders(A="P", B="P")}))

    def tell(kind, **fields):
        made.request(kind, device="M", **fields) if by_desk else made.report("M", kind, **fields)

    at(made, 1)
    for _ in range(2):
        tell("breakdown", units=1, estimate=30)
    made.request("order", order={"id": "C", "part": "P"})
    tell("breakdown", units=1, fault="spindle", job="A")
    made.restart()
    assert commands(at(made, 4)) == []
    tell("repaired", fault="spindle")
    at(made, 10)
    assert commands(made.report("M", "finished", job="B")) == ["process:C#1:1"]
    made.report("M", "finished", after=180, job="A")
    tell("repaired")
    made.report("M", "finished", after=420, action="process:C#1:1")
    run = made.checked_run()
    assert ([(each.unit, each.job, each.start, each.end) for each in run.outages], run.durations) == (
        [(True, None, 1, 13), (True, "A#1", 1, 4)],
        [],
    )


@pytest.mark.parametrize("source", ["desk", "device", "mapping"])
def test_nothing_starts_in_announced_maintenance(rig, source):
    rule = {
        "topic": "cmms/{device}",
        "type": "maintenance",
        "from": {"field": "from"},
        "duration": {"field": "duration"},
    }
    made = rig(BANK | {"orders": [{"id": "A", "part": "P", "release": 10}]}, mapping={"rules": [rule]})
    fields = {"from": "2027-01-15T09:05", "duration": 20}
    for _ in range(2):
        if source == "desk":
            assert made.request("maintenance", device="M", **fields)["accepted"]
        else:
            made.report("M", "maintenance", **fields) if source == "device" else made.hear("cmms/M", fields)
        made.turn()
        made.restart()
    assert [commands(at(made, minute)) for minute in (10, 24, 25)] == [[], [], PAIR[:1]]
    made.report("M", "finished", after=600, action=PAIR[0])
    assert [(each.start, each.end) for each in made.checked_run().maintenance] == [(5, 25)]


def test_dates_are_the_plants_and_keep_their_lateness(rig):
    rule = {"topic": "erp/{order}", "type": "order", "part": "P", "due": {"field": "due"}, "after": {"field": "needs"}}
    made = rig(BANK, mapping={"rules": [rule]})
    made.request("order", order={"id": "A", "part": "P", "due": "2027-01-15"})
    made.request("order", order={"id": "B", "part": "P"})
    made.request("change", job="B", due="2027-01-13")
    made.hear("erp/C", {"due": "2027-03-28", "needs": ["A", "B"]})
    made.report("M", "started", after=120, job="A")
    made.report("M", "finished", after=600, job="A", time="2027-01-15T09:10")
    assert [state.job.due for state in made.floor.snapshot.jobs.values()] == [-33 * 60, (72 * 24 + 15 - 1) * 60]
    assert (made.floor.snapshot.jobs["C#1"].job.after, made.news("order")[0]["order"]["due"]) == (("A", "B"), 15 * 60)
    assert made.news("finished")[0]["at"] == 10


def fixed(start, step=1):
    return {"fixed": [{"step": step, "start": start}]}


def test_what_cannot_be_is_refused_with_the_reason(rig):
    parts = {"P": [op("Bob", 10)], "Long": [op("Bob", 10, time_each=100, when_closed="avoid")]}
    made = rig(SHIFTS | {"parts": parts, "orders": [{"id": "A", "part": "P"} | fixed(100)]})
    at(made, 70)
    for order, cause in [
        ({"after": ["A", "Z"]}, "unknown order 'Z'"),
        ({"after": "N"}, "unknown order 'N'"),
        ({"after": "A~remake1"}, "name 'A'"),
        ({"part": "Long", "quantity": 3, "lot_size": 3}, "longer than any open stretch"),
        (fixed(120, step=2), "2"),
        (fixed(120) | {"quantity": 2}, "that of one job"),
        (fixed(65), "has passed"),
        (fixed("2027-01-14"), "before the beginning"),
        (fixed("2027-01-15T15:00"), "when 'Bob' is closed"),
        (fixed(105), "clashes with step 1 of 'A'"),
        ({"running": {"step": 1, "left": 1}}, "starts from the beginning"),
    ]:
        assert cause in made.request("order", order={"id": "N", "part": "P"} | order)["reason"]
    for kind, fields, cause in [
        ("breakdown", {"device": "Mil"}, "no device 'Mil'"),
        ("breakdown", {"device": "Mill", "units": 2}, "'Mill' has only 1"),
        ("breakdown", {"device": ["a", "b"]}, "no segment leads"),
        ("breakdown", {"device": "Mill", "duration": 2}, "unknown key 'duration'"),
        ("maintenance", {"device": "Mill"}, "needs a 'duration'"),
        ("maintenance", {"device": "Mill", "from": 5, "duration": 5}, "is over"),
    ]:
        assert cause in made.request(kind, **fields)["reason"]
    assert (list(made.floor.snapshot.jobs), made.floor.snapshot.downtimes) == (["A#1"], [])


def test_a_new_colleague_takes_over_after_an_edit_of_the_plant(rig):
    alone = SHIFTS | {"resources": {"Mill": {}, "Ann": {"calendar": "early"}}, "pools": {"Crew": ["Ann"]}}
    made = started(rig(alone))
    at(made, 30)
    for edit, cause in [
        (SHIFTS | {"pools": {"Crew": ["Bob"]}}, "Ann has left the pool 'Crew', but is at work"),
        (SHIFTS | {"orders": [{"id": "B", "part": "P", "running": {"step": 1, "left": 1}}]}, "running at time zero"),
    ]:
        with pytest.raises(InputError, match=cause):
            made.gateway.change_plant(Plant.model_validate(edit))
    made.plant = Plant.model_validate(SHIFTS | {"pools": {"Crew": ["Bob", "Ann"]}})
    made.restart()
    assert ("join", "Bob") in told(at(made, 60), "type", "device")
    made.report("Mill", "finished", after=1800)
    assert made.checked_run().executed.operations[0].handovers[0].target == "Bob"
    assert replay(made.path).plant.pools == {"Crew": ("Bob", "Ann")}


def test_the_present_state_has_people_setups_waits_and_assembly(rig):
    resources = {"Saw": {"setup": {"*": {"*": 1}}, "unavailable": [{"from": 50, "to": 55, "every": 60}]}}
    parts = {"Q": [op("Saw", 10), {"wait": 100}, op("Saw", 1)], "Box": [op("Saw", 1)]}
    more = [{"id": "B", "part": "Q", "due": 30}, {"id": "C", "part": "Box", "after": ["A", "B"]} | fixed(200)]
    made = started(
        rig(changed(changed(SHIFTS, "resources", **resources), "parts", **parts) | {"orders": orders(A="P") + more})
    )
    made.report("Saw", "finished", after=600, job="B")
    at(made, 60)
    at(made, 70, 0)
    made.request("maintenance", device="Saw", duration=5)
    data, notes = present(made.path)
    plant = Plant.model_validate(data)
    a, b, c = data["orders"]
    assert (data["start"], notes, plant.resources["Saw"].set_up_for) == ("2027-01-15T10:10:00+01:00", [], "Q")
    assert (a["running"], b["due"], c["after"]) == ({"step": 1, "left": 20, "use": ["Mill", "Bob"]}, -40, ["A", "B"])
    schedule = solve(plant, states=300)
    rows = [(row.job, row.start, row.end) for row in schedule.operations]
    assert (rows, check(plant, schedule)) == ([("A#1", 0, 20), ("B#1", 45, 46), ("C#1", 130, 131)], [])


def test_the_example_client_works_a_real_plant_over_a_broker(processes, mosquitto):
    parts = {"P": [op(["Mill", "Crew"], 120), {"wait": 5}, op("Oven", 20)], "Box": [op("Crew", 5)]}
    work = [
        {"id": "A", "part": "P", "running": {"step": 1, "left": 120}},
        {"id": "B", "part": "P", "done": [1], "release": 130},
    ]
    work += [{"id": "C", "part": "Box", "after": ["A", "B"]}]
    late = {"open": [{"from": "10:00", "to": "06:00"}]}
    plant = changed(changed(SHIFTS, "resources", Oven={"batch": 2}), "calendars", late=late) | {
        "parts": parts,
        "orders": work,
    }
    (processes.folder / "plant.json").write_text(json.dumps(plant))
    device = processes.spawn(sys.executable, EXAMPLE, "--port", mosquitto.port, "--speed", 6000)
    with Watcher(mosquitto.port) as watcher:
        processes.start("controller", "plant.json", "--broker", mosquitto.url, "--devices", "--speed", 6000, *BUDGET)
        watcher.health(status="in_charge", open_jobs=0)
    run = replay(processes.folder / "retakt.journal").run
    assert (check(Plant.model_validate(plant), run), run.completed) == ([], 3)
    assert "Bob" in [each.target for each in run.executed.operations[0].handovers]
    assert {"Bob joins process:A#1:1", "Bob leaves process:A#1:1", "Oven does process:B#1:2"} <= {
        *device.out.splitlines()
    }


def test_a_job_can_be_scrapped_in_its_last_wait(rig):
    parts = {"P": [{"use": "M", "time": 10}, {"wait": 20}]}
    made = rig({"resources": {"M": {}}, "parts": parts, "orders": [{"id": "A", "part": "P"}]})
    made.turn()
    made.report("M", "finished", after=10, action="process:A#1:1")
    made.request("scrap", job="A", remake=True)
    made.restart()
    made.turn()
    made.report("M", "finished", after=10, action="process:A~remake1#1:1")
    run = made.checked_run()
    assert (run.completed, run.makespan, [each.job for each in run.scraps]) == (1, 40, ["A#1"])
