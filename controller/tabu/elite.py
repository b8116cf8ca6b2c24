"""A few good plans, each the best of one tabu walk. A new walk sets out from between two of them."""

import random
import threading

import numpy as np

from ..compiled.tables import Index
from .graph_builder import GraphBuilder, GraphOrder
from .tabu import CHANGE, NEVER, PATH, STATE, TabuState, walk_on

_SIZE = 6
# A walk ends after so many steps for each node without a gain, or after the least number if that is more.
_PATIENCE, _LEAST_PATIENCE = 10, 200
# With a choice of vehicles there are more changes to make, and more have to be banned.
_TENURES, _TENURES_WITH_TRIPS = (3, 4, 4, 5), (5, 6, 6, 7)
_BANS = 2**14
# Plans whose starts differ on average by less than this share of their length compete for one place.
_NEAR = 0.02
# After so many walks in a row that add nothing, a new pool is bred, with more patience.
_MOST_FAILURES, _GROWTH = 24, 1.5
# Only walks that end at once, for want of any change to make, get this far.
_MOST_PATIENCE = 10**8


class ElitePool:
    """Threads share it."""

    def __init__(self, builder: GraphBuilder, start: GraphOrder, seed: int) -> None:
        self._random, self._lock = np.random.default_rng(seed), threading.Lock()
        self.builder, self.patience = builder, max(_LEAST_PATIENCE, _PATIENCE * len(builder))
        self.best = start
        self._members: list[GraphOrder] = []
        self._newcomer: GraphOrder | None = None
        self._failures = 0

    @property
    def is_spent(self) -> bool:
        return self.patience > _MOST_PATIENCE

    def next_start(self) -> GraphOrder:
        """Only its order and options count."""
        with self._lock:
            if newcomer := self._newcomer:
                self._newcomer = None
                return newcomer
            if len(self._members) < _SIZE:
                return self.builder.dispatch(self._random)
            one, other = (self._members[index] for index in self._random.choice(_SIZE, 2, replace=False))
            share = self._random.uniform(0.3, 0.7)
            # What comes first in both still does, so this order is one that can be carried out.
            starts = share * one.starts + (1 - share) * other.starts
            return one._replace(
                order=one.order[np.argsort(starts[one.order], kind="stable")],
                options=np.where(self._random.random(len(starts)) < share, one.options, other.options),
            )

    def invite(self, plan: GraphOrder) -> None:
        """The next walk sets out from this plan."""
        with self._lock:
            self._newcomer = plan

    def note(self, plan: GraphOrder) -> None:
        with self._lock:
            self.best = min(self.best, plan, key=lambda each: each.makespan)

    def admit(self, plan: GraphOrder) -> None:
        with self._lock:
            members = self._members
            if len(members) < _SIZE:
                members.append(plan)
                return
            distances = [np.abs(plan.starts - each.starts).mean() for each in members]
            has_twin = min(distances) < _NEAR * (plan.makespan - plan.starts.min())
            rival = np.argmin(distances) if has_twin else np.argmax([each.makespan for each in members])
            self._failures = 0 if plan.makespan < members[rival].makespan else self._failures + 1
            if plan.makespan <= members[rival].makespan:
                members[rival] = plan
            if self._failures > _MOST_FAILURES:
                self._members, self._failures, self.patience = (
                    [],
                    0,
                    min(round(_GROWTH * self.patience), _MOST_PATIENCE + 1),
                )


class TabuWorker:
    """Has scratch room of its own, so each thread needs one."""

    def __init__(self, elite: ElitePool, seed: int) -> None:
        self.elite, self._graph, count = elite, elite.builder.new_graph(), len(elite.builder)
        self._walk = TabuState(
            np.zeros(1, dtype=STATE),
            np.zeros(_BANS, dtype=np.int64),
            np.zeros(count, dtype=PATH),
            np.zeros(2, dtype=CHANGE),
            *(np.zeros(count, dtype=kind) for kind in (Index, Index, np.int64)),
        )
        self._random, self._state = random.Random(seed), self._walk.state[0]
        self._state["random"] = self._random.getrandbits(64)
        self._tenures = _TENURES_WITH_TRIPS if elite.builder.has_trips else _TENURES

    @property
    def generated(self) -> int:
        return int(self._state["generated"])

    def advance(self, work: int) -> None:
        """Estimate about so many changes, or end the walk sooner."""
        state, walk = self._state, self._walk
        if self._is_over:
            start = self.elite.next_start()
            self._graph.order[:], self._graph.nodes["option"][: len(start.order)] = start.order, start.options
            state["best"], state["patience"], state["tenure"] = (
                NEVER,
                self.elite.patience,
                self._random.choice(self._tenures),
            )
        walk_on(self._graph, walk, work)
        if self._is_over or state["best"] < self.elite.best.makespan:
            best = walk.best_order, walk.best_options, walk.best_starts
            plan = GraphOrder(int(state["best"]), *(each.copy() for each in best))
            self.elite.note(plan)
            if self._is_over:
                self.elite.admit(plan)

    @property
    def _is_over(self) -> bool:
        return self._state["idle_steps"] >= self._state["patience"]
