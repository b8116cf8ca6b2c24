"""Which pass the beam makes next.

No one ranking serves every plant, so each gets a narrow trial, and those that do well get most of the later passes.
These are of two sorts, and grow wider. A whole pass starts afresh, and can prove. A repair keeps the beginning of the
best plan and spends the same effort on the rest.
"""

import math
import random
from collections.abc import Sequence
from typing import Literal

from ...models.nets.net import Firing
from .beam import Pass

# By the fields of RANKING.
RANKINGS = (
    (0.1, 1, 0, 0, 0, 0.18, 0, 0.007),  # jobs that get on, for small shops
    (0, 0, 0, 0, 1, 0, 0, 0),  # the most firings by the earliest time, for crowded ones
    (0, 0.03, 0, 1, 0, 0, 0.2, 0.2),  # a bottleneck that never waits
    (1, 0, 0.02, 0, 0.05, 0, 0, 0),  # the bound, where that is tight or the objective is a sum
)
_TRIAL_WIDTH = 4
_GROWTH = {"whole": 1.5, "repair": 1.13}
# Each pass shakes its weights a little, so that two of the same width do not repeat each other.
_SHAKE = 0.3
# Each ranking is chosen this much less often than the one before it, in the order of merit.
_DECLINE = 0.4
_LEAST_REPAIR = 0.04

Sort = Literal["whole", "repair"]


class Tactics:
    """Takes its `sorts` of pass in turn. The first of them sets how fast the width grows."""

    def __init__(self, seed: int, widest: int, sorts: Sequence[Sort]) -> None:
        self._random, self._widest, self._sorts = random.Random(seed), widest, sorts
        self._costs: list[float] = []
        self._order = list(range(len(RANKINGS)))
        self._turn, self._width, self._ranking = 0, float(_TRIAL_WIDTH), 0

    def next_pass(self, best: Sequence[Firing]) -> Pass:
        if len(self._costs) < len(RANKINGS):
            self._ranking = len(self._costs)
            return Pass(min(_TRIAL_WIDTH, self._widest), RANKINGS[self._ranking], bounded=False)
        sort, self._turn = self._sorts[self._turn % len(self._sorts)], self._turn + 1
        if sort == self._sorts[0]:
            self._width = min(self._width * _GROWTH[sort], self._widest)
        (self._ranking,) = self._random.choices(self._order, [_DECLINE**place for place in range(len(RANKINGS))])
        ranking = tuple(weight * math.exp(self._random.gauss(0, _SHAKE)) for weight in RANKINGS[self._ranking])
        if sort == "whole":
            return Pass(round(self._width), ranking)
        share = _LEAST_REPAIR ** self._random.random()
        width = min(round(self._width / share / (len(self._sorts) - 1 or 1)), self._widest)
        return Pass(max(1, width), ranking, best[: int(len(best) * (1 - share))])

    def learn(self, cost: float) -> None:
        """The last pass found a plan of this cost, or none if that is infinite."""
        if len(self._costs) < len(RANKINGS):
            self._costs.append(cost)
            self._order = sorted(range(len(self._costs)), key=self._costs.__getitem__)
        elif cost < math.inf:
            place = self._order.index(self._ranking)
            self._order.insert(max(0, place - 1), self._order.pop(place))
