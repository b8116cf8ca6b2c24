"""Routings that are not one row for each operation, and the further columns of an operation."""

import pytest

SHAFT = [{"use": "Saw", "time": 4}, {"use": "Mill", "time": 9}]


def without_ids(steps):
    return [{key: value for key, value in step.items() if key != "id"} for step in steps]


@pytest.mark.parametrize(
    "tables",
    [
        ["Part,Machine 1,Time 1 (min),Machine 2,Time 2 (min),Machine 3,Time 3 (min)\nshaft,Saw,4,Mill,9,,\n"],
        ["Part,Op20 machine,Op20 time,Op10 machine,Op10 time\nshaft,Mill,9,Saw,4\n"],
        ["Part,Step 1,Time 1,Step 2,Time 2\nshaft,Saw,4,Mill,9\n"],
        ["Part,Operation,Saw (min),Mill (min)\nshaft,1,4,\nshaft,2,-,9\n"],
        ["Part,Operation,Time\nshaft,Cut,4\n,Face,9\n", "Operation,Machine\nface,Mill\nCut,Saw\nBend,Press\n"],
        ["Operation,Machine,Time\nCut,Saw,4\nFace,Mill,9\n", "Part,Seq,Operation\nshaft,20,Face\nshaft,10,Cut\n"],
        ["Part,Op,Machine\nshaft,10,Saw\nshaft,20,Mill\n", "Part,Op,Time\nshaft,20,9\nshaft,10,4\n"],
        ["Part,Routing\nshaft,R1\n", "Routing,Op,Machine,Time\nR1,10,Saw,4\nR1,20,Mill,9\n"],
    ],
)
def test_one_route_in_many_shapes(data, tables):
    plant = data(*tables)
    assert without_ids(plant["parts"]["shaft"]) == SHAFT
    assert (list(plant["parts"]), set(plant["resources"])) == (["shaft"], {"Saw", "Mill"})


@pytest.mark.parametrize(
    "tables",
    [
        ["Part,Operation,Saw,Mill\nshaft,1,4,9\n"],
        ["Part,Operation,Machine 1,Time 1,Machine 2,Time 2\nshaft,1,Saw,4,Mill,9\n"],
        ["Part,Operation\nshaft,Cut\n", "Operation,Machine,Time\nCut,Saw,4\nCut,Mill,9\n"],
    ],
)
def test_one_choice_in_many_shapes(data, tables):
    (step,) = data(*tables)["parts"]["shaft"]
    assert without_ids(step["one_of"]) == SHAFT


def test_machines_across_without_operations_need_a_word(take, data, refusal):
    table = "Part,Saw,Mill\nshaft,4,9\n"
    assert "--as 'a.csv=flow' if each part visits them in turn" in refusal(take, table)
    assert data(table, kinds={"a.csv": "flow"})["parts"]["shaft"] == SHAFT
    assert without_ids(data(table, kinds={"a.csv": "routing"})["parts"]["shaft"][0]["one_of"]) == SHAFT


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (["Part,Operation,Time\na,Cut,4\n", "Operation,Machine\nCot,Saw\n"], "a.csv:2: 'Operation': b.csv has no row"),
        (["Order,Op,Machine,Time\nA,10,Saw,1\nA,20,Saw,1\n,10,Mill,1\n"], "a.csv:4: 'Order': the cell is empty, but"),
        (["Part,Op,Machine,Time\na,OP20,Saw,1\n,OP10,Mill,1\n"], "a.csv:3: 'Part': the cell is empty, but"),
        (["Part,Machine 1,Time 1,Machine 2,Time 2\na,Saw,1,Mill,\n"], "a.csv:2: 'Time 2': expected a time"),
        (["Part,Machine 1,Time 1,Machine 2,Time 2\na,Saw,1,,\na,Mill,1,,\n"], "a.csv:3: 'Part': 'a' has all its steps"),
        (["Part,Machine,Time each\na,Saw,1\na,,5\n"], "a.csv:3: 'Machine': a step without a machine is a wait"),
        (["Part,Machine,Time,When closed\na,Saw,1,stop\n"], "a.csv:2: 'When closed': expected pause, avoid or run"),
    ],
)
def test_what_is_refused(take, refusal, tables, message):
    assert refusal(take, *tables).startswith(message)


def test_waits_and_the_terms_of_an_operation(data):
    table = (
        "Part,Machine,Operator,Time (min),Wait (h),Attended (min),When closed\n"
        "a,Oven,Setter,90,2,10,run\na,,,60,,,\na,,Fitter,5,,,avoid\n"
    )
    assert data(table)["parts"]["a"] == [
        {"use": ["Oven", "Setter"], "time": 90, "attended": 10, "when_closed": "run"},
        {"wait": 120},
        {"wait": 60},
        {"use": "Fitter", "time": 5, "when_closed": "avoid"},
    ]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Setup per batch (min),Time per piece (min)", "30,2"),
        ("Rüstzeit je Los [min],Stückzeit [min]", "30,2"),
        ("Machine setup time/order (h),Run time (min)", "0.5,2"),
        ("Time per lot (min),Time each (min)", "30,2"),
        ("Setup (min),Speed (pcs/h)", "30,30"),
        ("Setup (min),Pieces per minute", "30,0.5"),
    ],
)
def test_times_for_the_lot_and_rates(data, headings, cells):
    assert data(f"Part,Machine,{headings}\na,Saw,{cells}\n")["parts"]["a"] == [
        {"use": "Saw", "time": 30, "time_each": 2}
    ]
