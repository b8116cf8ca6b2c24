"""A job's rows may be read in more than one order. A schedule is valid if it is so under any one of them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count

from ..violations import Breach, Conflict
from .journeys import Journey

# Each try checks the whole schedule again, so a small schedule gets more of them.
_MOST_OPERATIONS_RECHECKED = 100_000
_FEWEST_TRIES = 50

_Choice = frozenset[tuple[str, int]]  # the jobs that are read in another way than their first, and in which


class JourneyOptions:
    """The journeys that the rows of a job or piece may stand for. Raises the first attempt's fault if there is none."""

    def __init__(self, attempts: Sequence[Callable[..., Journey]]) -> None:
        self._attempts = attempts
        self._faults: list[Breach] = []
        self._unread = self._read(attempts)
        if (first := next(self._unread, None)) is None:
            raise self._faults[0]
        self.first = first
        self._journeys = [first]

    def vacating(self, times: list[int]) -> "JourneyOptions":
        """For a part that starts on its host, and may leave it for the buffer at any of these times."""
        return JourneyOptions([partial(attempt, vacates=time) for time in times for attempt in self._attempts])

    def journeys(self) -> list[Journey]:
        self._journeys.extend(self._unread)
        return self._journeys

    def _read(self, attempts: Sequence[Callable[[], Journey]]) -> Iterator[Journey]:
        for attempt in attempts:
            try:
                yield attempt()
            except Breach as breach:
                self._faults.append(breach)


def fewest_conflicts(
    options: dict[str, JourneyOptions], judge: Callable[[list[Journey]], list[Conflict]]
) -> list[Conflict]:
    """Read the jobs of a conflict in other ways, until no conflict is left or nothing helps."""
    size = sum(len(each.first.work) for each in options.values())
    best: list[Conflict] | None = None
    arrival = count()
    frontier: list[tuple[int, int, _Choice]] = [(0, next(arrival), frozenset())]
    seen: set[_Choice] = {frozenset()}
    for _ in range(_FEWEST_TRIES + _MOST_OPERATIONS_RECHECKED // (size + 1)):
        chosen = dict(heappop(frontier)[-1])
        conflicts = judge(
            [each.journeys()[chosen[job]] if job in chosen else each.first for job, each in options.items()]
        )
        if not conflicts:
            return []
        if best is None or len(conflicts) < len(best):
            best = conflicts
        # Every conflict has to go, so it is enough to work on one. One that no reading can mend ends the search here.
        changes = (
            [(job, index) for job in sorted(conflict.jobs - chosen.keys()) for index in _others(options.get(job))]
            for conflict in conflicts
        )
        for change in min(changes, key=len):
            if (choice := frozenset([*chosen.items(), change])) not in seen:
                seen.add(choice)
                heappush(frontier, (len(conflicts), next(arrival), choice))
        if not frontier:
            break
    return best or []


def _others(options: JourneyOptions | None) -> range:
    return range(1, len(options.journeys()) if options else 0)
