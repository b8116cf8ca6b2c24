"""Moves new jobs forward in a plan, one operation at a time, as far as that adds nothing to its value."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..compiled.tables import Table
from ..core.evaluator import Evaluator
from ..core.marking import FIELDS, STAGE
from ..core.solution import ANY, OPERATE, STORE, Solution, in_time_order, joined, take

# The first so many places are all tried.
_DENSE = 12


class Insertion(NamedTuple):
    """What was moved is through at `end`. `timed` is the plan if vehicles never met."""

    end: int
    place: int
    move: Table
    timed: Solution
    plan: Solution


class Inserter:
    """It gives up once its time `is_spent`. The steps between the places that it tries grow by the factor `growth`."""

    def __init__(self, evaluator: Evaluator, growth: float, is_spent: Callable[[], bool]) -> None:
        self._growth = growth
        self._evaluator, self._is_spent = evaluator, is_spent
        self._model, self._marking = evaluator.model, evaluator.marking
        self._can_block = self._marking.rooms["is_limited"].sum() > len(self._model.hosts)

    def advance(self, entries: Table, job: int) -> Insertion | None:
        """The last of the job's moves that has found a place."""
        is_own, best = entries["job"] == job, None
        left, first, last = take(entries, is_own), 0, int(is_own.argmax())
        placed, behind = entries[:last], take(entries[last:], ~is_own[last:])
        ready, stage = 0, int(self._marking.start[FIELDS * job + STAGE])
        while len(left) and not self._is_spent():
            size = _first_move(left)
            options = (
                self._earliest(placed, first, move, left[size:], behind, ready)
                for move in self._branches(left[:size], stage)
            )
            found = min(filter(None, options), key=lambda each: each.end, default=None)
            if found is None and (self._can_block or self._model.has_transport):  # it cannot wait half way
                size, found = len(left), self._earliest(placed, first, left, left[:0], behind, ready)
            if found is None:
                break
            ready, at, move, _, _ = best = found
            placed, first, left = joined(placed[:at], move, placed[at:]), at + len(move), left[size:]
            stage = self._stage_after(stage, move)
        return best

    def _edges(self, stage: int) -> Table:
        own = self._model.stages[stage]
        return self._model.edges[own["first_edge"] : own["end_edge"]]

    def _stage_after(self, stage: int, move: Table) -> int:
        for operation in move["target"][(move["kind"] == OPERATE) & (move["token"] == move["job"])]:
            stage = next((int(edge["target"]) for edge in self._edges(stage) if edge["operation"] == operation), stage)
        return stage

    def _branches(self, move: Table, stage: int) -> Iterator[Table]:
        """The move, and the same on the other hosts that lead on alike."""
        yield move
        model, after = self._model, self._stage_after(stage, move)
        if model.has_transport or move["kind"][0] != OPERATE or move["token"][0] != move["job"][0]:
            return
        for edge in self._edges(stage):
            operation = model.operations[edge["operation"]]
            is_plain = (
                model.hosts[operation["host"]]["batch"] == 1 and operation["end_piece"] == operation["first_piece"]
            )
            if edge["target"] == after and edge["operation"] != move["target"][0] and is_plain:
                other = joined(move)
                other["target"][0], other["vehicle"][0] = edge["operation"], ANY
                yield other

    def _earliest(
        self, placed: Table, first: int, move: Table, rest: Table, behind: Table, ready: int
    ) -> Insertion | None:
        places, passed = self._places(placed, first, move, ready), -1

        def attempt(at: int) -> Insertion | None:
            own = joined(move)
            own["time"] = 0
            timed = self._evaluator.time(joined(placed[:at], own, placed[at:], rest, behind), self._marking.cost)
            if timed is None:
                return None
            plan = self._evaluator.replay(in_time_order(timed.entries)) if self._model.has_paths else timed
            if plan is None or plan.value > self._marking.cost:
                return None
            fired = take(timed.entries, timed.entries["job"] == move["job"][0])
            own = fired[: len(fired) - len(rest)][-len(own) :]
            return Insertion(int((own["time"] + own["duration"].astype(np.int64)).max()), at, move, timed, plan)

        for index in _thinned(len(places), self._growth):
            if self._is_spent():
                break
            if found := attempt(places[index]):
                skipped = (attempt(at) for at in places[passed + 1 : index] if not self._is_spent())
                return next(filter(None, skipped), found)
            passed = index
        return None

    def _places(self, placed: Table, first: int, move: Table, ready: int) -> Sequence[int]:
        """From the `first` on. Where only its host matters, one place stands for all between two operations there."""
        model, work = self._model, move["target"][move["kind"] == OPERATE]
        is_ahead = placed["time"][first:] + placed["duration"][first:] > ready
        operation = model.operations[work[0]] if len(work) else None
        if operation is None or model.has_transport or self._can_block or self._evaluator.net.model.has_crews:
            return [*(first + np.flatnonzero(is_ahead)).tolist(), len(placed)]
        is_rival = (placed["kind"][first:] == OPERATE) & (placed["device"][first:] == operation["host"])
        rivals, past = (first + np.flatnonzero(is_rival & each) for each in (is_ahead, ~is_ahead))
        soonest = int(past.max(initial=first - 1)) + 1
        is_alone = operation["end_tool"] == operation["first_tool"]
        return sorted({soonest, *(rivals + 1).tolist(), *(() if is_alone else (*rivals.tolist(), len(placed)))})


def _first_move(entries: Table) -> int:
    """How many entries go together: up to an operation, and its leaving the host."""
    work = np.flatnonzero(entries["kind"] == OPERATE)
    size = int(work[0]) + 1 if len(work) else len(entries)
    return size + (size < len(entries) and entries["kind"][size] == STORE)


def _thinned(count: int, growth: float) -> Iterator[int]:
    index = 0
    while index < count - 1:
        yield index
        index = index + 1 if index < _DENSE else max(index + 1, int(index * growth))
    yield count - 1
