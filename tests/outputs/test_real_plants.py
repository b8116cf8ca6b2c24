"""Shifts, people, ovens and batteries in charts, tables and summaries. The runs follow a rule, and need no search."""

import csv
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from retakt.app.narration import Narrator
from retakt.app.outputs.loads import run_loads, schedule_loads
from retakt.app.outputs.run_page import run_report
from retakt.app.outputs.schedule_chart import gantt_document, schedule_gantt
from retakt.app.outputs.tables import schedule_csv
from retakt.app.studies.report import to_html
from retakt.app.summaries import show_run, show_schedule
from retakt.controller import Settings
from retakt.models import InputError, Plant
from retakt.models.calendars import Calendar, Pause
from retakt.models.petri.plants import net_of_plant
from retakt.models.plans.bars import Bars
from retakt.models.plans.stretches import closures
from retakt.scenarios import simulate
from retakt.scenarios.studies.study import compare
from support.runs import ONE_TRIP, changed, mill_on_two_shifts, op, orders, run, scenario_of

# In hours from 06:00 on the day before the clocks go forward. So the next morning's shift begins at 23.
SHIFTS = mill_on_two_shifts("2027-03-27T06:00", ["sat", "sun"], due="2027-03-25", weight=3)
OVEN = {
    "resources": {"Oven": {"batch": 2, "unavailable": [[4, 20]]}, "Loader": {}},
    "parts": {"P": [op(["Oven", "Loader"], 10, attended=2, when_closed="run"), {"wait": 5}]},
    "orders": orders(A="P", B="P"),
}
TUG = changed(
    ONE_TRIP,
    "transport",
    vehicle_types={"tug": {"battery": {"lasts": 40, "charge": 8}}},
    vehicles={"V": {"at": "D", "type": "tug", "charged": 0}},
    chargers=["D"],
)
GIVEN = {
    "resources": {"M": {"capacity": 2}},
    "parts": {"P": [op("M", 10)]},
    "orders": [
        {"id": "A", "part": "P", "running": {"step": 1, "left": 4}},
        {"id": "B", "part": "P", "fixed": [{"step": 1, "start": 2}]},
    ],
}
STOPS = (
    {"at": 1, "maintenance": "M", "from": 8, "duration": 2},
    {"at": 3, "breakdown": "M", "units": 1, "duration": 2},
)


def ruled(data, *events, **more):
    return Plant.model_validate(data), run(data, *events, policy="fifo", **more)


def drawn(plant, result):
    lanes = Bars(plant, result.executed, result).by_device()
    return {
        name: [(it.kind, it.start, it.end, *it.pauses) for lane in own for it in lane] for name, own in lanes.items()
    }


def table(plant, result):
    return list(csv.DictReader(io.StringIO(schedule_csv(plant, result.executed).decode())))


def words(page):
    return " ".join(re.sub("<[^>]*>", " ", page).split())


def test_each_person_has_just_their_own_stretches():
    plant, result = ruled(SHIFTS)
    assert drawn(plant, result) == {
        "Mill": [("setup", 0, 1), ("done", 1, 25, (16, 23))],
        "Early": [("setup", 0, 1), ("done", 1, 8), ("done", 23, 25)],
        "Late": [("done", 8, 23, (16, 23))],
    }
    svg = gantt_document(plant, result.executed, Path("plan.svg"))
    tips = {each.text for each in ElementTree.fromstring(svg).findall(".//{*}title")}
    assert tips >= {
        "A#1, step 1, handed to Late: Sat 2027-03-27 07:00 to 14:00",
        "Early sets Mill up for P: Sat 2027-03-27 06:00 to 07:00",
        "Early closed: Sat 2027-03-27 14:00 to Sun 2027-03-28 06:00",
    }
    assert "18:00 21:00 Sun 28 Mar 03:00 06:00 from Sat 2027-03-27 06:00, Europe/Berlin" in words(svg)
    assert "broken down" not in svg


def test_a_batch_is_one_bar_that_runs_on_and_is_followed_by_its_waits():
    plant, result = ruled(OVEN)
    assert drawn(plant, result) == {"Oven": [("done", 0, 10)], "Loader": [("done", 0, 2)]}
    boxes = schedule_gantt(plant, result.executed).boxes
    assert [box.label for box in boxes if box.kind == "done"] == ["A#1 + B#1"] * 2
    assert [box.tip for box in boxes if box.kind == "wait"] == ["A#1, waits: 10 to 15", "B#1, waits: 10 to 15"]


@pytest.mark.parametrize(
    ("data", "loads"), [(SHIFTS, [(18, 25), (10, 10), (8, 8)]), (OVEN, [(10, 10), (2, 15)])], ids=["shifts", "oven"]
)
def test_loads_count_the_same_stretches(data, loads):
    plant, result = ruled(data)
    for found in (schedule_loads(plant, result.executed), run_loads(plant, result)):
        assert [(each.busy, each.up) for each in found] == loads


def test_the_table_has_setups_and_handovers_in_clock_time():
    columns = "kind", "resource", "with", "from", "to", "start_date", "end_date"
    assert [",".join(row[name] for name in columns) for row in table(*ruled(SHIFTS))] == [
        "setup,Mill,Early,,P,2027-03-27 06:00:00,2027-03-27 07:00:00",
        "operation,Mill,Early,,,2027-03-27 07:00:00,2027-03-28 08:00:00",
        "handover,Mill,,Early,Late,2027-03-27 14:00:00,2027-03-27 14:00:00",
        "handover,Mill,,Late,Early,2027-03-28 06:00:00,2027-03-28 06:00:00",
        "order,,,,,2027-03-27 06:00:00,2027-03-28 08:00:00",
    ]


def test_a_charge_is_in_the_chart_and_the_table():
    plant, result = ruled(TUG)
    charge = result.executed.charges[0]
    assert drawn(plant, result)["V"][0] == ("charge", 0, charge.end)
    row = table(plant, result)[0]
    assert (row["kind"], row["resource"], row["from"], float(row["end"])) == ("charge", "V", "D", charge.end)


def test_a_broken_unit_stops_one_operation_and_maintenance_all():
    plant, result = ruled(GIVEN, *STOPS)
    (stopped,) = (each.job for each in result.outages)
    pauses = {"A#1": [(3, 5)] * (stopped == "A#1"), "B#1": [(3, 5)] * (stopped == "B#1") + [(8, 10)]}
    lanes = Bars(plant, result.executed, result).by_device()["M"]
    assert {bar.job: list(bar.pauses) for (bar,) in lanes} == pauses
    assert [(bar.what, bar.is_given) for (bar,) in lanes] == [
        ("step 1, running at the start", True),
        ("step 1, fixed", True),
    ]
    page = words(run_report(plant, result))
    assert f"One unit of M down from 3 to 5, which stops {stopped}" in page
    assert "M in maintenance from 8 to 10" in page


def test_the_new_events_are_told():
    scrap, told = {"at": 6, "scrap": "B"}, []
    scenario = scenario_of(GIVEN | {"orders": [GIVEN["orders"][1] | {"quantity": 2.5}]}, *STOPS, scrap)
    narrator = Narrator(scenario.plant, lambda text, _: told.append(text.split("  ")[-1]))
    simulate(scenario, Settings(policy="fifo", think=0), observer=narrator)
    assert [text for text in told if not text.startswith(("First", "Revision"))][:4] == [
        "M will stop for maintenance from 8 to 10",
        "One unit of M breaks down; the repair should take 2 s",
        "One unit of M is repaired",
        "B#1 has 2.5 items scrapped",
    ]


def test_late_orders_have_no_unit_and_closed_time_is_not_down(capsys):
    plant, result = ruled(SHIFTS, objective="late_orders")
    show_schedule(plant, result.executed)
    show_run(plant, result)
    shown, page = capsys.readouterr().out, words(run_report(plant, result))
    assert ": late orders 3, ends Sun 2027-03-28 08:00\n" in shown
    assert re.search(r"\|Sun 28 Mar +\|06:00|\|18:00 +\|Sun 28 Mar", shown)
    assert "  A      Sun 2027-03-28 08:00  Thu 2027-03-25 24:00  2 d 7 h late\n" in shown
    assert "(h), late orders 3\n" in shown
    assert "late orders 3 first plan: 3" in page
    assert "closed: 15 h 60% down: 0 h" in page


def test_a_study_measures_late_orders_and_draws_closed_time():
    study = compare(scenario_of(SHIFTS), ["fifo"], Settings(objective="late_orders"), replications=1, workers=1)
    assert study.policies["fifo"].values == [3]
    page = words(to_html(study))
    assert all(
        text in page
        for text in (
            "Early closed: Sat 2027-03-27 14:00 to Sun 2027-03-28 06:00",
            "closed: 15 h 60% down: 0 h",
            "from Early, handed to Early",
        )
    )


def test_long_pauses_are_kept_among_countless_short_ones():
    spans = closures(Calendar([Pause(1, 2, 4), Pause(10**9, 2 * 10**9)]), 0, 3 * 10**6, 100)
    assert len(spans) <= 101
    assert max(end - start for start, end in spans) > 0.97 * 10**6


@pytest.mark.parametrize(("data", "lack"), [(SHIFTS, "pools"), (OVEN, "batches"), (TUG, "batteries")])
def test_a_net_is_refused_if_it_would_be_wrong(data, lack):
    with pytest.raises(InputError, match=f"{lack}, which its Petri net cannot state"):
        net_of_plant(Plant.model_validate(data), False, print)
