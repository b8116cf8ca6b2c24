"""Routes the plans that the beam finds on the relaxed net, and improves on them."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.nets.replay import Move
from ...models.plans.timeline import Timeline
from ..search.arrays import Table, table
from .annealing import WALK, Walk, anneal
from .course import Routing
from .decoding import Shop
from .driving import Driving
from .pathfinding import path_space
from .reservations import EVENT, new_traffic
from .wayfinder import MOST_CONFIGURATIONS, marked_shuffle_space

# A round cools from some heat up to the hottest, as shares of the usual time between stations. Each is a bit longer.
_HOTTEST, _COLD = 0.6, 0.02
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

    def __init__(self, routing: Routing, seed: int) -> None:
        self._routing, self._random = routing, random.Random(seed)
        course, roads = routing.course, routing.map.roads
        self._shop = Shop(*(each.copy() for each in course.shop))
        self._driving = Driving(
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
        self._done = self._length = self._heat = 0.0

    @property
    def generated(self) -> int:
        return int(self._driving.traffic.tally[0]["work"])

    def route(self, named: Sequence[Move]) -> Routed | None:
        """The moves as they are, if their trips can be routed in that order."""
        walk = self._decode(self._routing.entries(named), self._driving)
        return self._best_of(walk, named) if walk.state[0]["score"] < math.inf else None

    def advance(self, work: int, best: Routed) -> Routed | None:
        """Go on with the round, or begin one from the `best` plan of all. Returns a better one, if it has one."""
        if self._walk is None or self._start is None or self._done >= self._length:
            before = self.generated
            self._start, self._walk, self._done = best, self._decode(best.entries, self._driving), 0
            self._heat = _COLD * (_HOTTEST / _COLD) ** self._random.uniform(0.3, 1)
            self._walk.state["patience"] = _PATIENCE
            least = _FIRST_ROUND_STEPS * len(best.entries) * (self.generated - before)
            self._length = max(least, _GROWTH * self._length)
        walk, before = self._walk, self.generated
        walk.state["temperature"] = self._scale * self._heat * (_COLD / self._heat) ** (self._done / self._length)
        anneal(self._routing.course, self._shop, self._driving, walk, min(work, math.ceil(self._length / 8)))
        self._done += self.generated - before
        state = walk.state[0]
        return self._best_of(walk, self._start.moves) if (state["best_cost"], state["best_score"]) < best[:2] else None

    def enact(self, routed: Routed) -> Timeline:
        traffic = self._driving.traffic
        size = 16 * len(routed.entries)
        while True:
            log = np.empty(size, dtype=EVENT)
            self._decode(routed.entries, self._driving._replace(traffic=traffic._replace(log=log)))
            if (size := int(traffic.tally[0]["events"])) <= len(log):
                return self._routing.enact(routed.moves, log[:size])

    def _decode(self, entries: Table, driving: Driving) -> Walk:
        state = self._random.getrandbits(64), 0, math.inf, math.inf, math.inf, _REACH, MOST_CONFIGURATIONS
        walk = Walk(table([state], WALK), entries.copy(), *(np.empty_like(entries) for _ in range(3)))
        anneal(self._routing.course, self._shop, driving, walk, 0)
        return walk

    @staticmethod
    def _best_of(walk: Walk, named: Sequence[Move]) -> Routed:
        return Routed(float(walk.state[0]["best_cost"]), float(walk.state[0]["best_score"]), named, walk.best.copy())
