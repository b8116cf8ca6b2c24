"""A timed Petri net whose tokens carry time stamps, in ticks.

The firing rule: a transition fires no sooner than the firing before it, its own `earliest`, the stamp of each token
that it takes, and the end of the lead time of the token on its lead arc. Each token that it gives is stamped with the
firing time plus that arc's delay. Delays and lead times pause in their calendar's windows.

A plant's goal is a marking with no token in any place that transitions start from: every job has left the net. Other
nets state their goal, and a transition's `source` is just one of the places that it takes from.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..calendars import Calendar

NOWHERE = -1


class Place(NamedTuple):
    """A token here stands for one unit of `resource`, which can take up new work from its stamp plus `offset`.

    A job's token costs `weight` for each tick that the job ends after `due`, if the net's objective is a sum.

    A job can split into pieces. Their places are `piece_of` the place in which the job waits for them.
    A job or piece in a place that `holds` has a token that others may be waiting for.
    A place has up to `most` tokens at once. One that is not `contested` only keeps the books: no job ever waits
    for another because of it.
    """

    name: tuple[object, ...]
    resource: int = NOWHERE
    offset: int = 0
    due: int = 0
    weight: int = 0
    piece_of: int = NOWHERE
    holds: bool = False
    most: int = 1
    contested: bool = True


class Lead(NamedTuple):
    """An arc that takes a token from any one of a run of places: an empty trip or a setup, from wherever.

    `times[i]` must pass after the stamp of a token in the place `first + i`. If it is `on_call`, that time begins
    only once the transition's other tokens are ready.
    """

    first: int
    times: tuple[int, ...]
    calendar: int = NOWHERE
    on_call: bool = False


class Load(NamedTuple):
    """Time that a firing certainly takes from a resource, of which `early` lies before the firing."""

    resource: int
    amount: int
    early: int = 0


class Transition(NamedTuple):
    """Moves a job's token from `source` to `target` (or out of the net) in `duration`.

    `inputs` are the other places that it takes from, and `outputs` the other (place, delay) that it gives to. An arc
    of weight n is listed n times. A piece is moved like a job, and an output to its place sets it going.

    `unless` is a hint to a search: while that place has a token, another transition does as well as this one.
    """

    source: int
    target: int
    duration: int
    inputs: tuple[int, ...] = ()
    outputs: tuple[tuple[int, int], ...] = ()
    lead: int = NOWHERE
    calendar: int = NOWHERE
    earliest: int = 0
    loads: tuple[Load, ...] = ()
    unless: int = NOWHERE

    @property
    def taken(self) -> tuple[int, ...]:
        """The place of each token that it takes, but for that of its lead arc."""
        return self.source, *self.inputs

    @property
    def given(self) -> list[int]:
        return [place for place, _ in self.outputs] + [self.target] * (self.target != NOWHERE)


class Firing(NamedTuple):
    """On its lead arc, the transition took the `rank`-th earliest token of `place`. Elsewhere, the earliest."""

    transition: int
    place: int
    rank: int
    time: int


class Quota(NamedTuple):
    """At the goal, these places have from `least` to `most` tokens between them."""

    places: tuple[int, ...]
    least: int
    most: int | None


@dataclass
class Net:
    """Transitions with the same source are listed together.

    The cost of a firing sequence is the latest end of a job, and at least `cost`. If `sums`, it is `cost` plus each
    job's weighted lateness. `pools` are sets of resources that stand in for one another, as a hint for bounds.
    No marking has more than `spare_tokens` over those of the first.
    """

    places: list[Place] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)
    leads: list[Lead] = field(default_factory=list)
    calendars: list[Calendar] = field(default_factory=list)
    marking: list[tuple[int, int]] = field(default_factory=list)
    pools: list[tuple[int, ...]] = field(default_factory=list)
    sums: bool = False
    cost: int = 0
    spare_tokens: int = 0
    goal: list[Quota] | None = None

    def add_place(self, place: Place, stamps: Iterable[int] = ()) -> int:
        self.places.append(place)
        self.marking += [(len(self.places) - 1, stamp) for stamp in stamps]
        return len(self.places) - 1

    def job_places(self) -> set[int]:
        """Those that must be empty at the goal."""
        if self.goal is not None:
            return {place for quota in self.goal if quota.most == 0 for place in quota.places}
        pieces = (index for index, place in enumerate(self.places) if place.piece_of != NOWHERE)
        return {*pieces, *(transition.source for transition in self.transitions)}

    def finish(self, transition: Transition, time: int) -> int:
        """When the job is through a transition that fires at `time`."""
        if transition.calendar == NOWHERE:
            return time + transition.duration
        return self.calendars[transition.calendar].finish(time, transition.duration)

    def cost_grain(self) -> int:
        """Every firing sequence costs a multiple of this."""
        times = {stamp for _, stamp in self.marking} | {place.due for place in self.places}
        times.update(time for lead in self.leads for time in lead.times)
        times.update(time for calendar in self.calendars for pause in calendar.pauses for time in pause)
        for transition in self.transitions:
            times.update((transition.duration, transition.earliest), (delay for _, delay in transition.outputs))
        weight = math.gcd(*(place.weight for place in self.places)) if self.sums else 1
        return math.gcd(math.gcd(*times) * weight, self.cost) or 1
