import pytest

from retakt.models.files.load import load_plant
from retakt.models.schema.underway import Start

RETURNING = ("depot: Store", "depot: Store\n  return_to_depot: true")
TO_AN_EXIT = (*RETURNING, "  vehicles:", "  exit: Out\n  vehicles:", "Lens: n5", "Lens: n5, Out: n5")


@pytest.fixture
def plant_with(write, floor):
    """The file of a plant whose orders A, B, ... each start with the name of their part."""

    def plant_with(*orders, edits=(), transport=True):
        lines = "".join(f"  - {{id: {name}, part: {order}}}\n" for name, order in zip("ABCD", orders, strict=False))
        text = floor("  - {id: A, part: shaft, quantity: 2}\n", lines, *edits)
        return write(text if transport else text.partition("transport:")[0])

    return plant_with


@pytest.mark.parametrize(
    ("order", "start"),
    [
        ("shaft, done: []", ((), "new", "Store")),
        ("shaft, at: Saw", ((), "input", "Saw")),
        ("shaft, done: [cut]", ((1,), "output", "Saw")),
        ("shaft, done: [1], quantity: 5, lot_size: 5", ((1,), "output", "Saw")),
        ("shaft, done: [1], at: Store", ((1,), "new", "Store")),
        ("shaft, done: [1], at: Lathe", ((1,), "input", "Lathe")),
        ("shaft, done: [1], at: Mill", ((1,), "delivered", "Mill")),
        ("shaft, done: [1], at: Lens", ((1,), "output", "Lens")),
        ("shaft, done: [2, 1]", ((1, 2), "host", "Mill")),
        ("hub, done: [2, 1]", ((1, 2), "output", "Saw")),
        ("glasses, at: Lens", ((), "input", "Lens")),
        ("glasses, done: [4, 1, 2]", ((1,), "output", "Lens")),
    ],
)
def test_where_a_job_stands(plant_with, order, start):
    assert load_plant(plant_with(order, "hub")).starts == {"A#1": Start(*start)}


@pytest.mark.parametrize(
    ("order", "start"),
    [
        ("shaft, done: []", ((), "new", None)),
        ("shaft, done: [1], at: Lathe", ((1,), "new", None)),
        ("shaft, done: [1]", ((1,), "output", "Saw")),
        ("shaft, done: [1, 2]", ((1, 2), "host", "Mill")),
    ],
)
def test_where_a_job_stands_without_transport(plant_with, order, start):
    assert load_plant(plant_with(order, transport=False)).starts == {"A#1": Start(*start)}


def test_the_written_order_counts_where_it_is_possible(plant_with):
    plant = load_plant(plant_with("hub, done: [2, 3, 1]", "hub, done: [1, 2, 3]", edits=RETURNING))
    assert plant.starts == {"A#1": Start((2, 3, 1), "output", "Lathe"), "B#1": Start((1, 2, 3), "host", "Mill")}
    assert plant.loaded_trips(plant.underway)[:2] == [("Lathe", "Store"), ("Mill", "Store")]


def test_a_job_stays_on_its_host_when_the_buffer_is_full_or_needed(plant_with):
    for other in ("shaft, done: [1]", "glasses, at: Saw"):
        places = [start.place for start in load_plant(plant_with("shaft, done: [1]", other)).starts.values()]
        assert places == (["output", "host"] if other.startswith("shaft") else ["host", "output"])


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ("shaft, quantity: 2, done: [1]", "done: work in progress is one job, but the order 'A' makes 2"),
        ("shaft, done: [cot]", "done[0]: the part 'shaft' has no step 'cot'; did you mean 'cut'?"),
        ("shaft, done: [5]", "done[0]: the part 'shaft' has no step '5'; its last is 4"),
        ("shaft, done: [1, cut]", "done[1]: step 1 ('cut') is listed twice"),
        ("shaft, done: [1, 4]", "done[1]: step 4 cannot be done without step 2 or 3 before it"),
        ("shaft, done: [1, 2, 3]", "done[2]: steps 2 and 3 are on different branches of a one_of"),
        ("shaft, done: [1, 2, 4]", "done: the order 'A' has nothing left to do"),
        ("glasses, done: [1, 2]", "done[0]: a visit to the cell 'Lens' is done whole or not at all, but piece 2 lacks"),
        ("glasses, done: [1, 2, 3, 4]", "done[3]: steps 3 and 4 are on different branches"),
        ("glasses, at: Check", "at: 'Check' is a machine of the cell 'Lens'"),
        ("shaft, at: Sav", "at: unknown station 'Sav'; did you mean 'Saw'?"),
        ("shaft, at: Mill", "at: no room for A#1 at 'Mill': it has no output buffer"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(plant_with, refusal, order, message):
    assert refusal(load_plant, plant_with(order)).startswith(f"plant.yaml:25: orders[0].{message}")


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        (["shaft, done: [1]"] * 3, "C#1 at 'Saw': its output buffer is full with A#1, and it is full with B#1"),
        (["hub, at: Lathe"] * 2, "B#1 at 'Lathe': its input buffer is full with A#1"),
        (["shaft, done: [1], at: Mill"] * 2 + ["shaft, done: [1, 2]"], "and it is full with A#1, B#1"),
    ],
)
def test_no_place_is_overfull(plant_with, refusal, orders, message):
    assert refusal(load_plant, plant_with(*orders)).endswith(message)


def test_a_finished_job_may_still_have_its_last_trip_to_make(plant_with, refusal):
    finished = "shaft, done: [1, 2, 4], at: Store"
    assert load_plant(plant_with(finished, edits=TO_AN_EXIT)).starts["A#1"].place == "new"
    assert "nothing left to do" in refusal(load_plant, plant_with(finished, edits=RETURNING))
    assert "no job can wait at 'Out'" in refusal(load_plant, plant_with("shaft, at: Out", edits=TO_AN_EXIT))
