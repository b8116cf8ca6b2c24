import pytest
from checker.sketches import broken, move, plant, row, rules, schedule, step, transfer

from retakt.models.checker import check

LINE = plant({"a": [step("M", 2, id="cut"), step("N", 3)]})
FIRST, SECOND = row("a", 1, "M", 0, 2), row("a", 2, "N", 2, 5)

NESTED = plant(
    {
        "a": [
            {"one_of": [step("M", 1), {"sequence": [step("N", 1), step("M", 1)]}]},
            {"any_order": [step("P", 1), {"sequence": [step("M", 1), step("N", 1)]}]},
        ]
    }
)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([FIRST, SECOND], []),
        ([FIRST | {"id": "cut"}, SECOND], []),
        ([FIRST | {"id": "drill"}, SECOND], ["id"]),
        ([FIRST, SECOND | {"id": "cut"}], ["id"]),
        ([FIRST], ["route"]),
        ([SECOND], ["route"]),
        ([], ["route"]),
        ([FIRST, FIRST, SECOND], ["route"]),
        ([FIRST, SECOND, row("a", 3, "N", 5, 6)], ["route"]),
        ([row("a", 1, "M", 3, 5), row("a", 2, "N", 0, 3)], ["route"]),
        ([FIRST | {"leave": 3}, SECOND], ["route"]),
        ([FIRST | {"leave": 1}, SECOND], ["leave"]),
        ([FIRST | {"resources": "N"}, SECOND], ["resources"]),
        ([FIRST | {"resources": ["M", "Ghost"]}, SECOND], ["resources"]),
        ([FIRST | {"start": 0.001}, SECOND], ["duration"]),
        ([FIRST, SECOND | {"end": 6, "leave": 6}], ["duration"]),
        ([FIRST | {"start": 3}, SECOND], ["duration"]),
        ([FIRST, SECOND, row("b", 1, "M", 0, 2)], ["job"]),
        ([FIRST, SECOND, transfer("a", "M", "N", 2, 2)], ["transfer"]),
        ([FIRST, SECOND, move("M", "N", 2, 2)], ["vehicle"]),
    ],
)
def test_a_line(rows, expected):
    assert rules(LINE, *rows) == expected


@pytest.mark.parametrize(
    ("order", "valid"),
    [
        ("1456", True),
        ("1564", True),
        ("23456", True),
        ("456", False),
        ("123456", False),
        ("2456", False),
        ("32456", False),
        ("1546", False),
        ("1654", False),
        ("4156", False),
        ("156", False),
    ],
)
def test_nested_steps(order, valid):
    rows = [row("a", int(number), "MNMPMN"[int(number) - 1], time, time + 1) for time, number in enumerate(order)]
    assert rules(NESTED, *rows) == ([] if valid else ["route"])


def test_a_branch_of_no_length_goes_before_or_after_another_but_not_within():
    shop = plant({"a": [{"any_order": [{"sequence": [step("M", 1), step("M", 1)]}, step("N", 0)]}]})
    branch = [row("a", 1, "M", 0, 1), row("a", 2, "M", 1, 2)]
    assert [rules(shop, *branch, row("a", 3, "N", time, time)) for time in (0, 1, 2)] == [[], ["route"], []]


def test_branches_at_one_instant_are_read_in_the_order_that_works():
    parts = {"a": [{"any_order": [step("M", 0), step("N", 0)]}, step("P", 1)]}
    rows = [row("a", 1, "M", 0, 0), row("a", 2, "N", 0, 0), row("a", 3, "P", 4, 5)]
    none = {"output_buffer": 0}
    assert rules(plant(parts, {"M": none}), *rows) == []
    assert rules(plant(parts, {"N": none}), *rows) == []
    assert rules(plant(parts, {"M": none, "N": none}), *rows) == ["buffer"]


def test_the_last_lot_takes_the_rest():
    shop = plant({"a": [step("M", 1, time_each=2)]}, orders=[{"id": "a", "part": "a", "quantity": 5, "lot_size": 3}])
    assert rules(shop, row("a#1", 1, "M", 0, 7), row("a#2", 1, "M", 7, 12)) == []
    assert rules(shop, row("a#1", 1, "M", 0, 7), row("a#2", 1, "M", 7, 14)) == ["duration"]


def test_release():
    shop = plant({"a": [step("M", 1)]}, orders=[{"id": "a", "part": "a", "release": 3}])
    assert rules(shop, row("a", 1, "M", 3, 4)) == []
    assert rules(shop, row("a", 1, "M", 2, 3)) == ["release"]


def test_cells_and_other_time_units_do_not_belong():
    visit = {"job": "a#1", "cell": "Lens", "enter": 0, "exit": 1}
    assert rules(LINE, FIRST, SECOND, cell_visits=[visit]) == ["cell"]
    assert rules(LINE, FIRST, SECOND, time_unit="s") == []
    assert rules(LINE, FIRST, SECOND, time_unit="h") == ["time_unit"]


def test_a_message_names_job_step_resource_and_time():
    (violation,) = check(LINE, schedule(FIRST | {"start": 0.5}, SECOND))
    assert violation.message == "a#1 step 1 (cut) takes 2, but gets 1.5 on M from 0.5 to 2"


def test_many_faults_of_one_rule_are_counted():
    shop = plant({"a": [step("M", 1)]}, orders=[{"id": "a", "part": "a", "quantity": 500}])
    assert broken(shop, schedule()) == ["route"] * 11
    assert "490 more" in check(shop, schedule())[-1].message
