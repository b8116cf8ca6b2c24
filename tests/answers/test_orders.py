"""Orders against their due dates, two schedules side by side, the lists and the load."""

import csv
import io
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from retakt.app.cli import cli
from retakt.app.names import shortened
from retakt.app.outputs.tables import schedule_csv
from retakt.app.replanning import show_changes
from retakt.app.summaries import show_run, show_schedule
from retakt.app.terminal import console
from retakt.models import InputError, Plant, Schedule, diff, weekly_load, work_lists
from retakt.models.schema.schedule import Changes
from support.runs import changed, op, run

DUE = {"A": None, "B": 100, "C": 25, "D": 41, "E": 20, "F": 200, "G": None}
QUEUE = {
    "resources": {"M": {}},
    "parts": {"P": [op("M", 10)]},
    "orders": [{"id": name, "part": "P", "release": 10 * at, "due": DUE[name]} for at, name in enumerate(DUE)],
}


def answered(start=None, time_unit="min", **rows):
    orders = [{"id": name, "complete": end, "due": due, "late": max(0, end - due)} for name, (end, due) in rows.items()]
    makespan = max(end for end, _ in rows.values())
    return Schedule(makespan=makespan, operations=[], orders=orders, start=start, time_unit=time_unit)


def test_the_latest_orders_come_first_everywhere(ruled, capsys):
    plant, schedule = ruled(QUEUE)
    assert "".join(row.id for row in schedule.orders) == "ECDBFGA"
    show_schedule(plant, schedule)
    assert capsys.readouterr().out.splitlines()[-8:] == [
        "Late: 2 of 5 orders with a due date",
        "  order  complete  due",
        "  E      50 s      20 s   30 s late",
        "  C      30 s      25 s   5 s late",
        "  D      40 s      41 s   1 s early",
        "  B      20 s      100 s  80 s early",
        "  F      60 s      200 s  140 s early",
        "  and 2 more, 0 of them late",
    ]
    rows = [
        row for row in csv.DictReader(io.StringIO(schedule_csv(plant, schedule).decode())) if row["kind"] == "order"
    ]
    assert [",".join(row[name] for name in ("order", "end", "due", "late")) for row in rows[::6]] == [
        "E,50,20,30",
        "A,10,,0",
    ]


def test_schedules_with_other_starts_and_units_are_compared_on_one_clock():
    a = answered("2027-03-22T06:00+01:00", A=(1500, 1560), B=(1700, 1620), C=(60, 90))
    b = answered("2027-03-23T05:00Z", "h", A=(2.5, 2), B=(3, 3), D=(9, 1))
    found = diff(a, b)
    assert [(row.id, row.later) for row in found.orders] == [("A", 90), ("B", -80), ("C", None), ("D", None)]
    assert found.orders[0].b.model_dump() == {"complete": 1590, "due": 1560, "late": 30}
    assert (found.became_late, found.became_on_time) == (["A"], ["B"])
    assert [(it.late_orders, it.lateness, it.makespan) for it in (found.a, found.b)] == [(1, 80, 1700), (2, 510, 1980)]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Schedule(makespan=0, operations=[]), "the second schedule has no 'orders' rows"),
        (answered("2027-03-22T06:00Z", A=(1, 1)), "only one of the two schedules has a 'start'"),
        (answered("soon", A=(1, 1)), "start cannot be read"),
    ],
)
def test_what_cannot_be_compared_is_refused(other, cause):
    with pytest.raises(InputError, match=cause):
        diff(answered(A=(1, 1)), other)


def test_the_command_shows_what_overtime_brings(ruled, two_shifts, tmp_path, monkeypatch, request):
    two_shifts["orders"][0]["due"] = "2027-03-28"
    saturday = two_shifts["calendars"]["early"] | {"extra": [["2027-03-27T06:00", "2027-03-27T12:00"]]}
    monkeypatch.chdir(tmp_path)
    for name, data in (("usual.json", two_shifts), ("saturday.json", changed(two_shifts, "calendars", early=saturday))):
        Path(name).write_text(ruled(data)[1].to_json())
    console.cache_clear()
    request.addfinalizer(console.cache_clear)
    words = ["diff", "usual.json", "saturday.json"]
    shown = [" ".join(line.split()) for line in CliRunner().invoke(cli, [*words, "--csv", "d.csv"]).stdout.splitlines()]
    assert shown[1].startswith("A: usual.json 1 of 1 8 h Mon 2027-03-29 08:00")
    assert shown[3:5] == ["Become on time in B: A", "In B, of 1 order: 1 sooner, 0 later"]
    assert shown[6] == "A Mon 2027-03-29 08:00 8 h late Sat 2027-03-27 08:00 1 d 15 h early 1 d 23 h sooner"
    assert Path("d.csv").read_text().splitlines()[1].startswith("A,73,26,65,65,8,0,-47,on time,h,2027-03-29 08:00:00,")
    assert json.loads(CliRunner().invoke(cli, [*words, "--json"]).stdout)["became_on_time"] == ["A"]
    assert "this command reads that file" in str(CliRunner().invoke(cli, [*words, "--csv", "usual.json"]).exception)


def test_check_gives_the_end_as_a_date(ruled, two_shifts, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    Path("plant.json").write_text(json.dumps(two_shifts))
    Path("plan.json").write_text(ruled(two_shifts)[1].to_json())
    console.cache_clear()
    request.addfinalizer(console.cache_clear)
    assert CliRunner().invoke(cli, ["check", "plant.json", "plan.json"]).stdout == "Valid: ends Mon 2027-03-29 08:00.\n"


def test_moves_name_steps_as_the_lists_do_and_another_plants_schedule_is_pointed_out(ruled, capsys, request):
    console.cache_clear()
    request.addfinalizer(console.cache_clear)
    plant, schedule = ruled(QUEUE | {"parts": {"P": [op("M", 10) | {"id": "40"}]}})
    old = {"old_step": 1, "old_resource": "M", "old_start": 10}
    moved = [old | {"job": job, "step": 1, "resource": "M", "start": start} for job, start in (("A#1", 0), ("B#1", 10))]
    rest = {"changed": [], "vanished": ["Z"], "became_late": [], "became_on_time": []}
    for new in (["A"], list(DUE)):
        changes = Changes(now=0, freeze=0, kept_value=70, moved=moved, redone=0, new=new, **rest)
        show_changes(plant, schedule.model_copy(update={"changes": changes}))
        said = capsys.readouterr()
        assert said.out.splitlines()[1:3] == [
            "  A#1 step 40, M at 10 s: now at 0 s",
            "  B#1 step 40, M at 10 s: at the same time, but in another turn",
        ]
        assert ("another plant" in said.err) == (len(new) > 1)


def test_an_unfinished_run_says_that_it_counts_only_complete_orders(capsys, request):
    console.cache_clear()
    request.addfinalizer(console.cache_clear)
    show_run(Plant.model_validate(QUEUE), run(QUEUE, policy="fifo").model_copy(update={"unfinished": ["H#1"]}))
    assert "Late: 2 of 5 orders with a due date that are complete\n" in capsys.readouterr().out


def test_each_shift_lists_its_own_part_of_the_work(ruled, two_shifts):
    assert [(*row[:6], *row[-3:]) for row in work_lists(*ruled(two_shifts))] == [
        ("Mill", 0, 18, 0, 1, "setup", ("Early",), False, False),
        ("Mill", 0, 18, 1, 16, "work", ("Early", "Late"), False, True),
        ("Mill", 65, 89, 71, 73, "work", ("Early",), True, False),
        ("Early", 0, 8, 0, 1, "setup", ("Mill",), False, False),
        ("Early", 0, 8, 1, 8, "work", ("Mill",), False, True),
        ("Early", 71, 79, 71, 73, "work", ("Mill",), True, False),
        ("Late", 8, 16, 8, 16, "work", ("Mill",), True, True),
    ]


def test_work_that_runs_on_is_listed_to_its_end_and_setups_without_rows_too(ruled):
    data = {
        "resources": {"Oven": {"unavailable": [[4, 20]], "setup": {"*": {"*": 1}}, "set_up_for": "other"}},
        "parts": {"P": [op("Oven", 10, when_closed="run")]},
        "orders": [{"id": "A", "part": "P"}],
    }
    assert [(row.start, row.end, row.what) for row in work_lists(*ruled(data))] == [
        (0, 1, "set up for P"),
        (1, 11, "step 1"),
    ]
    assert weekly_load(*ruled(data)) == [("Oven", 0, 11, 11, 1, 11)]


def test_the_workbook_has_orders_lists_and_load_by_week(ruled, two_shifts):
    book = openpyxl.load_workbook(io.BytesIO(schedule_csv(*ruled(two_shifts), Path("plan.xlsx"))))
    friday, monday = datetime(2027, 3, 26, 6), datetime(2027, 3, 29)
    assert book.sheetnames == ["Schedule", "Orders", "Lists", "Load"]
    assert list(book["Orders"].values)[1] == ("A", "P", 1, monday.replace(hour=8), datetime(2027, 3, 27), 55, -55)
    late = friday.replace(hour=14)
    assert list(book["Lists"].values)[-1] == (
        "Late",
        late,
        late,
        friday.replace(hour=22),
        "A#1",
        "P",
        1,
        "step 1",
        "Mill",
        "continued, goes on",
    )
    assert [each.id for each in book["Lists"].row_breaks.brk] == [4, 7]
    assert list(book["Load"].values)[3:5] == [
        ("Early", friday, monday, 8, 1, 8, 1),
        ("Early", monday, monday.replace(hour=8), 2, 0, 2, 1),
    ]


def test_a_plan_of_centuries_is_one_period(ruled):
    plant, schedule = ruled(QUEUE | {"time_unit": "h", "start": "2027-01-04T06:00Z", "parts": {"P": [op("M", 10**8)]}})
    assert (len(weekly_load(plant, schedule)), len(work_lists(plant, schedule))) == (1, 7)


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["Saw", "A very long name of a saw"], ["Saw", "A very long nam…"]),
        (["Machining centre hall 2 left", "Machining centre hall 2 right"], ["Machi…all 2 left", "Machi…ll 2 right"]),
        (
            ["Machining centre 1 in the old hall", "Machining centre 2 in the old hall"],
            ["Machi…e 1 in th…", "Machi…e 2 in th…"],
        ),
        ([f"Machining {a} centre in the hall {b}" for a in "AB" for b in "12"], None),
    ],
)
def test_long_names_are_told_apart(names, short):
    found = list(shortened(names, 16).values())
    assert len(set(found)) == len(names)
    assert max(map(len, found)) <= 16
    assert short in (None, found)
