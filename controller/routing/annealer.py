"""Routes the plans that the beam finds on the relaxed net, and improves on them."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.nets.replay import Move
from ...models.plans.timeline import Timeline
from ..beam.pricing import Price
from ..compiled.tables import Table, table
from ..traffic.driving import RouterState
from ..traffic.fallback import MOST_CONFIGURATIONS, marked_shuffle_space
from ..traffic.pathfinding import path_space
from ..traffic.reservations import EVENT, new_traffic
from .annealing import WALK, Walk, anneal
from .course import Routing
from .decoding import Shop

# A round cools from some heat up to the hottest, as shares of the usual time between stations. Each is a bit longer.
_HOTTEST, _COLD = 0.6, 0.1
# After so many rounds without a gain, some return to the beam's plan, and some melt the last round's and roam on.
_STUCK, _RETURNING, _ROAMING, _MELTING = 2, 0.4, 0.4, 2.5
_FIRST_ROUND_STEPS, _GROWTH = 8, 1.1
_REACH = 24
_PATIENCE = 2000


class Routed(NamedTuple):
    """`entries` is an order of the `moves`, with a choice of vehicles."""

    cost: float
    score: float
    moves: Sequence[Move]
    entries: Table


class Annealer:
    """Has scratch room of its own, so each thread needs one."""

    def __init__(self, routing: Routing, seed: int, price: Price) -> None:
        self._tariff = price.tariff(routing.plant_net, routing.threads)
        self._routing, self._random = routing, random.Random(seed)
        course, roads = routing.course, routing.map.roads
        self._shop = Shop(*(each.copy() for each in course.shop))
        self._driving = RouterState(
            roads,
            new_traffic(len(roads.junctions), len(course.vehicles), events=0),
            path_space(roads),
            marked_shuffle_space(roads, routing.map.nodes, routing.plant_net.timeline),
            np.zeros(len(course.vehicles), dtype=np.int64),
        )
        between_goals = np.median(roads.signposts["time"][:-1, roads.goals]) + course.terms[0]["handling"]
        weights = course.shop.jobs["weight"]
        self._scale = max(1, between_goals) * (max(1, weights.mean()) if course.terms[0]["sums"] else 1)
        self._start: Routed | None = None
        self._walk: Walk | None = None
        self._failures, self._to_beat = 0, math.inf
        self._done = self._length = self._heat = 0.0

    @property
    def generated(self) -> int:
        return int(self._driving.traffic.tally[0]["work"])

    def route(self, named: Sequence[Move]) -> Routed | None:
        """The moves as they are, if their trips can be routed in that order."""
        walk = self._decode(self._routing.entries(named), self._driving)
        return self._best_of(walk, named) if walk.state[0]["score"] < math.inf else None

    def advance(self, work: int, best: Routed, ideal: Routed) -> Routed | None:
        """Go on with the round, or begin one. Returns a plan that is better than the `best` of all, if it has one.

        The `ideal` plan is the best without traffic. It may be poor as it is, and still be near the best with traffic.
        """
        if self._walk is None or self._start is None or self._done >= self._length:
            self._start, self._walk = self._begin_round(best, ideal)
        walk, before = self._walk, self.generated
        walk.state["temperature"] = self._scale * self._heat * (_COLD / self._heat) ** (self._done / self._length)
        anneal(self._routing.course, self._shop, self._driving, walk, min(work, math.ceil(self._length / 8)))
        self._done += self.generated - before
        state = walk.state[0]
        return self._best_of(walk, self._start.moves) if (state["best_cost"], state["best_score"]) < best[:2] else None

    def _begin_round(self, best: Routed, ideal: Routed) -> tuple[Routed, Walk]:
        self._failures, self._to_beat = self._failures + 1 if best.cost >= self._to_beat else 0, best.cost
        start, draw = best, self._random.random()
        self._heat, self._done = _COLD * (_HOTTEST / _COLD) ** self._random.uniform(0.3, 1), 0
        if self._failures >= _STUCK and draw < _RETURNING:
            start = ideal
        elif self._failures >= _STUCK and draw < _RETURNING + _ROAMING and self._start and self._walk:
            start, self._heat = self._start._replace(entries=self._walk.current), _MELTING
        before = self.generated
        walk = self._decode(start.entries, self._driving)
        walk.state["patience"] = _PATIENCE
        self._length = max(_FIRST_ROUND_STEPS * len(start.entries) * (self.generated - before), _GROWTH * self._length)
        return start, walk

    def enact(self, routed: Routed) -> Timeline:
        traffic = self._driving.traffic
        size = 16 * len(routed.entries)
        while True:
            log = np.empty(size, dtype=EVENT)
            self._decode(routed.entries, self._driving._replace(traffic=traffic._replace(log=log)))
            if (size := int(traffic.tally[0]["events"])) <= len(log):
                return self._routing.enact(routed.moves, log[:size])

    def _decode(self, entries: Table, driving: RouterState) -> Walk:
        state = self._random.getrandbits(64), 0, math.inf, math.inf, math.inf, _REACH, MOST_CONFIGURATIONS
        trial, best, spare = (np.empty_like(entries) for _ in range(3))
        walk = Walk(table([state], WALK), entries.copy(), trial, best, spare, self._tariff)
        anneal(self._routing.course, self._shop, driving, walk, 0)
        return walk

    @staticmethod
    def _best_of(walk: Walk, named: Sequence[Move]) -> Routed:
        return Routed(float(walk.state[0]["best_cost"]), float(walk.state[0]["best_score"]), named, walk.best.copy())
