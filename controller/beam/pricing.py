"""The price of change: what a plan pays on top of its cost for the operations of the current plan that it moves."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ...models.nets.plant_net import PlantNet
from ...models.plans.action import Action, JobOrPiece
from ...models.plans.changes import Operation, count_moved, operations
from ...models.plans.timeline import Timeline
from ...models.times import ticks
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Table, record, table

TERMS = record(
    share=np.float64,
    origin=np.float64,
    least=np.float64,
    most=np.float64,
    rent=np.float64,
    least_ends=np.float64,
    ceiling=np.float64,
    dues=np.float64,
    count=np.int64,
)
# Where an operation stands in the current plan. Its host's part of `ends` begins at `first`.
ANCHOR = record(host=np.int32, first=np.int32, rank=np.int32)


class Tariff(NamedTuple):
    """A price, packed for one worker. The last two tables are scratch.

    `steps` is by transition, `first_steps` by the job or piece that fires it, and `anchors` by job and step.
    """

    terms: Table
    steps: Table
    first_steps: Table
    anchors: Table
    ends: Table
    lengths: Table


class Price(NamedTuple):
    """Each of the `operations` that is moved costs a `share` of the cost beyond `origin`, within two limits.

    Each of the `jobs` also pays a `rent` for every tick from `now` to its end.

    No plan is taken that costs more than the current one, which is the `ceiling`. So that none such can hide a better
    one, its rent is at least the current plan's `dues`. `plan` is all of it that may still change.
    """

    operations: Sequence[Action] = ()
    share: float = 0
    origin: float = 0
    least: float = 0
    most: float = 0
    rent: float = 0
    jobs: Collection[str] = ()
    now: int = 0
    ceiling: float = math.inf
    dues: float = 0
    plan: Sequence[Action] = ()

    def capped_at(self, cost: float, current: Timeline) -> "Price":
        return self._replace(ceiling=cost, dues=self.added_to_plan(cost, current) - cost) if self.operations else self

    def added_to(self, cost: float, order: Iterable[Operation], ends: Iterable[int]) -> float:
        if not self.operations:
            return cost
        fees = count_moved(self.operations, order) * _fee(self.share, cost - self.origin, self.least, self.most)
        return cost + fees + _rent(self.rent, sum(end - self.now for end in ends), self.dues * (cost > self.ceiling))

    def added_to_plan(self, cost: float, timeline: Timeline) -> float:
        ends = (ticks(end) for job, end in timeline.completions if job.id in self.jobs)
        return self.added_to(cost, operations(timeline.actions), ends) if self.operations else cost

    def tariff(self, plant_net: PlantNet, threads: Mapping[JobOrPiece, int]) -> Tariff:
        """`threads` has the number by which entries name each job and piece."""
        count, loads = len(self.operations), Counter(action.device for action in self.operations)
        steps = np.array(plant_net.steps if count else [], dtype=np.int32)
        first_steps = np.zeros(max(threads.values(), default=0) + 1, dtype=np.int32)
        for thread, number in threads.items() if count else ():
            first_steps[number] = plant_net.first_step(*thread)
        jobs = {job: number for number, job in enumerate(plant_net.timeline.state.jobs)}
        anchors = np.full((len(jobs), first_steps.max() + steps.max(initial=0) + 1), NOWHERE, dtype=ANCHOR)
        firsts = np.cumsum([0, *loads.values()]).tolist()
        hosts = {host: (number, firsts[number]) for number, host in enumerate(loads)}
        for rank, action in enumerate(self.operations):
            if action.job in jobs and (action.step or 0) < anchors.shape[1]:
                anchors[jobs[action.job], action.step] = *hosts[action.device], rank
        fee, least_ends = (self.share, self.origin, self.least, self.most), self.now * len(jobs)
        terms = table([(*fee, self.rent, least_ends, self.ceiling, self.dues, count)], TERMS)
        scratch = np.zeros(count, dtype=np.int32), np.zeros(len(hosts), dtype=np.int32)
        return Tariff(terms, steps, first_steps, anchors, *scratch)


FREE = Price()


def _fee(share: float, to_come: float, least: float, most: float) -> float:
    """At least 1, so that nothing moves for no gain."""
    return max(1, math.ceil(share * max(least, min(to_come, most))))


def _rent(rate: float, time: float, least: float) -> float:
    """A whole number, so that every engine gets the same sum for a plan."""
    return max(least, float(np.floor(rate * time)))


_compiled_fee, _compiled_rent = inline(_fee), inline(_rent)


@inline
def surcharge(tariff: Tariff, moved: int, cost: float) -> float:
    terms = tariff.terms[0]
    return moved * _compiled_fee(terms.share, cost - terms.origin, terms.least, terms.most) if moved else 0.0


@inline
def rent(tariff: Tariff, ends: float, cost: float) -> float:
    """For a plan of that cost, whose jobs' ends add up to so much."""
    terms = tariff.terms[0]
    return _compiled_rent(terms.rent, ends - terms.least_ends, terms.dues * (cost > terms.ceiling))


@inline
def step_of(tariff: Tariff, entry: Any) -> int:
    """That of the entry's operation, or NOWHERE."""
    step = signed(tariff.steps[entry.transition])
    return step if step == NOWHERE else step + tariff.first_steps[entry.thread]


@inline
def moved_by(tariff: Tariff, entries: Table, length: int) -> int:
    """As `count_moved`: all but each host's longest run of operations that are still in their order."""
    moved, ends, lengths = signed(tariff.terms[0].count), tariff.ends, tariff.lengths
    for host in range(len(lengths)):
        lengths[host] = 0
    for index in range(length if moved else 0):
        entry = entries[unsigned(index)]
        step = step_of(tariff, entry)
        if step == NOWHERE or tariff.anchors[entry.job, unsigned(step)].host == NOWHERE:
            continue
        anchor = tariff.anchors[entry.job, unsigned(step)]
        at = end = signed(anchor.first) + lengths[unsigned(anchor.host)]
        while at > anchor.first and ends[unsigned(at - 1)] >= anchor.rank:  # a draft may have an operation twice
            at -= 1
        if at == end:
            lengths[unsigned(anchor.host)], moved = lengths[unsigned(anchor.host)] + 1, moved - 1
        ends[unsigned(at)] = anchor.rank
    return moved
