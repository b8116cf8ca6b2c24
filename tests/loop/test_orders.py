"""Lots and work in progress in the loop."""

import pytest

from support.runs import BYPASS, CELL, LINE, TANGLED, changed, op, rows, run

LOTS = {"resources": {"M": {}}, "parts": {"P": [op("M", 2, time_each=3)]}, "orders": []}
FIVE = {"id": "A", "part": "P", "quantity": 5, "lot_size": 2}


def lengths(result):
    return {row.job: row.end - row.start for row in result.executed.operations}


def test_the_last_job_of_a_lot_takes_the_rest():
    assert lengths(run(LOTS | {"orders": [FIVE]})) == {"A#1": 8, "A#2": 8, "A#3": 5}


def test_a_new_order_comes_in_lots_too():
    result = run(LOTS, {"at": 4, "order": FIVE})
    assert (lengths(result), result.makespan) == ({"A#1": 8, "A#2": 8, "A#3": 5}, 25)


def test_a_piece_takes_the_time_of_its_lot():
    plant = changed(CELL, "parts", P=[{"pieces": [[op("Bevel", 2, time_each=3)]]}])
    assert rows(run(plant | {"orders": [FIVE | {"quantity": 2}]})) == [("Bevel", 3, 11)]


def test_work_in_progress_goes_on_from_where_it_is_and_blocks_its_host():
    plant = LINE | {"orders": [{"id": "A", "part": "P", "done": [1]}, {"id": "B", "part": "Q"}]}
    result = run(plant, {"at": 0, "breakdown": "Mill", "duration": 7})
    assert (rows(result, "A#1"), rows(result, "B#1")) == ([("Mill", 7, 13)], [("Saw", 7, 10)])


def test_cancelled_work_in_progress_frees_its_host():
    plant = LINE | {"orders": [{"id": "A", "part": "P", "done": [1]}, {"id": "B", "part": "Q"}]}
    result = run(plant, {"at": 0, "breakdown": "Mill", "duration": 7}, {"at": 2, "cancel": "A"})
    assert rows(result) == [("Saw", 2, 5)]


@pytest.mark.parametrize(("progress", "makespan"), [({"at": "M"}, 12), ({"done": [1]}, 12), ({}, 17)])
def test_work_in_progress_needs_only_the_trips_that_are_left(progress, makespan):
    plant = changed(BYPASS, "transport", return_to_depot=True) | {"orders": [{"id": "A", "part": "P", **progress}]}
    result = run(plant)
    assert (result.makespan, len(result.executed.transfers)) == (makespan, 1 if progress else 2)


def test_parts_that_are_in_one_anothers_way_at_time_zero_get_out():
    assert rows(run(TANGLED, {"at": 0, "breakdown": "Side", "duration": 5}), "B#1") == [("M", 5, 8)]
