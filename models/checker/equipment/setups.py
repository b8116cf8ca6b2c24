"""Between two operations on a host, their setup passes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ...times import ticks
from ..facts import Facts
from ..jobs.journeys import Journey, stays
from ..violations import Conflict, Violation, listing, shown


class _Turn(NamedTuple):
    """One operation on a host. If it `stays`, it may follow the job's last one without the part being taken off.

    In a cell, each piece counts as a `job` of its own.
    """

    start: int
    leave: int
    job: str
    family: str
    stays: bool


_Queue = tuple[_Turn, ...]  # one job's turns at one instant, in their order


def check_setups(facts: Facts, journeys: Iterable[Journey], hosts: Collection[str]) -> Iterator[Conflict]:
    turns: dict[str, list[_Turn]] = defaultdict(list)
    for journey in journeys:
        for index, work in enumerate(journey.work):
            if work.host in hosts:
                stayed = index > 0 and stays(journey.work[index - 1], work)
                turns[work.host].append(_Turn(work.start, work.leave, journey.track.owner, work.family, stayed))
    for name, own in turns.items():
        yield from _Host(facts, name).check(own)


class _Host:
    def __init__(self, facts: Facts, name: str) -> None:
        self._facts, self._name = facts, name
        self._table = facts.plant.resources[name].setup
        self._downtime = facts.downtime(name)

    def check(self, turns: list[_Turn]) -> Iterator[Conflict]:
        """Operations that take no time can share an instant in any order, so several may have been the last."""
        ties = [list(tie) for _, tie in groupby(sorted(turns, key=_times), key=_times)]
        lasts: list[_Turn | None] = [None]
        for index, tie in enumerate(ties):
            before = ties[index - 1] if index else []
            after = ties[index + 1] if index + 1 < len(ties) else []
            start, leave = _times(tie[0])
            if (before and start < before[0].leave) or (len(tie) > 1 and start < leave):
                lasts = [None]  # an overlap, which the check of capacities reports
                continue
            queues = _queues(tie, {turn.job for turn in before + after})
            closing = [turn for turn in {queue[-1] for queue in queues} if self._can_end(lasts, queues, turn)]
            if not closing:
                jobs = frozenset(turn.job for turn in before + tie)
                yield Conflict(Violation("setup", self._complaint(before, tie)), jobs)
            lasts = [*closing] or [None]

    def _can_end(self, lasts: list[_Turn | None], queues: list[_Queue], closing: _Turn) -> bool:
        """Whether the turns of the queues can follow one of `lasts` in some order that ends with `closing`."""
        states = [(last, tuple(sorted(queues))) for last in lasts]
        seen = set(states)
        while states:
            last, left = states.pop()
            if not left:
                return True
            for queue in dict.fromkeys(left):
                if not self._may_follow(last, queue[0]):
                    continue
                others = list(left)
                others.remove(queue)
                # The part may stay on for its next turns, or make way for another job before any of them.
                for count in range(1, len(queue) + 1):
                    if count > 1 and not queue[count - 1].stays:
                        break
                    rest = tuple(sorted(filter(None, [*others, queue[count:]])))
                    state = queue[count - 1], rest
                    can_close = any(other[-1] == closing for other in rest) if rest else state[0] == closing
                    if can_close and state not in seen:
                        seen.add(state)
                        states.append(state)
        return False

    def _may_follow(self, last: _Turn | None, turn: _Turn) -> bool:
        if last is None or (turn.stays and turn.job and turn.job == last.job):
            return True
        needed = self._facts.preparation(self._name, last.leave, turn.start, self._setup(last.family, turn.family))
        return self._downtime.working_time(last.leave, turn.start) >= needed

    def _setup(self, before: str, after: str) -> int:
        own, general = self._table.get(before, {}), self._table.get("*", {})
        if before == after:
            return ticks(own.get(after, 0))
        return ticks(own.get(after, own.get("*", general.get(after, general.get("*", 0)))))

    def _complaint(self, before: list[_Turn], tie: list[_Turn]) -> str:
        if len(before) != 1 or len(tie) != 1:
            jobs = listing(turn.job for turn in before + tie)
            return f"no order of {jobs} on {self._name} leaves time for their setups by {shown(tie[0].start)}"
        last, turn = before[0], tie[0]
        gap = self._downtime.working_time(last.leave, turn.start)
        return (
            f"{self._name} needs a setup of {shown(self._setup(last.family, turn.family))} from '{last.family}' to "
            f"'{turn.family}', but has {shown(gap)} of working time between {last.job} leaving at "
            f"{shown(last.leave)} and {turn.job} starting at {shown(turn.start)}"
        )


def _times(turn: _Turn) -> tuple[int, int]:
    return turn.start, turn.leave


def _queues(tie: list[_Turn], neighbours: set[str]) -> list[_Queue]:
    """A job keeps its name only if it may stay on from or into a neighbouring turn. Like jobs then count as one."""
    by_job: dict[str, list[_Turn]] = defaultdict(list)
    for turn in tie:
        by_job[turn.job].append(turn if turn.job in neighbours else turn._replace(job=""))
    return [tuple(turns) for turns in by_job.values()]
