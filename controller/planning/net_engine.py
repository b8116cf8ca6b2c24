"""The beam as an engine. With guide paths its plans are routed, and an annealer takes turns with it to improve them."""

import math
import threading
from collections.abc import Sequence

from ...models.nets.net import Firing
from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import enact, name_firings
from ...models.plans.action import Action
from ...models.plans.timeline import Timeline
from ..routing.annealer import Annealer, Routed
from ..routing.course import Routing
from ..search.beam import BeamSearch, PackedNet
from ..search.tactics import Tactics
from .engine import Candidate
from .slices import Slices

# The annealer's time for each second of the beam's, until the beam has nothing left to do.
_ANNEALING = 0.35
_MEMORY = 2**29


class _Worker:
    """What one thread has to itself."""

    def __init__(self, packed: PackedNet, routing: Routing | None, seed: int, by_clock: bool) -> None:
        self.beam, self.beam_slices = BeamSearch(packed), Slices(by_clock)
        self.annealer, self.annealer_slices = routing and Annealer(routing, seed), Slices(by_clock)


class NetEngine:
    """There is a thread for each of the `seeds`."""

    is_idle = False

    def __init__(self, plant_net: PlantNet, seeds: Sequence[int], by_clock: bool) -> None:
        self._plant_net, packed, plant = plant_net, PackedNet(plant_net.net), plant_net.timeline.plant
        routing = Routing(plant_net, packed.arrays, packed.outlook) if plant.has_guide_paths else None
        self._workers = [_Worker(packed, routing, seed, by_clock) for seed in seeds]
        self._tactics = Tactics(seeds[0], packed.widest(_MEMORY // len(seeds)))
        self._lock = threading.Lock()
        self._firings: Sequence[Firing] = ()
        self._routed: Routed | None = None
        self._ideal: Routed | None = None
        self._candidate: Candidate | None = None
        # The costs of the net's best firings and of the best plan known. No firings cost less than these and the floor.
        self.cost = self._known = math.inf
        self._floor, self._has_tried = float(plant_net.net.cost), False

    @property
    def generated(self) -> int:
        return sum(each.beam.generated + (each.annealer.generated if each.annealer else 0) for each in self._workers)

    @property
    def exhausted(self) -> bool:
        """Short of a proof, that is so if no plan of the beam can be routed."""
        is_routed_well = self._routed is None or min(self._known, self._routed.cost) <= self.cost
        return self._has_tried and self._is_net_solved and is_routed_well

    def lower_bound(self) -> float:
        return min(self.cost, max(each.beam.lower_bound() for each in self._workers))

    def learn(self, cost: float, actions: Sequence[Action]) -> None:
        self._known = cost

    def take_candidate(self) -> Candidate | None:
        with self._lock:
            candidate, self._candidate = self._candidate, None
        # A plan that only equals the one known still counts, as it may get the other jobs out sooner.
        cost = min(self.cost, self._routed.cost) if self._routed else self.cost
        return candidate if cost <= self._known else None

    def advance(self, thread: int, most: float) -> None:
        worker = self._workers[thread]
        is_annealers_turn = self._is_net_solved or worker.annealer_slices.spent < _ANNEALING * worker.beam_slices.spent
        if worker.annealer and self._routed and self._ideal and is_annealers_turn:
            with worker.annealer_slices.next(most) as work:
                self._share(worker.annealer.advance(work, self._routed, self._ideal))
            return
        beam = worker.beam
        if beam.is_between_passes:
            with self._lock:
                settings = self._tactics.next_pass(self._firings)
            beam.begin(settings)
        with worker.beam_slices.next(most) as work:
            firings = beam.advance(work, min(self.cost, self._known))
        if firings is not None:
            self._take_firings(worker, firings, beam.found)
        if beam.is_between_passes and beam.present:
            with self._lock:
                self._tactics.learn(beam.present, beam.found)
                self._floor, self._has_tried = max(self._floor, beam.lower_bound()), True

    @property
    def _is_net_solved(self) -> bool:
        return self._floor >= min(self.cost, self._known)

    def _take_firings(self, worker: _Worker, firings: list[Firing], cost: float) -> None:
        if worker.annealer and (self._routed is None or cost < self._routed.cost):
            routed = worker.annealer.route(name_firings(self._plant_net, firings))
            self._ideal = routed if routed and (self._ideal is None or cost < self.cost) else self._ideal
            self._share(routed)
        with self._lock:
            if cost < self.cost:
                self.cost, self._firings = cost, firings
                if not worker.annealer:
                    self._candidate = lambda: self._write_out(firings)

    def _write_out(self, firings: Sequence[Firing]) -> Timeline:
        timeline = self._plant_net.timeline.copy()
        for move in name_firings(self._plant_net, firings):
            enact(self._plant_net, timeline, move)
        return timeline

    def _share(self, routed: Routed | None) -> None:
        with self._lock:
            before, annealer = self._routed, self._workers[0].annealer
            if routed and annealer and (before is None or routed[:2] < before[:2]):
                self._routed = routed
                if before is None or routed.cost < before.cost:
                    self._candidate = lambda: annealer.enact(routed)
