"""The emulated plant does not take a plan's word for anything."""

import pytest

from retakt.models import Plant
from retakt.models.plans.action import Action
from retakt.plant_sim.physics import Physics, PhysicsError
from support.runs import BYPASS, CELL, changed, op, orders, run

SHOP = {
    "resources": {"M": {"output_buffer": 0, "setup": {"*": {"*": 3}}}, "N": {"output_buffer": 0}},
    "parts": {
        "P": [{"use": "M", "time": 1}, {"use": "N", "time": 1}],
        "Q": [{"use": "N", "time": 1}, {"use": "M", "time": 1}],
    },
    "orders": [{"id": "A", "part": "P"}, {"id": "B", "part": "Q"}, {"id": "C", "part": "P", "release": 9}],
}
TRAVEL = {"D": {"M": 1, "N": 1}, "M": {"D": 1, "N": 1}, "N": {"D": 1, "M": 1}}
WITH_VEHICLE = SHOP | {"transport": {"depot": "D", "vehicles": {"V": "D"}, "travel": TRAVEL}}
TWO_VEHICLES = changed(BYPASS, "transport", vehicles={"V": "a", "W": "b"})
THREE_BUCKETS = CELL | {"orders": orders(A="P", B="P", C="P")}


def process(job, step, host):
    return Action("x", "process", host, f"{job}#1", step, (host,), stays=True)


def pickup(job, origin):
    return Action("x", "pickup", "V", f"{job}#1", origin=origin)


def bucket(kind, job):
    return Action("x", kind, "Lens", f"{job}#1", 1, ("Lens",))


def crane(kind, job, **where):
    return Action("x", kind, "Lens", f"{job}#1", piece=1, **where)


FIRST_PICK = [bucket("enter", "A"), crane("pick", "A", origin="in")]


@pytest.mark.parametrize(
    ("plant", "actions", "cause"),
    [
        (SHOP, [process("A", 1, "M"), process("B", 1, "N"), process("A", 2, "N")], "no room on N"),
        (SHOP, [process("A", 1, "M"), Action("x", "store", "M", "A#1")], "no room out M"),
        (SHOP, [process("A", 2, "N")], "the step cannot come next"),
        (SHOP, [process("C", 1, "M")], "the job is not released"),
        (SHOP, [process(*each) for each in (("A", 1, "M"), ("A", 2, "N"), ("B", 1, "N"), ("B", 2, "M"))], "not set up"),
        (WITH_VEHICLE, [process("A", 1, "M")], "the part is not there"),
        (WITH_VEHICLE, [pickup("A", "D"), pickup("B", "D")], "the vehicle is loaded"),
        (WITH_VEHICLE, [Action("x", "drive", "V", origin="M", target="N")], "the vehicle is at D"),
        (TWO_VEHICLES, [Action("x", "drive", "V", origin="a", target="b")], "no room node b"),
        (TWO_VEHICLES, [Action("x", "drive", "V", origin="a", target="e")], "no such way"),
        (THREE_BUCKETS, [bucket("enter", job) for job in "ABC"], "no room on Lens"),
        (THREE_BUCKETS, [*FIRST_PICK, bucket("enter", "B"), crane("pick", "B", origin="in")], "no room hand Lens"),
        (CELL, [*FIRST_PICK, crane("place", "A", target="Bevel")], "the crane is at in"),
        (CELL, [*FIRST_PICK, crane("place", "A", target="out")], "the piece is not finished"),
        (CELL, [*FIRST_PICK, bucket("exit", "A")], "the pieces are not all back"),
    ],
)
def test_an_impossible_action_raises(plant, actions, cause):
    plant = Plant.model_validate(plant)
    physics = Physics(plant)
    for job in plant.jobs():
        physics.add(job.id, job.part, job.items, job.release)
    for action in actions[:-1]:
        physics.begin(action, 0)
        physics.end(action, 0)
    with pytest.raises(PhysicsError, match=cause):
        physics.begin(actions[-1], 0)


def test_a_setup_while_the_machine_serves_as_a_tool_counts_once():
    parts = {"P": [op("M", 1, family="a"), op(["N", "M"], 5), op("M", 1, family="b")]}
    plant = {"resources": {"M": {"setup": {"a": {"b": 4}}}, "N": {}}, "parts": parts, "orders": orders(A="P")}
    result = run(plant)
    assert (result.makespan, dict(result.usage["M"])) == (7, {"busy": 7, "blocked": 0, "idle": 0, "down": 0})
