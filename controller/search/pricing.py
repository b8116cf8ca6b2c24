"""The price of change: what a plan pays on top of its cost for the operations of the current plan that it moves."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ...models.nets.plant_net import PlantNet
from ...models.plans.action import Action
from ...models.plans.changes import Operation, count_moved
from .arrays import Table, record, table
from .jit import inline, signed, unsigned

TERMS = record(share=np.float64, origin=np.float64, least=np.float64, most=np.float64, count=np.int64)
# Where an operation stands in the current plan. Its host's part of `ends` begins at `first`.
ANCHOR = record(host=np.int32, first=np.int32, rank=np.int32)


class Tariff(NamedTuple):
    """A price, packed for one thread. `steps` is by transition, and `anchors` by job and step. The rest is scratch."""

    terms: Table
    steps: Table
    anchors: Table
    ends: Table
    lengths: Table


class Price(NamedTuple):
    """Each of the `operations` that is moved costs a `share` of the cost beyond `origin`, within two limits."""

    operations: Sequence[Action] = ()
    share: float = 0
    origin: float = 0
    least: float = 0
    most: float = 0

    def added_to(self, cost: float, order: Iterable[Operation]) -> float:
        if not self.operations:
            return cost
        return cost + count_moved(self.operations, order) * _fee(self.share, cost - self.origin, self.least, self.most)

    def tariff(self, plant_net: PlantNet) -> Tariff:
        count, loads = len(self.operations), Counter(action.device for action in self.operations)
        steps = np.array(plant_net.steps if count else [], dtype=np.int32)
        jobs = {job: number for number, job in enumerate(plant_net.timeline.state.jobs)}
        anchors = np.full((len(jobs), steps.max(initial=0) + 1), NOWHERE, dtype=ANCHOR)
        firsts = np.cumsum([0, *loads.values()]).tolist()
        hosts = {host: (number, firsts[number]) for number, host in enumerate(loads)}
        for rank, action in enumerate(self.operations):
            if action.job in jobs and (action.step or 0) < anchors.shape[1]:
                anchors[jobs[action.job], action.step] = *hosts[action.device], rank
        terms = table([(self.share, self.origin, self.least, self.most, count)], TERMS)
        return Tariff(terms, steps, anchors, np.zeros(count, dtype=np.int32), np.zeros(len(hosts), dtype=np.int32))


FREE = Price()


def _fee(share: float, to_come: float, least: float, most: float) -> float:
    """At least 1, so that nothing moves for no gain."""
    return max(1, math.ceil(share * max(least, min(to_come, most))))


_compiled_fee = inline(_fee)


@inline
def surcharge(tariff: Tariff, moved: int, cost: float) -> float:
    terms = tariff.terms[0]
    return moved * _compiled_fee(terms.share, cost - terms.origin, terms.least, terms.most) if moved else 0.0


@inline
def moved_by(tariff: Tariff, entries: Table, length: int) -> int:
    """As `count_moved`: all but each host's longest run of operations that are still in their order."""
    moved, ends, lengths = signed(tariff.terms[0].count), tariff.ends, tariff.lengths
    for host in range(len(lengths)):
        lengths[host] = 0
    for index in range(length if moved else 0):
        entry = entries[unsigned(index)]
        step = tariff.steps[entry.transition]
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
