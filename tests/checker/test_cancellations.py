import pytest
from checker.sketches import (
    broken,
    cancelled,
    lifts,
    move,
    plant,
    row,
    run,
    schedule,
    step,
    transfer,
    transport,
    visit,
)

PARTS = {"a": [step("M", 2), step("N", 2)]}


@pytest.mark.parametrize(
    ("at", "rows", "expected"),
    [
        (1, [], []),
        (1, [row("a", 1, "M", 0, 2)], []),
        (1, [row("a", 1, "M", 1, 3)], []),
        (1, [row("a", 1, "M", 1.001, 3.001)], ["cancelled"]),
        (1, [row("a", 1, "M", 0, 1)], ["duration"]),
        (1, [row("a", 1, "M", 0, 2, leave=2.001)], ["cancelled"]),
        (3, [row("a", 1, "M", 0, 2, leave=3)], []),
        (3, [row("a", 1, "M", 0, 2), row("a", 2, "N", 2, 4)], []),
        (3, [row("a", 2, "N", 2, 4)], ["route"]),
    ],
)
def test_a_cancelled_job_ends_its_operation_and_starts_no_other(at, rows, expected):
    assert cancelled(plant(PARTS), at, *rows) == expected


def beside_another(shop, at, *rows, **claims):
    """The job b#1 is the only one that counts."""
    end = max(each["end"] for each in rows if each.get("job") == "b#1" and "step" in each)
    return broken(shop, run(schedule(*rows, makespan=end), cancellations=[{"job": "a#1", "at": at}], **claims))


TWO = [{"id": "a", "part": "a", "due": 0}, {"id": "b", "part": "a"}]


def test_it_leaves_its_buffer_at_once_and_counts_in_no_measure():
    shop = plant(PARTS, {"M": {"output_buffer": 1}}, TWO)
    rows = [row("a", 1, "M", 0, 2), row("b", 1, "M", 2, 4), row("b", 2, "N", 5, 7)]
    assert beside_another(shop, 4, *rows) == []
    assert beside_another(shop, 4.001, *rows) == ["buffer"]
    assert beside_another(shop, 4, *rows, completed=2) == ["completed"]


def test_an_operation_stops_short_only_on_a_machine_that_is_broken_for_good():
    assert cancelled(plant(PARTS), 5, row("a", 1, "M", 0, 5), outages=[("M", 1, None)]) == []
    assert cancelled(plant(PARTS), 5, row("a", 1, "M", 0, 5), outages=[("M", 1, 9)]) == ["duration"]
    assert cancelled(plant(PARTS), 5, row("a", 1, "M", 0, 4), outages=[("M", 1, None)]) == ["duration"]


SEGMENTS = [{"from": "Start", "to": "End", "time": 2, "two_way": True}]
GUIDED = {"depot": "Store", "vehicles": {"V": "Start"}, "stations": {"Store": "Start", "M": "End", "N": "End"}}
FLEETS = [
    (transport("MN", 2, handling=1), "Store", "M"),
    (GUIDED | {"paths": SEGMENTS, "handling": 1}, "Start", "End"),
]


@pytest.mark.parametrize(("fleet", "here", "there"), FLEETS)
@pytest.mark.parametrize(
    ("at", "drop", "expected"),
    [
        (0.5, 1, []),
        (0.5, 0.5, ["cancelled"]),
        (1.5, 1.5, []),
        (1.5, 4, ["cancelled"]),
        (2, 2, []),
        (2, 4, []),
        (3, 4, []),
        (3, 3, ["cancelled"]),
        (4.5, 4.5, []),
        (4.5, 5, ["cancelled"]),
    ],
)
def test_an_aborted_transfer_ends_with_the_action_under_way(fleet, here, there, at, drop, expected):
    rows = [transfer("a", "Store", "M", 0, drop, aborted=True), move(here, there, 2, 4), move(there, here, 5, 7)]
    assert cancelled(plant(PARTS, transport=fleet), at, *rows) == expected


@pytest.mark.parametrize(("fleet", "here", "there"), FLEETS)
def test_a_part_is_taken_off_a_broken_vehicle(fleet, here, there):
    shop, ride = plant(PARTS, transport=fleet), transfer("a", "Store", "M", 0, 4, aborted=True)
    assert cancelled(shop, 4, ride, move(here, there, 1, 7), outages=[("V", 2, 6)]) == []
    assert cancelled(shop, 4, ride | {"drop": 7}, move(here, there, 1, 7), outages=[("V", 2, 6)]) == []
    assert cancelled(shop, 4, ride | {"drop": 5}, move(here, there, 1, 7), outages=[("V", 2, 6)]) == ["cancelled"]
    assert cancelled(shop, 4, ride, move(here, there, 1, 4), outages=[("V", 2, None)]) == []
    assert cancelled(shop, 4, ride, outages=[("V", 0.5, None)]) == []


def test_only_the_last_transfer_of_a_cancelled_job_is_aborted():
    shop = plant({"a": [step("M", 2)]}, {"N": {}}, transport=transport("MN", 2))
    rows = [transfer("a", "Store", "M", 0, 2, aborted=True), move("Store", "M", 0, 2), row("a", 1, "M", 2, 4)]
    assert broken(shop, schedule(*rows)) == ["transfer"]
    assert cancelled(shop, 2, *rows) == ["transfer"]
    assert cancelled(shop, 1, transfer("a", "Store", "M", 0, 2), move("Store", "M", 0, 2)) == ["cancelled"]
    assert cancelled(shop, 2, transfer("a", "Store", "N", 0, 2), move("Store", "N", 0, 2)) == ["transfer"]


@pytest.mark.parametrize(
    ("at", "drop", "expected"), [(3.5, 4, []), (3.5, 3.999, ["capacity"]), (5, 5, []), (5, 4.999, ["capacity"])]
)
def test_a_drop_ends_before_the_part_is_taken_out(at, drop, expected):
    fleet = transport("M", 2, handling=1, vehicles={"V": "Store", "W": "Store"})
    shop = plant({"a": [step("M", 2)]}, {"M": {"input_buffer": 0}}, TWO, transport=fleet)
    rows = [transfer("a", "Store", "M", 0, 3), move("Store", "M", 1, 3), move("Store", "M", 1, 3, "W")]
    assert (
        beside_another(shop, at, *rows, transfer("b", "Store", "M", 0, drop, "W"), row("b", 1, "M", 6, 8)) == expected
    )


def test_a_pickup_from_the_host_ends_before_the_part_is_taken_out():
    shop = plant(PARTS, {"M": {"output_buffer": 0}}, transport=transport("MN", 2, handling=1))
    rows = [transfer("a", "Store", "M", 0, 3), move("Store", "M", 1, 3), row("a", 1, "M", 4, 6, leave=7)]
    assert cancelled(shop, 6.5, *rows, transfer("a", "M", "N", 6, 7, aborted=True)) == []
    assert cancelled(shop, 6.5, *rows) == ["cancelled"]


CELLS = {"C": {"slots": 1, "handle": 1, "machines": {"M": "front", "N": "front"}}}
LENS = {"a": [{"pieces": [[step("M", 2)]]}], "spare": [{"pieces": [[step("N", 2)]]}]}
STOPS = ("in", 1), ("M", 3), ("M", 8), ("out", 10)


@pytest.mark.parametrize(
    ("at", "count", "leave", "expected"),
    [
        (0.5, 0, None, []),
        (1.5, 1, None, []),
        (2.5, 1, None, []),
        (2.5, 2, None, ["cancelled"]),
        (3.5, 2, None, []),
        (6, 2, 7, []),
        (6, 2, 7.001, ["cancelled"]),
        (7.5, 2, 7.5, []),
        (7.5, 2, 7, ["crane"]),
        (8.5, 3, 8, []),
        (10.5, 4, 8, []),
    ],
)
def test_a_bucket_goes_at_once_and_each_piece_after_its_action(at, count, leave, expected):
    shop = plant(LENS, orders=TWO[:1], cells=CELLS)
    rows = lifts("a", 1, *STOPS[:count]) + ([row("a", 1, "M", 5, 7, leave)] if leave else [])
    assert cancelled(shop, at, visit("a", 0, at), *rows) == expected


def test_a_bucket_goes_no_sooner_and_no_later():
    shop, rows = plant(LENS, orders=TWO[:1], cells=CELLS), lifts("a", 1, *STOPS[:2])
    assert cancelled(shop, 3.5, visit("a", 0, 4), *rows) == ["cancelled"]
    assert cancelled(shop, 3.5, visit("a", 0, 3), *rows) == ["cell"]
    assert cancelled(shop, 3.5, visit("a", 0, 3.5), *lifts("a", 1, ("in", 1), ("N", 3))) == ["crane"]


@pytest.mark.parametrize(
    ("count", "at", "expected"), [(1, 5, []), (1, 5.001, ["crane"]), (2, 6, []), (2, 6.001, ["capacity"])]
)
def test_a_piece_keeps_its_gripper_or_machine_until_it_is_taken_out(count, at, expected):
    shop = plant(LENS, orders=TWO, cells={"C": CELLS["C"] | {"slots": 2}})
    other = [visit("b", 0, 11), *lifts("b", 1, ("in", 5), ("M", 6), ("M", 9), ("out", 10)), row("b", 1, "M", 7, 9)]
    executed = schedule(visit("a", 0, at), *lifts("a", 1, *STOPS[:count]), *other)
    assert broken(shop, run(executed, cancellations=[{"job": "a#1", "at": at}])) == expected
