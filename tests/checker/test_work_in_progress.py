import pytest
from checker.sketches import broken, lifts, move, plant, row, rules, run, schedule, step, transfer, transport, visit

PARTS = {"a": [step("M", 1), step("N", 1)], "b": [step("M", 1)]}
HALF_DONE, NEW = {"id": "a", "part": "a", "done": ["1"]}, {"id": "b", "part": "b"}


def test_done_steps_have_no_rows():
    shop = plant(PARTS, orders=[HALF_DONE])
    assert rules(shop, row("a", 2, "N", 0, 1)) == []
    assert rules(shop, row("a", 1, "M", 0, 1), row("a", 2, "N", 1, 2)) == ["route"]
    assert rules(shop) == ["route"]
    assert rules(plant(PARTS, orders=[HALF_DONE | {"release": 1}]), row("a", 2, "N", 0, 1)) == ["release"]


def test_a_branch_that_was_begun_is_finished_first():
    parts = {"a": [{"any_order": [step("M", 1), {"sequence": [step("N", 1), step("N", 1)]}]}]}
    shop = plant(parts, orders=[HALF_DONE | {"done": ["2"]}])
    assert rules(shop, row("a", 3, "N", 0, 1), row("a", 1, "M", 1, 2)) == []
    assert rules(shop, row("a", 1, "M", 0, 1), row("a", 3, "N", 1, 2)) == ["route"]


def test_a_visit_may_have_been_done():
    cells = {"C": {"slots": 1, "machines": {"M": "front"}}}
    shop = plant({"a": [{"pieces": [[step("M", 1)]]}, step("N", 1)]}, orders=[HALF_DONE], cells=cells)
    again = [
        visit("a", 0, 1),
        row("a", 1, "M", 0, 1),
        *lifts("a", 1, ("in", 0), ("M", 0), ("M", 1), ("out", 1), handle=0),
    ]
    assert rules(shop, row("a", 2, "N", 1, 2)) == []
    assert rules(shop, row("a", 2, "N", 1, 2), *again) == ["route"]


@pytest.mark.parametrize(("start", "expected"), [(1, []), (1.001, ["buffer"])])
def test_a_part_takes_up_its_output_buffer(start, expected):
    shop = plant(PARTS, {"M": {"output_buffer": 1}}, [HALF_DONE, NEW | {"part": "a"}])
    assert rules(shop, row("a", 2, "N", start, start + 1), row("b", 1, "M", 0, 1), row("b", 2, "N", 3, 4)) == expected


@pytest.mark.parametrize(
    ("size", "start", "expected"), [(0, 4, []), (0, 3.999, ["setup"]), (0, 1, ["capacity"]), (1, 0, [])]
)
def test_a_part_on_its_host_blocks_it_and_calls_for_a_setup(size, start, expected):
    shop = plant(PARTS, {"M": {"output_buffer": size, "setup": {"a": {"b": 2}}}}, [HALF_DONE, NEW])
    assert rules(shop, row("a", 2, "N", 2, 3), row("b", 1, "M", start, start + 1)) == expected


@pytest.mark.parametrize(("start", "expected"), [(4, []), (3.999, ["setup"]), (1, ["capacity"])])
def test_a_blocked_part_goes_to_the_buffer_when_there_is_room(start, expected):
    orders = [HALF_DONE, HALF_DONE | {"id": "blocked"}, NEW]
    shop = plant(PARTS, {"M": {"output_buffer": 1, "setup": {"a": {"b": 2}}}}, orders)
    rows = [row("a", 2, "N", 2, 3), row("blocked", 2, "N", 9, 10), row("b", 1, "M", start, start + 1)]
    assert rules(shop, *rows) == expected


def test_a_blocked_part_on_a_pool_may_leave_the_buffer_to_another():
    orders = [HALF_DONE, HALF_DONE | {"id": "blocked"}, {"id": "c", "part": "a"}, NEW | {"quantity": 2}]
    shop = plant(PARTS, {"M": {"output_buffer": 1, "capacity": 2}}, orders)
    rows = [row("a", 2, "N", 0, 1), row("c", 1, "M", 0, 1), row("c", 2, "N", 3, 4), row("blocked", 2, "N", 9, 10)]
    assert rules(shop, *rows, row("b#1", 1, "M", 2, 3), row("b#2", 1, "M", 3, 4)) == []
    assert rules(shop, *rows, row("b#1", 1, "M", 3, 4), row("b#2", 1, "M", 3, 4)) == []
    assert rules(shop, *rows, row("b#1", 1, "M", 2, 3), row("b#2", 1, "M", 2, 3)) == ["capacity"]


@pytest.mark.parametrize("size", [0, None])
def test_a_vehicle_fetches_the_part_from_where_it_is(size):
    shop = plant(PARTS, {"M": {"output_buffer": size}}, [HALF_DONE], transport=transport("MN", 1, handling=1))
    rows = [move("Store", "M", 0, 1), move("M", "N", 2, 3), row("a", 2, "N", 4, 5)]
    assert rules(shop, *rows, transfer("a", "M", "N", 1, 3)) == []
    assert rules(shop, *rows, transfer("a", "Store", "N", 1, 3)) == ["transfer"]


@pytest.mark.parametrize(
    ("size", "drop", "expected"), [(1, 2, []), (1, 1.999, ["buffer"]), (0, 3, []), (0, 2.999, ["capacity"])]
)
def test_a_delivered_part_takes_up_its_place(size, drop, expected):
    orders = [{"id": "a", "part": "b", "at": "M"}, NEW]
    shop = plant(PARTS, {"M": {"input_buffer": size}}, orders, transport=transport("MN", 1))
    rows = [row("a", 1, "M", 2, 3), move("Store", "M", 0, 1), row("b", 1, "M", 3, 4)]
    assert rules(shop, *rows, transfer("b", "Store", "M", 0, drop)) == expected


def test_a_delivered_part_is_not_taken_elsewhere():
    parts = {"a": [{"one_of": [step("M", 1), step("N", 1)]}]}
    shop = plant(parts, orders=[{"id": "a", "part": "a", "at": "M"}], transport=transport("MN", 1, vehicles={"V": "M"}))
    assert rules(shop, transfer("a", "M", "N", 0, 1), move("M", "N", 0, 1), row("a", 2, "N", 1, 2)) == ["transfer"]


def test_a_pin_may_have_been_met_before():
    executed = schedule(row("a", 2, "N", 0, 1))
    assert broken(plant(PARTS, orders=[HALF_DONE]), run(executed, pins=[{"job": "a#1", "at": 0, "step": 1}])) == []


@pytest.mark.parametrize(
    ("start", "expected"),
    [(None, []), ("2026-03-02T07:00:00Z", []), ("2026-03-02T08:00:00Z", ["start"]), ("x", ["start"])],
)
def test_a_schedule_has_the_time_zero_of_its_plant(start, expected):
    shop = plant(PARTS, orders=[NEW], start="2026-03-02T08:00:00+01:00")
    assert rules(shop, row("b", 1, "M", 0, 1), start=start) == expected
