"""What a search may use, and when it has to stop."""

import math
from dataclasses import dataclass, replace

from ...models.errors import InputError

DEFAULT_MEMORY = 1000
_MOST_THREADS = 256
# In megabytes: what Python, the libraries and the compiled code take, and the least cap that leaves room for a search.
_PROGRAM, _LEAST_MEMORY = 330, 400
# In bytes: what the net and the plans take for each firing, and what a search gets however large those are.
_PER_FIRING, _LEAST_ROOM = 12_000, 2_000_000


def check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"the number of threads must be from 1 to {_MOST_THREADS}, not {threads}")


@dataclass(frozen=True)
class Budget:
    """Wall-clock seconds or, if `states` is given, that many successors, which gives the same plan on any machine.

    `memory` is the cap for the whole process, in megabytes.
    """

    seconds: float = 1.0
    states: int | None = None
    memory: float = DEFAULT_MEMORY

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < math.inf:
            raise InputError(f"the search time must be a number of seconds, 0 or more, not {self.seconds}")
        if self.states is not None and self.states < 0:
            raise InputError(f"the number of states must be 0 or more, not {self.states}")
        if not _LEAST_MEMORY <= self.memory < math.inf:
            raise InputError(f"the memory must be {_LEAST_MEMORY} MB or more, not {self.memory:g} MB")

    def share(self, part: float) -> "Budget":
        states = None if self.states is None else round(self.states * part)
        return replace(self, seconds=self.seconds * part, states=states)

    def at_least(self, other: "Budget") -> "Budget":
        states = None if self.states is None else max(self.states, other.states or 0)
        return replace(self, seconds=max(self.seconds, other.seconds), states=states)

    def is_spent(self, seconds: float, states: int) -> bool:
        return seconds >= self.seconds if self.states is None else states >= self.states

    def memory_for_search(self, firings: int) -> int:
        """In bytes. It does not depend on what the process has taken, so that a budget in states gives one result."""
        return max(_LEAST_ROOM, int((self.memory - _PROGRAM) * 1e6) - _PER_FIRING * firings)


# While there is no plan at all, the search may go on this long, whatever its budget.
PATIENCE = Budget(seconds=10, states=30_000_000)
