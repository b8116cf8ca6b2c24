"""Turns the named firings that the searches of the net find into candidates. On guide paths, that takes routing."""

import math
import threading
from collections.abc import Sequence

from ...models.nets.net import NOWHERE, Firing
from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import Move, enact, name_firings
from ...models.plans.timeline import Timeline
from ..beam.beam import PackedNet
from ..beam.pricing import FREE, Price
from ..routing.annealer import Annealer, Routed
from ..routing.course import Routing
from .engine import Candidate

# Once the least cost is known, an engine looks for a plan of a lower price until it has done so much for each pair of
# firings, and so much in all.
_CALMING, _LEAST_CALMING = 300, 50_000


class Outlet:
    """There is a thread for each of the `seeds`. Without guide paths, there are no `annealers`.

    `firings` are the best of the net, of that `cost`. `ideal` is the best of them that could be routed, as routed,
    and `routed` is the best plan with traffic. Once the net `is_solved`, no firings cost less but for
    the `price` of change, which is part of all these costs. Without it, none cost less than the `floor`.
    """

    def __init__(self, plant_net: PlantNet, packed: PackedNet, seeds: Sequence[int], price: Price = FREE) -> None:
        self._plant_net, self.price, self._lock = plant_net, price, threading.Lock()
        self.annealers: list[Annealer] = []
        if plant_net.timeline.plant.has_guide_paths:
            routing = Routing(plant_net, packed.arrays, packed.outlook)
            self.annealers = [Annealer(routing, seed, price) for seed in seeds]
        self.firings: Sequence[Move] = ()
        self.cost = self._ideal_cost = math.inf
        self.ideal: Routed | None = None
        self.routed: Routed | None = None
        self.is_solved, self.floor = False, -math.inf
        self.calming = max(_CALMING * packed.depth**2, _LEAST_CALMING) if price.operations else 0

    def submit_firings(self, thread: int, firings: Sequence[Firing], cost: float) -> Candidate | None:
        """They get their names, and then their price."""
        plant_net, net = self._plant_net, self._plant_net.net
        moves = name_firings(plant_net, firings)
        if self.price is FREE:
            return self.submit(thread, moves, cost)
        steps = plant_net.steps
        operating = (move for move in moves if steps[move.transition] != NOWHERE)
        order = ((job, plant_net.first_step(job, piece) + steps[index]) for index, job, piece, _ in operating)
        fired = ((net.transitions[firing.transition], firing.time) for firing in firings)
        ends = (net.finish(transition, time) for transition, time in fired if transition.target == NOWHERE)
        return self.submit(thread, moves, self.price.added_to(cost, order, ends))

    def submit(self, thread: int, moves: Sequence[Move], cost: float, score: float = math.inf) -> Candidate | None:
        with self._lock:
            if cost < self.cost:
                self.cost, self.firings = cost, moves
        if not self.annealers:
            return Candidate(cost, score, lambda: self._write_out(moves))
        if self.routed and cost >= self.routed.cost:
            return None
        routed = self.annealers[thread].route(moves)
        if routed and cost < self._ideal_cost:
            self.ideal, self._ideal_cost = routed, cost
        return self.share(routed)

    def share(self, routed: Routed | None) -> Candidate | None:
        if routed is None:
            return None
        with self._lock:
            if self.routed is None or routed[:2] < self.routed[:2]:
                self.routed = routed
        # Only the first thread writes plans out.
        return Candidate(routed.cost, routed.score, lambda: self.annealers[0].enact(routed))

    def _write_out(self, moves: Sequence[Move]) -> Timeline:
        timeline = self._plant_net.timeline.copy()
        for move in moves:
            enact(self._plant_net, timeline, move)
        return timeline
