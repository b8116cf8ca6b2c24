"""The beam as an engine. It alone can prove more than a simple bound."""

import math
import threading
from collections.abc import Sequence

from ...models.nets.net import Firing
from ...models.nets.plant_net import PlantNet
from ..core.engine import Engine, SolutionPool
from ..core.importing import condensed
from ..core.slices import Slices
from .beam import BeamSearch, PackedNet
from .naming import name_firings
from .pass_selector import PassSelector


class BeamEngine(Engine):
    """The beams of all threads share so many bytes of `memory`."""

    def __init__(self, pool: SolutionPool, plant_net: PlantNet, packed: PackedNet, memory: int) -> None:
        self._pool, self._plant_net = pool, plant_net
        self._beams = [(BeamSearch(packed), Slices(pool.by_clock)) for _ in pool.seeds]
        self._selector = PassSelector(pool.seeds[0], packed.widest(memory // len(pool.seeds)))
        self._lock = threading.Lock()
        self._firings: Sequence[Firing] = ()
        # The cost of its best firings, which knows neither traffic nor the price of change.
        self._value, self._floor = math.inf, -math.inf

    @property
    def generated(self) -> int:
        return sum(beam.generated for beam, _ in self._beams)

    @property
    def is_idle(self) -> bool:
        return self._pool.is_solved or self._floor >= min(self._value, self._pool.known)

    def lower_bound(self) -> float:
        return min(self._value, max(beam.lower_bound() for beam, _ in self._beams))

    def advance(self, thread: int, most: float) -> None:
        (beam, slices), pool = self._beams[thread], self._pool
        if beam.is_between_passes:
            with self._lock:
                settings = self._selector.next_pass(self._firings)
            beam.begin(settings)
        with slices.next(most) as work:
            firings = beam.advance(work, min(self._value, pool.known))
        if firings is not None and (beam.found < self._value or pool.has_paths):
            entries = condensed(pool.net, name_firings(pool.net, self._plant_net, firings))
            self.note(pool.submit(thread, pool.evaluators[thread].settle(entries)))
            with self._lock:
                if beam.found < self._value:
                    self._value, self._firings = beam.found, firings
        if beam.is_between_passes and beam.present:
            with self._lock:
                self._selector.learn(beam.present, beam.found)
                self._floor = max(self._floor, min(self._value, beam.lower_bound()))
                pool.floor = max(pool.floor, self._floor)
