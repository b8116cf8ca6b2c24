"""What lies ahead of a job in each place, at the very least. The bound is made of these figures."""

from typing import NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE, Net
from .arrays import LAST_STAMP, Index, NetArrays, Table, record, spans, table
from .jit import kernel

FAR = 4 * LAST_STAMP

# `tail`: the shortest time to the job's end. `firings`: the most that the job can have left.
PLACE_OUTLOOK = record(
    tail=np.int64,
    firings=np.int64,
    offset=np.int64,
    due=np.int64,
    weight=np.float64,
    resource=np.int32,
    is_job=np.bool_,
)
LOAD = record(transition=Index, pool=Index, amount=np.int64, early=np.int64)
POOL = record(first_slot=Index, end_slot=Index)


class Outlook(NamedTuple):
    """By place and pool: the `work` that a job has for the pool, the time until it can begin (`head`), and the time
    that the job needs after it (`rest`).

    Each unit of a resource has a slot, from `first_slots[resource]` on. A pool is a slice of `pool_slots`.
    """

    places: Table
    work: Table
    head: Table
    rest: Table
    pools: Table
    pool_slots: Table
    first_slots: Table


def survey(net: Net, arrays: NetArrays) -> Outlook:
    is_job = (arrays.places["end_transition"] > arrays.places["first_transition"]).tolist()
    rows = [
        (FAR, 0, place.offset, place.due, place.weight, place.resource, job)
        for place, job in zip(net.places, is_job, strict=True)
    ]
    units = [0] * (1 + max((place.resource for place in net.places), default=0))
    for place, _ in net.marking:
        if (resource := net.places[place].resource) != NOWHERE:
            units[resource] += 1
    slots = spans(units)
    members = [[slot for resource in pool for slot in range(*slots[resource])] for pool in net.pools]
    work, head, rest = (np.full((len(net.places), len(net.pools)), FAR, dtype=np.int64) for _ in range(3))
    outlook = Outlook(
        table(rows, PLACE_OUTLOOK),
        work,
        head,
        rest,
        table(spans(map(len, members)), POOL),
        np.array([slot for pool in members for slot in pool], dtype=Index),
        np.array([0, *(end for _, end in slots)], dtype=Index),
    )
    pools_of = [[index for index, pool in enumerate(net.pools) if resource in pool] for resource in range(len(units))]
    loads = [
        (index, pool, load.amount, load.early)
        for index, transition in enumerate(net.transitions)
        for load in transition.loads
        for pool in pools_of[load.resource]
    ]
    sources = np.array([transition.source for transition in net.transitions], dtype=Index)
    _fill(arrays.transitions, sources, table(loads, LOAD), outlook, np.zeros((2, len(net.pools)), dtype=np.int64))
    return outlook


@kernel
def _fill(transitions: Table, sources: Table, loads: Table, outlook: Outlook, scratch: Table) -> None:
    """Shortest paths to the end of the net. Transitions come nearly in route order, so few sweeps are needed."""
    amounts, earlies = scratch[0], scratch[1]
    changed = True
    while changed:
        changed, load = False, len(loads) - 1
        for index in range(len(transitions) - 1, -1, -1):
            for pool in range(len(amounts)):
                amounts[pool] = earlies[pool] = 0
            while load >= 0 and loads[load].transition == index:
                amounts[loads[load].pool] += loads[load].amount
                earlies[loads[load].pool] = loads[load].early
                load -= 1
            source, target, duration = sources[index], transitions[index].target, transitions[index].duration
            ends = target == NOWHERE
            tail = 0 if ends else outlook.places[target].tail
            if duration + tail < outlook.places[source].tail:
                outlook.places[source].tail, changed = duration + tail, True
            firings = 1 if ends else 1 + outlook.places[target].firings
            if firings > outlook.places[source].firings:
                outlook.places[source].firings, changed = firings, True
            for pool in range(len(amounts)):
                work = 0 if ends else outlook.work[target, pool]
                head = FAR if ends else duration + outlook.head[target, pool]
                rest = FAR if ends else outlook.rest[target, pool]
                if amounts[pool]:
                    head, rest = -earlies[pool], rest if work else min(rest, tail)
                for figures, value in (
                    (outlook.work, work + amounts[pool]),
                    (outlook.head, head),
                    (outlook.rest, rest),
                ):
                    if value < figures[source, pool]:
                        figures[source, pool], changed = value, True
    # A job that can do without a pool says nothing about when the pool's work begins or ends.
    for place in range(len(outlook.places)):
        for pool in range(len(amounts)):
            if outlook.work[place, pool] == 0:
                outlook.head[place, pool] = outlook.rest[place, pool] = FAR
