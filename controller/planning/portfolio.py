"""The searches that work on one net, each in short slices, and the best plan that they share.

Every thread runs a beam. With guide paths, the beam's plans are routed, and an annealer takes turns with it to improve
on the best of those.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from ...models.nets.net import Firing
from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import enact, name_firings
from ...models.plans.timeline import Timeline
from ..routing.annealer import Annealer, Routed
from ..routing.course import Routing
from ..search.beam import BeamSearch, PackedNet
from ..search.tactics import Tactics

# A search returns to Python this often, to look at the clock and hand in its plans.
_SLICE_SECONDS = 0.002
# Under a budget in states, slices must not depend on the clock.
_SLICE_STATES = 5000
# The time that the annealer gets for each second of the beam's, until the beam has nothing left to do.
_ANNEALING = 0.25
_MOST_THREADS = 8
_MEMORY = 2**29

# A plan that is not written out yet, since that takes a while.
Candidate = Callable[[], Timeline]


class _Slices:
    """How much work to ask of one search at a time. `spent` is in seconds if it goes by the clock, or else in work."""

    def __init__(self, by_clock: bool) -> None:
        self._by_clock, self._work, self.spent = by_clock, 500 if by_clock else _SLICE_STATES, 0.0

    @contextmanager
    def next(self, most: float) -> Iterator[int]:
        began = time.perf_counter()
        yield int(min(self._work, most))
        seconds = time.perf_counter() - began + 1e-6
        self.spent += seconds if self._by_clock else self._work
        if self._by_clock:
            self._work = max(20, min(10**6, round(self._work * min(2, _SLICE_SECONDS / seconds))))


class _Worker:
    """What one thread has to itself."""

    def __init__(self, packed: PackedNet, routing: Routing | None, seed: int, by_clock: bool) -> None:
        self.beam, self.beam_slices = BeamSearch(packed), _Slices(by_clock)
        self.annealer, self.annealer_slices = routing and Annealer(routing, seed), _Slices(by_clock)


class Portfolio:
    def __init__(self, plant_net: PlantNet, seed: int, threads: int | None, by_clock: bool) -> None:
        self._plant_net, packed, transport = plant_net, PackedNet(plant_net.net), plant_net.timeline.plant.transport
        routing = Routing(plant_net, packed.arrays, packed.outlook) if transport and transport.paths else None
        threads = min(threads or _cores(), _MOST_THREADS) if by_clock else 1
        self._workers = [_Worker(packed, routing, seed * _MOST_THREADS + number, by_clock) for number in range(threads)]
        self._tactics = Tactics(seed, packed.widest(_MEMORY // threads))
        self._lock = threading.Lock()
        self._firings: Sequence[Firing] = ()
        self._routed: Routed | None = None
        self._candidate: Candidate | None = None
        # The costs of the net's best firings and of the best plan known. No firings cost less than these and the floor.
        self._net_cost = self._known = math.inf
        self._floor, self._has_tried, self._is_over = float(plant_net.net.cost), False, False

    @property
    def generated(self) -> int:
        return sum(each.beam.generated + (each.annealer.generated if each.annealer else 0) for each in self._workers)

    @property
    def exhausted(self) -> bool:
        """Whether there is nothing left to try. Short of a proof, that is so if no plan of the beam can be routed."""
        return (
            self._has_tried
            and self._is_net_solved
            and (self._routed is None or min(self._known, self._routed.cost) <= self._net_cost)
        )

    def lower_bound(self) -> float:
        """Ask once the helpers have stopped. Infinite if it is proven that there is no plan."""
        return min(self._net_cost, self._known, max(each.beam.lower_bound() for each in self._workers))

    def offer(self, cost: float) -> None:
        """A plan of this cost is known."""
        self._known = min(self._known, cost)

    def take_candidate(self) -> Candidate | None:
        with self._lock:
            candidate, self._candidate = self._candidate, None
        return candidate

    def advance(self, most: float) -> None:
        """One slice of work for the calling thread."""
        self._work(self._workers[0], most)

    @contextmanager
    def helpers(self) -> Iterator[None]:
        """Keeps the other threads at work."""
        with ThreadPoolExecutor(len(self._workers)) as pool:
            results = pool.map(self._help, self._workers[1:])
            try:
                yield
            finally:
                self._is_over = True
            list(results)  # raises what they raised

    @property
    def _is_net_solved(self) -> bool:
        return self._floor >= min(self._net_cost, self._known)

    def _help(self, worker: _Worker) -> None:
        while not self._is_over and not self.exhausted:
            self._work(worker, math.inf)

    def _work(self, worker: _Worker, most: float) -> None:
        is_annealers_turn = self._is_net_solved or worker.annealer_slices.spent < _ANNEALING * worker.beam_slices.spent
        if worker.annealer and self._routed and is_annealers_turn:
            with worker.annealer_slices.next(most) as work:
                self._share(worker.annealer.advance(work, self._routed))
            return
        beam = worker.beam
        if beam.is_between_passes:
            with self._lock:
                settings = self._tactics.next_pass(self._firings)
            beam.begin(settings)
        with worker.beam_slices.next(most) as work:
            firings = beam.advance(work, min(self._net_cost, self._known))
        if firings is not None:
            self._take_firings(worker, firings, beam.found)
        if beam.is_between_passes and beam.present:
            with self._lock:
                self._tactics.learn(beam.present, beam.found)
                self._floor, self._has_tried = max(self._floor, beam.lower_bound()), True

    def _take_firings(self, worker: _Worker, firings: list[Firing], cost: float) -> None:
        # Even a plan that is no better than the one known counts, as it may get the other jobs out sooner.
        if worker.annealer and (self._routed is None or cost < self._routed.cost):
            self._share(worker.annealer.route(name_firings(self._plant_net, firings)))
        with self._lock:
            if cost < self._net_cost:
                self._net_cost, self._firings = cost, firings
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


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
