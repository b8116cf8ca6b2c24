"""The annealer of routes beside the searches of the net, on guide paths."""

import math

from retakt.controller.beam.beam import PackedNet
from retakt.controller.engines.beam import BeamEngine
from retakt.controller.engines.outlet import Outlet
from retakt.controller.engines.routing import RoutingEngine
from retakt.models.nets.plant_net import PlantNet
from retakt.models.plans.snapshot import Snapshot
from retakt.models.plans.timeline import Timeline
from retakt.models.times import ticks
from retakt.scenarios import open_plant


def test_it_waits_for_a_plan_and_then_improves_on_it():
    plant = open_plant("ex71-v3")
    plant_net = PlantNet(Timeline(plant, Snapshot.initial(plant)), "makespan")
    packed = PackedNet(plant_net.net)
    outlet = Outlet(plant_net, packed, seeds=[0])
    beam, routing = BeamEngine(packed, outlet, [0], False, 10**7), RoutingEngine(outlet, False)
    assert routing.is_idle
    while beam.best is None:
        beam.advance(0, math.inf)
    while routing.best is None or routing.best.cost >= outlet.cost:  # until it beats those firings without traffic
        routing.advance(0, math.inf)
        assert routing.generated < 10**8
    assert ticks(routing.best.write().state.totals.makespan) <= routing.best.cost < beam.best.cost
