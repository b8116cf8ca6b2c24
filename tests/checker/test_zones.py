import time

import pytest
from checker.sketches import broken, move, plant, row, rules, run, schedule, step, transfer, varied

from retakt.models.checker import check

RING = [{"from": f"n{index}", "to": f"n{(index + 1) % 4}", "time": 1, "two_way": index < 3} for index in range(4)]
PARTS = {"a": [step("M", 2)]}


def paths(vehicles, stations=None, **more):
    stations = stations or {"Store": "n0", "M": "n2"}
    return {"depot": "Store", "vehicles": vehicles, "stations": stations, "paths": RING, "handling": 1, **more}


SHOP = plant(PARTS, transport=paths({"V": "n0", "W": "n3"}))
DAY = {
    "fetch": transfer("a", "Store", "M", 0, 3),
    "first": move("n0", "n1", 1, 2),
    "second": move("n1", "n2", 2, 3),
    "work": row("a", 1, "M", 4, 6),
}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"follow": move("n3", "n0", 1, 2, "W")}, []),
        ({"follow": move("n3", "n0", 0.999, 2, "W")}, ["zone"]),
        ({"block": move("n3", "n2", 0, 1, "W")}, ["zone"]),
        ({"block": move("n3", "n2", 0, 1, "W"), "aside": move("n2", "n3", 2, 9, "W")}, []),
        ({"block": move("n3", "n2", 0, 1, "W"), "aside": move("n2", "n3", 2.001, 9, "W")}, ["zone"]),
        ({"block": move("n3", "n2", 0, 1, "W"), "aside": move("n2", "n1", 2, 3, "W")}, ["swap"]),
        ({"second": {"end": 2.999}}, ["vehicle"]),
        ({"second": {"end": 3.001}}, ["vehicle"]),
        ({"first": {"start": 0.999}}, ["vehicle"]),
        ({"first": {"end": 2.001}}, ["vehicle"]),
        ({"first": None}, ["vehicle"]),
        ({"second": None}, ["vehicle"]),
        ({"first": {"to": "n2"}, "second": None}, ["vehicle"]),
        ({"away": move("n2", "n1", 4, 5)}, []),
        ({"away": move("n2", "n1", 3.999, 5)}, ["vehicle"]),
        ({"on": move("n3", "n0", 1, 2, "W"), "back": move("n0", "n3", 2, 3, "W")}, ["vehicle"]),
    ],
)
def test_a_day(changes, expected):
    assert rules(SHOP, *varied(DAY, **changes)) == expected


def test_a_collision_names_node_vehicles_and_time():
    (violation,) = check(SHOP, schedule(*varied(DAY, block=move("n3", "n2", 0, 1, "W"))))
    assert violation.message == "at 2 the node n2 has room for 1, but 2 are taken, by V and W"


def test_a_loaded_vehicle_takes_any_route():
    detour = [move(f"n{a}", f"n{b}", at, at + 1) for at, (a, b) in enumerate(["01", "10", "01", "12"], start=1)]
    assert rules(SHOP, transfer("a", "Store", "M", 0, 5), *detour, row("a", 1, "M", 6, 8)) == []


def test_stations_on_one_node_need_no_move_but_a_vehicle_takes_one_load():
    parts = {name: [step("M", 1)] for name in "ab"}
    shop = plant(parts, transport=paths({"V": "n0"}, {"Store": "n0", "M": "n0"}))
    rows = [transfer("a", "Store", "M", 0, 1), row("a", 1, "M", 2, 3), row("b", 1, "M", 4, 5)]
    assert rules(shop, *rows, transfer("b", "Store", "M", 2, 3)) == []
    assert rules(shop, *rows, transfer("b", "Store", "M", 1.999, 3)) == ["vehicle"]


def test_a_full_cycle_does_not_turn():
    def turn(count):
        siding = {"from": "n0", "to": "siding", "time": 1, "two_way": True}
        vehicles = {f"V{index}": f"n{index}" for index in range(count)}
        shop = plant(PARTS, orders=[], transport=paths(vehicles, {"Store": "n0", "M": "n0"}, paths=[*RING, siding]))
        return rules(shop, *(move(f"n{at}", f"n{(at + 1) % 4}", 0, 1, f"V{at}") for at in range(count)))

    assert turn(3) == []
    assert turn(4) == ["swap"]


@pytest.mark.parametrize(
    ("outage", "expected"),
    [
        (("n2", 0, 2), []),
        (("n2", 0, 2.001), ["outage"]),
        (("n2", 2, 3), ["outage"]),
        (("n2", 2.001, None), []),
        (("n2", 0, None), ["outage"]),
        (("n0", 0, None), []),
        (("W", 0, None), []),
        (("V", 2.5, 2.501), ["vehicle"]),
    ],
)
def test_outages(outage, expected):
    assert broken(SHOP, run(schedule(*DAY.values()), [outage])) == expected


@pytest.mark.parametrize(("start", "expected"), [(7, []), (7.5, ["outage"]), (9, [])])
def test_a_broken_vehicle_starts_nothing(start, expected):
    assert broken(SHOP, run(schedule(*DAY.values(), move("n3", "n0", start, 10, "W")), [("W", 7, 9)])) == expected


def test_a_vehicle_that_breaks_for_good_on_its_way_keeps_the_node_ahead():
    def stranded(*rows):
        return broken(SHOP, run(schedule(*DAY.values(), move("n3", "n0", 5, 5.5, "W"), *rows), [("W", 5.5, None)]))

    assert stranded(move("n2", "n3", 5, 6)) == []
    assert stranded(move("n2", "n1", 5, 6), move("n1", "n0", 6, 7)) == ["zone"]
    assert stranded(move("n0", "n1", 5.5, 5.5, "W")) == ["vehicle"]


@pytest.mark.parametrize(("number", "real", "expected"), [(2, 0.5, []), (1, 0.5, ["vehicle"]), (2, 0.6, ["vehicle"])])
def test_real_travel_times_go_by_the_number_of_the_move(number, real, expected):
    executed = schedule(*varied(DAY, second={"end": 2.5}))
    assert broken(SHOP, run(executed, travel_times=[{"vehicle": "V", "move": number, "time": real}])) == expected


def test_a_long_run_is_checked_quickly():
    jobs, size = 200, 26
    loop = [{"from": f"n{at}", "to": f"n{(at + 1) % size}", "time": 1} for at in range(size)]
    fleet = paths({"V": "n0"}, {"Store": "n0", "M": "n9"}, paths=loop, handling=0)
    shop = plant(PARTS, orders=[{"id": "a", "part": "a", "quantity": jobs}], transport=fleet)
    rows = [move(f"n{at % size}", f"n{(at + 1) % size}", at, at + 1) for at in range(jobs * size)]
    for index in range(jobs):
        job, start = f"a#{index + 1}", index * size
        rows += [transfer(job, "Store", "M", start, start + 9), row(job, 1, "M", start + 9, start + 11)]
    executed, began = schedule(*rows), time.process_time()
    assert broken(shop, executed) == []
    assert time.process_time() - began < 2
