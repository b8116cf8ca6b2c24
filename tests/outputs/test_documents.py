"""Charts, tables and reports of small runs under a rule, which need no search."""

import csv
import io
import re
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from retakt.app.outputs.loads import bottleneck, run_loads, schedule_loads
from retakt.app.outputs.run_page import run_report
from retakt.app.outputs.schedule_chart import gantt_document, schedule_gantt
from retakt.app.outputs.tables import schedule_csv
from retakt.app.outputs.workbook import Sheet, xlsx_bytes
from retakt.app.summaries import show_run, show_schedule
from retakt.models import InputError, Plant, Schedule
from retakt.scenarios import open_plant
from support.runs import CELL, LINE, ONE_TRIP, TWO_MILLS, changed, op, orders, run

NASTY = '=</title><script>"&\x07 Fräse'
NAMED = {
    "name": NASTY,
    "resources": {NASTY: {}, "007": {}},
    "parts": {NASTY: [op([NASTY, "007"], 5, id=NASTY)]},
    "orders": [{"id": NASTY, "part": NASTY, "quantity": 2}],
}
# The second A is done on the saw at 8, and has to stay there until the mill is free at 10.
BLOCKING = LINE | {"orders": [{"id": "A", "part": "P", "quantity": 2}]}


def ruled(data, *events, **more):
    return Plant.model_validate(data), run(data, *events, policy="fifo", **more)


def scheduled(data):
    plant, result = ruled(data)
    return plant, result.executed


def table(plant, schedule):
    return list(csv.DictReader(io.StringIO(schedule_csv(plant, schedule).decode("utf-8-sig"), newline="")))


def tips(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}title")]


def words(page):
    return " ".join(re.sub("<[^>]*>", " ", page).split())


def test_a_chart_has_work_blocking_and_windows_where_the_axis_says():
    plant, schedule = scheduled(
        changed(BLOCKING, "resources", Mill={"unavailable": [{"from": 1, "to": 2, "every": 11}]})
    )
    chart = schedule_gantt(plant, schedule)
    rows = {row.top: name for name, row in chart.rows}
    scale = schedule.makespan / (chart.axis.right - chart.axis.left)
    drawn = [
        (
            rows[round(box.y + box.height / 2 - 10)],
            box.kind,
            round((box.x - chart.axis.left) * scale, 6),
            round(box.width * scale, 6),
        )
        for box in chart.boxes
    ]
    assert drawn == [
        ("Saw", "done", 0, 4),
        ("Saw", "done", 4, 4),
        ("Saw", "blocked", 8, 2),
        ("Mill", "done", 4, 6),
        ("Mill", "paused", 10, 7),
        ("Mill", "done", 10, 2),
        ("Mill", "done", 13, 4),
    ]
    assert [shade.tip for shade in chart.shades] == ["Mill closed: 1 to 2", "Mill closed: 12 to 13"]


@pytest.mark.parametrize(
    ("data", "tip"),
    [(ONE_TRIP, "A#1, D → M: 0 to 10"), (CELL, "A#1, piece 1, place at Bevel: 2 to 3"), (CELL, "A#1: 0 to 16")],
)
def test_a_chart_has_trips_cranes_and_visits(data, tip):
    assert tip in tips(gantt_document(*scheduled(data), Path("plan.svg")))


def test_the_suffix_decides_the_format_and_is_checked_first(tmp_path):
    plant, nothing = Plant.model_validate(LINE), Schedule(makespan=0, operations=[])
    assert tips(gantt_document(plant, nothing, Path("plan.SVG"))) == ["Saw", "Mill"]
    assert gantt_document(plant, nothing, Path("plan.html")).startswith("<!doctype html>")
    with pytest.raises(InputError, match=r"must end in \.svg or \.html"):
        gantt_document(plant, nothing, Path("plan.png"))


def test_names_stay_text():
    plant, result = ruled(NAMED, {"at": 1, "breakdown": NASTY, "duration": 2}, {"at": 2, "cancel": f"{NASTY}#2"})
    shown = NASTY.replace("\x07", "\\x07")
    assert f"{shown}#1, {shown}: 0 to 7" in tips(gantt_document(plant, result.executed, Path("plan.svg")))
    page = run_report(plant, result)
    assert "&lt;script&gt;" in page
    assert not re.search("<script|\x07|src=|href=", page)
    assert schedule_csv(plant, result.executed).startswith(b"\xef\xbb\xbf")
    row = table(plant, result.executed)[0]
    assert [row[name] for name in ("job", "id", "resource", "with")] == [f"'{NASTY}#1", f"'{NASTY}", f"'{NASTY}", "007"]


def test_in_a_workbook_names_are_text_and_dates_are_dates():
    plant, schedule = scheduled(NAMED | {"start": "2026-03-02T06:00+01:00"})
    sheet = openpyxl.load_workbook(io.BytesIO(schedule_csv(plant, schedule, Path("plan.XLSX")))).active
    row = {heading.value: cell for heading, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (row["resource"].data_type, row["resource"].value) == ("s", NASTY.replace("\x07", "\\x07"))
    values = [row[name].value for name in ("with", "from", "end", "end_date")]
    assert values == ["007", None, 5, datetime(2026, 3, 2, 6, 0, 5)]


@pytest.mark.parametrize(
    "name", ["=1+1", "{=A1}", "1e3", "007", "NO", "TRUE", "mailto:a", "<r>a</r>", " a ", "#N/A", "_x0041_", "é😀"]
)
def test_a_name_comes_back_from_a_workbook_as_it_was(name):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx_bytes(Sheet("Schedule", [[name]]))))
    assert book.get_sheet_by_name("Schedule").to_python() == [[name]]


def test_a_name_is_not_cut_short_to_fit_a_cell():
    with pytest.raises(InputError, match="too long for a workbook; write the table as CSV"):
        xlsx_bytes(Sheet("Schedule", [["x" * 32_768]]))


def test_the_table_has_every_kind_of_row():
    way = {"depot": "D", "handling": 0.5, "vehicles": {"V": "D"}, "travel": {"D": {"Lens": 10}, "Lens": {"D": 10}}}
    assert schedule_csv(*scheduled(CELL | {"transport": way})).decode().splitlines() == [
        "kind,job,step,id,piece,resource,with,from,to,start,end,leave,unit,order,due,late",
        "transfer,A#1,,,,V,,D,Lens,0,11,,s,A,,",
        "move,,,,,V,,D,Lens,0.5,10.5,,s,,,",
        "cell_visit,A#1,,,,Lens,,,,11,27,,s,A,,",
        "crane_pick,A#1,,,1,Lens,,in,,11,12,,s,A,,",
        "crane_place,A#1,,,1,Lens,,,Bevel,13,14,,s,A,,",
        "operation,A#1,1,,,Bevel,,,,14,24,24,s,A,,",
        "crane_pick,A#1,,,1,Lens,,Bevel,,24,25,,s,A,,",
        "crane_place,A#1,,,1,Lens,,,out,26,27,,s,A,,",
        "order,,,,,,,,,0,27,,s,A,,0",
    ]


@pytest.mark.parametrize(
    ("start", "dates"),
    [
        ("2026-03-02T23:51:00+01:00", ["2026-03-02 23:55:00", "2026-03-02 23:59:00", "2026-03-03 00:01:00"]),
        ("9999-12-31T23:55:00Z", ["9999-12-31 23:59:00", "", ""]),
    ],
)
def test_a_plant_with_a_start_gets_dates(start, dates):
    rows = table(*scheduled(BLOCKING | {"start": start, "time_unit": "min"}))
    (row,) = (row for row in rows if (row["job"], row["step"]) == ("A#2", "1"))
    assert [row[f"{name}_date"] for name in ("start", "end", "leave")] == dates


SETUPS = {
    "resources": {"M": {"setup": {"*": {"*": 4}}}, "N": {"capacity": 2}},
    "parts": {"P": [op("M", 1), op("N", 3)], "Q": [op("M", 1), op("N", 4)]},
    "orders": orders(A="P", B="Q"),
}
SHIFT = changed(BLOCKING, "resources", Saw={"unavailable": [[8, 14]]})
SELDOM_UP = {
    "resources": {"M": {"unavailable": [[1, 99]]}, "N": {}},
    "parts": {"P": [op("M", 1), op("N", 9)]},
    "orders": orders(A="P"),
}


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (BLOCKING, "Mill, busy 75% of the time (next: Saw, 50%)"),
        (ONE_TRIP, "the fleet of 1 vehicle, busy 67% of the time (next: M, 33%)"),
        (CELL | {"parts": {"P": [{"pieces": [[op("Bevel", 1)]]}]}}, "the crane of Lens, busy 86% of the time"),
        (SETUPS, "M, busy 60% of the time (next: N, 35%)"),
        (SHIFT, "Saw, busy 80% of the time that it is up (next: Mill, 75%)"),
        (SELDOM_UP, "N, busy 90% of the time"),
    ],
)
def test_the_summaries_name_the_bottleneck(capsys, data, line):
    plant, result = ruled(data)
    show_schedule(plant, result.executed)
    show_run(plant, result)
    assert capsys.readouterr().out.count(f"Bottleneck: {line}\n") == 2


def test_a_schedule_gives_the_loads_that_the_floor_measures():
    data = open_plant("factory").model_dump(mode="json", exclude_none=True)
    plant, result = ruled(data | {"orders": [order | {"quantity": 1} for order in data["orders"][::2]]})
    counted, measured = schedule_loads(plant, result.executed), run_loads(plant, result)
    assert {it.name: it.busy for it in counted} == pytest.approx({it.name: it.busy for it in measured}, abs=0.001)
    assert bottleneck(counted) == bottleneck(measured) != ""


def test_a_report_tells_what_happened():
    page = run_report(
        *ruled(
            TWO_MILLS,
            {"at": 1, "breakdown": "Fast", "duration": 100},
            {"at": 2, "order": {"id": "B", "part": "P", "due": 50}},
            {"at": 3, "hold": "B", "duration": 4},
            {"at": 4, "change": "B", "weight": 2},
            {"at": 5, "pin": "B", "step": 2},
        )
    )
    for text in (
        "makespan (s) 110 first plan:",
        "jobs complete 3",
        "Fast down from 1 to 101",
        "revision for breakdown at 1",
        "1 Fast breaks down until 101 2 Order B is released: 1 of P, due 50 3 B#1 is held until 7",
        "4 B#1 gets the due date 50 and the weight 2 5 B#1 is pinned to step 2",
        "1 Fast breaks down until 101 not known 110",
        "down: 100 s 91%",
    ):
        assert text in words(page)


def test_a_report_says_why_a_job_is_unfinished():
    page = run_report(*ruled(ONE_TRIP, {"at": 12, "breakdown": "M", "duration": "forever"}, unfinished=["A#1"]))
    assert "Unfinished: A#1 (M is broken with no repair in sight)" in words(page)
    assert "M down from 12 for good" in words(page)
