"""The searches that work on one net, and the best plan that they share.

The beam is all that a plant without guide paths needs. With them, its plans are routed, and annealers improve on the
best of those: one takes turns with the beam, and each further thread runs another.
"""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from ...models.nets.plant_net import PlantNet
from ...models.nets.replay import Move, enact, name_firings
from ...models.plans.timeline import Timeline
from ..routing.annealer import Annealer, Routed
from ..routing.course import Routing
from ..search.beam import BeamSearch

# A search returns to Python this often, to look at the clock and hand in its plans.
_SLICE_SECONDS = 0.002
# Under a budget in states, slices must not depend on the clock.
_SLICE_STATES = 5000
_MOST_THREADS = 8


# A plan that is not written out yet, since that takes a while.
Candidate = Callable[[], Timeline]


class _Slices:
    """How much work to ask of one search at a time."""

    def __init__(self, by_clock: bool) -> None:
        self._by_clock, self._work = by_clock, 500 if by_clock else _SLICE_STATES

    @contextmanager
    def next(self, most: float = math.inf) -> Iterator[int]:
        began = time.perf_counter()
        yield int(min(self._work, most))
        if self._by_clock:
            self._work = max(20, round(self._work * min(2, _SLICE_SECONDS / (time.perf_counter() - began + 1e-6))))


class Portfolio:
    def __init__(self, plant_net: PlantNet, seed: int, threads: int | None, by_clock: bool) -> None:
        self._plant_net, self._seed = plant_net, seed
        self._threads = min(threads or _cores(), _MOST_THREADS) if by_clock else 1
        self._beam, self._beam_slices = BeamSearch(plant_net.net, seed), _Slices(by_clock)
        transport = plant_net.timeline.plant.transport
        self._routing = (
            Routing(plant_net, self._beam.arrays, self._beam.outlook) if transport and transport.paths else None
        )
        self._annealers = [Annealer(self._routing, seed)] if self._routing else []
        self._annealer_slices = _Slices(by_clock)
        self._lock = threading.Lock()
        self._routed: Routed | None = None
        self._candidate: Candidate | None = None
        self._known = math.inf
        self._is_over = False

    @property
    def generated(self) -> int:
        return self._beam.generated + sum(annealer.generated for annealer in self._annealers)

    @property
    def lower_bound(self) -> float:
        return self._beam.lower_bound

    @property
    def exhausted(self) -> bool:
        """Whether there is nothing left to try. Short of a proof, that happens if no plan of the beam can be routed."""
        return self._beam.exhausted and (
            self._routed is None or min(self._known, self._routed.cost) <= self.lower_bound
        )

    def offer(self, cost: float) -> None:
        """A plan of this cost is known."""
        self._known = min(self._known, cost)

    def take_candidate(self) -> Candidate | None:
        with self._lock:
            candidate, self._candidate = self._candidate, None
        return candidate

    def advance(self, most: float) -> None:
        """One slice of work for the calling thread."""
        has_helpers = len(self._annealers) > 1
        is_annealers_turn = not has_helpers and self.generated < 2 * self._beam.generated
        if self._routed and (self._beam.exhausted or is_annealers_turn):
            self._anneal(self._annealers[0], self._annealer_slices, most)
        else:
            self._advance_beam(most)

    @contextmanager
    def helpers(self) -> Iterator[None]:
        """Keeps the other threads at work."""
        if self._routing is None or self._threads == 1:
            yield
            return
        more = [Annealer(self._routing, self._seed * _MOST_THREADS + number) for number in range(1, self._threads)]
        self._annealers += more
        with ThreadPoolExecutor(len(more)) as pool:
            results = pool.map(self._help, more)
            try:
                yield
            finally:
                self._is_over = True
            list(results)  # raises what they raised

    def _advance_beam(self, most: float) -> None:
        # The first pass runs free. Among plans of equal value, its own is likely to get the other jobs out sooner.
        if self._beam.passes:
            self._beam.offer(self._known)
        if self._beam.exhausted:
            return
        with self._beam_slices.next(most) as work:
            firings = self._beam.advance(work)
        if firings is None:
            return
        if not self._annealers:
            self._candidate = lambda: self._write_out(name_firings(self._plant_net, firings))
        elif routed := self._annealers[0].route(name_firings(self._plant_net, firings)):
            self._share(routed)

    def _write_out(self, named: Sequence[Move]) -> Timeline:
        timeline = self._plant_net.timeline.copy()
        for move in named:
            enact(self._plant_net, timeline, move)
        return timeline

    def _help(self, annealer: Annealer) -> None:
        slices = _Slices(by_clock=True)
        while not self._is_over:
            if self._routed:
                self._anneal(annealer, slices)
            else:
                time.sleep(_SLICE_SECONDS / 2)

    def _anneal(self, annealer: Annealer, slices: _Slices, most: float = math.inf) -> None:
        assert self._routed is not None
        with slices.next(most) as work:
            routed = annealer.advance(work, self._routed)
        if routed:
            self._share(routed)

    def _share(self, routed: Routed) -> None:
        with self._lock:
            before = self._routed
            if before is None or routed[:2] < before[:2]:
                self._routed = routed
                if before is None or routed.cost < before.cost:
                    self._candidate = lambda: self._annealers[0].enact(routed)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
