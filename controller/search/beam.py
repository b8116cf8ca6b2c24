"""The anytime beam search: passes of growing width, each looking only for plans better than the best so far.

Whatever a pass leaves out has a bound. The least of these bounds the optimum, so a pass that leaves out nothing
better than the best plan proves that plan optimal.
"""

import math
import random
import sys
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...models.nets.net import Firing, Net
from .arrays import STAMP_BITS, pack_marking, pack_net, table
from .beam_pass import PROGRESS, RANKING, STEP, Beam, advance
from .bound import bound_space
from .deadlock import deadlock_space
from .firing import firing_space
from .layer import NODE, NONE, new_layer
from .outlook import survey
from .shortlist import CANDIDATE

MEMORY = 2**29

# Candidates wait in a list this many times the width, and are cut back to the width whenever it fills.
_HEADROOM = 3

# No one ranking serves every plant, so passes take turns: one favours the jobs' progress, one the bottleneck.
_RANKINGS = ((0.3, 2, 1, 0, 0), (1.5, 1, 1, 0, 0.3))
# Each pass also shakes its weights a little, so that two of the same width do not repeat each other.
_SHAKE = 0.15
_GROWTH = 1.6


class BeamSearch:
    def __init__(self, net: Net, seed: int = 0) -> None:
        self._net = net
        self.arrays = pack_net(net)
        self.outlook = survey(net, self.arrays)
        self._root = pack_marking(net)
        places = self.outlook.places[self._root >> STAMP_BITS]
        self._jobs, self._depth = int((places["is_job"] * places["share"]).sum()), int(places["firings"].sum())
        self._most_tokens = len(self._root) + net.spare_tokens
        self._firing = firing_space(self.arrays, self._most_tokens)
        self._bounds = bound_space(self.outlook, self._most_tokens)
        self._grain = net.cost_grain()
        self._passes = self._pass_settings(random.Random(seed))
        self._best = math.inf
        self._floor = float(net.cost)
        self._progress = np.zeros(1, dtype=PROGRESS)
        self._beam: Beam | None = None
        self.exhausted = False
        self.passes = 0

    @property
    def generated(self) -> int:
        return int(self._progress[0]["generated"])

    @property
    def lower_bound(self) -> float:
        """Infinite if it is proven that the goal cannot be reached."""
        bound = self._floor
        if self._beam:
            progress = self._progress[0]
            parents = self._beam.odd if progress["depth"] % 2 else self._beam.even
            waiting = parents.nodes["bound"][progress["next_parent"] : progress["parents"]]
            scored = self._beam.candidates["bound"][: progress["candidates"]]
            least = np.concatenate([waiting, scored]).min(initial=progress["dropped"])
            bound = max(bound, min(least, progress["goal_cost"]))
        return min(self._best, float(np.ceil(bound / self._grain) * self._grain))

    def offer(self, cost: float) -> None:
        """A plan of this cost is known: look only for better ones."""
        self._best = min(self._best, cost)
        limit = min((np.ceil(self._best / self._grain) - 1) * self._grain, sys.float_info.max)
        self._progress["limit"] = min(limit, self._progress[0]["limit"]) if self._beam else limit
        self.exhausted |= self._floor >= self._best

    def advance(self, successors: int) -> list[Firing] | None:
        """Generate about so many successors, or fewer if a pass ends. Returns a better plan, if one turned up."""
        if self._beam is None:
            self._beam = self._begin_pass(*next(self._passes))
        beam, progress = self._beam, self._progress[0]
        advance(self.arrays, self.outlook, self._firing, self._bounds, beam, successors)
        firings = self._trace(beam) if progress["goal_cost"] < self._best else None
        self._best = min(self._best, float(progress["goal_cost"]))
        if progress["parents"] == 0:
            self._floor, self._beam, self.passes = self.lower_bound, None, self.passes + 1
            self.exhausted = self._floor >= self._best
        return firings

    def _pass_settings(self, shaker: random.Random) -> Iterator[tuple[int, tuple[float, ...]]]:
        node_bytes = 8 * self._most_tokens + NODE.itemsize
        widest = max(1, MEMORY // (2 * node_bytes + _HEADROOM * (CANDIDATE.itemsize + 8) + self._depth * STEP.itemsize))
        for turn in count():
            ranking = tuple(weight * shaker.uniform(1 - _SHAKE, 1 + _SHAKE) for weight in _RANKINGS[turn % 2])
            yield min(widest, 2 * round(_GROWTH ** min(turn, 60))), ranking

    def _begin_pass(self, width: int, ranking: tuple[float, ...]) -> Beam:
        most_candidates = _HEADROOM * width + len(self._firing.options)
        beam = Beam(
            even=new_layer(width, self._most_tokens),
            odd=new_layer(width, self._most_tokens),
            candidates=np.empty(most_candidates, dtype=CANDIDATE),
            ranks=np.empty(most_candidates),
            buckets=np.full(2 << width.bit_length(), NONE, dtype=np.int32),
            trail=np.empty((self._depth, width), dtype=STEP),
            goal=np.empty(1, dtype=STEP),
            progress=self._progress,
            ranking=table([ranking], RANKING),
            deadlocks=deadlock_space(self.arrays),
        )
        beam.even.tokens[0, : len(self._root)] = self._root
        beam.even.nodes[0] = (0, NONE, len(self._root), self._jobs, self._net.cost, self._net.cost, 0)
        settings = {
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
            "grain": self._grain,
            "origin": min(stamp for _, stamp in self._net.marking),
            "jobs": self._jobs,
            "sums": self._net.sums,
        }
        for name, value in settings.items():
            self._progress[name] = value
        self.offer(self._best)
        return beam

    def _trace(self, beam: Beam) -> list[Firing]:
        steps = [beam.goal[0].item()]
        for depth in reversed(range(self._progress[0]["goal_depth"])):
            steps.append(beam.trail[depth, steps[-1][0]].item())
        return [Firing(*step[1:]) for step in reversed(steps)]
