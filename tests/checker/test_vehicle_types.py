"""Speeds, segments for some types, batteries, clearance and broken segments."""

import pytest
from checker.sketches import broken, move, outage, plant, row, rules, run, said, schedule, step, transfer, transport

PART = {"a": [step("M", 1)]}


def path(origin, target, time=2, **more):
    return {"from": origin, "to": target, "time": time, "two_way": True, **more}


def guided(paths, vehicles, **more):
    fleet = {"depot": "Store", "stations": {"Store": "s", "M": "m"}, "paths": paths, "vehicles": vehicles}
    return plant(PART, transport=fleet | more)


def delivery(start, end, origin="s", target="m"):
    return transfer("a", "Store", "M", start, end), move(origin, target, start, end), row("a", 1, "M", end, end + 1)


@pytest.mark.parametrize(("kind", "time"), [("fast", 0.667), ("slow", 8), (None, 4)])
def test_a_vehicle_has_its_own_speed_on_the_segments_that_it_may_use(kind, time):
    types = {"fast": {"speed": 3}, "slow": {"speed": 0.5}}
    shop = guided(
        [path("s", "m", 4), path("s", "m", only=["fast"])], {"V": {"at": "s", "type": kind}}, vehicle_types=types
    )
    assert (rules(shop, *delivery(0, time)), rules(shop, *delivery(0, time - 0.001))) == ([], ["vehicle"])


def test_a_segment_is_only_for_its_types():
    shop = guided([path("s", "x"), path("x", "m"), path("s", "m", only=["tug"])], {"V": "s"}, vehicle_types={"tug": {}})
    assert "only for other types" in said(shop, schedule(*delivery(0, 2)))


def test_no_vehicle_starts_along_a_broken_segment():
    shop, executed = guided([path("m", "s")], {"V": "s"}), schedule(*delivery(2, 4))
    assert broken(shop, run(executed, [("m -> s", 3, 9)])) == []
    assert "while m -> s is broken from 1 to 3" in said(shop, run(executed, [("m -> s", 1, 3)]))


def powered(charged, at="Store", others=(), **more):
    types = {"tug": {"battery": {"lasts": 10, "charge": 5, "reserve": 0.2}}}
    vehicles = {"V": {"at": at, "type": "tug", "charged": charged}} | dict.fromkeys(others, "Store")
    return plant(
        PART, transport=transport(["M"], 2, vehicle_types=types, vehicles=vehicles, chargers=["Store"], **more)
    )


def charges(*spans, at="Store"):
    return [{"vehicle": "V", "at": at, "start": start, "end": end} for start, end in spans]


TRIP = delivery(5, 7, "Store", "M")


@pytest.mark.parametrize(
    ("charged", "listed", "cause"),
    [
        (0.4, None, None),
        (0.39, None, "needs 2 for its move from Store to M at 5, but has 3.9 left, and must keep a reserve of 2"),
        (0.1, charges((0, 1), (2, 2.5)), None),
        (0.1, charges((0, 1.499)), "has 3.998 left"),
        (1, charges((4, 6)), "its charge at Store at 4 lasts from 4 to 6"),
        (1, charges((0, 2), (1, 3)), "lasts from 0 to 2"),
        (1, charges((7, 8)), "V is at M"),
        (1, charges((7, 8), at="M"), "there is no charger"),
        (1, charges((2, 1)), "before it starts"),
    ],
)
def test_a_battery_keeps_its_reserve(charged, listed, cause):
    result = schedule(*TRIP, charges=listed)
    assert cause in said(powered(charged), result) if cause else broken(powered(charged), result) == []


def test_handling_drains_too():
    rows = transfer("a", "Store", "M", 0, 3), move("Store", "M", 1, 3), row("a", 1, "M", 4, 5)
    assert (rules(powered(0.6, handling=1), *rows), rules(powered(0.59, handling=1), *rows)) == ([], ["battery"])


@pytest.mark.parametrize(("charged", "expected"), [(0.2, []), (0.19, ["battery"])])
def test_one_that_starts_too_low_may_use_its_reserve_to_get_to_a_charger(charged, expected):
    assert (
        rules(powered(charged, "M", others=["Spare"]), move("M", "Store", 0, 2), *TRIP, charges=charges((2, 5)))
        == expected
    )


def test_in_a_run_it_only_must_not_be_empty_and_stoppages_charge_nothing():
    executed, slower = schedule(*TRIP, charges=charges((0, 1))), [{"vehicle": "V", "move": 1, "time": 4}]
    assert broken(powered(0), run(executed)) == []
    assert broken(powered(0.2), run(schedule(*delivery(0, 4, "Store", "M")), travel_times=slower)) == []
    assert broken(powered(0), run(executed, [("V", 0.5, 1)])) == ["battery"]
    assert broken(powered(0), run(executed, maintenance=[outage("V", 0.5, 1)])) == ["battery"]


def test_on_guide_paths_it_stands_at_the_charger():
    types = {"tug": {"battery": {"lasts": 10, "charge": 5}}}
    shop = guided([path("s", "m")], {"V": {"at": "s", "type": "tug"}}, vehicle_types=types, chargers=["m"])
    assert rules(shop, *delivery(1, 3), charges=charges((3, 4), at="m")) == []
    assert rules(shop, *delivery(1, 3), charges=charges((0, 1), at="m")) == ["vehicle"]
    assert rules(guided([path("s", "m")], {"V": "s"}), *delivery(1, 3), charges=charges((3, 4), at="m")) == ["charge"]


def crossing(clearance):
    """The lane from p to q crosses that from s to m, and q is a metre from it."""
    points = {"s": (-9, 0), "m": (9, 0), "p": (0, 9), "q": (0, -1)}
    nodes = {name: {"x": x, "y": y} for name, (x, y) in points.items()}
    paths = [path("s", "m"), path("p", "q"), path("m", "p"), path("p", "s")]
    return guided(paths, {"V": "s", "W": "p"}, nodes=nodes, clearance=clearance)


@pytest.mark.parametrize(
    ("clearance", "start", "expected"),
    [(0, 0, []), (0, 1, ["clearance"]), (0, 4, []), (2, 0, ["clearance"]), (2, 4, [])],
)
def test_vehicles_keep_clear_of_each_other(clearance, start, expected):
    assert rules(crossing(clearance), *delivery(2, 4), move("p", "q", start, start + 2, "W")) == expected


def test_older_runs_and_real_ones_may_have_crossed():
    executed = schedule(*delivery(2, 4), move("p", "q", 1, 3, "W"))
    assert broken(crossing(0), run(executed)) == broken(crossing(0), run(executed, late_orders=0, deviations=[])) == []
    assert "too near W, which drives between p and q from 1 to 3" in said(crossing(0), run(executed, late_orders=0))
    assert broken(crossing(0.5), run(executed)) == ["clearance"]
