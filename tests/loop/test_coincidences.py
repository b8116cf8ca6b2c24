"""Several events at once, and events that come while the controller thinks."""

import pytest

from support.runs import BYPASS, TWO_MILLS, route, rows, run, triggers

BREAKDOWN = {"at": 5, "breakdown": "Fast", "duration": 100}
NAMED = TWO_MILLS | {"orders": [{"id": "A", "part": "P"}, {"id": "B", "part": "P", "release": 1}]}


def test_the_events_of_one_instant_get_one_revision():
    result = run(NAMED, BREAKDOWN, {"at": 5, "cancel": "B"}, {"at": 5, "order": {"id": "N", "part": "P"}})
    assert [revision.at for revision in result.revisions] == [5]
    assert (rows(result), rows(result, "N#1")) == ([("Fast", 0, 110), ("Slow", 5, 40)], [("Slow", 5, 40)])


def test_a_request_can_name_an_order_of_the_same_instant():
    result = run(NAMED, {"at": 3, "pin": "N", "step": 2}, {"at": 3, "order": {"id": "N", "part": "P"}})
    assert rows(result, "N#1") == [("Slow", 3, 38)]


def test_an_order_during_a_search_gets_the_next_one():
    result = run(
        NAMED | {"orders": []}, *({"at": at, "order": {"id": f"N{at}", "part": "P"}} for at in (1, 2)), think=3
    )
    assert [(each.at, each.received, each.accepted) for each in result.revisions] == [(1, 4, True), (2, 7, True)]
    assert rows(result) == [("Fast", 4, 14), ("Fast", 14, 24)]


def test_a_revision_that_still_has_a_cancelled_job_is_refused():
    result = run(NAMED, BREAKDOWN, {"at": 6, "cancel": "B"}, think=3)
    assert [each.accepted for each in result.revisions] == [False, True]
    assert rows(result, "B#1") == []


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ({"hold": "B", "duration": 14}, ("Slow", 20, 55)),
        ({"pin": "B", "step": 1}, ("Fast", 110, 120)),
        ({"breakdown": "Slow", "duration": 200}, ("Fast", 110, 120)),
    ],
)
def test_what_happens_during_a_search_overrules_its_plan(event, expected):
    result = run(NAMED, BREAKDOWN, {"at": 6, **event}, think=3)
    assert [at for at, _ in triggers(result)] == [5, 6]
    assert rows(result, "B#1") == [expected]


def test_with_both_ways_closed_the_first_to_open_is_taken():
    events = ({"at": 1, "breakdown": node, "duration": duration} for node, duration in (("c", 50), ("x", 9)))
    assert route(run(BYPASS, *events), "V") == [("b", 0), ("x", 10), ("e", 13)]
