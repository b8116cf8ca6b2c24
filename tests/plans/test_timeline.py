"""What actions wait for, and their forecasts."""

import pytest

from retakt.models import Plant
from retakt.models.plans import moves
from retakt.models.plans.action import Action
from retakt.models.plans.rules import SOME_DAY
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.models.times import units
from support.runs import TWO_MILLS, op, orders


@pytest.mark.parametrize(
    ("now", "device", "estimate", "end"),
    [
        (4, "Slow", 5, 10),
        (4, "Fast", 5, 15),
        (12, "Slow", 5, 12),
        (12, "Fast", 5, 17),
        (12, "Fast", None, units(SOME_DAY)),
    ],
)
def test_an_operation_waits_for_the_repair_of_its_machine_even_if_it_is_overdue(now, device, estimate, end):
    plant = Plant.model_validate(TWO_MILLS)
    snapshot = Snapshot.initial(plant)
    snapshot.start(plant, Action("x", "process", "Fast", "A#1", 1, ("Fast",), start=0, end=10))
    snapshot.now = now
    snapshot.break_down(device, now, estimate)
    assert [action.end for action in Timeline(plant, snapshot).actions] == [end]


def test_a_setup_waits_for_a_part_that_leaves_its_host_and_keeps_it_as_a_tool():
    resources = {"M": {"output_buffer": 0, "setup": {"*": {"*": 4}}}, "N": {}}
    route = [op("M", 2, family="red"), op(["N", "M"], 1), op("M", 1, family="blue")]
    plant = Plant.model_validate({"resources": resources, "parts": {"P": route}, "orders": orders(A="P")})
    timeline = Timeline(plant, Snapshot.initial(plant))
    for task in plant.routes["P"].operations.values():
        moves.operate(timeline, "A#1", task)
    assert [(action.kind, action.start) for action in timeline.actions[2:]] == [("setup", 2), ("process", 6)]
