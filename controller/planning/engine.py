"""What a portfolio asks of each of its searches. Costs are those of the net."""

from collections.abc import Callable, Sequence
from typing import Protocol

from ...models.plans.action import Action
from ...models.plans.timeline import Timeline

# A plan that is not written out yet, since that takes a while.
Candidate = Callable[[], Timeline]


class Engine(Protocol):
    """Any thread calls `advance`, and only the first calls the rest."""

    @property
    def cost(self) -> float:
        """Of the best plan that it has found itself."""
        ...

    @property
    def generated(self) -> int: ...

    @property
    def exhausted(self) -> bool:
        """Whether there is no point in any search going on."""
        ...

    @property
    def is_idle(self) -> bool:
        """Whether it has no use for more time, though others may."""
        ...

    def lower_bound(self) -> float:
        """Of the plans that are better than any that it has learnt of."""
        ...

    def learn(self, cost: float, actions: Sequence[Action]) -> None:
        """This is the best plan known."""

    def take_candidate(self) -> Candidate | None: ...

    def advance(self, thread: int, most: float, /) -> None:
        """One slice of work, of no more than about so many successors."""
