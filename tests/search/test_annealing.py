"""The annealer beside the beam, on guide paths."""

import math

from retakt.controller.planning.net_engine import NetEngine
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.models.times import ticks
from retakt.scenarios import open_plant


def test_its_plan_is_handed_in_even_if_the_known_one_beats_the_beams():
    plant = open_plant("ex71-v3")
    engine = NetEngine(PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan"), seeds=[0], by_clock=False)
    while engine._routed is None:
        engine.advance(0, math.inf)
    annealer, routed = engine._workers[0].annealer, engine._routed
    while routed.cost >= engine.cost - 1:  # the annealer alone, until it is ahead of the beam's narrow pass
        routed = annealer.advance(5000, routed, engine._ideal) or routed
        assert annealer.generated < 10**8
    engine._share(routed)
    engine.learn(engine.cost - 1, [])
    assert ticks(engine.take_candidate()().state.totals.makespan) <= routed.cost
