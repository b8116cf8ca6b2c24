"""What a search may use, and when it has to stop."""

import math
from dataclasses import dataclass

from ...models.errors import InputError


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise InputError(f"the number of threads must be 1 or more, not {threads}")


@dataclass(frozen=True)
class Budget:
    """Wall-clock seconds or, if `states` is given, that many successors, which gives the same plan on any machine."""

    seconds: float = 1.0
    states: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < math.inf:
            raise InputError(f"the search time must be a number of seconds, 0 or more, not {self.seconds}")
        if self.states is not None and self.states < 0:
            raise InputError(f"the number of states must be 0 or more, not {self.states}")

    def share(self, part: float) -> "Budget":
        return Budget(self.seconds * part, None if self.states is None else round(self.states * part))

    def at_least(self, other: "Budget") -> "Budget":
        states = None if self.states is None else max(self.states, other.states or 0)
        return Budget(max(self.seconds, other.seconds), states)

    def is_spent(self, seconds: float, states: int) -> bool:
        return seconds >= self.seconds if self.states is None else states >= self.states
