"""Whether a job's operations are one way through its part, and in which order they came."""

from collections.abc import Iterator
from itertools import chain, count, groupby, islice, pairwise, permutations, product
from typing import NamedTuple

from ..schema.plant import Job
from ..schema.steps import Operation, Step, branches
from .facts import Facts
from .violations import Breach, listing, shown
from .work import Work, label

MOST_READINGS = 720

Reading = tuple[Work, ...]


class _Progress(NamedTuple):
    """What was done of one step or group of steps. No readings: not begun. `lacks` is empty if it is complete."""

    readings: list[Reading]
    lacks: str


def readings_of(facts: Facts, job: Job, done: dict[int, Work]) -> list[Reading]:
    """The orders in which the work may have been done, with the one closest to the order of the rows first.

    There is more than one only if branches of an `any_order` take no time and share an instant.
    """
    progress = _Walk(job, done).through("sequence", facts.plant.parts[job.part])
    if progress.lacks and job.id not in facts.unfinished:
        raise Breach("route", f"{job.id} does not do {progress.lacks}")
    readings = progress.readings or [()]
    for earlier, later in pairwise(readings[0]):
        if later.start < earlier.leave:
            raise Breach(
                "route",
                f"{label(facts, job, later.step)} starts at {shown(later.start)}, but must wait for "
                f"step {earlier.step} to leave {earlier.host} at {shown(earlier.leave)}",
            )
    return readings


class _Walk:
    """One pass over a part's steps, numbering them as they come."""

    def __init__(self, job: Job, done: dict[int, Work]) -> None:
        self._job = job
        self._done = done
        self._numbers = count(1)

    def through(self, kind: str, steps: list[Step]) -> _Progress:
        members = []
        for step in steps:
            members.append(self._operation() if isinstance(step, Operation) else self.through(*branches(step)))
        begun = [member for member in members if member.readings]
        if kind == "one_of":
            if len(begun) > 1:
                steps_taken = listing(str(member.readings[0][0].step) for member in begun)
                raise Breach("route", f"{self._job.id} does steps {steps_taken}, from different branches of a one_of")
            return begun[0] if begun else _Progress([], " or ".join(member.lacks for member in members))

        in_turn = members if kind == "sequence" else sorted(begun, key=_turn)
        for earlier, later in pairwise(in_turn):
            if earlier.lacks and later.readings:
                step = later.readings[0][0].step
                raise Breach("route", f"{self._job.id} does step {step} without {earlier.lacks} before it")
        lacks = next((member.lacks for member in members if member.lacks), "")
        if not begun:
            return _Progress([], lacks)
        if kind == "sequence":
            return _Progress(_capped(_joined([member.readings for member in begun])), lacks)
        ties = [list(tie) for _, tie in groupby(in_turn, key=lambda member: _turn(member)[:-1])]
        return _Progress(_capped(_joined([_capped(_shuffled(tie)) for tie in ties])), lacks)

    def _operation(self) -> _Progress:
        step = next(self._numbers)
        return _Progress([(self._done[step],)], "") if step in self._done else _Progress([], f"step {step}")


def _turn(branch: _Progress) -> tuple[int, int, bool, int]:
    """Sorts the branches of an `any_order`. The row comes last, as it only breaks ties."""
    reading = branch.readings[0]
    return reading[0].start, reading[-1].leave, bool(branch.lacks), reading[0].row


def _shuffled(tie: list[_Progress]) -> Iterator[Reading]:
    for order in permutations(tie):
        yield from _joined([branch.readings for branch in order])


def _joined(stretches: list[list[Reading]]) -> Iterator[Reading]:
    return (tuple(chain.from_iterable(choice)) for choice in product(*stretches))


def _capped(readings: Iterator[Reading]) -> list[Reading]:
    return list(islice(readings, MOST_READINGS))
