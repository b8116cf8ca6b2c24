"""Rounds of annealing, each from the best sequence known."""

import math
import random
from typing import NamedTuple

import numpy as np

from ..beam.pricing import FREE, Price
from ..compiled.tables import Table
from .annealing import WALK, Walk, anneal
from .board import NamedNet
from .decoding import MARK, MOST_WAITING, TRIAL, Tape
from .drafts import EDIT, Draft
from .rerouting import LONGEST_DETOUR
from .timing import ENTRY, FIELDS, PLACE

# A round cools from a heat between these two, as shares of the usual duration. A short one begins less hot.
_HEATS, _COLD = (0.05, 0.35), 0.005
# What counts as short, in work for each pair of entries. With a price, putting back what the heat moved takes longer.
_SHORT_ROUND, _SHORT_PRICED_BUDGET = 20, 2000
# The first round is so much work for each pair of entries, if the budget allows. Each later one is longer.
_FIRST_ROUND, _GROWTH = 100, 1.3
# At these shares of a round, it goes over to the best sequence known, if that is better than any of its own.
_MEETINGS = (0.5, 0.7, 0.85, 0.95)
# In a score, the mean end of the jobs counts this much beside the makespan, or each end beside a sum.
_SPREAD, _SPREAD_IN_A_SUM = 0.3, 0.1
_SLACK = 0.05
# Of a hundred changes, so many hurry a job that adds to a sum, and so many put back what a price is paid for.
_HURRYING, _CALMING = 25, 35


class Ordering(NamedTuple):
    cost: float
    score: float
    entries: Table


class Reorderer:
    """Has scratch room of its own, so each thread needs one."""

    def __init__(self, named: NamedNet, seed: int, price: Price = FREE) -> None:
        self._board = board = named.board
        self._random, self._rounds = random.Random(seed), seed
        size, jobs = named.packed.depth + 1, len(board.jobs)
        stride = max(20, len(board.start) // 12)
        blocks = size // stride + 2
        self._tape = Tape(
            np.zeros(1, dtype=TRIAL),
            board.start.copy(),
            np.zeros((blocks, 2, len(board.start)), dtype=np.int64),
            np.zeros(blocks + 1, dtype=MARK),
            np.zeros(MOST_WAITING + 1, dtype=ENTRY),
            np.zeros(size, dtype=ENTRY),
            stride,
        )
        self._tape.saved[0], self._tape.marks["cost"] = board.start, named.plant_net.net.cost
        self._draft = Draft(np.zeros(1, EDIT), *(np.zeros(2 * size + LONGEST_DETOUR, ENTRY) for _ in range(4)))
        self._draft.edit["random"] = self._random.getrandbits(64)
        rows = np.zeros(size, dtype=ENTRY), np.zeros(size, dtype=ENTRY)
        self._walk = Walk(np.zeros(1, dtype=WALK), *rows, price.tariff(named.plant_net, named.fields))
        self._state = self._walk.state[0]
        weights = board.spots["weight"][board.start[PLACE : FIELDS * jobs : FIELDS]]
        weight = max(1, weights.mean()) if board.sums else 1
        # What a delay of one tick does to the score, roughly.
        self._leverage = weight * math.sqrt(jobs) if board.sums else 1
        self._state["spread"] = _SPREAD_IN_A_SUM * weight if board.sums else _SPREAD / jobs
        self._short_budget = _SHORT_PRICED_BUDGET if price.operations else _SHORT_ROUND
        self._state["leeway"] = 1 / self._leverage
        self._state["hurrying"], self._state["calming"] = _HURRYING * board.sums, _CALMING * bool(price.operations)
        self._is_walking, self._meetings = False, []
        self._length = self._began = self._work_before = self._heat = self._duration = 0.0

    @property
    def generated(self) -> int:
        return int(self._state["work"])

    def time(self, entries: Table) -> Ordering | None:
        """None if they do not work in this order. This ends the round."""
        self._is_walking = False
        self._set_out(entries)
        return self._best() if self._state["score"] < math.inf else None

    def advance(self, work: int, best: Ordering, progress: float, budget: float) -> Ordering | None:
        """Returns a sequence that is better than the `best` of all, if it has one.

        A round is over by the time that `progress` is 1. From 0 to that is worth about so much work as `budget`.
        """
        state = self._state
        if not self._is_walking:
            self._begin_round(best, progress, budget)
        by_budget = (progress - self._began) / (1 - self._began) if self._began < 1 else 0
        share = min(1, max((self.generated - self._work_before) / self._length, by_budget))
        if self._meetings and share >= self._meetings[0]:
            del self._meetings[0]
            if best[:2] < (state["best_cost"], state["best_score"]) or share > 0.8:
                self._set_out(best.entries)
        state["temperature"] = self._leverage * self._duration * self._heat * (_COLD / self._heat) ** share
        anneal(self._board, self._tape, self._draft, self._walk, min(work, math.ceil(self._length / 16)))
        self._is_walking = share < 1
        return self._best() if (state["best_cost"], state["best_score"]) < best[:2] else None

    def _begin_round(self, best: Ordering, progress: float, budget: float) -> None:
        durations = self._board.rules["duration"][best.entries["transition"]].astype(float)
        # That of the firing which a moment taken at random is part of.
        self._duration = (durations @ durations + 1) / (durations.sum() + 1)
        self._state["slack"] = _SLACK * self._duration
        pairs = len(best.entries) ** 2
        self._length = max(_FIRST_ROUND * pairs, _GROWTH * self._length)
        # Rounds are hot and mild in turn, and threads differ in which comes first.
        self._rounds += 1
        heat = _HEATS[0] * (_HEATS[1] / _HEATS[0]) ** ((self._rounds % 2 + self._random.random()) / 2)
        effort = min(self._length / _SHORT_ROUND, budget * max(0, 1 - progress) / self._short_budget) / pairs
        self._heat = max(_COLD, heat * min(1, effort) ** 0.5)
        self._began, self._work_before = progress, self.generated
        self._is_walking, self._meetings = True, list(_MEETINGS)
        self._set_out(best.entries)

    def _set_out(self, entries: Table) -> None:
        state = self._state
        self._walk.current[: len(entries)], state["length"] = entries, len(entries)
        state["score"] = state["best_cost"] = state["best_score"] = math.inf
        anneal(self._board, self._tape, self._draft, self._walk, 0)

    def _best(self) -> Ordering:
        state = self._state
        return Ordering(
            float(state["best_cost"]), float(state["best_score"]), self._walk.best[: state["best_length"]].copy()
        )
