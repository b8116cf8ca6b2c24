"""What the page is told, with no broker and no browser."""

import json
import random
from itertools import combinations

import pytest

from retakt.app.dashboard.differences import differences
from retakt.app.dashboard.floor_plan import Box, describe
from retakt.app.dashboard.follower import Follower
from retakt.app.dashboard.placing import node_positions
from retakt.app.dashboard.views import Reader, Views
from retakt.models import Plant, Scenario
from retakt.models.plans.action import Action
from retakt.models.wire.packets import Packet
from retakt.scenarios import open_plant
from retakt.scenarios.generated import random_plant, random_scenario
from support.pages import Display
from support.runs import LINE, TWO_MILLS, op, scenario_of


def test_a_late_display_that_misses_messages_ends_up_with_all_that_was_done(bench):
    for seed in range(8):
        scenario, draw = Scenario.model_validate(random_scenario(seed)), random.Random(seed)
        display = Display(run := bench(scenario, 2), scenario.plant)
        display.step(10)
        display.hears = lambda draw=draw: draw.random() > 0.1
        display.step(15)
        display.hears = lambda: True
        run.steer(type="pace", paused=True)
        display.step(25)
        run.steer(type="pace", paused=False, speed=20)
        while display.page["status"]["phase"] != "ended":
            display.step()
        result = run.floor.run()
        shown = [
            (job, step, at, start, end) for at, kind, start, end, job, step, _ in display.done if kind == "process"
        ]
        lasting = (row for row in result.executed.operations if row.end > row.start)
        rows = [(row.job, row.step, name, row.start, row.end) for row in lasting for name in row.resources]
        assert (sorted(shown), display.page["floor"]["completed"]) == (sorted(rows), result.completed), seed


def test_a_late_display_learns_what_the_last_revision_changed(bench):
    scenario = scenario_of(TWO_MILLS, {"at": 1, "breakdown": "Fast", "duration": 100})
    display = Display(bench(scenario, 1), scenario.plant)
    display.step(30)
    display.hears = lambda: True
    display.step(20)
    story, chart = display.page["story"], display.page["chart"]
    assert [news["type"] for news in story["news"]] == ["breakdown"]
    (change,) = story["decisions"][-1]["changes"]
    assert (change["kind"], change["job"], change["was"][0], change["device"]) == ("rerouted", "A#2", "Fast", "Slow")
    assert chart["downtime"] == [
        {"device": "Fast", "kind": "down", "start": 1, "end": 101, "unit": False, "action": None}
    ]
    assert ["Fast", "process", 0, 110, "A#1", 1, {"pauses": [[1, 101]]}] in chart["running"]


def test_a_machine_that_cannot_pass_its_part_on_is_blocked(bench):
    scenario = scenario_of(LINE, {"at": 1, "breakdown": "Mill", "duration": 50})
    display = Display(bench(scenario, 2), scenario.plant)
    display.hears = lambda: True
    display.step(40)
    states = {host["name"]: (host["state"], host["jobs"]["names"]) for host in display.page["floor"]["hosts"]}
    assert states == {"Saw": ("blocked", ["A#1"]), "Mill": ("down", [])}


def test_the_page_is_told_who_has_what_and_when_it_pauses(bench):
    plant = {
        "resources": {"Mill": {}, "Early": {"unavailable": [[4, 99]]}, "Late": {"unavailable": [[0, 6]]}},
        "pools": {"Crew": ["Early", "Late"]},
        "parts": {"P": [op(["Mill", "Crew"], 10, attended=7), {"wait": 5}]},
        "orders": [{"id": "A", "part": "P"}],
    }
    scenario = scenario_of(plant, {"at": 1, "maintenance": "Mill", "from": 10, "duration": 1})
    display = Display(bench(scenario, 1), scenario.plant)
    display.hears = lambda: True
    display.step(50)
    expected = [
        ["Mill", "process", 0, 13, "A#1", 1, {"pauses": [[4, 6], [10, 11]]}],
        ["Early", "process", 0, 6, "A#1", 1, {"pauses": [[4, 6]], "to": "Late"}],
        ["Late", "process", 6, 9, "A#1", 1, {"from": "Early"}],
    ]
    assert (display.page["chart"]["running"], display.page["chart"]["jobs"]) == (
        expected,
        [["A#1", "P", None, 18, False]],
    )
    assert [host["state"] for host in display.page["floor"]["hosts"]] == ["paused", "closed", "closed"]
    assert [["Late"], [[0, 6]]] in display.page["closed"]
    display.step(50)
    assert [host["state"] for host in display.page["floor"]["hosts"]][1:] == ["closed", "idle"]
    display.step(50)
    assert display.done == expected


@pytest.mark.parametrize("cancelled", ["A#1", "A#2", "A#3"])
def test_a_batch_is_one_bar_without_its_cancelled_jobs(bench, cancelled):
    plant = {"resources": {"Oven": {"batch": 3}}, "parts": {"P": [op("Oven", 2)]}}
    plant["orders"] = [{"id": "A", "part": "P", "quantity": 3, "release": 2}]
    scenario = scenario_of(plant, {"at": 1, "cancel": cancelled})
    display = Display(bench(scenario, 1), scenario.plant)
    display.hears = lambda: True
    display.step(60)
    ((*_, job, _, more),) = display.done
    assert {job, *more["others"]} == {"A#1", "A#2", "A#3"} - {cancelled}


def test_garbage_on_any_topic_is_skipped():
    follower = Follower("p")
    for leaf in ("plant/state", "controller/plan", "display/briefing", "display/receipt", "health"):
        for payload in (b"", b"\xff", b"[]", b'{"plant": 1}'):
            follower.hear(Packet(f"p/v1/{leaf}", payload), 0)
    assert json.loads(Views(follower, "", lambda: True).update(Reader(), 0))["status"]["phase"] == "no-plant"


def test_one_job_that_jumps_a_queue_is_one_change():
    def plan(jobs):
        return [Action(job, "process", "M", job, 1, start=turn, end=turn + 1) for turn, job in enumerate(jobs)]

    found = differences(plan("abcde"), plan("beXcd"), done={"a"})
    assert [(change["job"], change["kind"]) for change in found] == [("e", "resequenced"), ("X", "new")]


def test_a_trip_on_another_vehicle_or_in_another_turn_is_a_change():
    def plan(**vehicles):
        trips = ((job, vehicle) for vehicle, jobs in vehicles.items() for job in jobs)
        return [Action(job, "pickup", vehicle, job, origin="D", target="M") for job, vehicle in trips]

    found = differences(plan(V="abcd", W="e"), plan(V="cab", W="deX"), done=())
    assert [(each["job"], each["kind"], each["was"][0], each["device"], each["trip"]) for each in found] == [
        ("c", "resequenced", "V", "V", ("D", "M")),
        ("d", "reassigned", "V", "W", ("D", "M")),
    ]


@pytest.mark.parametrize(
    "event",
    [
        {"breakdown": "Mill", "duration": 50},
        {"breakdown": "Tool", "duration": 50},
        {"maintenance": "Mill", "from": 5, "duration": 50},
    ],
)
def test_the_forecast_holds_though_the_policy_does_not_answer(bench, event):
    plant = {"resources": {"Saw": {}, "Mill": {}, "Tool": {}}, "orders": [{"id": "A", "part": "P"}]}
    plant["parts"] = {"P": [op("Saw", 4), op(["Mill", "Tool"], 6), {"wait": 7}, op("Saw", 1)]}
    scenario = scenario_of(plant, {"at": 1} | event)
    display = Display(run := bench(scenario, 2, "offline"), scenario.plant)
    display.hears = lambda: True
    display.step(15)
    run.steer(type="pace", speed=100)
    assert display.page["chart"]["expected"]["makespan"] == run.finish().makespan > 60


def test_delayed_work_is_not_expected_to_pause_for_a_night_that_it_now_misses(bench):
    plant = {
        "resources": {"Mill": {}, "Early": {"unavailable": [[4, 20]]}, "Late": {"unavailable": [[0, 15], [40, 99]]}},
        "pools": {"Crew": ["Early", "Late"]},
        "parts": {"P": [op(["Mill", "Crew"], 6)]},
        "orders": [{"id": "A", "part": "P", "release": 1}],
    }
    scenario = scenario_of(plant, {"at": 0.5, "breakdown": "Mill", "duration": 21.5})
    display = Display(run := bench(scenario, 2, "offline"), scenario.plant)
    display.hears = lambda: True
    display.step(15)
    assert any(action.handovers for action in display.follower.mirror.waiting.values())
    assert display.page["chart"]["expected"]["makespan"] == run.finish().makespan == 28


def test_a_controller_that_falls_silent_is_missed_while_its_plant_goes_on(bench):
    scenario = scenario_of(TWO_MILLS)
    display = Display(run := bench(scenario, 1), scenario.plant)
    display.hears = lambda: True
    display.step(60)
    assert display.page["status"]["problem"] is None
    run.has_controller = False
    display.step(60)
    status = display.page["status"]
    assert (status["phase"], status["problem"]) == ("running", "The controller has fallen silent.")


def test_every_device_has_a_place_and_no_stations_overlap():
    for plant in [open_plant("factory"), *(Plant.model_validate(random_plant(seed)) for seed in range(60))]:
        plan = describe(plant)
        json.dumps(plan, allow_nan=False)
        stations, nodes = plan["stations"], {name for name, _, _ in plan["nodes"]}
        inside = {machine for station in stations for machine in station.get("machines", ())}
        assert {station["name"] for station in stations} | inside | nodes | set(plan["vehicles"]) >= set(plant.devices)
        assert not any(Box(*a["box"]).meets(Box(*b["box"])) for a, b in combinations(stations, 2))
        if transport := plant.transport:
            assert nodes >= {*plant.vehicles.values(), *map(transport.stand, plant.used_stations)}


@pytest.mark.parametrize(("side", "given"), [(5, {}), (5, {"0-0": (0, 0), "4-0": (0, 40), "0-4": (40, 0)}), (24, {})])
def test_a_grid_of_paths_is_laid_out_as_a_grid(side, given):
    ways = [(f"{a}-{b}", f"{a + 1}-{b}") for a in range(side - 1) for b in range(side)]
    ways += [(f"{b}-{a}", f"{b}-{a + 1}") for a in range(side - 1) for b in range(side)]
    transport = {
        "depot": "D",
        "vehicles": {"V": "1-1"},
        "stations": {"D": "0-0", "M": "2-2"},
        "paths": [{"from": a, "to": b, "time": 1, "two_way": True} for a, b in ways],
        "nodes": {node: {"x": x, "y": y} for node, (x, y) in given.items()},
    }
    plant = Plant.model_validate({"resources": {"M": {}}, "parts": {"P": [op("M", 1)]}, "transport": transport})
    points = node_positions(plant.transport)
    segments = [points[a] - points[b] for a, b in ways]
    slants = sorted(min(abs(each.real), abs(each.imag)) / abs(each) for each in segments)
    assert slants[len(slants) * 3 // 4] < 0.25
    assert {node: (points[node].real, points[node].imag) for node in given} == given


def test_what_ails_the_controller_is_shown_until_it_is_over():
    follower, shown = Follower("p"), []
    for facts in ({"status": "degraded", "problem": "no answer from Saw"}, {"status": "lost"}, {"status": "in_charge"}):
        health = {"controller": "c", "plant": "shop", "mode": "devices", "since": "2027-03-02T06:00:00Z"} | facts
        follower.hear(Packet("p/v1/health", json.dumps(health).encode()), 0)
        shown.append(follower.controller.absence(0) or follower.controller.problem())
    assert shown == ["The controller has a problem: no answer from Saw.", "The controller is lost.", None]
