"""Work that is done or under way, and orders that wait for others."""

import pytest
import yaml

from retakt.models.imports.importer import import_plant

ROUTING = (
    "Part,Op,Machine,Setup (min),Time each (min)\n"
    "shaft,10,Saw,5,1\nshaft,20,Mill1 | Mill2,10,2\nshaft,30,,60,\nshaft,40,Washer,0,1\n"
)
ORDERS = "Order,Part,Quantity\nA,shaft,10\n"
A = {"id": "A", "part": "shaft", "quantity": 10, "lot_size": 10}


def test_finished_rows_of_the_operations_of_orders(take, data):
    table = "Order,Op,Machine,Time,Status\nA,10,Saw,5,Finished\nA,20,Mill,3,Open\nB,10,Saw,4,erledigt\nC,10,Saw,4,CNF\n"
    assert data(table, statuses={"cnf": "finished"})["orders"] == [{"id": "A", "part": "A", "done": ["10"]}]
    assert (
        "orders that are finished or cancelled are left out: B, C" in take(table, statuses={"CNF": "cancelled"}).notes
    )


@pytest.mark.parametrize(
    ("tables", "changes"),
    [
        (["Order,Part,Quantity,Quantity completed\nA,shaft,14,4\nB,shaft,3,3\n"], {"x-quantity_done": 4}),
        (["Order,Part,Quantity,Status\nA,shaft,10,Released\nB,shaft,3,Cancelled\n"], {}),
        (["Order,Part,Quantity,Done,At\nA,shaft,10,20,mill2\n"], {"done": ["10", "20-Mill2"], "at": "Mill2"}),
        (["Order,Part,Quantity,Next operation\nA,shaft,10,20\n"], {"done": ["10"]}),
        ([ORDERS, "Order,Done\nA,10\n"], {"done": ["10"]}),
        ([ORDERS, "Order,Op,Done\nA,10,x\nA,20,\n"], {"done": ["10"]}),
        ([ORDERS, "Order,Op,Finished\nA,10,2026-03-02\n"], {"done": ["10"]}),
        (
            [ORDERS, "Order,Op,Actual start,Actual end\nA,10,2026-03-02 08:00,2026-03-02 09:00\nA,40,,\n"],
            {"done": ["10"]},
        ),
        (
            [ORDERS, "Order,Op,Actual start,Actual end\nA,10,2026-03-02 08:00,\n"],
            {"running": {"step": "10", "left": 15}},
        ),
        ([ORDERS, "Order,Op,Quantity done\nA,10,6\nA,10,4\n"], {"done": ["10"]}),
        (
            ["Order,Part,Quantity,Running,At,Time left (min)\nA,shaft,10,20,Mill2,7\n"],
            {"done": ["10"], "at": "Mill2", "running": {"step": "20-Mill2", "left": 7}},
        ),
        (
            [ORDERS, "Order,Op,Machine,Status,Qty done\nA,20,Mill1,In progress,6\n"],
            {"done": ["10"], "running": {"step": "20-Mill1", "left": 8}},
        ),
        ([ORDERS, "Order,Op,Fixed start\nA,40,500\n"], {"fixed": [{"step": "40", "start": 500}]}),
        (["Order,Part,Quantity,Fixed start\nA,shaft,10,30\n"], {"fixed": [{"step": "10", "start": 30}]}),
    ],
)
def test_progress_in_many_forms(data, tables, changes):
    assert data(ROUTING, *tables)["orders"] == [A | changes]


@pytest.mark.parametrize(
    ("rows", "times", "done"),
    [
        ("A,10,,6,\n", [9, None, 60, 0], None),
        ("A,30,Finished,,\n", [5, None, 0], ["10", "20-Mill1"]),
        ("A,30,Running,,25\n", [5, None, 25, 0], ["10", "20-Mill1"]),
        ("A,10,Open,,\nA,20,Finished,,\n", [5, 60, 0], None),
        ("A,10,Cancelled,,\n", [None, 60, 0], None),
    ],
)
def test_what_done_cannot_say_goes_into_a_part_of_its_own(data, rows, times, done):
    plant = data(ROUTING, ORDERS, "Order,Op,Status,Quantity done,Time left (min)\n" + rows)
    assert (plant["orders"][0]["part"], plant["orders"][0].get("done")) == ("shaft (rest of A)", done)
    assert [step.get("time", step.get("wait")) for step in plant["parts"]["shaft (rest of A)"]] == times


def test_lots_that_have_begun_become_orders(data):
    orders = "Order,Part,Quantity,Lot size,After\nA,shaft,35,10,\nB,shaft,1,,A\n"
    plant = data(ROUTING, orders, "Order,Op,Quantity done\nA,10,20\nA,20,10\nA,40,10\n")
    assert [(each["id"], each["quantity"], each.get("done"), each.get("after")) for each in plant["orders"]] == [
        ("A.1", 10, ["10"], None),
        ("A", 15, None, None),
        ("B", 1, None, ["A.1", "A"]),
    ]


def test_a_running_operation_names_its_operator(data):
    routing = "Part,Op,Machine,Operator,Time\na,10,Saw,P1 | P2,9\n"
    plant = data(routing, "Order,Part,Due\nA,a,5\n", "Order,Op,Operator,Time left\nA,10,P2,4\n")
    assert plant["orders"][0]["running"] == {"step": "10", "left": 4, "use": ["Saw", "P2"]}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Order,Op,Status\nA,10,Soon\n", "c.csv:2: 'Status': unknown status 'Soon'; say --status 'Soon=open'"),
        ("Order,Op,Status\nA,25,Done\n", "c.csv:2: 'Op': the order's part has no operation '25'"),
        ("Order,Done\nA,2\n", "c.csv:2: 'Done': the order's part has no operation '2'"),
        ("Order,Op,Status\nZ,10,Done\n", "c.csv:2: 'Order': there is no order 'Z'"),
        ("Order,Op,Status\nA,20,Running\n", "c.csv:2: 'Status': the operation may be on any of Mill1, Mill2"),
        ("Order,Time left\nA,5\n", "c.csv:2: 'Time left': a time left needs the operation"),
        ("Order,After\nA,A\n", "c.csv:2: 'After': the orders wait for one another in a circle"),
        ("Part,Component\nshaft,kit\nkit,shaft\n", "c.csv:2: the parts contain one another in a circle"),
    ],
)
def test_what_is_refused(take, refusal, table, message):
    assert refusal(take, ROUTING, ORDERS, table).startswith(message)


PLANT = """time_unit: min
resources: {Saw: {}, Mill: {}, Washer: {}}
parts: {shaft: [{use: Saw, time: 5}, {use: Mill, time: 3}, {use: Washer, time: 1}]}
orders:
  - {id: A, part: shaft, done: [1], at: Saw}
  - {id: B, part: shaft, due: 50, running: {step: 2, left: 2}}
"""
B = {"id": "B", "part": "shaft", "running": {"step": "2", "left": 2}}


@pytest.mark.parametrize(
    ("table", "orders"),
    [
        ("Order,Part,Due\nA,shaft,9\nB,shaft,\n", [{"due": 9, "done": ["1"], "at": "Saw"}, B]),
        ("Order,Part,Quantity,Done\nA,shaft,1,2\nB,shaft,1,\n", [{"quantity": 1, "done": [1, 2]}, B | {"quantity": 1}]),
        ("Order,Part,Done\nA,shaft,1\n", [{"done": [1], "at": "Saw"}, B | {"due": 50}]),
        ("Order,Status\nB,Finished\n", [{"done": ["1"], "at": "Saw"}]),
    ],
)
def test_a_plant_keeps_the_progress_that_a_table_is_silent_on(save, table, orders):
    text = import_plant([save("plant.yaml", PLANT), save("new.csv", table)]).text
    assert yaml.safe_load(text)["orders"] == [{"id": "A", "part": "shaft"} | orders[0], *orders[1:]]


def test_progress_is_not_taken_off_twice(take, save):
    def again(plant, table):
        return import_plant([save("p.yaml", plant), save("t.csv", table)]).text

    first = take(ROUTING, ORDERS, "Order,Op,Quantity done,Fixed start\nA,10,6,\nA,40,,900\n").text
    plant = yaml.safe_load(again(first, "Order,Op,Quantity done\nA,10,8\n"))
    assert (plant["parts"]["shaft (rest of A)"][0]["time"], plant["orders"][0]["fixed"][0]["start"]) == (5 + 2, 900)
    assert "fixed" not in yaml.safe_load(again(first, "Order,Op,Status\nA,40,Running\n"))["orders"][0]
    first = take(ROUTING, ORDERS, "Order,Quantity done\nA,3\n").text
    for table, left in (("Order,Quantity done\nA,5\n", 5), (ORDERS, 7), ("Order,Status\nA,Open\n", 7)):
        (order,) = yaml.safe_load(again(first, table))["orders"]
        assert (order["quantity"], order["lot_size"]) == (left, left)


BENCH = "Part,Machine,Time each (min)\nleg,Saw,1\ntop,Saw,3\ntable,Bench,9\n"
TABLES = (
    "Order,Part,Quantity,Due,Status\nT2,table,1,90,\nT1,table,1,50,\nL1,leg,4,10,Done\nL2,leg,2,20,\nL3,leg,9,30,\n"
)


def waits(plant):
    return {each["id"]: sorted(each["after"]) for each in plant["orders"] if "after" in each}


@pytest.mark.parametrize(
    "bill",
    [
        "Part,Component,Quantity\ntable,leg,4\n,top,1\n,screw,8\n",
        "Parent,Part,Qty per\ntable,leg,4\ntable,top,1\n",
        "Assembly,Component,Quantity\ntable,frame,2\nframe,leg,2\ntable,top,1\n",
        "Level,Part,Quantity\n0,table,\n.1,frame,1\n..2,leg,2\n.1,top,1\n.1,frame,1\n..2,leg,2\n",
    ],
)
def test_components_are_shared_out_by_due_date_and_finished_ones_drop_out(take, data, bill):
    assert waits(data(BENCH, TABLES, bill)) == {"T2": ["L2", "L3"]}
    assert any("too few of top" in note for note in take(BENCH, TABLES, bill).notes)
    assert waits(data(BENCH, TABLES, bill, explode=True)) == {"T2": ["L2", "L3", "T2/top"], "T1": ["T1/top"]}


@pytest.mark.parametrize(
    "tables",
    [
        ["Order;Part;After;Status\nT;table;L, P;\nL;leg;;\nP;top;;Finished\n"],
        ["Order,Part,Parent order,Status\nT,table,,\nL,leg,T,\nP,top,T,Finished\n"],
        ["Order,Part,Status\nT,table,\nL,leg,\nP,top,Finished\n", "Parent,Child\nT,L\nT,P\n"],
    ],
)
def test_orders_that_name_one_another(data, tables):
    assert waits(data(BENCH, *tables)) == {"T": ["L"]}


def test_an_indented_bill_needs_its_assembly(take, refusal):
    message = refusal(take, BENCH, TABLES, "Level,Part,Quantity\n1,leg,4\n1,top,1\n")
    assert message.startswith("c.csv:2: 'Part': by the levels, 'leg' is in no assembly")


@pytest.mark.parametrize("name", ["BOM_2026.csv", "stock.csv"])
def test_a_bill_or_a_stock_list_is_not_taken_for_orders(save, refusal, name):
    files = [save("r.csv", BENCH), save("o.csv", TABLES), save(name, "Product,Made from,Quantity\ntable,leg,4\n")]
    assert "the table's name says otherwise" in refusal(import_plant, files)
    assert len(import_plant(files, kinds={name: "orders"}).plant.orders) == 5
    assert waits(yaml.safe_load(import_plant(files, columns={"Made from": "component"}).text)) == {"T2": ["L2", "L3"]}
