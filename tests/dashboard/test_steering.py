"""What is done to the emulated plant by hand."""

import random

import pytest

from retakt.app.dashboard.pacing import watchable_speed
from retakt.models import Scenario, check
from retakt.models.wire.displays import Steering
from retakt.scenarios import open_scenario
from retakt.scenarios.generated import random_scenario
from support.runs import TWO_MILLS, scenario_of


@pytest.mark.parametrize("speed", [None, 5])
def test_the_checker_accepts_whatever_is_done(bench, speed):
    done = 0
    for seed in range(8):
        scenario, draw = Scenario.model_validate(random_scenario(seed)), random.Random(seed)
        run, devices = bench(scenario, speed), list(scenario.plant.devices)
        for _ in range(12):
            run.step(draw.randrange(4))
            wish = draw.choice(
                [
                    {"type": "breakdown", "device": draw.choice(devices), "duration": 7, "announced": seed % 2 == 0},
                    {
                        "type": "repair",
                        "device": draw.choice([*(d.device for d in run.floor.shop.record.outages), "x"]),
                    },
                    {"type": "order", "part": draw.choice(list(scenario.plant.parts)), "due_in": 9},
                    {"type": "pace", "paused": draw.random() < 0.5, "speed": speed and draw.choice([2, 20])},
                ]
            )
            done += run.steer(**wish).accepted
        run.steer(type="pace", paused=False, speed=speed and 20)
        result = run.finish()
        assert (result.unfinished, check(scenario.plant, result)) == ([], []), seed
    assert done > 40


def test_a_paused_plant_stands_still_but_takes_a_breakdown_and_its_revision(bench):
    run = bench(scenario_of(TWO_MILLS), 10)
    run.step(3)
    run.steer(type="pace", paused=True)
    paused_at = run.floor.ticks
    run.steer(type="breakdown", device="Fast", duration=500)
    run.step(20)
    assert run.floor.ticks == paused_at + 1
    assert {action.device for action in run.floor.shop.snapshot.running.values()} == {"Fast", "Slow"}
    run.steer(type="repair", device="Fast")
    run.steer(type="pace", paused=False)
    (outage,) = run.finish().outages
    assert (outage.start, outage.end) == ((paused_at + 1) / 1000, (paused_at + 2) / 1000)


def test_the_controller_freezes_as_much_as_the_new_speed_needs(bench):
    def frozen_time(speed):
        run = bench(scenario_of(TWO_MILLS), 1)
        run.step(2)
        run.steer(type="pace", speed=speed)
        run.steer(type="order", part="P")
        run.step()
        return next(search.problem.delay for search in run.searches if search.trigger.name == "order")

    assert frozen_time(20) == pytest.approx(20 * frozen_time(1), rel=0.05)


def test_a_repeated_order_counts_once_and_takes_a_free_id(bench):
    run = bench(scenario_of(TWO_MILLS, {"at": 15, "order": {"id": "Rush1", "part": "P"}}), 10)
    run.step(2)
    steering = Steering(id="once", to=run.floor.session, wish={"type": "order", "part": "P", "due_in": 5, "weight": 3})
    assert [run.pace.steer(steering, run.now).accepted for _ in range(3)] == [True] * 3
    rush, scripted = run.finish().orders
    assert (rush.id, rush.due - rush.release, rush.weight, scripted.id) == ("Rush2", pytest.approx(5), 3, "Rush1")


def test_refusals_give_their_reason(bench):
    run = bench(scenario_of(TWO_MILLS), None)
    assert "no plan yet" in run.steer(type="order", part="P").reason
    run.step()
    assert "did you mean 'Fast'" in run.steer(type="breakdown", device="fast", duration=1).reason
    assert "unknown part" in run.steer(type="order", part="Q").reason
    assert "not broken" in run.steer(type="repair", device="Slow").reason
    assert "lockstep" in run.steer(type="pace", speed=3).reason
    result = run.finish()
    assert "ended" in run.steer(type="pace", paused=True).reason
    assert (result.orders, result.outages) == ([], [])


def test_the_default_speed_makes_a_run_last_a_minute_or_two():
    assert watchable_speed(open_scenario("factory-breakdown")) == 50
    assert watchable_speed(scenario_of(TWO_MILLS | {"time_unit": "h"})) == 500
