import random

import pytest
from checker.sketches import broken, move, plant, row, rules, run, schedule, step, transfer, transport

ORDERS = [{"id": "a", "part": "a", "due": 0.999, "weight": 0.333}, {"id": "b", "part": "a", "release": 1, "due": 3}]
PAIR = plant({"a": [step("M", 2)]}, orders=ORDERS)
ROWS = [row("a", 1, "M", 0, 2), row("b", 1, "M", 2, 4)]
FIGURES = {"tardiness": 1.333, "flow_time": 5, "completed": 2}
SINGLE = plant({"a": [step("M", 2), step("M", 1)]})


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"value": 4, "lower_bound": 4, "status": "optimal"}, []),
        ({"value": 4, "lower_bound": 3, "status": "feasible"}, []),
        ({"value": 4, "status": "optimal"}, []),
        ({"objective": "flow_time", "value": 5}, []),
        ({"objective": "tardiness", "value": 1.333333}, []),
        ({"objective": "tardiness", "value": 1.333, "lower_bound": 1.333, "status": "optimal"}, []),
        ({"objective": "tardiness", "value": 1.334}, ["value"]),
        ({"value": 4.001}, ["value"]),
        ({"makespan": 5}, ["makespan"]),
        ({"value": 4, "lower_bound": 5}, ["bound"]),
        ({"lower_bound": 5}, ["bound"]),
        ({"value": 4, "lower_bound": 3, "status": "optimal"}, ["status"]),
    ],
)
def test_the_figures_of_a_schedule(claims, expected):
    assert rules(PAIR, *ROWS, **claims) == expected


def test_the_objective_comes_from_the_run_or_else_the_plant():
    assert rules(PAIR.model_copy(update={"objective": "flow_time"}), *ROWS, value=5) == []
    assert broken(PAIR, run(schedule(*ROWS, value=5), objective="flow_time", **FIGURES)) == []


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({}, []),
        ({"warmup": 1, "tardiness": 1, "flow_time": 3}, []),
        ({"warmup": 1}, ["value", "value"]),
        ({"makespan": 3}, ["makespan"]),
        ({"completed": 1}, ["completed"]),
        ({"orders": [{"id": "a", "part": "a"}]}, ["order"]),
        ({"orders": [{"id": "c", "part": "ghost"}]}, ["order"]),
        ({"orders": [{"id": "c", "part": "a", "quantity": 10**15}]}, ["order"]),
        ({"orders": [{"id": "c", "part": "a"}]}, ["route"]),
        ({"outages": [("Ghost", 0, 1)]}, ["outage"]),
        ({"outages": [("M", 9, 8)]}, ["outage"]),
        ({"unfinished": ["ghost#1"]}, ["job", "unfinished"]),
    ],
)
def test_the_record_of_a_run(claims, expected):
    executed = schedule(*ROWS, objective="flow_time", value=5)
    assert broken(PAIR, run(executed, **FIGURES | claims)) == expected


def test_added_orders_make_jobs():
    shop = plant({"a": [step("M", 2)]}, orders=ORDERS[:1])
    assert broken(shop, run(schedule(*ROWS), orders=ORDERS[1:], **FIGURES)) == []


@pytest.mark.parametrize(
    ("outage", "first", "second", "expected"),
    [
        ((1, 4), (0, 5), (5, 6), []),
        ((1, 4), (0, 2), (5, 6), ["duration"]),
        ((1, 4), (1, 6), (6, 7), []),
        ((1, 4), (2, 6), (6, 7), ["outage"]),
        ((1, 4), (4, 6), (6, 7), []),
        ((2, 5), (0, 2, 3), (3, 6), []),
        ((2, 5), (0, 2), (3, 6), ["outage"]),
    ],
)
def test_an_outage_pauses_work_and_admits_no_part(outage, first, second, expected):
    executed = schedule(row("a", 1, "M", *first), row("a", 2, "M", *second))
    assert broken(SINGLE, run(executed, [("M", *outage)])) == expected


def delivery(outage, leaves, arrives, start, end, size=None):
    shop = plant({"a": [step("M", 1)]}, {"M": {"input_buffer": size}}, transport=transport("M", 2, handling=1))
    rows = [transfer("a", "Store", "M", 0, arrives), move("Store", "M", leaves, arrives), row("a", 1, "M", start, end)]
    return broken(shop, run(schedule(*rows), [outage]))


def test_no_drop_straight_onto_a_broken_host():
    assert delivery(("M", 2, 6), 1, 3, 6, 7) == []
    assert delivery(("M", 2, 6), 1, 3, 6, 7, size=0) == ["outage"]
    assert delivery(("M", 3, 6), 1, 3, 4, 7, size=0) == []


def test_an_outage_pauses_a_vehicle():
    assert delivery(("V", 2, 4), 1, 5, 6, 7) == []
    assert delivery(("V", 2, 4), 1, 4, 6, 7) == ["vehicle"]
    assert delivery(("V", 0.5, 2.5), 3, 5, 6, 7) == []
    assert delivery(("V", 0.5, 2.5), 2.5, 5, 6, 7) == ["vehicle"]
    assert delivery(("V", 3.5, 5.5), 1, 3, 6, 7) == []
    assert delivery(("V", 3.5, 5.5), 1, 3, 5, 6) == ["transfer"]


def test_an_unfinished_job_has_a_beginning_of_its_route():
    def unfinished(shop, *rows):
        return broken(shop, run(schedule(*rows, makespan=0), completed=0, unfinished=["a#1"]))

    assert unfinished(SINGLE) == ["unfinished"]
    assert unfinished(SINGLE, row("a", 1, "M", 0, 2)) == ["unfinished"]
    assert unfinished(SINGLE, row("a", 2, "M", 0, 1)) == ["route", "unfinished"]
    shop = plant({"a": [step("M", 1)]}, transport=transport("M", 2))
    assert unfinished(shop, transfer("a", "Store", "M", 0, 2), move("Store", "M", 0, 2)) == ["unfinished"]


def test_nonsense_never_raises():
    dice = random.Random(1)
    parts = {"a": [{"any_order": [step("M", 0), step("N", 0)]}], "b": [{"one_of": [step("M", 1), step("N", 0)]}]}
    resources = {"M": {"setup": {"*": {"*": 1}}, "input_buffer": 0}, "N": {"output_buffer": 0}}
    shops = [plant(parts, resources), plant(parts, resources, transport=transport("MN", 0))]
    for _ in range(500):
        rows = []
        for _ in range(dice.randrange(6)):
            job, number = dice.choice("aabbc"), dice.randint(1, 2)
            times, stations = dice.choices([0, 0, 0, 1, 2], k=3), dice.choices(["Store", "M", "N", "X"], k=2)
            rows.append(row(job, number, "MN"[number - 1], *times))
            rows += dice.sample([transfer(job, *stations, *times[:2]), move(*stations, *times[:2])], dice.randrange(3))
        result = run(schedule(*rows), [("M", 0, 1)], unfinished=dice.sample(["a#1", "b#1"], dice.randrange(3)))
        assert isinstance(broken(dice.choice(shops), result), list)
