import re
from pathlib import Path

import pytest

from retakt.models import load_plant
from retakt.models.imports.spreadsheets.headings import read_heading

CLEAN = "Part,Operation,Machine,Time (min)\n007,10,Fräse,1.5\n007,20,NO,1200\nHub,10,NO,3\n"
GERMAN = "Teil;AG;Arbeitsplatz;Dauer [Min.]\r\n007;20;NO;1.200,0\r\nHub;10;NO;3\r\n007;10;Fräse;1,5\r\n"


def steps(imported, part):
    return imported.plant.model_dump(exclude_defaults=True, mode="json")["parts"][part]


def told(imported, text):
    return any(text in note for note in imported.notes)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        GERMAN.encode("cp1252"),
        "sep=;\n" + GERMAN,
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n") + ",,,\n\n",
        CLEAN.replace("ä", "a\u0308").replace(",", ", "),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("Part,Operation,Machine,Time (min)", " PART_NO ,Op #,Work Center,processing_time_min"),
        CLEAN.replace("Time (min)\n", "Time\n-,-,-,min\n"),
        CLEAN.replace("007,20", ",20"),
        CLEAN.replace("Hub,10,NO,3", "Part,Operation,Machine,Time (min)\n--,--,--,--\nHub,10.0,no,180 s"),
        "Routings, all; as of today\nPart,any\n\n" + CLEAN + "Total,,,1204.5\n",
    ],
)
def test_a_table_as_people_save_it(take, content):
    imported = take(content)
    assert (imported.plant.time_unit, set(imported.plant.resources)) == ("min", {"Fräse", "NO"})
    assert steps(imported, "007") == [
        {"use": ["Fräse"], "time": 1.5, "id": "10"},
        {"use": ["NO"], "time": 1200, "id": "20"},
    ]
    assert steps(imported, "Hub") == [{"use": ["NO"], "time": 3, "id": "10"}]
    assert [order.part for order in imported.plant.orders] == ["007", "Hub"]


def test_the_headings_in_the_manual_have_their_meaning():
    page = (Path(__file__).parents[2] / "docs/importing.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([a-z_]+)` \| ([^|]+) \|", page, re.MULTILINE)
    assert len(rows) > 20
    for meaning, headings in rows:
        assert {read_heading(heading).field for heading in headings.split(", ")} == {meaning}


def test_what_is_left_out_is_told_and_heads_the_file(take):
    imported = take("Title\nID,Part,Material no,Machine,Time,Weight (kg),\n1,a,S235,Saw,1,3,x\nSum,,,,1,,\n")
    assert list(imported.plant.parts) == ["a"]
    for text in (
        "'ID', 'Material no', 'Weight (kg)', G (no heading)",
        "'Title'",
        "totals left out: 4",
        "taken for min",
    ):
        assert told(imported, text)
        assert text in imported.text


@pytest.mark.parametrize(
    "table",
    [
        "Part,Op,Machine,Time\na,10,M1,5\na,10,M2,5\n",
        "Part,Op,Machine,Time\na,10,M1 | M2,5\n",
        "Part,Op,Machine,Time\na,10,M1 oder M2,5\n",
        "Part,Op,Machine,Time\na,10,M1/M2,5\nb,10,M1,5\n",
        "Part,Op,Machine,Alternative machine 1,Alternative machine 2,Time\na,10,M1,M2,,5\n",
    ],
)
def test_alternatives(take, table):
    options = [{"use": [name], "time": 5, "id": f"10-{name}"} for name in ("M1", "M2")]
    assert steps(take(table), "a") == [{"one_of": options}]


def test_the_numbers_of_operations_count_before_their_words(take):
    table = "Teil;AG;Arbeitsgang;Maschine;Dauer\na;20;Fräsen;M1;1\na;20;Drehen;M2;1\na;10;Sägen;M3;1\n"
    first, second = steps(take(table), "a")
    assert (first["id"], len(second["one_of"])) == ("10", 2)
    assert len(steps(take(table, columns={"Arbeitsgang": "operation"}), "a")) == 3


@pytest.mark.parametrize("encoding", ["cp1252", "cp1250", "utf-8", "utf-8-sig", "utf-16"])
def test_a_guessed_encoding_is_told(take, encoding):
    assert told(take(CLEAN.encode(encoding)), "taken for Windows-1252") == encoding.startswith("cp")


def test_a_number_that_excel_has_cut_short_is_no_name(take, refusal):
    assert "has cut a long number short" in refusal(take, "Part;Machine;Time\n4,01235E+12;Saw;3\n")


def test_only_the_first_line_can_name_the_separator(take):
    assert list(take("sep=,\nPart,Machine,Time\nsep=1,Saw,3\n").plant.parts) == ["sep=1"]


def test_a_time_in_m_is_read_once_its_column_is_named(take):
    imported = take("Part,Machine,Time (m)\na,Saw,3\n", columns={"Time (m)": "time"})
    assert told(imported, "taken for min")


def test_a_slash_may_be_part_of_a_name(take):
    imported = take("Part,Machine,Operator,Time\na,Turn/Mill + Jig,Ann,5\n")
    assert steps(imported, "a") == [{"use": ["Turn/Mill", "Jig", "Ann"], "time": 5}]
    assert told(imported, "'Turn/Mill + Jig' is taken for one machine")


@pytest.mark.parametrize(
    ("labels", "ids"),
    [
        (["100", "20", "0030"], ["20", "0030", "100"]),
        (["20", "\uff11\uff10"], ["10", "20"]),
        (["OP100", "OP20a", "OP20"], ["OP20", "OP20a", "OP100"]),
        (["Wash", "Cut", "Wash"], ["Wash", "Cut", "Wash 3"]),
    ],
)
def test_the_order_of_operations(take, labels, ids):
    imported = take("Part,Operation,Machine,Time\n" + "".join(f"a,{label},Saw,1\n" for label in labels))
    assert [step["id"] for step in steps(imported, "a")] == ids


@pytest.mark.parametrize(
    ("headings", "cells", "unit", "times"),
    [
        ("Setup (min);Run time (min)", "10;2", "min", (10, 2)),
        ("Rüstzeit (h);Zeit [min/Stk]", "0,5;2", "min", (30, 2)),
        ("Setup (min);Time (min);Cycle time (s)", "1;2;10", "s", (180, 10)),
        ("tr (h);te (h)", "1;0,0125", "min", (60, 0.75)),
        ("Time (h:mm);Time each (m:ss)", "1:30;1:30", "min", (90, 1.5)),
        ("Duration;Piece time", "1:30:00;0:00:10", "s", (5400, 10)),
    ],
)
def test_times_for_the_lot_and_for_each_item(take, headings, cells, unit, times):
    imported = take(f"Part;Machine;{headings}\na;Saw;{cells}\n")
    (step,) = steps(imported, "a")
    assert (imported.plant.time_unit, (step["time"], step["time_each"])) == (unit, times)


def test_rounding_and_a_settled_decimal_mark_are_told(take):
    imported = take("Part;Machine;Time (s)\na;Saw;1,5\nb;Saw;1,200\n", time_unit="h")
    assert told(imported, "a.csv:3: 'Time (s)': '1,200' is taken for 1.2")
    assert told(imported, "a.csv:2: 'Time (s)': 1,5 is rounded to a thousandth of 1 h, and so")


@pytest.mark.parametrize(
    ("table", "message", "choices", "time"),
    [
        ("Part;Machine;Time\na;Saw;1.234\n", "a.csv:2: 'Time': '1.234' is ambiguous", {"decimal": "comma"}, 1234),
        ("Part,Machine,Vorgabe\na,Saw,2\n", "needs a column for time", {"columns": {"vorgabe": "time"}}, 2),
        ("Part,Machine,Time,Duration\na,Saw,2,3\n", "could both be the time", {"columns": {"Duration": "time"}}, 3),
        (
            "Part,Order,Machine,Time\na,2,Saw,2\na,1,Saw,3\n",
            "numbers the steps",
            {"columns": {"Order": "operation"}},
            3,
        ),
        ("Part,Machine,Time\na,Saw,2\nb,Saw,3 s\n", "a.csv:2: 'Time': '2' has no unit", {"time_unit": "s"}, 2),
    ],
)
def test_an_ambiguity_is_refused_until_a_flag_settles_it(take, refusal, table, message, choices, time):
    assert message in refusal(take, table)
    assert steps(take(table, **choices), "a")[0]["time"] == time


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "1,5", "a.csv:2: more cells than the 4 headings"),
        ("1.5", "", "a.csv:2: 'Time (min)': expected a time, not an empty cell"),
        ("1.5", "-1", "a.csv:2: 'Time (min)': must not be negative"),
        ("1.5", "1e99", "a.csv:2: 'Time (min)': a time must be at most 1,000,000,000"),
        ("1.5", "3 weeks", "a.csv:2: 'Time (min)': expected a time in s, min, h or d"),
        ("(min)\n007,10,Fräse,1.5", "\n007,10,Fräse,1:30", "a.csv:2: 'Time': '1:30' may be hours or minutes"),
        ("(min)", "(min/100)", "a.csv:1: a routing table needs a column for time"),
        ("Fräse", '"Fräse', "a.csv:2: a quotation mark is not closed"),
        ("Fräse", "#N/A", "a.csv:2: 'Machine': expected a name, not '#N/A'"),
        ("Fräse", "x" * 201, "a.csv:2: 'Machine': a name may have at most 200 characters"),
        ("007,20", "007,last", "a.csv:3: 'Operation': expected a number"),
        ("20,NO", "10,Fräse", "a.csv:3: the operation has 'Fräse' twice"),
        ("Fräse", "NO + NO", "a.csv:2: the step needs 2 units of 'NO', which has 1"),
    ],
)
def test_a_fault_names_its_place(take, refusal, old, new, message):
    assert refusal(take, CLEAN.replace(old, new)).startswith(message)


def test_a_table_of_machines(take, refusal):
    imported = take(CLEAN, "Maschine;Anzahl;Ausgangspuffer\nFRÄSE;2;0\nSpare;;\n")
    assert {name: (each.capacity, each.output_buffer) for name, each in imported.plant.resources.items()} == {
        "Fräse": (2, 0),
        "Spare": (1, None),
        "NO": (1, None),
    }
    assert told(imported, "'NO' is not in the table of machines")
    assert refusal(take, CLEAN, "Machine,Capacity\nNO,0\n").startswith("b.csv:2: 'Capacity': must be at least 1")


def test_any_name_loads_back_as_written(take, save):
    names = [
        "null",
        "True",
        "1e3",
        "a: b",
        "- x",
        "*y",
        "it's",
        'a"b\\',
        "{c}",
        "meta",
        "x-ray",
        "é😀",
        "\x1b[1m",
        "<<",
    ]
    rows = "".join('"{0}"\t"{0}"\t1\n'.format(name.replace('"', '""')) for name in names)
    imported = take("Part\tMachine\tTime\n" + rows)
    plant = load_plant(save("plant.yaml", imported.text))
    assert list(plant.resources) == list(plant.parts) == [order.id for order in plant.orders] == names
    assert plant.to_json() == imported.plant.to_json()
