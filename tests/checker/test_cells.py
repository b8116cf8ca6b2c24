import pytest
from checker.sketches import (
    broken,
    lift,
    lifts,
    move,
    plant,
    row,
    rules,
    run,
    schedule,
    step,
    transfer,
    transport,
    varied,
    visit,
)


def cell(parts, resources=None, more=None, **fields):
    resources = {"M": {}, "N": {}} | (resources or {})
    fields = {"slots": 1, "grippers": 2, "move": 1, "handle": 1, "machines": {"M": "front", "N": "back"}} | fields
    return plant(parts, resources, cells={"C": fields}, **more or {})


def pieces(*routes):
    return {"pieces": list(routes)}


PAIR = {"a": [pieces([step("M", 2)], [step("N", 3)])]}
DAY = {
    "visit": visit("a", 0, 13),
    "take1": lift("a", 1, "pick", "in", 0, 1),
    "take2": lift("a", 2, "pick", "in", 1, 2),
    "load1": lift("a", 1, "place", "M", 3, 4),
    "work1": row("a", 1, "M", 4, 6, leave=7),
    "load2": lift("a", 2, "place", "N", 5, 6),
    "work2": row("a", 2, "N", 6, 9),
    "fetch1": lift("a", 1, "pick", "M", 7, 8),
    "fetch2": lift("a", 2, "pick", "N", 9, 10),
    "back1": lift("a", 1, "place", "out", 11, 12),
    "back2": lift("a", 2, "place", "out", 12, 13),
}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"visit": {"exit": 20}}, []),
        ({"visit": {"exit": 12.999}}, ["cell"]),
        ({"visit": {"enter": 0.001}}, ["cell"]),
        ({"visit": None}, ["cell"]),
        ({"again": visit("a", 13, 13)}, ["cell"]),
        ({"again": visit("a", 13, 13, cell="Ghost")}, ["cell"]),
        ({"again": visit("ghost", 13, 13)}, ["job"]),
        ({"take1": None}, ["crane"]),
        ({"back2": None}, ["crane"]),
        ({"work2": None}, ["route"]),
        ({"more": lift("a", 1, "pick", "out", 13, 14)}, ["crane"]),
        ({"more": lift("a", 3, "pick", "out", 13, 14)}, ["crane"]),
        ({"take1": {"end": 0.999}}, ["crane"]),
        ({"back2": {"end": 14}, "visit": {"exit": 14}}, ["crane"]),
        ({"take2": {"start": 0.999, "end": 1.999}}, ["crane"]),
        ({"load1": {"start": 2.999, "end": 3.999}}, ["crane"]),
        ({"work1": {"start": 3.999, "end": 5.999}}, ["crane"]),
        ({"work1": {"leave": 6}}, ["crane"]),
        ({"work1": {"end": 7}}, ["duration"]),
    ],
)
def test_a_day(changes, expected):
    assert rules(cell(PAIR), *varied(DAY, **changes)) == expected


def test_each_piece_needs_a_gripper():
    assert rules(cell(PAIR, grippers=1), *DAY.values()) == ["crane", "crane"]


def test_machines_at_one_position_need_no_move():
    rows = varied(DAY, load2={"start": 4, "end": 5})
    assert rules(cell(PAIR, machines={"M": "front", "N": "front"}), *rows) == []
    assert rules(cell(PAIR), *rows) == ["crane"]


@pytest.mark.parametrize(
    ("outage", "expected"),
    [
        (("C", 13, None), []),
        (("C", 0.5, 0.6), ["crane"]),
        (("C", 2.5, 2.6), ["crane"]),
        (("C", 2.5, 3.5), ["outage"]),
        (("M", 0, 3), []),
        (("M", 0, 3.001), ["outage"]),
        (("M", 3, 4), []),
        (("M", 6, None), []),
    ],
)
def test_outages(outage, expected):
    assert broken(cell(PAIR), run(schedule(*DAY.values()), [outage])) == expected


ONE = {"a": [pieces([step("M", 1)])]}
TWO = {name: [pieces([step("M", 1)])] for name in "ab"}


def passage(job, start, number=1, piece=1):
    """Five units long, for a crane that moves in no time."""
    stops = ("in", start), ("M", start + 1), ("M", start + 3), ("out", start + 4)
    return [*lifts(job, piece, *stops), row(job, number, "M", start + 2, start + 3)]


def test_a_broken_crane_pauses_but_buckets_come_and_go():
    rows = [*passage("a", 2)[:3], lift("a", 1, "place", "out", 6, 9), row("a", 1, "M", 4, 5), visit("a", 1, 11)]
    assert broken(cell(ONE, move=0), run(schedule(*rows), [("C", 0, 2), ("C", 6.5, 8.5), ("C", 10, None)])) == []


@pytest.mark.parametrize(("slots", "enter", "expected"), [(1, 5, []), (1, 4.999, ["capacity"]), (2, 0, [])])
def test_slots(slots, enter, expected):
    rows = [*passage("a", 0), visit("a", 0, 5), *passage("b", 5), visit("b", enter, 10)]
    assert rules(cell(TWO, move=0, slots=slots), *rows) == expected


def exchange(fetch, load):
    first = [*lifts("a", 1, ("in", 0), ("M", 1), ("M", fetch), ("out", 5)), row("a", 1, "M", 2, 3, leave=fetch)]
    second = [*lifts("b", 1, ("in", 2), ("M", load), ("M", 6), ("out", 7)), row("b", 1, "M", 5, 6)]
    return [*first, *second, visit("a", 0, 6), visit("b", 0, 8)]


def test_a_machine_holds_one_piece_even_while_it_is_idle():
    assert rules(cell(TWO, move=0, slots=2), *exchange(3, 4)) == []
    assert rules(cell(TWO, move=0, slots=2), *exchange(4, 3)) == ["capacity"]


@pytest.mark.parametrize(("setup", "expected"), [(2, []), (2.001, ["setup"])])
def test_a_setup_begins_with_the_pick(setup, expected):
    assert rules(cell(TWO, {"M": {"setup": {"a": {"b": setup}}}}, move=0, slots=2), *exchange(3, 4)) == expected


def test_a_piece_stays_on_its_machine_or_is_put_back():
    parts = {"a": [pieces([step("M", 1, family="f"), step("M", 1, family="g")])]}
    shop = cell(parts, {"M": {"setup": {"f": {"g": 3}}}}, move=0)
    rows = [visit("a", 0, 9), *lifts("a", 1, ("in", 0), ("M", 1), ("M", 7), ("out", 8))]
    back = lifts("a", 1, ("M", 3), ("M", 4))
    assert rules(shop, *rows, row("a", 1, "M", 2, 3, leave=5), row("a", 2, "M", 5, 6, leave=7)) == []
    assert rules(shop, *rows, row("a", 1, "M", 2, 3), row("a", 2, "M", 6, 7)) == ["crane"]
    assert rules(shop, *rows, *back, row("a", 1, "M", 2, 3), row("a", 2, "M", 6, 7)) == []
    assert rules(shop, *rows, *back, row("a", 1, "M", 2, 3), row("a", 2, "M", 5, 6, leave=7)) == ["setup"]


@pytest.mark.parametrize(("start", "expected"), [(4, []), (3.999, ["capacity"])])
def test_a_machine_of_a_cell_has_tools_and_downtime(start, expected):
    parts = {"a": [pieces([step(["M", "T"], 1)])], "b": [step("T", 1)]}
    rows = [*lifts("a", 1, ("in", 0), ("M", 1), ("M", 4), ("out", 5)), row("a", 1, ["M", "T"], 2, 4), visit("a", 0, 6)]
    shop = cell(parts, {"M": {"unavailable": [[0, 3]]}}, move=0)
    assert rules(shop, *rows, row("b", 1, "T", start, start + 1)) == expected


@pytest.mark.parametrize(("grippers", "expected"), [(2, []), (1, ["swap"])])
def test_actions_of_no_length_take_any_order_that_works(grippers, expected):
    parts = {"a": [pieces([step("M", 1), step("N", 1)], [step("N", 1), step("M", 1)])]}
    rows = [visit("a", 0, 2)]
    for piece, (one, other) in enumerate(["MN", "NM"], start=1):
        rows += lifts("a", piece, ("in", 0), (one, 0), (one, 1), (other, 1), (other, 2), ("out", 2), handle=0)
        rows += [row("a", 2 * piece - 1, one, 0, 1), row("a", 2 * piece, other, 1, 2)]
    assert rules(cell(parts, move=0, handle=0, grippers=grippers), *rows) == expected
    assert "crane" in rules(cell(parts, handle=0, grippers=grippers), *rows)


def test_a_return_to_a_machine_within_an_instant_is_not_taken_for_putting_back():
    shop = cell({"a": [pieces([step("M", 1), step("M", 0), step("N", 0), step("M", 1)])]}, move=0, handle=0)
    stops = ("in", 0), ("M", 0), ("M", 1), ("N", 1), ("N", 1), ("M", 1), ("M", 2), ("out", 2)
    work = [row("a", 1, "M", 0, 1), row("a", 2, "M", 1, 1), row("a", 3, "N", 1, 1), row("a", 4, "M", 1, 2)]
    assert rules(shop, visit("a", 0, 2), *lifts("a", 1, *stops, handle=0), *work) == []


@pytest.mark.parametrize(("kind", "expected"), [("any_order", []), ("sequence", ["route"]), ("one_of", ["route"])])
def test_visits_are_steps_and_pieces_are_numbered_through_the_part(kind, expected):
    shop = cell({"a": [{kind: [pieces([step("M", 1)]), pieces([step("M", 1)])]}]}, move=0)
    rows = [*passage("a", 0, number=2, piece=2), visit("a", 0, 5), *passage("a", 5), visit("a", 5, 10)]
    assert rules(shop, *rows) == expected


@pytest.mark.parametrize(("size", "start", "expected"), [(0, 5, []), (0, 6, ["buffer"]), (1, 6, []), (1, 4, ["route"])])
def test_a_cell_has_an_output_buffer(size, start, expected):
    shop = cell({"a": [*ONE["a"], step("P", 1)]}, move=0, output_buffer=size)
    assert rules(shop, *passage("a", 0), visit("a", 0, 5), row("a", 2, "P", start, start + 1)) == expected


@pytest.mark.parametrize(
    ("enter", "pickup", "leave", "expected"),
    [(3, 8, 9, []), (2.999, 8, 9, ["transfer"]), (3, 7.999, 8.999, ["transfer"]), (3, 8, 8, ["buffer"])],
)
def test_a_vehicle_serves_the_slot_of_a_cell_without_buffers(enter, pickup, leave, expected):
    fleet = {"transport": transport("C", 1, handling=1, return_to_depot=True)}
    shop = cell(ONE, more=fleet, move=0, input_buffer=0, output_buffer=0)
    rows = [transfer("a", "Store", "C", 0, 2), move("Store", "C", 1, 2), *passage("a", 3), visit("a", enter, leave)]
    assert (
        rules(shop, *rows, transfer("a", "C", "Store", pickup, 10), move("C", "Store", 9, 10), makespan=11) == expected
    )
