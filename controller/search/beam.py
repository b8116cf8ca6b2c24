"""The anytime beam search: passes of growing width, each looking only for plans better than the best so far.

Whatever a pass leaves out has a bound. The least of these bounds the optimum, so a pass that leaves out nothing
better than the best plan proves that plan optimal.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...models.nets.net import Firing, Net
from .arrays import STAMP_BITS, pack_marking, pack_net, table
from .beam_pass import PROGRESS, Beam, advance
from .bound import RANKING, bound_space
from .firing import firing_space
from .layer import DEAD, NODE, NONE, STEP, new_layer
from .outlook import survey

MEMORY = 2**29

# Children wait in a layer this many times the width, and are cut back to the width whenever it fills.
_HEADROOM = 3

RANKINGS = [(1, 1, 1, 0, 0, 0, 0)]
GROWTH = 2


class BeamSearch:
    def __init__(self, net: Net) -> None:
        self._net = net
        self._arrays = pack_net(net)
        self._outlook = survey(net, self._arrays)
        self._root = pack_marking(net)
        places = self._outlook.places[self._root >> STAMP_BITS]
        self._jobs, self._depth = int(places["is_job"].sum()), int(places["firings"].sum())
        # A token that a job holds is not in the marking, and each job holds a room and a setup at most.
        self._most_tokens = len(self._root) + 2 * self._jobs
        self._firing = firing_space(self._arrays, self._most_tokens)
        self._bounds = bound_space(self._outlook)
        self._grain = net.cost_grain()
        self._passes = self._pass_settings()
        self._best = math.inf
        self._floor = float(net.cost)
        self._progress = np.zeros(1, dtype=PROGRESS)
        self._beam: Beam | None = None
        self.exhausted = False

    @property
    def generated(self) -> int:
        return int(self._progress[0]["generated"])

    @property
    def lower_bound(self) -> float:
        """Infinite if it is proven that the goal cannot be reached."""
        bound = self._floor
        if self._beam:
            progress = self._progress[0]
            parents, children = (self._beam.odd, self._beam.even) if progress["depth"] % 2 else self._beam[:2]
            waiting = parents.nodes["bound"][progress["next_parent"] : progress["parents"]]
            made = children.nodes["bound"][: progress["children"]]
            least = np.concatenate([waiting, made]).min(initial=progress["dropped"])
            bound = max(bound, min(least, progress["goal_cost"]))
        return min(self._best, float(np.ceil(bound / self._grain) * self._grain))

    def offer(self, cost: float) -> None:
        """A plan of this cost is known: look only for better ones."""
        self._best = min(self._best, cost)
        limit = (np.ceil(self._best / self._grain) - 1) * self._grain
        self._progress["limit"] = min(limit, self._progress[0]["limit"]) if self._beam else limit
        self.exhausted |= self._floor >= self._best

    def advance(self, successors: int) -> list[Firing] | None:
        """Generate about so many successors, or fewer if a pass ends. Returns a better plan, if one turned up."""
        if self._beam is None:
            self._beam = self._begin_pass(*next(self._passes))
        beam, progress = self._beam, self._progress[0]
        advance(self._arrays, self._outlook, self._firing, self._bounds, beam, self.generated + successors)
        firings = self._trace(beam) if progress["goal_cost"] < self._best else None
        self._best = min(self._best, float(progress["goal_cost"]))
        if progress["parents"] == 0:
            self._floor, self._beam = self.lower_bound, None
            self.exhausted = self._floor >= self._best
        return firings

    def _pass_settings(self) -> Iterator[tuple[int, tuple[float, ...]]]:
        node_bytes = 8 * self._most_tokens + NODE.itemsize + STEP.itemsize
        widest = max(1, MEMORY // (_HEADROOM * (2 * node_bytes + 24) + self._depth * STEP.itemsize))
        for turn in count():
            yield min(widest, round(GROWTH ** min(turn, 60))), RANKINGS[turn % len(RANKINGS)]

    def _begin_pass(self, width: int, ranking: tuple[float, ...]) -> Beam:
        size = _HEADROOM * width + 8
        beam = Beam(
            even=new_layer(size, self._most_tokens),
            odd=new_layer(size, self._most_tokens),
            buckets=np.full(1 << size.bit_length(), NONE, dtype=np.int32),
            ranks=np.empty(size),
            trail=np.empty((self._depth, width), dtype=STEP),
            goal=np.empty(1, dtype=STEP),
            progress=self._progress,
            ranking=table([ranking], RANKING),
        )
        beam.even.tokens[0, : len(self._root)] = self._root
        root = beam.even.nodes[0]
        root["length"], root["cost"], root["bound"], root["ended"] = len(self._root), self._net.cost, self._net.cost, 0
        settings = {
            **{"width": width, "depth": 0, "parents": 1, "next_parent": 0, "children": 0},
            **{"cutoff": DEAD, "dropped": math.inf, "goal_cost": math.inf, "grain": self._grain},
            **{"origin": min(stamp for _, stamp in self._net.marking), "jobs": self._jobs, "sums": self._net.sums},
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
