"""Tries greedy rules, and breeds each new one from the best so far."""

import math
import random
import sys
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.plans.action import Action
from ..compiled.tables import Index, Table
from .board import NamedNet
from .dispatching import QUEUE, RUN, Dispatch, Weights, dispatch
from .timing import ENTRY, FIELDS, PLACE, READY

# So many rules are drawn afresh, before any is bred.
_FRESH = 12
# Each job under way costs time in every step, and so does each that may set out.
_MOST_UNDER_WAY, _CHOICE = 200, 64


class Rule(NamedTuple):
    """Only a `crowd` of jobs may be under way. Each job's bias is `due` times its due date, plus `noise`."""

    weights: Weights
    crowd: float
    due: float
    noise: float


class RuleBook:
    """Threads share it. Its rules lean to the branches of the `current` plan; fresh ones by up to a mean firing."""

    def __init__(self, named: NamedNet, seed: int, current: Sequence[Action] = ()) -> None:
        self.strays, self._most_loyalty = named.strays(current), named.packed.mean_duration * bool(current)
        self._random, self._lock = random.Random(seed), threading.Lock()
        self._crowd = float(min(len(named.board.jobs), _MOST_UNDER_WAY))
        self._sums = named.board.sums
        self._best: tuple[float, Rule] | None = None
        self._drawn = self.tries = 0

    def draw(self) -> Rule:
        with self._lock:
            self._drawn += 1
            if self._drawn == 1:  # the shortest first for a sum, and the longest tail first for the makespan
                weights = Weights(1, 1.2, 0.3, 0.05, 0.3) if self._sums else Weights(1, 1, 0, -0.03, 0.3)
                return Rule(weights, self._crowd, 0.3, 0)
            dice = self._random
            weights = Weights(*(dice.uniform(*span) for span in ((0, 2), (0, 2), (-0.1, 0.6), (-0.15, 0.2), (0, 0.7))))
            if self._most_loyalty:
                weights = weights._replace(straying=dice.uniform(0, self._most_loyalty))
            fresh = Rule(weights, self._crowd * 0.25 ** dice.random(), dice.random() ** 2, dice.random() ** 3)
            if self._best is None or self._drawn <= _FRESH:
                return fresh
            best = self._best[1]

            def mixed(old: float, new: float) -> float:
                return old if new == old else old + (new - old) * dice.uniform(-0.3, 0.7) * (dice.random() < 0.5)

            rest = (max(0, mixed(old, new)) for old, new in zip(best[1:], fresh[1:], strict=True))
            return Rule(Weights(*map(mixed, best.weights, weights)), *rest)

    def learn(self, rule: Rule, cost: float) -> None:
        """An infinite cost is a deadlock."""
        with self._lock:
            self.tries += 1
            if cost == math.inf and self._best is None:
                self._crowd = max(1, min(self._crowd, 0.75 * rule.crowd))
            elif cost < math.inf and (self._best is None or cost <= self._best[0]):
                self._best = cost, rule


class Dispatcher:
    """Has scratch room of its own, so each thread needs one."""

    def __init__(self, named: NamedNet, book: RuleBook, seed: int) -> None:
        self._named, self._book, board = named, book, named.board
        jobs = len(board.jobs)
        self._space = Dispatch(
            np.zeros(1, dtype=RUN),
            board.start.copy(),
            np.zeros(jobs, dtype=np.int64),
            np.zeros(jobs),
            named.bonds,
            np.zeros(len(named.bonds), dtype=QUEUE),
            np.zeros(named.packed.depth + 1, dtype=ENTRY),
            np.zeros((0, 0)),
            np.zeros(0, dtype=Index),
            book.strays,
        )
        self._places = places = board.start[PLACE : FIELDS * jobs : FIELDS]
        self._spots, self._ready = board.spots[places], board.start[READY : FIELDS * jobs : FIELDS]
        self._holds_room = board.net.places["holds"][places]
        # A job that costs nothing however late it is comes last.
        dues, costs = self._spots["due"], self._spots["weight"] > 0
        self._dues = np.where(costs, dues, dues.max() + self._spots["tail"].max() * costs.any())
        self._rule: Rule | None = None
        self._random = np.random.default_rng(seed)
        self.generated = 0

    @property
    def is_busy(self) -> bool:
        return self._rule is not None

    def advance(self, work: int) -> Table | None:
        """Returns a rule's sequence once that is complete."""
        space, run = self._space, self._space.run[0]
        self._rule = rule = self._rule or self._begin(self._book.draw())
        self.generated += dispatch(self._named.board, space, work)
        if run["open"] and run["cost"] < math.inf:
            return None
        self._book.learn(rule, run["cost"])
        self._rule = None
        return None if run["open"] else space.entries[: run["length"]]

    def go_by(self, priorities: Table, stages: Table) -> None:
        """See `Dispatch`."""
        self._space = self._space._replace(priorities=priorities, stages=stages)

    def play(self, weights: Weights, crowd: int) -> Table | None:
        """The whole sequence by the priorities, unless it deadlocks."""
        space, run = self._space, self._space.run[0]
        self._begin(Rule(weights, crowd, 0, 0))
        priorities = space.priorities[np.arange(len(self._places)), space.stages[self._places]]
        space.turns[:] = np.lexsort((priorities, self._ready, ~self._holds_room))
        dispatch(self._named.board, space, sys.maxsize)
        return None if run["open"] else space.entries[: run["length"]]

    def _begin(self, rule: Rule) -> Rule:
        space, jobs = self._space, len(self._dues)
        noise = rule.noise * self._named.packed.mean_duration * self._random.standard_normal(jobs)
        space.biases[:] = rule.due * self._dues + noise
        space.turns[:] = np.lexsort(
            (self._ready + space.biases + rule.weights.tail * self._spots["tail"], ~self._holds_room)
        )
        crowd, cost = max(1, rule.crowd), self._named.plant_net.net.cost
        space.run[0] = (*rule.weights, crowd, _CHOICE, 0, self._holds_room.sum(), jobs, cost)
        return rule
