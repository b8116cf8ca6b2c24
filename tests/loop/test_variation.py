"""Times that differ from the plan, and operations that have to be redone."""

import pytest

from support.runs import BYPASS, CELL, LINE, TWO_MILLS, op, rows, run, triggers

QUEUE = {"resources": {"M": {}}, "parts": {"P": [op("M", 10)]}, "orders": [{"id": "A", "part": "P", "quantity": 8}]}


def test_drift_gets_a_revision_once_an_operation_ends_far_from_its_forecast():
    result = run(QUEUE, random={"processing": {"cv": 0.4}})
    ends = [end for _, _, end in rows(result)]
    # The tolerance is a quarter of the mean operation.
    first = next(end for number, end in enumerate(ends, 1) if abs(end - 10 * number) > 2.5)
    assert triggers(result)[0] == (first, "drift")
    assert result.makespan == pytest.approx(sum(each.time for each in result.durations))


def test_slight_noise_gets_no_revision():
    result = run(QUEUE, random={"processing": {"cv": 0.01}})
    assert (len(result.durations), result.revisions) == (8, [])


def test_both_policies_meet_the_same_times_and_offline_lets_them_drift():
    reactive, offline = (
        run(QUEUE, random={"processing": {"cv": 0.4}}, policy=each) for each in ("reactive", "offline")
    )
    assert sorted(map(repr, reactive.durations)) == sorted(map(repr, offline.durations))
    assert (bool(reactive.revisions), offline.revisions) == (True, [])


def test_each_segment_takes_a_time_of_its_own():
    result = run(BYPASS, random={"travel": {"cv": 0.3}})
    times = [each.time for each in result.travel_times]
    assert len(set(times)) == 3
    assert result.makespan == pytest.approx(sum(times) + 5)


@pytest.mark.parametrize(("plant", "host", "time", "rest"), [(LINE, "Mill", 6, 4), (CELL, "Bevel", 10, 6)])
def test_a_failed_operation_is_redone_in_place_as_one_longer_row(plant, host, time, rest):
    result = run(plant, random={"rework": {host: 0.9}}, seed=1)
    (redone,) = result.durations
    ((start, end),) = [(start, end) for name, start, end in rows(result) if name == host]
    assert redone.attempts > 1
    assert (end - start, result.makespan) == (redone.attempts * time, redone.attempts * time + rest)
    assert triggers(result) == [(start + failures * time, "rework") for failures in range(1, redone.attempts)]


def test_a_cancelled_job_is_not_redone():
    plant, risk = TWO_MILLS | {"orders": [{"id": "A", "part": "P"}]}, {"rework": {"Fast": 0.9}}
    assert run(plant, random=risk, seed=1).makespan > 10
    assert rows(run(plant, {"at": 1, "cancel": "A"}, random=risk, seed=1)) == [("Fast", 0, 10)]
