import pytest

ROUTING = "Part,Machine,Time (min)\n007,Saw,2\n007,Mill,3\n"
LOT_ROUTING = "Part,Machine,Setup (min),Time each (min)\n007,Saw,10,2\n"
START = "2026-03-02T06:00+01:00"
TRAVEL = {"Store": {"Saw": 1, "Mill": 2}, "Saw": {"Store": 1, "Mill": 0.5}, "Mill": {"Store": 3, "Saw": 0.5}}


@pytest.mark.parametrize(
    ("due", "minutes"),
    [
        ("2026-03-02 07:30", 90),
        ("2026-03-02T07:30:00Z", 150),
        ("2.3.2026 7:30 Uhr", 90),
        ("3/13/26 1:00 PM", 11 * 1440 + 420),
        ("13/03/2026 06:00", 11 * 1440),
        ("2 Mär 2026", 1080),
        ("March 2, 2026", 1080),
        ("20260302", 1080),
        ("2026-03-02 24:00", 1080),
        ("2026-02-28", -1800),
        ("2026-03-01 06:00", -1440),
        ("90", 90),
        ("2 d", 2880),
    ],
)
def test_due_dates(take, due, minutes):
    plant = take(ROUTING, f"Auftrag;Artikel;Liefertermin\nA;007;{due}\n", start=START).plant
    assert (plant.orders[0].due, plant.objective) == (minutes, "tardiness")


def test_time_zero_is_the_first_release(take):
    orders = "Order,Part,Release\nA,007,03/04/2026 08:00\nB,007,03/04/2026 06:30\n"
    plant = take(ROUTING, orders, dates="dmy").plant
    assert (plant.start, [order.release for order in plant.orders]) == ("2026-04-03T06:30:00+00:00", [90, 0])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,007,1,03/04/2026", "b.csv:2: 'Due': '03/04/2026' may have the day or the month first"),
        ("A,007,1,2026-03-04", "b.csv:2: 'Due': dates need the moment at which the plan begins"),
        ("A,007,1,31.02.2026", "b.csv:2: 'Due': there is no date '31.02.2026'"),
        ("A,007,1,31.12.9999", "b.csv:2: 'Due': 31.12.9999 is too far ahead"),
        ("A,007,1,46085", "b.csv:2: 'Due': 46085 may be a spreadsheet's number for a day"),
        ("A,008,1,", "b.csv:2: 'Part': '008' has no routing; did you mean '007'?"),
        ("A,007,2 h,", "b.csv:2: 'Qty': expected a quantity, not '2 h'"),
        ("A,007,,", "b.csv:2: 'Qty': expected a quantity, not an empty cell"),
        ("A,007,100001,", "b.csv:2: 'Qty': the orders make more than 100,000 jobs"),
        ("A,007,1,\nA,007,2,", "b.csv:3: the order 'A' is also at b.csv:2"),
    ],
)
def test_a_faulty_order(take, refusal, row, message):
    assert refusal(take, ROUTING, f"Order,Part,Qty,Due\n{row}\n").startswith(message)


def test_dates_need_the_unit_of_the_routing(take, refusal):
    message = refusal(take, ROUTING.replace(" (min)", ""), "Part,Due\n007,2026-03-04\n", start=START)
    assert message.startswith("a.csv:2: 'Time': '2' has no unit")


@pytest.mark.parametrize(
    ("routing", "choices", "items"),
    [(ROUTING, {}, [1, 1, 1, 2, 1]), (LOT_ROUTING, {}, [3, 2, 1]), (LOT_ROUTING, {"lot_size": 2}, [2, 1, 2, 1])],
)
def test_lots(take, routing, choices, items):
    imported = take(routing, "ID,Part,Quantity,Lot size\n#1,7,3 pcs,\nB,007,3,2\nC,007,0,\n", **choices)
    assert [job.items for job in imported.plant.jobs()] == items
    assert [order.id for order in imported.plant.orders] == ["_1", "B"]
    assert {"b.csv:2: 'Part': '7' is taken for '007'", "b.csv:4: the order 'C' has the quantity 0, and is left out"} < {
        *imported.notes
    }


def test_one_table_with_the_operations_of_orders(take, refusal):
    table = "Order,Part,Qty,Op,Machine,Time\nA,hub,2,10,Saw,1\n,,,20,Mill,2\nB,hub,1,10,Saw,1\nB,hub,1,20,Mill,2\n"
    plant = take(table + "C,hub,1,10,Saw,9\n").plant
    assert [(each.id, each.part, each.quantity) for each in plant.orders] == [
        ("A", "hub", 2),
        ("B", "hub", 1),
        ("C", "hub (C)", 1),
    ]
    assert "a.csv:6: 'Qty': 'B' has 5 here, but 1 in row 4" in refusal(take, table + "B,hub,5,30,Saw,1\n")


def test_jobs_with_a_table_of_due_times(take):
    plant = take("Job,Machine,Duration\nJ1,Saw,1\nJ2,Saw,2\n", "Job,Due,Weight\nJ2,5,2.5\n").plant
    assert [(each.id, each.part, each.due, each.weight) for each in plant.orders] == [("J2", "J2", 5, 2.5)]


@pytest.mark.parametrize(
    "table",
    [
        ",Store,Saw,Mill\nStore,0,1,2\nSaw,1,0,0.5\nMill,3,0.5,0\n",
        "Fahrzeiten in s\nvon/nach;Store;SAW;Mill;Notiz\nStore;-;60;120;x\nSaw;;-;30;\nMill;180;;-;\n",
        "Mill,Saw,Store,From / to (min)\n2,1,,Store\n0.5,,1,Saw\n,0.5,3,Mill\n",
        "Distances,Store,Saw,Mill\nStore,,120,240\nSaw,,,60\nMill,360,,\n",
        "From,To,Travel time (s)\nStore,Saw,60\nStore,Mill,120\nMill,Store,180\nSaw,Mill,30\n",
        "Von;Nach;Entfernung [m]\nStore;Saw;120\nStore;Mill;240\nMill;Store;360\nSaw;Mill;60\n",
    ],
)
def test_travel_as_a_matrix_or_a_list(take, table):
    transport = take(table, ROUTING, speed=2, vehicles=2).plant.transport
    assert (transport.travel, transport.vehicles) == (TRAVEL, {"AGV1": "Store", "AGV2": "Store"})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("From,To,Time\nStore,Saw,1\nStore,Mill,1\n", "b.csv: missing travel time from 'Saw' to 'Mill'"),
        ("From,To,Time\nStore,Saw,1\nStore,Saw,2\n", "b.csv:3: 'Time': the trip from 'Store' to 'Saw' is given twice"),
        ("From,To,Time\nSaw,Mill,1\n", "b.csv: jobs start at a depot, but all stations are machines"),
        ("From,To,Time\nIn,Saw,1\nOut,Saw,1\n", "b.csv: say with --depot at which of In, Out"),
        ("From,To,Distance\nStore,Saw,1\n", "b.csv:2: 'Distance': a distance needs the speed"),
        (",red,blue\nred,0,5\nblue,3,0\n", "b.csv: it has no trip to or from a machine"),
    ],
)
def test_a_faulty_travel_table(take, refusal, table, message):
    assert refusal(take, ROUTING, table).startswith(message)


def test_dates_follow_the_clock_changes_of_a_zone(take, refusal):
    orders = "Order,Part,Release,Due\nA,007,2026-10-23 12:00,2026-10-25 04:00\n"
    plant = take(ROUTING, orders, start="2026-10-24 23:00", timezone="Europe/Berlin").plant
    assert (plant.orders[0].release, plant.orders[0].due) == (-35 * 60, 6 * 60)
    assert "did you mean 'Europe/Berlin'" in refusal(take, ROUTING, timezone="Europe/Berlim")


def test_a_fraction_is_one_lot(take, refusal):
    (job,) = (plant := take(LOT_ROUTING, "Part;Quantity\n007;2,5 kg\n", lot_size=1).plant).jobs()
    assert plant.routes["007"].operations[1].duration(job.items) == 15_000
    assert "must be one lot" in refusal(take, LOT_ROUTING, "Part,Quantity,Lot size\n007,2.5,1\n")


def test_further_lines_of_an_order(data):
    orders = data(ROUTING + "hub,Saw,1\n", "Order,Part,Due,After\nA,007,90,\n,hub,,\nB,007,,A\nB,hub,,\n")["orders"]
    assert [(each["id"], each.get("due"), each.get("after")) for each in orders] == [
        ("A", 90, None),
        ("A-2", 90, None),
        ("B", None, ["A", "A-2"]),
        ("B-2", None, None),
    ]


@pytest.mark.parametrize(
    ("heading", "speed"), [("Speed (m/s)", 0.5), ("Speed km/h", 1.8), ("Geschwindigkeit [m/min]", 30)]
)
def test_a_trip_has_its_own_speed(take, refusal, heading, speed):
    table = f"From,To,Distance (m),{heading}\nStore,Saw,60,{speed}\nStore,Mill,60,\nSaw,Mill,30,{speed}\n"
    assert take(ROUTING, table, speed=2).plant.transport.travel["Store"] == {"Saw": 2, "Mill": 0.5}
    assert "a speed needs its unit" in refusal(take, ROUTING, table.replace(heading, "Speed"), speed=2)
