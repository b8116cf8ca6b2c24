"""Both ends joined by a channel that loses, repeats and reorders their messages."""

import random

import pytest

from retakt.controller import Settings
from retakt.controller.online.core import Controller
from retakt.models import InputError, Plant, Scenario, check
from retakt.models.wire.topics import decode, encode
from retakt.plant_sim.floor import Floor
from retakt.scenarios.generated import random_plant, random_scenario
from support.runs import TANGLED, scenario_of

STEP = 0.1


class Channel:
    def __init__(self, sender, draw, fault_rate):
        self._sender, self._draw, self._fault_rate, self._late = sender, draw, fault_rate, []

    def carry(self, messages):
        arriving, self._late = self._late, []
        for payload in map(encode, messages):
            fault = self._draw.choice(["lost", "twice", "late"]) if self._draw.random() < self._fault_rate else None
            arriving[:0] = [payload] if fault is None else [payload] * 2 * (fault == "twice")
            self._late += [payload] * (fault == "late")
        return [decode(self._sender, payload) for payload in reversed(arriving)]


def run_joined(scenario, speed=None, fault_rate=0.0, restart_rate=0.0, controller_plant=None):
    draw, step = random.Random(scenario.seed), 0
    up, down = Channel("plant", draw, fault_rate), Channel("controller", draw, fault_rate)

    def new_controller():
        return Controller(controller_plant or scenario.plant, Settings(time=0.1, states=300), lambda: step * STEP)

    floor, controller, clock = Floor(scenario, speed=speed), new_controller(), 0
    for step in range(20_000):  # noqa: B007 - the controller's clock reads it
        clock += round(STEP * 1000 * speed) if speed and floor.phase == "running" else 0
        floor.advance(clock) if speed else floor.advance()
        if floor.phase == "ended":
            return floor.run()
        floor.heartbeat()
        if draw.random() < restart_rate:
            controller = new_controller()
        for message in up.carry(floor.take_messages()):
            controller.receive(message)
        while search := controller.next_search():
            controller.conclude(search, search.run())
        controller.heartbeat()
        for message in down.carry(controller.take_messages()):
            floor.receive(message)
    pytest.fail("the run does not end")


@pytest.mark.parametrize("speed", [None, 5])
@pytest.mark.parametrize(("fault_rate", "restart_rate"), [(0, 0), (0.15, 0), (0.05, 0.05)])
def test_every_job_is_finished_once(compiled, speed, fault_rate, restart_rate):
    for seed in range(25):
        scenario = Scenario.model_validate(random_scenario(seed))
        run = run_joined(scenario, speed, fault_rate, restart_rate)
        assert (run.unfinished, check(scenario.plant, run)) == ([], []), seed


def test_a_plan_from_before_a_resync_is_no_surprise(compiled, caplog):
    # In lockstep a plan is on its way for a while, so a lost message often comes between it and its answer.
    runs = [run_joined(Scenario.model_validate(random_scenario(seed)), fault_rate=0.15) for seed in range(6)]
    assert any(revision.trigger == "resync" for run in runs for revision in run.revisions)
    assert "not known here" not in caplog.text


def test_a_search_that_a_resync_cuts_off_before_its_first_plan_is_redone(compiled):
    scenario = scenario_of(TANGLED)
    floor, controller = Floor(scenario), Controller(scenario.plant, Settings(states=300))

    def next_search():
        for message in floor.take_messages():
            controller.receive(message)
        return controller.next_search()

    stale = next_search()
    floor.heartbeat()
    floor.take_messages()  # lost
    floor.publish_state()
    fresh = next_search()
    for search in (stale, fresh):
        controller.conclude(search, search.run())
    assert [message.value for message in controller.take_messages() if message.type == "plan"] == [3]


def test_a_plan_reads_back_as_it_was_sent(compiled):
    for seed in range(20):
        scenario = Scenario.model_validate(random_scenario(seed))
        floor, controller = Floor(scenario), Controller(scenario.plant, Settings(states=300))
        for message in floor.take_messages():
            controller.receive(message)
        search = controller.next_search()
        controller.conclude(search, search.run())
        (plan,) = (message for message in controller.take_messages() if message.type == "plan")
        assert decode("controller", encode(plan)) == plan, seed


def test_a_controller_for_another_plant_says_so():
    scenario = Scenario.model_validate(random_scenario(1))
    with pytest.raises(InputError, match="the controller's plant 'random-2' differs from the floor's 'random-1'"):
        run_joined(scenario, controller_plant=Plant.model_validate(random_plant(2)))
