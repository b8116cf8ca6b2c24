"""The anytime beam search: pass after pass, each looking only for plans better than the best so far.

Whatever a pass leaves out has a bound. The least of these bounds the optimum, so a pass that leaves out nothing
better than the best plan proves that plan optimal.
"""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.nets.net import Firing, Net
from ..compiled.tables import table
from .arrays import STAMP_BITS, pack_marking, pack_net
from .beam_pass import PROGRESS, Beam, advance
from .bound import bound_space
from .bound_tables import survey
from .deadlock import deadlock_space
from .firing import STEP, firing_space
from .layer import NODE, NONE, new_layer
from .ranking import RANKING, Ranking
from .shortlist import CANDIDATE

# Candidates wait in a list this many times the width, and are cut back to the width whenever it fills.
_HEADROOM = 3


class PackedNet:
    """A net made ready for searching. Threads can share it."""

    def __init__(self, net: Net) -> None:
        self.net, self.arrays, self.root = net, pack_net(net), pack_marking(net)
        self.outlook = survey(net, self.arrays)
        places = self.outlook.places[self.root >> STAMP_BITS]
        self.jobs, self.depth = int((places["is_job"] * places["share"]).sum()), int(places["firings"].sum())
        self._weight = max(1.0, float(places["weight"].sum())) if net.sums else 1.0
        self.most_tokens, self.grain = len(self.root) + net.spare_tokens, net.cost_grain()
        self.lots = np.bincount(self.root >> STAMP_BITS, minlength=len(net.places))
        self.mean_duration = float(self.arrays.transitions["duration"].mean())
        self.origin = min(stamp for _, stamp in net.marking)

    def scaled(self, ranking: Ranking) -> Ranking:
        return ranking._replace(
            bound=ranking.bound / self._weight,
            haste=ranking.haste * self.mean_duration,
            crowding=ranking.crowding * self.mean_duration,
        )

    def widest(self, memory: int) -> int:
        node_bytes = 8 * self.most_tokens + NODE.itemsize
        return max(1, memory // (2 * node_bytes + _HEADROOM * (CANDIDATE.itemsize + 24) + self.depth * STEP.itemsize))


class Pass(NamedTuple):
    """It makes the firings of `guide` first. Unless it is `bounded`, it also takes a plan no better than the best.

    `label` is for whoever chose the ranking.
    """

    width: int
    ranking: Ranking
    label: int
    guide: Sequence[Firing] = ()
    bounded: bool = True


class BeamSearch:
    """Runs one pass at a time. `found` is the cost of the present or last pass's best plan."""

    def __init__(self, packed: PackedNet) -> None:
        self._packed = packed
        self._firing = firing_space(packed.arrays, packed.most_tokens)
        self._bounds = bound_space(packed.outlook, packed.most_tokens)
        self._deadlocks = deadlock_space(packed.arrays)
        self._floor = float(packed.net.cost)
        self._progress = np.zeros(1, dtype=PROGRESS)
        self._beam: Beam | None = None
        self.present: Pass | None = None
        self.found = math.inf

    @property
    def generated(self) -> int:
        return int(self._progress[0]["generated"])

    @property
    def is_between_passes(self) -> bool:
        return self._beam is None

    def lower_bound(self) -> float:
        """Of the plans that are better than any that this search was told of. Infinite if there are none."""
        bound = self._floor
        if self._beam:
            progress = self._progress[0]
            parents = self._beam.odd if progress["depth"] % 2 else self._beam.even
            waiting = parents.nodes["bound"][progress["next_parent"] : progress["parents"]]
            scored = self._beam.candidates["bound"][: progress["candidates"]]
            least = np.concatenate([waiting, scored]).min(initial=progress["dropped"])
            bound = max(bound, min(least, progress["goal_cost"]))
        return float(np.ceil(bound / self._packed.grain) * self._packed.grain)

    def begin(self, settings: Pass) -> None:
        packed, width, cost = self._packed, settings.width, self._packed.net.cost
        most_candidates = _HEADROOM * width + len(self._firing.options)
        self._beam = Beam(
            even=new_layer(width, packed.most_tokens),
            odd=new_layer(width, packed.most_tokens),
            candidates=np.empty(most_candidates, dtype=CANDIDATE),
            ranks=np.empty(most_candidates),
            leaders=np.empty(2 << most_candidates.bit_length(), dtype=np.int32),
            buckets=np.full(2 << width.bit_length(), NONE, dtype=np.int32),
            trail=np.empty((packed.depth, width), dtype=STEP),
            goal=np.empty(1, dtype=STEP),
            guide=table([(0, *firing) for firing in settings.guide], STEP),
            progress=self._progress,
            ranking=table([packed.scaled(settings.ranking)], RANKING),
            lots=packed.lots,
            deadlocks=self._deadlocks,
        )
        self._beam.even.tokens[0, : len(packed.root)] = packed.root
        self._beam.even.nodes[0] = (0, NONE, len(packed.root), packed.jobs, cost, cost, 0, 0)
        start = {
            "width": width,
            "depth": 0,
            "parents": 1,
            "next_parent": 0,
            "candidates": 0,
            "next_candidate": 0,
            "children": 0,
            "cutoff": math.inf,
            "dropped": math.inf,
            "goal_cost": math.inf,
            "limit": sys.float_info.max,
            "grain": packed.grain,
            "origin": packed.origin,
            "jobs": packed.jobs,
            "sums": packed.net.sums,
        }
        for name, value in start.items():
            self._progress[name] = value
        self.present, self.found = settings, math.inf

    def advance(self, work: int, best: float) -> list[Firing] | None:
        """Score or make about so many successors, knowing a plan of the cost `best`. Returns any new plan."""
        packed, beam, progress = self._packed, self._beam, self._progress[0]
        assert beam is not None
        if self.present and self.present.bounded and best < math.inf:
            progress["limit"] = min(progress["limit"], (math.ceil(best / packed.grain) - 1) * packed.grain)
        advance(packed.arrays, packed.outlook, self._firing, self._bounds, beam, work)
        firings = self._trace(beam) if progress["goal_cost"] < self.found else None
        self.found = float(progress["goal_cost"])
        if progress["parents"] == 0:
            self._floor, self._beam = self.lower_bound(), None
        return firings

    def _trace(self, beam: Beam) -> list[Firing]:
        steps = [beam.goal[0].item()]
        for depth in reversed(range(self._progress[0]["goal_depth"])):
            steps.append(beam.trail[depth, steps[-1][0]].item())
        return [Firing(*step[1:]) for step in reversed(steps)]
