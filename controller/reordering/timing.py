"""The firing rule for named tokens. Each firing comes as early as its job and its tokens allow.

A state is one flat row of integers, so that it is quick to save. It has three fields for each thread (a job or a
piece), a stamp for each unit and buffer slot, and a stamp and a place for each vehicle, crane and setup.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..beam.arrays import NetArrays
from ..beam.firing import finish_time
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import LAST_STAMP, Index, Table, record

# A thread's fields. A job `HOLDS` the slot of its vehicle or, in a cell, minus the number of its pieces that are out.
READY, PLACE, HOLDS, FIELDS = 0, 1, 2, 3
# The stamp of a token that is taken.
TAKEN = LAST_STAMP
ANY = -1

# What a place is for. Those of a `FIXTURE` (a crane or a setup) or of the `FLEET` share their slots.
BOOKS, ROOM, FIXTURE, FLEET, THREAD = range(5)
SPOT = record(first_slot=Index, end_slot=Index, role=Index, tail=np.int64, due=np.int64, weight=np.float64)
# An arc, with the spot of its place. Those that only keep the books are left out.
ARC = record(first_slot=Index, end_slot=Index, role=Index, place=Index, skip=Index, delay=np.int64)
# A transition, with all that a firing needs in one row. Those with one `deed` do the same, from whichever place.
# `device` is the place that it competes for, and `piece` the number of the first piece that it sets going, or 0.
# The lead arc takes one of the slots, and its time from the place p is `lead_times[lead_base + p]`.
RULE = record(
    source=np.int32,
    target=np.int32,
    first_input=Index,
    end_input=Index,
    first_output=Index,
    end_output=Index,
    first_slot=Index,
    end_slot=Index,
    lead_base=np.int32,
    lead_calendar=np.int32,
    calendar=np.int32,
    deed=Index,
    device=np.int32,
    piece=Index,
    fetches=np.bool_,
    returns_piece=np.bool_,
    duration=np.int64,
    earliest=np.int64,
    tail=np.int64,
)
# Of a job's `count` pieces, the n-th is the thread `pieces + n`. Jobs of one `sort` can trade places in a plan.
JOB = record(pieces=Index, count=Index, sort=Index)
# `thread` is where its fields begin in a state. `vehicle` is a slot, or ANY. `time` is the wanted or the real one.
ENTRY = record(time=np.int64, transition=Index, job=Index, thread=Index, vehicle=np.int32)


class Board(NamedTuple):
    """What is the same for every sequence. `start` is the first state."""

    net: NetArrays
    spots: Table
    rules: Table
    inputs: Table
    outputs: Table
    jobs: Table
    start: Table
    sums: bool


@inline
def transition_for(board: Board, place: int, deed: int) -> int:
    """The one that does the deed from this place, or NOWHERE."""
    for index in range(board.net.places[place].first_transition, board.net.places[place].end_transition):
        if board.rules[index].deed == deed:
            return signed(index)
    return signed(NOWHERE)


@inline
def is_waiting_for_pieces(state: Table, thread: int) -> bool:
    return state[unsigned(thread + HOLDS)] < 0


@inline
def soonest(board: Board, state: Table, rule: Any, ready: int, wish: int, wanted: int) -> tuple[int, int]:
    """When the transition can fire, or TAKEN, and the slot for its lead arc.

    That is the `wish` if it is there by the `wanted` time. Otherwise it is the first, and of those the last to be free.
    """
    time, best, chosen = without_lead(board, state, rule, ready), signed(TAKEN), signed(ANY)
    if rule.end_slot == 0:
        return time, chosen
    if wish != ANY:
        best, chosen = max(time, _arrival(board, state, rule, wish)), signed(wish)
        if best <= max(time, wanted) and best < TAKEN:
            return best, chosen
    for slot in range(signed(rule.first_slot), signed(rule.end_slot), 2):
        arrival = max(time, _arrival(board, state, rule, slot))
        if arrival < best or (arrival == best and chosen != wish and state[slot] > state[chosen]):
            best, chosen = arrival, slot
    return best, chosen


@inline
def without_lead(board: Board, state: Table, rule: Any, ready: int) -> int:
    """When all that the transition takes is there, but for its vehicle, crane or setup."""
    time = max(ready, rule.earliest)
    for index in range(rule.first_input, rule.end_input):
        arc = board.inputs[index]
        time = max(time, state[arc.first_slot] if arc.end_slot == arc.first_slot + 1 else _least(state, arc))
    return time


@inline
def lead_time(board: Board, state: Table, rule: Any, slot: int) -> int:
    return board.net.lead_times[unsigned(rule.lead_base + state[unsigned(slot + 1)])]


@inline
def _arrival(board: Board, state: Table, rule: Any, slot: int) -> int:
    return finish_time(board.net, rule.lead_calendar, state[unsigned(slot)], lead_time(board, state, rule, slot))


@inline
def _least(state: Table, arc: Any) -> int:
    """The least stamp in the room but for those that the arc skips."""
    least = signed(TAKEN)
    for slot in range(arc.first_slot, arc.end_slot):
        earlier = 0
        for other in range(arc.first_slot, arc.end_slot if arc.skip else arc.first_slot):
            earlier += (other != slot) & (state[other] <= state[slot])
        least = min(least, state[slot] if earlier >= arc.skip else TAKEN)
    return least


@inline
def fire(board: Board, state: Table, entry: Any) -> int:
    """The entry's time and vehicle are those of `soonest`. Returns when its thread is through."""
    rule, time, thread, job = board.rules[entry.transition], entry.time, entry.thread, unsigned(entry.job * FIELDS)
    for index in range(rule.first_input, rule.end_input):
        state[_best_fit(state, board.inputs[index], time)] = TAKEN
    if entry.vehicle != ANY:
        state[unsigned(entry.vehicle)] = TAKEN
        if rule.fetches:
            state[unsigned(thread + HOLDS)] = entry.vehicle
    piece = signed(rule.piece)
    for index in range(rule.first_output, rule.end_output):
        arc = board.outputs[index]
        stamp, slot = finish_time(board.net, rule.calendar, time, arc.delay), unsigned(arc.first_slot)
        if arc.role == ROOM:
            while slot + unsigned(1) < arc.end_slot and state[slot] != TAKEN:
                slot += unsigned(1)
            state[slot] = stamp
        elif arc.role == THREAD:
            slot, piece = unsigned((board.jobs[entry.job].pieces + piece) * FIELDS), piece + 1
            state[slot], state[slot + unsigned(PLACE)] = time, arc.place
            state[job + unsigned(HOLDS)] -= 1
        else:
            if arc.role == FLEET:
                slot, state[unsigned(thread + HOLDS)] = unsigned(state[unsigned(thread + HOLDS)]), 0
            state[slot], state[slot + unsigned(1)] = stamp, arc.place
    end = finish_time(board.net, rule.calendar, time, rule.duration)
    state[thread], state[unsigned(thread + PLACE)] = end, rule.target
    if rule.returns_piece:
        state[unsigned(thread + PLACE)], state[job] = NOWHERE, max(end, state[job])
        state[job + unsigned(HOLDS)] += 1
    if rule.returns_piece or rule.target == NOWHERE:
        state[thread] = 0  # it no longer matters, so it must not keep two states from being the same
    return end


@inline
def _best_fit(state: Table, arc: Any, time: int) -> Any:
    """The last to be free by then, which leaves the earlier ones to others."""
    best, latest = arc.first_slot, signed(-1)
    if arc.end_slot > arc.first_slot + 1:
        for slot in range(arc.first_slot, arc.end_slot):
            if latest < state[slot] <= time:
                best, latest = slot, state[slot]
    return unsigned(best)


@inline
def charge(board: Board, rule: Any, end: int, cost: float) -> float:
    """The cost so far, once the firing is through at `end`. A makespan counts what the job has yet to do."""
    if not board.sums:
        return max(cost, float(end + rule.tail))
    if rule.target != NOWHERE:
        return cost
    return cost + board.spots[rule.source].weight * max(0, end - board.spots[rule.source].due)


@inline
def copy_row(source: Table, target: Table, first: int, end: int) -> None:
    for index in range(unsigned(first), unsigned(end)):
        target[index] = source[index]
