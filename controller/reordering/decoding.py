"""Times a sequence of entries. One that finds no room waits until another gives some back.

The state is saved every so many entries. A changed sequence is timed from the last of these before the change, and
only until its state is the old one again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.jit import inline, routine, signed, unsigned
from ..compiled.tables import Table, record
from .timing import (
    PLACE,
    TAKEN,
    Board,
    charge,
    copy_row,
    fire,
    is_waiting_for_pieces,
    soonest,
    transition_for,
)

# If more entries than this wait at once, that is taken for a deadlock.
MOST_WAITING = 20

# Up to a saved state: the cost, and the sum of the jobs' ends. `side` is which of two rows of `saved` is in force.
MARK = record(cost=np.float64, ends=np.float64, new_cost=np.float64, new_ends=np.float64, side=np.int64)
# The entries before `low` are as they were, and so are those from `high` on, if the `length` is. Timing is given up
# once the cost is over `most`, or the entries after `high` are late by more than `delay` on average.
# It got from `first` to `reached`. The `cost` and `ends` are those of the whole sequence, or infinite.
TRIAL = record(
    low=np.int64,
    high=np.int64,
    length=np.int64,
    most=np.float64,
    delay=np.float64,
    first=np.int64,
    reached=np.int64,
    cost=np.float64,
    ends=np.float64,
    may_rejoin=np.bool_,
)


class Tape(NamedTuple):
    """`saved[k]` and `marks[k]` are from before the entry `k * stride`. The last mark is that of the sequence's end.

    `timed` gets the entries in the order in which they fire.
    """

    trial: Table
    state: Table
    saved: Table
    marks: Table
    waiting: Table
    timed: Table
    stride: int


@routine
def decode(board: Board, tape: Tape, entries: Table) -> None:
    trial, state, queue, stride = tape.trial[0], tape.state, tape.waiting, tape.stride
    block, length, most = trial.low // stride, trial.length, trial.most
    copy_row(tape.saved[block, tape.marks[block].side], state, 0, len(state))
    cost, ends, late = tape.marks[block].cost, tape.marks[block].ends, 0
    trial.first = fired = at = block * stride
    scan, waiting, boundary, trial.cost = 0, 0, fired + stride, math.inf
    while fired < length:
        is_retry = scan < waiting
        if not is_retry and (at == length or waiting == MOST_WAITING):
            break
        tape.timed[unsigned(fired)] = queue[unsigned(scan)] if is_retry else entries[unsigned(at)]
        entry, at = tape.timed[unsigned(fired)], at + (not is_retry)
        place, wanted = state[unsigned(entry.thread + PLACE)], entry.time
        is_free = place != NOWHERE and not is_waiting_for_pieces(state, entry.thread)
        for index in range(scan):
            is_free &= queue[unsigned(index)].thread != entry.thread
        time, vehicle = signed(TAKEN), signed(0)
        if is_free:
            if board.rules[entry.transition].source != place:
                found = transition_for(board, place, board.rules[entry.transition].deed)
                if found == NOWHERE:
                    break
                entry.transition = found
            rule = board.rules[entry.transition]
            time, vehicle = soonest(board, state, rule, state[entry.thread], entry.vehicle, wanted)
        if time >= TAKEN:
            queue[unsigned(scan)] = tape.timed[unsigned(fired)]
            scan, waiting = scan + 1, waiting + (not is_retry)
            continue
        if is_retry:
            for index in range(scan, waiting - 1):
                queue[unsigned(index)] = queue[unsigned(index + 1)]
        scan, waiting, entry.time, entry.vehicle = 0, waiting - is_retry, time, vehicle
        end = fire(board, state, entry)
        cost, late = charge(board, board.rules[entry.transition], end, cost), late + time - wanted
        ends += end if board.rules[entry.transition].target == NOWHERE else 0
        if cost > most or end >= TAKEN:
            break
        fired += 1
        if fired == boundary and fired < length:
            block, boundary, mark = block + 1, boundary + stride, tape.marks[block + 1]
            mark.new_cost, mark.new_ends, is_past = cost, ends, at == fired and fired >= trial.high
            is_same = _save(state, tape.saved[block, 1 - mark.side], tape.saved[block, mark.side])
            if is_past and is_same and trial.may_rejoin and (board.sums or cost >= mark.cost):
                trial.cost, trial.ends = _carried_over(board, mark, tape.marks[len(tape.marks) - 1])
                break
            if fired >= trial.high + stride and late > trial.delay * stride:
                break
            late = 0
    trial.reached = fired
    if fired == length:
        trial.cost, trial.ends = cost, ends


@inline
def keep(board: Board, tape: Tape) -> None:
    """Put the states of the trial, which must have a cost, in force."""
    trial, marks = tape.trial[0], tape.marks
    last, joint = (trial.length - 1) // tape.stride, min(trial.reached, trial.length - 1) // tape.stride
    for block in range(joint + 1, last + 1):
        marks[block].cost, marks[block].ends = _carried_over(board, marks[joint], marks[block])
    for block in range(trial.first // tape.stride + 1, joint + 1):
        mark = marks[block]
        mark.cost, mark.ends, mark.side = mark.new_cost, mark.new_ends, 1 - mark.side
    marks[len(marks) - 1].cost, marks[len(marks) - 1].ends = trial.cost, trial.ends


@inline
def _carried_over(board: Board, joint: Any, later: Any) -> tuple[float, float]:
    """The figures of a later mark, for a sequence that is the old one from the `joint` on."""
    cost = later.cost + joint.new_cost - joint.cost if board.sums else max(later.cost, joint.new_cost)
    return cost, later.ends + joint.new_ends - joint.ends


@inline
def _save(state: Table, row: Table, old: Table) -> bool:
    """Returns whether the state is the old one."""
    difference = 0
    for index in range(len(state)):
        row[index], difference = state[index], difference | (state[index] ^ old[index])
    return difference == 0
