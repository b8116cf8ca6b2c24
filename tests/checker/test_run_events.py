import pytest
from checker.sketches import broken, lifts, move, plant, row, run, schedule, step, transfer, transport, visit

CHOICE = plant({"a": [{"one_of": [step("M", 2), step("N", 2)]}]}, orders=[{"id": "a", "part": "a", "due": 0}])
ON_M = schedule(row("a", 1, "M", 0, 2))


def event(**fields):
    return {"job": "a#1", **fields}


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ({}, []),
        ({"pins": [event(at=0, step=1)]}, []),
        ({"pins": [event(at=0, step=2)]}, ["pin"]),
        ({"pins": [event(at=0, step=3)]}, ["pin"]),
        ({"durations": [event(step=1, time=2, attempts=2)]}, []),
        ({"durations": [event(step=1, time=2.001)]}, ["duration"]),
        ({"durations": [event(step=3, time=2)]}, ["duration"]),
        ({"changes": [event(at=1, due=1, weight=5)], "tardiness": 5}, []),
        ({"changes": [event(at=1, due=1, weight=5)]}, ["value"]),
        ({"changes": [event(at=1.5, due=None), event(at=1, due=1, weight=5)], "tardiness": 0}, []),
        ({"holds": [event(start=2, end=1)]}, ["hold"]),
        ({"holds": [event(job="ghost#1", start=1)]}, ["job"]),
        ({"travel_times": [{"vehicle": "Ghost", "move": 1, "time": 1}]}, ["vehicle"]),
        ({"outages": [("M", 2, None)]}, []),
        ({"outages": [("M", 1.999, None)]}, ["duration"]),
    ],
)
def test_the_record_of_what_happened(record, expected):
    assert broken(CHOICE, run(ON_M, **{"tardiness": 2} | record)) == expected


def test_a_real_duration_replaces_the_planned_one():
    executed = schedule(row("a", 1, "M", 0, 1.5))
    assert broken(CHOICE, run(executed, tardiness=1.5, durations=[event(step=1, time=1.5)])) == []


def test_a_pin_does_not_bind_a_cancelled_job():
    record = {"pins": [event(at=0, step=2)], "cancellations": [event(at=1)], "completed": 0}
    assert broken(CHOICE, run(schedule(makespan=0), **record)) == []


CELL = plant(
    {"a": [{"pieces": [[step("M", 1)]]}]},
    cells={"C": {"slots": 1, "handle": 1, "machines": {"M": "front"}}},
    transport=transport("C", 1, handling=1),
)
DAY = schedule(
    transfer("a", "Store", "C", 1, 3),
    move("Store", "C", 2, 3),
    visit("a", 4, 10),
    *lifts("a", 1, ("in", 5), ("M", 6), ("M", 8), ("out", 9)),
    row("a", 1, "M", 7, 8),
)


def held(start, end):
    return broken(CELL, run(DAY, holds=[event(start=start, end=end)]))


@pytest.mark.parametrize("start", [1, 3, 4, 5, 6, 7, 8, 9])
def test_a_held_job_starts_nothing(start):
    assert held(start - 0.5, start) == []
    assert held(start, start + 0.5) == []
    assert held(start - 0.001, start + 0.001) == ["hold"]


def test_a_held_job_is_driven_and_exits():
    assert held(1.5, 3) == []
    assert held(9.5, None) == []
    assert held(8.5, None) == ["hold"]
