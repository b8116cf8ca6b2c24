"""What lies ahead of a job in each place, at the very least. The bound is made of these figures."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE, Net, Transition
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
# The `work` that a job has for a pool, the time until it can begin (`head`), and what the job needs after it (`rest`).
NEED = record(work=np.int64, head=np.int64, rest=np.int64)
# `after`: the row of the outlook for where the job is then.
EFFECT = record(after=Index, first_change=Index, end_change=Index)
# The unit that a firing takes with the `skip`-th token of `place` is ready again `delay` later, plus `offset`.
CHANGE = record(place=np.int32, skip=Index, delay=np.int64, offset=np.int64)
BY_LEAD = -1
LOAD = record(transition=Index, pool=Index, amount=np.int64, early=np.int64)
POOL = record(first_slot=Index, end_slot=Index)


class Outlook(NamedTuple):
    """`places` and `needs` have a row for each place, and a last one for a job that has left the net.

    Each unit of a resource has a slot, from `first_slots[resource]` on. A pool is a slice of `pool_slots`.
    """

    places: Table
    needs: Table
    effects: Table
    changes: Table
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
    needs = np.full((len(rows) + 1, len(net.pools)), FAR, dtype=NEED)
    needs["work"][-1] = 0
    changes = [_changes(net, transition) for transition in net.transitions]
    effects = [
        (len(rows) if transition.target == NOWHERE else transition.target, *span)
        for transition, span in zip(net.transitions, spans(map(len, changes)), strict=True)
    ]
    outlook = Outlook(
        table([*rows, (0, 0, 0, 0, 0, NOWHERE, False)], PLACE_OUTLOOK),
        needs,
        table(effects, EFFECT),
        table([change for each in changes for change in each], CHANGE),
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


def _changes(net: Net, transition: Transition) -> list[tuple[int, int, int, int]]:
    """A firing gives back as many units of each resource as it takes, so the two can be paired."""
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    inputs = (transition.source, *transition.inputs)
    for at, place in enumerate(inputs):
        taken[net.places[place].resource].append((place, inputs[:at].count(place)))
    if transition.lead != NOWHERE:
        taken[net.places[net.leads[transition.lead].first].resource].append((BY_LEAD, 0))
    moved = () if transition.target == NOWHERE else ((transition.target, transition.duration),)
    given = ((net.places[place], delay) for place, delay in (*transition.outputs, *moved))
    return [(*taken[place.resource].pop(), delay, place.offset) for place, delay in given if place.resource != NOWHERE]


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
            source, target, duration = sources[index], outlook.effects[index].after, transitions[index].duration
            here, there = outlook.places[source], outlook.places[target]
            if duration + there.tail < here.tail or there.firings >= here.firings:
                here.tail, here.firings = min(here.tail, duration + there.tail), max(here.firings, there.firings + 1)
                changed = True
            for pool in range(len(amounts)):
                need, later = outlook.needs[source, pool], outlook.needs[target, pool]
                work, head, rest = later.work + amounts[pool], duration + later.head, later.rest
                if amounts[pool]:
                    head, rest = -earlies[pool], rest if later.work else min(rest, there.tail)
                if work < need.work or head < need.head or rest < need.rest:
                    need.work, need.head, need.rest = min(need.work, work), min(need.head, head), min(need.rest, rest)
                    changed = True
    # A job that can do without a pool says nothing about when the pool's work begins or ends.
    for place in range(len(outlook.places)):
        for pool in range(len(amounts)):
            if outlook.needs[place, pool].work == 0:
                outlook.needs[place, pool].head = outlook.needs[place, pool].rest = FAR
