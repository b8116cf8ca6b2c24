"""A first sequence by a greedy rule: of all that could fire next, always the one with the least weighted sum.

With priorities, that sum only chooses each job's branch. The first job to have what it needs then goes first, and of
several the one with the least priority, and then the one that has waited longest.

Only so many jobs are under way at once. Too many may deadlock, and then the rule gives no sequence.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, kernel, signed, unsigned
from ..compiled.tables import Table, record
from .timing import (
    ANY,
    FIELDS,
    PLACE,
    READY,
    ROOM,
    TAKEN,
    Board,
    charge,
    copy_row,
    fire,
    is_waiting_for_pieces,
    lead_time,
    soonest,
    without_lead,
)


class Weights(NamedTuple):
    """The weight of each, beside the time of the firing, which counts once."""

    lead: float = 0  # an empty trip or a setup
    detour: float = 0  # the time beyond the job's shortest route
    duration: float = 0
    tail: float = 0  # what the job has left to do
    queue: float = 0  # the work that is bound for the same host, for each unit
    straying: float = 0  # a deed that is not in the thread's current plan; this weight is in ticks


# The first `begun` of the `open` jobs are under way. While they are fewer than `crowd`, any of the next `choice` may
# set out.
RUN = record(
    **dict.fromkeys(Weights._fields, np.float64),
    crowd=np.float64,
    choice=np.int64,
    length=np.int64,
    begun=np.int64,
    open=np.int64,
    cost=np.float64,
)
# A job in this place is bound to do `work` on the unit of the place `host`, and may first need a slot of `room`.
BOND = record(host=np.int32, room=np.int32, work=np.int64)
# For a host or a room, what is bound for it.
QUEUE = record(work=np.float64, count=np.int64)


class Dispatch(NamedTuple):
    """`turns` lists the open jobs, and `biases` has what each job adds to its sums. `bonds` has a row for no place.

    `priorities[job, stages[place]]` is that of a job in a place, unless there are no `stages`.
    `strays[thread, deed]` says where a firing leaves the current plan, and is only read if that has a weight.
    """

    run: Table
    state: Table
    turns: Table
    biases: Table
    bonds: Table
    queues: Table
    entries: Table
    priorities: Table
    stages: Table
    strays: Table


@kernel
def dispatch(board: Board, space: Dispatch, work: int) -> int:
    """Weigh about so many firings, and count them. It is over when no job is open, or the cost is infinite."""
    run, state, done = space.run[0], space.state, 0
    if run.length == 0:
        copy_row(board.start, state, 0, len(state))
        for place in range(len(space.queues)):
            space.queues[place].work, space.queues[place].count = 0, 0
        for job in range(len(board.jobs)):
            _bind(space, state[job * FIELDS + PLACE], 1)
    while run.open > 0 and done < work:
        entry, least, own_turn = space.entries[run.length], (math.inf, 0.0, 0.0), 0
        for turn in range(min(run.open, run.begun + (run.choice if run.begun < run.crowd else 0))):
            job = signed(space.turns[turn])
            first, end = job, job + 1
            if is_waiting_for_pieces(state, job * FIELDS):
                first, end = (
                    signed(board.jobs[job].pieces) + 1,
                    signed(board.jobs[job].pieces) + 1 + board.jobs[job].count,
                )
            for thread in range(first * FIELDS, end * FIELDS, FIELDS):
                place = state[unsigned(thread + PLACE)]
                if place == NOWHERE:
                    continue
                ready, best, branch, when, slot = state[unsigned(thread + READY)], math.inf, 0, 0, 0
                for index in range(board.net.places[place].first_transition, board.net.places[place].end_transition):
                    transition, done = board.rules[index], done + 1
                    time, vehicle = soonest(board, state, transition, ready, ANY, 0)
                    if time < TAKEN:
                        total = time + space.biases[job] + _weigh(board, space, place, transition, time, vehicle)
                        total += TAKEN if first != job and _is_rash(board, state, transition) else 0
                        total += run.straying if run.straying and space.strays[thread // FIELDS, transition.deed] else 0
                        if total < best:
                            best, branch, when, slot = total, signed(index), time, vehicle
                rank = best, 0.0, 0.0
                if len(space.stages) > 0 and best < math.inf:
                    time = without_lead(board, state, board.rules[branch], ready)
                    time = max(time, state[slot] if slot != ANY else 0) + (TAKEN if best >= TAKEN else 0)
                    rank = float(time), space.priorities[job, space.stages[state[job * FIELDS + PLACE]]], float(ready)
                if rank < least:
                    entry.time, entry.transition, entry.vehicle = when, branch, slot
                    entry.job, entry.thread, least, own_turn = job, thread, rank, turn
        if least[0] == math.inf:
            run.cost = math.inf
            break
        target = board.rules[entry.transition].target
        _bind(space, state[entry.thread + PLACE], -1)
        _bind(space, target, 1)
        run.cost, run.length = (
            charge(board, board.rules[entry.transition], fire(board, state, entry), run.cost),
            run.length + 1,
        )
        if own_turn >= run.begun:
            for turn in range(own_turn, run.begun, -1):
                space.turns[turn] = space.turns[turn - 1]
            space.turns[run.begun], own_turn, run.begun = entry.job, run.begun, run.begun + 1
        if target == NOWHERE:
            run.begun, run.open = run.begun - 1, run.open - 1
            for turn in range(own_turn, run.open):
                space.turns[turn] = space.turns[turn + 1]
    return done + 1


@inline
def _bind(space: Dispatch, place: int, sign: int) -> None:
    bond = space.bonds[place]
    space.queues[bond.host].work += sign * bond.work
    space.queues[bond.room].count += sign


@inline
def _weigh(board: Board, space: Dispatch, place: int, transition: Any, time: int, vehicle: int) -> float:
    run, bond, before = space.run[0], space.bonds[transition.target], space.bonds[place]
    tail = transition.tail
    total = run.duration * transition.duration + run.tail * tail
    total += run.detour * (transition.duration + tail - board.spots[place].tail)
    if vehicle != ANY:
        total += run.lead * lead_time(board, space.state, transition, vehicle)
    if bond.host != NOWHERE and bond.host != before.host:
        host, busy = board.spots[bond.host], 0.0
        for slot in range(host.first_slot, host.end_slot):
            busy += bond.work if space.state[slot] == TAKEN else max(0, space.state[slot] - time)
        total += run.queue * (space.queues[bond.host].work + busy) / max(1, host.end_slot - host.first_slot)
    if bond.room != NOWHERE and board.spots[bond.room].role == ROOM:
        # A vehicle that has nowhere to put its load is in the way, so that comes last.
        room, free, soonest_free = board.spots[bond.room], -space.queues[bond.room].count, signed(TAKEN)
        for slot in range(room.first_slot, room.end_slot):
            free, soonest_free = free + (space.state[slot] < TAKEN), min(soonest_free, space.state[slot])
        total += max(0, soonest_free - transition.duration - time) if free > 0 else TAKEN
    return total


@inline
def _is_rash(board: Board, state: Table, rule: Any) -> bool:
    """Whether a piece would take the crane's last hand, and have nowhere to go from there."""
    if rule.returns_piece or rule.end_slot == 0 or rule.end_input == rule.first_input:
        return False
    hands, free = board.inputs[rule.first_input], 0
    for slot in range(hands.first_slot, hands.end_slot):
        free += state[slot] < TAKEN
    is_stuck = free == 1
    for index in range(board.net.places[rule.target].first_transition, board.net.places[rule.target].end_transition):
        following = board.rules[index]
        is_stuck &= following.end_input > following.first_input and following.end_slot > 0
        if is_stuck:
            is_stuck = state[board.inputs[following.first_input].first_slot] == TAKEN
    return is_stuck
