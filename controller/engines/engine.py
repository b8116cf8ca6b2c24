"""What a portfolio asks of each of its searches. Costs are those of the net."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...models.plans.action import Action
from ...models.plans.timeline import Timeline


class Candidate(NamedTuple):
    """A plan that is not written out yet, since that takes a while. Of two with one cost, the lower `score` is better.

    Unless it `is_sure`, it may turn out to cost more.
    """

    cost: float
    score: float
    write: Callable[[], Timeline]
    is_sure: bool = True


class Engine(ABC):
    """Any thread may call it. `best` is the best plan that it has found itself."""

    best: Candidate | None = None
    # No plan that is better than those known costs less. This is quick to read, where `lower_bound` may be higher.
    floor: float = -math.inf
    # Whether it can take up a plan of another kind of search, which has to be written out for that.
    reads_plans = False
    # How much time it gets beside another that does as well.
    claim = 1.0

    @property
    @abstractmethod
    def generated(self) -> int: ...

    @property
    @abstractmethod
    def is_idle(self) -> bool:
        """Whether it has no use for time at present."""

    @abstractmethod
    def advance(self, thread: int, most: float, /) -> None:
        """One slice of work, of no more than about so many successors."""

    @abstractmethod
    def learn(self, cost: float, actions: Sequence[Action] | None) -> None:
        """This is the best plan known. It has `actions` if it has been written out."""

    def lower_bound(self) -> float:
        """Ask once all threads have stopped."""
        return self.floor

    def offer(self, candidate: Candidate | None) -> None:
        if candidate and (self.best is None or candidate[:2] < self.best[:2]):
            self.best = candidate
