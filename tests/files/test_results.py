import pytest

from retakt.models.files.load import load_result
from retakt.models.schema.run import Run
from retakt.models.schema.schedule import Schedule

SCHEDULE = """{"format": "retakt-schedule/1", "status": "optimal", "makespan": 10,
"operations": [{"job": "A#1", "step": 1, "resources": "Saw", "start": 0.30000000000000004, "end": 10, "leave": 1e1}],
"transfers": [{"job": "A#1", "vehicle": "V1", "from": "Store", "to": "Saw", "pickup": 0, "drop": 0.3}],
"search": {"seconds": 3e-05, "incumbents": [[0.0002, 10]]}}"""
RUN = f"""{{"policy": "fifo", "makespan": 10, "tardiness": 0, "flow_time": 10, "completed": 1,
"executed": {SCHEDULE}}}"""


def test_a_schedule_is_read_without_float_noise(write):
    schedule = load_result(write(SCHEDULE, "result.json"))
    (operation,) = schedule.operations
    assert (operation.resources, operation.start, operation.leave) == (("Saw",), 0.3, 10)
    assert (schedule.transfers[0].origin, schedule.search.seconds) == ("Store", 0.00003)


@pytest.mark.parametrize(("content", "kind"), [(SCHEDULE, Schedule), (RUN, Run)])
def test_a_result_is_known_by_its_content_and_loads_back_equal(write, content, kind):
    result = load_result(write(content, "result.json"))
    assert isinstance(result, kind)
    assert load_result(write(result.to_json(), "copy.json")) == result


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SCHEDULE.replace("schedule/1", "plant/1"), "1: format: expected 'retakt-schedule/1', not 'retakt-plant/1'"),
        (SCHEDULE.replace('"end": 10', '"end": NaN'), "2: operations[0].end: expected a number, not 'NaN'"),
        (SCHEDULE.replace('"from": "Store", ', ""), "3: transfers[0]: missing key 'from'"),
        (RUN.replace('"V1"', "null"), "4: executed.transfers[0].vehicle: expected a name, not null"),
        (SCHEDULE[:-20], "4: not valid YAML or JSON"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(write, refusal, content, message):
    assert refusal(load_result, write(content, "result.json")).startswith(f"result.json:{message}")
