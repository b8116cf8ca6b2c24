"""What a search may use, and when it has to stop."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from ...models.errors import InputError
from ...models.memory import DEFAULT_MEMORY, LEAST_MEMORY, PROGRAM_MEMORY, capped, require, spare
from ...models.schema.plant import Plant
from ...models.schema.sizes import COUNTED_THREADS

_MOST_THREADS = 256
# In bytes: what a search's plans take for each firing, and what a search gets however large those are.
_PER_FIRING, _LEAST_ROOM = 12_000, 2_000_000


def check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"the number of threads must be from 1 to {_MOST_THREADS}, not {threads}")


@dataclass(frozen=True)
class Budget:
    """Wall-clock seconds or, if `states` is given, that many successors, which gives the same plan on any machine.

    `memory` is the cap for the whole process, in megabytes. Of that, so many bytes are `taken` by the program, the
    plant and its plans. These are reckoned from counts, not measured, so that a budget in states gives one result.
    """

    seconds: float = 1.0
    states: int | None = None
    memory: float = DEFAULT_MEMORY
    taken: float = PROGRAM_MEMORY * 1e6

    def __post_init__(self) -> None:
        if not 0 <= self.seconds < math.inf:
            raise InputError(f"the search time must be a number of seconds, 0 or more, not {self.seconds}")
        if self.states is not None and self.states < 0:
            raise InputError(f"the number of states must be 0 or more, not {self.states}")
        if not LEAST_MEMORY <= self.memory < math.inf:
            raise InputError(f"the memory must be {LEAST_MEMORY} MB or more, not {self.memory:g} MB")

    def share(self, part: float) -> "Budget":
        states = None if self.states is None else round(self.states * part)
        return replace(self, seconds=self.seconds * part, states=states)

    def at_least(self, other: "Budget") -> "Budget":
        states = None if self.states is None else max(self.states, other.states or 0)
        return replace(self, seconds=max(self.seconds, other.seconds), states=states)

    def is_spent(self, seconds: float, states: int) -> bool:
        return seconds >= self.seconds if self.states is None else states >= self.states

    @property
    def room(self) -> float:
        """In bytes."""
        return self.memory * 1e6 - self.taken

    def memory_for_search(self, firings: int) -> int:
        """In bytes. While `capping`, it leaves out the net."""
        return max(_LEAST_ROOM, int(min(self.room, spare())) - _PER_FIRING * firings)

    def capping(self, subject: str) -> AbstractContextManager[None]:
        """Meanwhile, building a net that does not fit in the `room` raises `TooLargeError`."""
        return capped(self.memory, subject, self.taken)

    def check_fits(self, plant: Plant, more_jobs: Mapping[str, int] | None = None) -> None:
        """Refuses a plant that cannot be planned under the cap, with its orders and so many more jobs of each part."""
        jobs = Counter(more_jobs)
        for order in plant.orders:
            jobs[order.part] += order.job_count
        needs = plant.size.needs(jobs)
        with self.capping(f"the plant '{plant.name}'"):
            require(sum(needs.values()) + _LEAST_ROOM, max(needs, key=needs.__getitem__))

    def beside(self, plant: Plant, parts: Iterable[str], threads: int) -> tuple["Budget", int]:
        """What is left beside the plans for a job of each of the `parts`, and how many of the threads have room."""
        jobs = Counter(parts)
        needed, per_thread = sum(plant.size.needs(jobs).values()), plant.size.thread_bytes(jobs)
        more = min(threads - COUNTED_THREADS, int(self.room - needed) // per_thread)
        taken = self.taken + needed + max(0, more) * per_thread
        return replace(self, taken=taken), min(threads, COUNTED_THREADS + max(0, more))


# While there is no plan at all, the search may go on this long, whatever its budget.
PATIENCE = Budget(seconds=10, states=30_000_000)
