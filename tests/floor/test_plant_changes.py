"""A plant file that is edited while its floor works, and the present state as such a file."""

import pytest

from retakt.controller import solve
from retakt.models import InputError, Plant, check
from retakt.models.times import SECONDS_PER_UNIT
from retakt.scenarios import replay
from retakt.scenarios.generated import random_plant
from retakt.scenarios.generated.dice import ALL_FEATURES, WHOLE_MIX
from retakt.scenarios.present import present
from support.rig import commands
from support.runs import BYPASS, changed, op

SEEDS = range(15)
A = {"id": "A", "part": "shaft", "quantity": 2, "due": 900}
SHOP = {"resources": {"Saw": {}, "Mill": {}}, "parts": {"shaft": [op("Saw", 120), op("Mill", 300)]}, "orders": [A]}


def at_work(rig):
    """One job is on the mill, and the other on the saw."""
    made = rig(SHOP)
    made.report("Saw", "finished", after=120, action=commands(made.turn())[0])
    for action in list(made.floor.snapshot.running.values()):
        made.report(action.device, "started", action=action.id)
    return made


def restart(made, plant):
    made.plant = Plant.model_validate(plant)
    made.restart()
    return commands(made.turn(1))


def work(made, steps=10_000):
    for _ in range(steps):
        if not (made.floor.snapshot.jobs or made.floor.snapshot.running):
            break
        unit = SECONDS_PER_UNIT[made.plant.time_unit]
        if action := next(iter(made.floor.snapshot.running.values()), None):
            made.report(action.device, "finished", after=1 + (action.time or 0) * unit, action=action.id)
        else:
            due = min((each.start for each in made.floor.waiting.values()), default=0) * unit
            made.turn(max(5 * unit, made.gateway._clock.zero + due - made.now))


def test_new_machines_parts_calendars_and_orders_are_adopted_and_work_goes_on(rig):
    made = at_work(rig)
    run, running = made.controller.following, list(made.floor.snapshot.running)
    edited = changed(SHOP, "resources", Lathe={"unavailable": [[0, 100]]})
    edited = changed(edited, "parts", hub=[op("Lathe", 60)]) | {"orders": [A | {"due": 50}, {"id": "B", "part": "hub"}]}
    assert restart(made, edited) == ["process:B#1:1"]
    assert (made.controller.following, list(made.floor.snapshot.running)[:2]) == (run, running)
    assert restart(made, edited) == ["process:B#1:1"]
    work(made)
    assert (made.checked_run().completed, {change.due for change in made.run().changes}) == (3, {50})


def test_steps_that_are_yet_to_come_can_change(rig):
    made = at_work(rig)
    restart(made, changed(SHOP, "parts", shaft=[op("Saw", 60), op("Mill", 300), op("Saw", 5)]))
    work(made)
    assert len(made.checked_run().executed.operations) == 6


def test_what_is_taken_out_after_its_work_is_still_drawn_and_not_ordered_again(rig):
    made = at_work(rig)
    work(made)
    other = {"resources": {"Press": {}}, "parts": {"lid": [op("Press", 5)]}, "orders": [{"id": "B", "part": "lid"}]}
    restart(made, other)
    work(made)
    assert restart(made, SHOP) == []
    found = replay(made.path)
    assert (found.run.completed, set(found.plant.resources)) == (3, {"Saw", "Mill", "Press"})


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"orders": [A | {"quantity": 3}]}, "the order 'A' has been placed, so its quantity cannot change"),
        ({"start": "2027-01-01T00:00:00Z"}, "its start cannot change"),
        ({"time_unit": "min"}, "its time_unit cannot change"),
        ({"parts": {"hub": [op("Saw", 1)]}, "orders": []}, "the part 'shaft' is gone, but the order 'A' is still open"),
        ({"resources": {"Saw": {}}, "parts": {"shaft": [op("Saw", 1)]}}, "Mill is gone, but is at work on process:A#"),
        ({"parts": {"shaft": [op("Mill", 300), op("Saw", 120)]}}, "has begun or done its step 1 on Saw"),
    ],
)
def test_what_cannot_be_adopted_is_refused_by_name_and_nothing_is_lost(rig, edit, cause):
    made = at_work(rig)
    before = made.floor.snapshot.jobs
    with pytest.raises(InputError, match=cause):
        restart(made, SHOP | edit)
    restart(made, SHOP)
    assert made.floor.snapshot.jobs == before


def test_a_new_vehicle_needs_a_free_node(rig):
    made = rig(BYPASS)
    work(made, 1)
    with pytest.raises(InputError, match="a new vehicle starts at a, which another holds now"):
        restart(made, changed(BYPASS, "transport", vehicles={"V": "c", "W": "a"}))
    restart(made, changed(BYPASS, "transport", vehicles={"V": "a", "W": "x"}))
    work(made)
    assert made.run().completed == 1


def test_the_present_state_is_a_plant_with_just_the_work_that_is_left(rig):
    made = at_work(rig)
    made.request("order", order={"id": "B", "part": "shaft", "quantity": 3})
    made.report("Saw", "breakdown", estimate=50)
    data, notes = present(made.path)
    orders = [(each["id"][0], each.get("quantity"), each.get("running"), each.get("due")) for each in data["orders"]]
    assert sorted(orders, key=str) == [
        ("A", None, {"step": 1, "left": 120}, 780),
        ("A", None, {"step": 2, "left": 300}, 780),
        ("B", 3, None, None),
    ]
    assert (data["resources"]["Saw"], data["start"], notes) == (
        {"unavailable": [[0, 50]]},
        "2027-01-15T08:02:00.000Z",
        [],
    )


def test_random_floors_can_be_written_out_and_edited_at_any_moment(rig):
    for seed in SEEDS:
        data = random_plant(seed, features=WHOLE_MIX if seed % 3 else ALL_FEATURES)
        made = rig(data, states=300)
        made.turn()
        work(made, 3 + seed % 25)
        open_jobs, plant = len(made.floor.snapshot.jobs), Plant.model_validate(present(made.path).data)
        assert len(plant.jobs()) <= open_jobs, seed
        is_free = plant.jobs() and not any(order.fixed for order in plant.orders)  # the floor may be late for those
        assert not is_free or check(plant, solve(plant, states=0)) == [], seed
        wider = {name: each | {"output_buffer": None} for name, each in data["resources"].items() if seed % 2}
        wider = {name: each for name, each in wider.items() if name not in made.plant.cell_of}
        pools = {
            name: [*members, "Spare"] for name, members in data.get("pools", {}).items() if not made.plant.transport
        }
        restart(made, changed(data, "resources", Spare={}, **wider) | ({"pools": pools} if pools else {}))
        work(made)
        assert (made.run().unfinished, made.controller.problem) == ([], None), seed
