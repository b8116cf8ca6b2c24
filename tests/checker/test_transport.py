import pytest
from checker.sketches import move, plant, row, rules, step, transfer, transport, varied

PARTS = {"a": [step("M", 4), step("N", 1)]}
SHOP = plant(PARTS, transport=transport("MN", 2, handling=1))
DAY = {
    "fetch": transfer("a", "Store", "M", 0, 3),
    "out": move("Store", "M", 1, 3),
    "first": row("a", 1, "M", 4, 8),
    "carry": transfer("a", "M", "N", 8, 11),
    "on": move("M", "N", 9, 11),
    "second": row("a", 2, "N", 12, 13),
}


def day(**changes):
    return varied(DAY, **changes)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"first": {"leave": 9}}, []),
        ({"away": move("M", "Store", 4, 6), "back": move("Store", "M", 6, 8)}, []),
        ({"away": move("N", "M", 12, 14), "further": move("M", "Store", 14, 20)}, []),
        ({"first": {"leave": 8.5}}, ["transfer"]),
        ({"first": {"leave": 10}}, ["transfer"]),
        ({"first": {"start": 5, "end": 9, "leave": 9}}, ["transfer"]),
        ({"first": {"start": 3, "end": 7}}, ["transfer"]),
        ({"carry": None}, ["transfer"]),
        ({"carry": {"from": "Nowhere"}}, ["transfer"]),
        ({"carry": {"drop": 8}}, ["transfer"]),
        ({"again": DAY["carry"]}, ["transfer"]),
        ({"carry": {"vehicle": "Ghost"}}, ["vehicle"]),
        ({"on": None}, ["vehicle"]),
        ({"on": {"end": 10}}, ["vehicle"]),
        ({"on": {"start": 8}}, ["vehicle"]),
        ({"on": {"end": 11.5}}, ["vehicle"]),
        ({"again": DAY["on"]}, ["vehicle"]),
        ({"away": move("M", "Store", 4, 6)}, ["vehicle"]),
        ({"away": move("N", "M", 11.5, 14)}, ["vehicle"]),
        ({"away": move("N", "Nowhere", 12, 14)}, ["vehicle"]),
        ({"away": move("N", "N", 14, 13)}, ["vehicle"]),
    ],
)
def test_a_day(changes, expected):
    assert rules(SHOP, *day(**changes)) == expected


def test_a_vehicle_starts_at_its_station():
    assert rules(plant(PARTS, transport=transport("MN", 2, handling=1, vehicles={"V": "N"})), *day()) == ["vehicle"]


def test_a_pickup_waits_for_the_release():
    orders = [{"id": "a", "part": "a", "release": 0.5}]
    assert rules(plant(PARTS, orders=orders, transport=transport("MN", 2, handling=1)), *day()) == ["release"]


def test_a_pickup_frees_the_place_at_its_end():
    shop = plant(PARTS, {"M": {"output_buffer": 0}}, transport=transport("MN", 2, handling=1))
    assert rules(shop, *day(first={"leave": 9})) == []
    assert rules(shop, *day()) == ["buffer"]


def test_a_loaded_trip_is_direct():
    shop = plant({"a": [step("M", 1)]}, {"N": {}}, transport=transport("MN", 1))
    rows = [transfer("a", "Store", "M", 0, 3), row("a", 1, "M", 3, 4)]
    assert rules(shop, *rows, move("Store", "M", 0, 1)) == []
    assert rules(shop, *rows, move("Store", "N", 0, 1), move("N", "M", 1, 2)) == ["vehicle"]
    assert rules(shop, *rows, move("Store", "M", 0, 1), move("M", "N", 1, 2), move("N", "M", 2, 3)) == ["vehicle"]


def test_one_load():
    shop = plant({"a": [step("M", 1)], "b": [step("M", 1)]}, transport=transport("M", 1))
    rides = [transfer(job, "Store", "M", 0, 1) for job in "ab"]
    assert rules(shop, *rides, move("Store", "M", 0, 1), row("a", 1, "M", 1, 2), row("b", 1, "M", 2, 3)) == ["vehicle"]


@pytest.mark.parametrize(
    ("size", "drop", "expected"), [(2, 3, []), (1, 3, ["buffer"]), (1, 4, []), (0, 4, ["capacity"]), (0, 5, [])]
)
def test_input_buffer(size, drop, expected):
    shop = plant({name: [step("M", 1)] for name in "ab"}, {"M": {"input_buffer": size}}, transport=transport("M", 1))
    moves = [move("Store", "M", 0, 1), move("M", "Store", 1, 2), move("Store", "M", 2, 3)]
    rides = [transfer("a", "Store", "M", 0, 1), transfer("b", "Store", "M", 2, drop)]
    assert rules(shop, *moves, *rides, row("a", 1, "M", 4, 5), row("b", 1, "M", 5, 6)) == expected


@pytest.mark.parametrize(("more", "last_stop"), [({}, "Store"), ({"exit": "Dock"}, "Dock")])
def test_a_job_that_returns_is_complete_after_its_drop(more, last_stop):
    shop = plant(PARTS, transport=transport(["M", "N", "Dock"], 2, handling=1, return_to_depot=True, **more))
    home = [transfer("a", "N", last_stop, 13, 16), move("N", last_stop, 14, 16)]
    assert rules(shop, *day(), *home, makespan=17) == []
    assert rules(shop, *day(), *home, makespan=13) == ["makespan"]
    assert rules(shop, *day()) == ["transfer"]


def carried(job, origin, target, time):
    return [transfer(job, origin, target, time, time), move(origin, target, time, time)]


def test_trips_of_no_length_must_join_up():
    shop = plant({"a": [step("M", 0), step("N", 1)], "b": [step("M", 1)]}, transport=transport("MN", 0))
    rows = [*carried("a", "Store", "M", 0), *carried("a", "M", "N", 0), *carried("b", "Store", "M", 0)]
    rows += [row("a", 1, "M", 0, 0), row("a", 2, "N", 0, 1), row("b", 1, "M", 0, 1)]
    assert rules(shop, *rows, move("N", "Store", 0, 0)) == []
    assert rules(shop, *rows) == ["vehicle"]


@pytest.mark.parametrize("time", [0, 2])
def test_an_empty_move_of_no_length_is_not_taken_for_the_loaded_one(time):
    shop = plant({"a": [step("M", 1)]}, transport=transport("M", 0))
    moves = [move("Store", "M", 0, 0), move("M", "Store", time, time), move("Store", "M", 2, 2)]
    assert rules(shop, *moves, transfer("a", "Store", "M", 0, 2), row("a", 1, "M", 2, 3)) == []


def test_the_order_of_an_instant_must_suit_the_vehicle_and_the_machines_together():
    tight = {"input_buffer": 0, "output_buffer": 0}
    shop = plant({"a": [step("M", 1), step("N", 1)], "b": [step("M", 1)]}, {"M": tight}, transport=transport("MN", 0))
    rows = [*carried("a", "Store", "M", 0), *carried("a", "M", "N", 1), *carried("b", "Store", "M", 1)]
    rows += [row("a", 1, "M", 0, 1), row("a", 2, "N", 1, 2), row("b", 1, "M", 1, 2)]
    assert rules(shop, *rows, move("N", "Store", 1, 1)) == []
    assert rules(shop, *rows, move("M", "Store", 0, 0)) == ["swap"]
