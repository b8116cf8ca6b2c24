"""Which pass the beam makes next.

No one ranking serves every plant, so they race in a few narrow heats, and the winners get most of the later passes.
These are of two sorts. A whole pass starts afresh, wider each time, and can prove. A repair keeps the beginning of the
best plan and searches the rest.
"""

import math
import random
from collections.abc import Sequence

from ...models.nets.net import Firing
from .beam import Pass
from .ranking import Ranking

_BOTTLENECK = Ranking(bottleneck=1, jobs=0.03, detour=0.2, lead=0.2)
_RANKINGS = (
    Ranking(bound=0.1, jobs=1, backlog=0.18, lead=0.007),  # jobs that get on, for small shops
    Ranking(clock=1, bound=0.03),  # the most firings by the earliest time, for crowded ones
    _BOTTLENECK,  # a bottleneck that never waits
    _BOTTLENECK._replace(haste=0.3),  # and lots that advance evenly, so that the last jobs can level its units' ends
    Ranking(bound=1, pools=0.02, clock=0.05),  # the bound, where that is tight or the objective is a sum
    Ranking(bound=0.2, jobs=0.42, backlog=0.22, crowding=0.9),  # many markings, where most lead to a deadlock
)
# The width of each heat. One is too few: the best ranking for a narrow beam is often not that for a wide one.
_HEATS = (4, 24, 100)
# The last in a heat is out, and so is any whose plan costs more than this many times the winner's.
_REACH = 1.1
_GROWTH = 1.5
# Each pass shakes its weights a little, so that two of the same width do not repeat each other.
_SHAKE = 0.3
# How much the beam should spread over markings differs, so each pass draws a weight from this up to 1.
_LEAST_CROWDING = 0.003
# Each ranking is chosen this much less often than the one before it, in the order of merit.
_DECLINE = 0.25
# So many repairs cost as much as a whole pass. Each redoes at least the least share of the plan.
_REPAIRS = 6
_LEAST_SHARE = 0.04


class PassSelector:
    """Threads share it under a lock. One of them at a time makes a whole pass, and the others repair meanwhile."""

    def __init__(self, seed: int, widest: int) -> None:
        self._random, self._widest = random.Random(seed), widest
        self._order = list(range(len(_RANKINGS)))
        self._heats = [min(width, widest) for width in _HEATS]
        self._start_heat(self._order)
        self._whole: Pass | None = None
        self._repairs_due = 0

    def next_pass(self, best: Sequence[Firing]) -> Pass:
        if self._waiting:
            label = self._waiting.pop(0)
            return Pass(round(self._width), _RANKINGS[label], label, bounded=False)
        (label,) = self._random.choices(self._order, [_DECLINE**place for place in range(len(_RANKINGS))])
        ranking = Ranking(*(weight * math.exp(self._random.gauss(0, _SHAKE)) for weight in _RANKINGS[label]))
        ranking = ranking._replace(crowding=ranking.crowding or _LEAST_CROWDING ** self._random.random())
        is_racing = len(self._results) < len(self._runners)
        if self._whole is None and not is_racing and (self._repairs_due <= 0 or not best):
            self._width, self._repairs_due = min(self._width * _GROWTH, self._widest), _REPAIRS
            self._whole = Pass(round(self._width), ranking, label)
            return self._whole
        self._repairs_due -= 1
        share = _LEAST_SHARE ** self._random.random()
        width = min(math.ceil(self._width / _REPAIRS / share), self._widest)
        return Pass(width, ranking, label, best[: int(len(best) * (1 - share))])

    def learn(self, made: Pass, cost: float) -> None:
        """The pass found a plan of this cost, or none if that is infinite."""
        if made is self._whole:
            self._whole = None
        if not made.bounded:
            self._results[made.label] = cost
            if len(self._results) == len(self._runners):
                self._end_heat()
        elif cost < math.inf:
            place = self._order.index(made.label)
            self._order.insert(max(0, place - 1), self._order.pop(place))

    def _start_heat(self, runners: Sequence[int]) -> None:
        self._width, self._runners, self._waiting = float(self._heats.pop(0)), list(runners), list(runners)
        self._results: dict[int, float] = {}

    def _end_heat(self) -> None:
        # Of equals, the most special comes first.
        placed = sorted(self._runners, key=lambda label: (self._results[label], -self._runners.index(label)))
        self._order = placed + [label for label in self._order if label not in placed]
        in_reach = _REACH * self._results[placed[0]]
        # A narrow pass that ends in a deadlock says little of a wide one.
        left = [label for label in placed[:-1] if not in_reach < self._results[label] < math.inf]
        if self._heats and len(left) > 1:
            self._start_heat(left)
