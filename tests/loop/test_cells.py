"""The conveyor cell in the loop."""

import pytest

from support.runs import BYPASS, CELL, changed, op, orders, rows, run

PAIR = changed(CELL, "parts", P=[{"pieces": [[op("Bevel", 10)], [op("Bevel", 10)]]}])


def with_lens(plant, **fields):
    return changed(plant, "cells", Lens=plant["cells"]["Lens"] | fields)


def lifts(result):
    return [(row.action, row.at, row.start, row.end) for row in result.executed.crane]


def visits(result):
    return [(row.enter, row.exit) for row in result.executed.cell_visits]


def test_the_crane_takes_a_piece_through():
    result = run(CELL)
    assert lifts(result) == [
        ("pick", "in", 0, 1),
        ("place", "Bevel", 2, 3),
        ("pick", "Bevel", 13, 14),
        ("place", "out", 15, 16),
    ]
    assert (rows(result), visits(result)) == ([("Bevel", 3, 13)], [(0, 16)])


@pytest.mark.parametrize(("grippers", "second_start", "makespan"), [(1, 20, 33), (2, 15, 28)])
def test_a_second_gripper_has_the_next_piece_ready(grippers, second_start, makespan):
    result = run(with_lens(PAIR, grippers=grippers))
    assert (rows(result)[1][1], result.makespan) == (second_start, makespan)


def test_a_bucket_waits_for_a_slot():
    assert visits(run(with_lens(CELL, slots=1, grippers=2) | {"orders": orders(A="P", B="P")})) == [(0, 16), (16, 33)]


def test_a_vehicle_serves_the_cell():
    transport = BYPASS["transport"] | {"stations": {"D": "a", "Lens": "e"}, "return_to_depot": True}
    result = run(CELL | {"transport": transport})
    assert (visits(result), result.makespan) == ([(6, 22)], 28)


@pytest.mark.parametrize("policy", ["reactive", "offline"])
@pytest.mark.parametrize(("at", "makespan"), [(0.5, 21), (1.5, 21), (4, 16), (10, 18), (14.5, 21)])
def test_a_broken_crane_stops_with_what_it_holds_and_the_machines_work_on(policy, at, makespan):
    assert run(CELL, {"at": at, "breakdown": "Lens", "duration": 5}, policy=policy).makespan == makespan


def test_no_piece_is_put_on_a_broken_machine():
    assert lifts(run(CELL, {"at": 1, "breakdown": "Bevel", "duration": 6}))[1] == ("place", "Bevel", 7, 8)


def test_a_piece_in_the_gripper_goes_to_another_machine():
    plant = with_lens(changed(CELL, "resources", Spare={}), machines={"Bevel": "back", "Spare": "back"})
    plant = changed(plant, "parts", P=[{"pieces": [[{"one_of": [op("Bevel", 10), op("Spare", 12)]}]]}])
    assert rows(run(plant, {"at": 1.5, "breakdown": "Bevel", "duration": 50})) == [("Spare", 3, 15)]


def test_a_cancelled_bucket_gives_up_its_slot_and_its_piece_the_machine_when_it_is_done():
    plant = with_lens(CELL, slots=1) | {"orders": [*orders(A="P"), {"id": "B", "part": "P", "release": 1}]}
    result = run(plant, {"at": 5, "cancel": "A"})
    assert (rows(result), result.makespan) == ([("Bevel", 3, 13), ("Bevel", 14, 24)], 27)
