"""What lies ahead of a job in each place, at the very least. The bound is made of these figures."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE, Net, Transition
from ..compiled.jit import inline, kernel
from ..compiled.tables import LAST_STAMP, Index, Table, record, spans, table
from .arrays import NetArrays

FAR = 4 * LAST_STAMP

# `tail`: the shortest time to the job's end. `floor`: the soonest end, however early the job is here. `firings`: the
# most that the job can have left. `share` is 0 for a piece, which `is_job` too but does not count as one.
PLACE_OUTLOOK = record(
    tail=np.int64,
    floor=np.int64,
    firings=np.int64,
    offset=np.int64,
    due=np.int64,
    weight=np.float64,
    share=np.float64,
    resource=np.int32,
    piece_of=np.int32,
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


class BoundTables(NamedTuple):
    """`places` and `needs` have a row for each place, one for a job that has left the net, and one for each
    transition that splits a job, where job and pieces are summed.

    Each unit of a resource has a slot, from `first_slots[resource]` on. A pool is a slice of `pool_slots`.
    """

    places: Table
    needs: Table
    effects: Table
    changes: Table
    pools: Table
    pool_slots: Table
    first_slots: Table


def survey(net: Net, arrays: NetArrays) -> BoundTables:
    is_job = (arrays.places["end_transition"] > arrays.places["first_transition"]).tolist()
    rows = [
        (
            FAR,
            FAR,
            0,
            place.offset,
            place.due,
            place.weight,
            place.piece_of == NOWHERE,
            place.resource,
            place.piece_of,
            job,
        )
        for place, job in zip(net.places, is_job, strict=True)
    ]
    gone, afters = len(rows), []
    rows.append((0, 0, 0, 0, 0, 0, True, NOWHERE, NOWHERE, False))
    for transition in net.transitions:
        splits = any(is_job[place] for place, _ in transition.outputs)
        afters.append(len(rows) if splits else gone if transition.target == NOWHERE else transition.target)
        rows += [rows[transition.target]] * splits
    units = [0] * (1 + max((place.resource for place in net.places), default=0))
    for place, _ in net.marking:
        if (resource := net.places[place].resource) != NOWHERE:
            units[resource] += 1
    slots = spans(units)
    members = [[slot for resource in pool for slot in range(*slots[resource])] for pool in net.pools]
    needs = np.full((len(rows), len(net.pools)), FAR, dtype=NEED)
    needs["work"][[row for row in range(gone + 1) if row == gone or not is_job[row]]] = 0
    changes = [_changes(net, transition) for transition in net.transitions]
    effects = [(after, *span) for after, span in zip(afters, spans(map(len, changes)), strict=True)]
    outlook = BoundTables(
        table(rows, PLACE_OUTLOOK),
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
    _fill(arrays, sources, table(loads, LOAD), outlook, np.zeros((2, len(net.pools)), dtype=np.int64))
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
def _fill(net: NetArrays, sources: Table, loads: Table, outlook: BoundTables, scratch: Table) -> None:
    """Shortest paths to the end of the net. Transitions come nearly in route order, so few sweeps are needed."""
    amounts, earlies = scratch[0], scratch[1]
    changed = True
    while changed:
        changed, load = False, len(loads) - 1
        for index in range(len(net.transitions) - 1, -1, -1):
            for pool in range(len(amounts)):
                amounts[pool] = earlies[pool] = 0
            while load >= 0 and loads[load].transition == index:
                amounts[loads[load].pool] += loads[load].amount
                earlies[loads[load].pool] = loads[load].early
                load -= 1
            transition, source, target = net.transitions[index], sources[index], outlook.effects[index].after
            here, there, duration = outlook.places[source], outlook.places[target], transition.duration
            if target > len(net.places):
                _sum_split(net, outlook, transition, target)
            elif there.piece_of != NOWHERE and not there.is_job:  # the piece is done, and shares its job's fate
                there.tail, there.floor = outlook.places[there.piece_of].tail, outlook.places[there.piece_of].floor
            tail, floor = duration + there.tail, max(there.floor, transition.earliest + duration + there.tail)
            if tail < here.tail or floor < here.floor or there.firings >= here.firings:
                here.tail, here.floor = min(here.tail, tail), min(here.floor, floor)
                here.firings, changed = max(here.firings, there.firings + 1), True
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


@inline
def _sum_split(net: NetArrays, outlook: BoundTables, transition: Any, row: int) -> None:
    """The pieces set out at the firing, which is the transition's duration before the job's new stamp."""
    outlook.places[row] = outlook.places[transition.target]
    for pool in range(len(outlook.pools)):
        outlook.needs[row, pool] = outlook.needs[transition.target, pool]
    for index in range(transition.first_output, transition.end_output):
        place = net.outputs[index].place
        whole, piece = outlook.places[row], outlook.places[place]
        if piece.is_job:
            whole.tail, whole.floor = max(whole.tail, piece.tail - transition.duration), max(whole.floor, piece.floor)
            whole.firings += piece.firings
            for pool in range(len(outlook.pools)):
                need, more = outlook.needs[row, pool], outlook.needs[place, pool]
                need.work, need.rest = min(FAR, need.work + more.work), min(need.rest, more.rest)
                need.head = min(need.head, more.head - transition.duration)
