"""The beam as an engine. It alone can prove more than a simple bound."""

import math
import threading
from collections.abc import Sequence

from ...models.nets.net import Firing
from ...models.plans.action import Action
from ..beam.beam import BeamSearch, PackedNet
from ..beam.pass_selector import PassSelector
from ..core.slices import Slices
from .engine import Engine
from .outlet import Outlet


class BeamEngine(Engine):
    """There is a thread for each of the `seeds`. Their beams share so many bytes of `memory`."""

    def __init__(self, packed: PackedNet, outlet: Outlet, seeds: Sequence[int], by_clock: bool, memory: int) -> None:
        self._outlet = outlet
        self._beams = [(BeamSearch(packed), Slices(by_clock)) for _ in seeds]
        self._tactics = PassSelector(seeds[0], packed.widest(memory // len(seeds)))
        self._lock = threading.Lock()
        self._firings: Sequence[Firing] = ()
        # The costs of its best firings, which may be less than with traffic, and of the best plan known.
        self._cost = self._known = math.inf

    @property
    def generated(self) -> int:
        return sum(beam.generated for beam, _ in self._beams)

    @property
    def is_idle(self) -> bool:
        return self.floor >= min(self._cost, self._known)

    def lower_bound(self) -> float:
        return min(self._cost, max(beam.lower_bound() for beam, _ in self._beams))

    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        self._known = cost

    def advance(self, thread: int, most: float) -> None:
        beam, slices = self._beams[thread]
        if beam.is_between_passes:
            with self._lock:
                settings = self._tactics.next_pass(self._firings)
            beam.begin(settings)
        with slices.next(most) as work:
            firings = beam.advance(work, min(self._cost, self._known))
        if firings is not None and (beam.found < self._cost or self._outlet.annealers):
            candidate = self._outlet.submit_firings(thread, firings, beam.found)
            with self._lock:
                self.offer(candidate)
                if beam.found < self._cost:
                    self._cost, self._firings = beam.found, firings
        if beam.is_between_passes and beam.present:
            with self._lock:
                self._tactics.learn(beam.present, beam.found)
                self.floor = max(self.floor, min(self._cost, beam.lower_bound()))
                self._outlet.is_solved, self._outlet.floor = self.is_idle, self.floor
