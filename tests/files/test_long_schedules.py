import json

import pytest

from retakt.models import Schedule, load_result

COUNT = 600


def long_schedule(**faulty):
    operations = [
        {"job": f"A#{at}", "step": 1, "resources": ["M", "007"], "start": at, "end": at + 0.5, "leave": at + 1}
        for at in range(COUNT)
    ]
    operations[7] |= {"id": "cut"}
    operations[8] |= {"x-note": 1}
    operations[550] |= faulty
    moves = [{"vehicle": "V", "from": "a", "to": "b", "start": at, "end": at + 1} for at in range(COUNT)]
    return {"makespan": COUNT, "operations": operations, "moves": moves}


def one_row_a_line(schedule):
    return json.dumps(schedule).replace("}, {", "},\n{")


@pytest.mark.parametrize("comment", ["", "# so that it is no JSON\n"], ids=["json", "yaml"])
def test_a_long_schedule_reads_like_a_short_one(write, comment):
    schedule = long_schedule()
    assert load_result(write(comment + one_row_a_line(schedule))) == Schedule.model_validate(schedule)


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        ({"start": -1}, "start: must not be negative"),
        ({"end": 0.0001}, "three decimals"),
        ({"end": 1_000_000_000.5}, "must be at most 1,000,000,000"),
        ({"step": 0}, "step: must be at least 1"),
        ({"step": True}, "expected a number, not true"),
        ({"resources": []}, "must not be empty"),
        ({"job": None}, "expected a name"),
        ({"leaf": 1}, "unknown key 'leaf'"),
    ],
)
def test_one_faulty_row_among_many_is_told_with_its_line(write, refusal, faulty, cause):
    message = refusal(load_result, write(one_row_a_line(long_schedule(**faulty)), "plan.json"))
    assert message.startswith("plan.json:551: operations[550]")
    assert cause in message
