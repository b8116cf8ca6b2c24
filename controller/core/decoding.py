"""Times a list of entries, as if vehicles never met. An entry that finds no room waits until another gives some back.

The state is saved every so many entries. A changed list is timed from the last of these checkpoints before the
change, and only until its state is the old one again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, unsigned
from ..compiled.tables import Table, copy_rows, record
from .cost import add_cost
from .marking import IMPOSSIBLE, TAKEN, Marking
from .model import Model
from .solution import ENTRY
from .step import fire, firing_time

# If more entries than this wait at once, that is taken for a deadlock.
_MOST_WAITING = 20

# Up to a checkpoint: the value, and the sum of the jobs' ends. `side` is which of two rows of `saved` is in force.
MARK = record(value=np.float64, ends=np.float64, new_value=np.float64, new_ends=np.float64, side=np.int64)
# The entries before `low` are as they were, and so are those from `high` on, if the `length` is. Timing is given up
# once the value is over `most`, or the entries after `high` are late by more than `delay` on average.
# It got from `first` to `reached`. The `value` and `ends` are those of the whole list, or infinite.
TRIAL = record(
    low=np.int64,
    high=np.int64,
    length=np.int64,
    most=np.float64,
    delay=np.float64,
    first=np.int64,
    reached=np.int64,
    value=np.float64,
    ends=np.float64,
    may_rejoin=np.bool_,
)


class Checkpoints(NamedTuple):
    """`saved[k]` and `marks[k]` are from before the entry `k * stride`. The last mark is that of the list's end.

    `timed` gets the entries in the order in which they fire.
    """

    trial: Table
    state: Table
    saved: Table
    marks: Table
    waiting: Table
    timed: Table
    stride: int


def new_checkpoints(marking: Marking, size: int, stride: int) -> Checkpoints:
    """For lists of up to that size."""
    blocks, start = size // stride + 1, marking.start
    saved, marks = np.zeros((blocks, 2, len(start)), dtype=np.int64), np.zeros(blocks + 1, dtype=MARK)
    saved[0], marks["value"] = start, marking.cost
    lists = np.zeros(_MOST_WAITING + 1, dtype=ENTRY), np.zeros(size, dtype=ENTRY)
    return Checkpoints(np.zeros(1, dtype=TRIAL), start.copy(), saved, marks, *lists, stride)


@inline
def plan_whole_trial(trial: Any, length: int) -> None:
    trial.low, trial.high, trial.length, trial.may_rejoin = 0, length, length, False
    trial.most = trial.delay = math.inf


@routine
def decode(model: Model, marking: Marking, points: Checkpoints, entries: Table) -> None:
    trial, state, queue, stride = points.trial[0], points.state, points.waiting, points.stride
    block, length, most = trial.low // stride, trial.length, trial.most
    copy_rows(points.saved[block, points.marks[block].side], state, 0, len(state))
    value, ends, late = points.marks[block].value, points.marks[block].ends, 0.0
    trial.first = fired = at = block * stride
    scan, waiting, boundary, trial.value = 0, 0, fired + stride, math.inf
    while fired < length:
        is_retry = scan < waiting
        if not is_retry and (at == length or waiting == _MOST_WAITING):
            break
        points.timed[unsigned(fired)] = queue[unsigned(scan)] if is_retry else entries[unsigned(at)]
        entry, at, is_next = points.timed[unsigned(fired)], at + (not is_retry), True
        for index in range(scan):
            is_next &= queue[unsigned(index)].token != entry.token
        time = firing_time(model, marking, state, entry, False) if is_next else TAKEN
        if time == IMPOSSIBLE:
            break
        if time == TAKEN:
            queue[unsigned(scan)] = points.timed[unsigned(fired)]
            scan, waiting = scan + 1, waiting + (not is_retry)
            continue
        if is_retry:
            for index in range(scan, waiting - 1):
                queue[unsigned(index)] = queue[unsigned(index + 1)]
        scan, waiting, late, entry.time = 0, waiting - is_retry, late + (time - entry.time), time
        end = fire(model, marking, state, None, entry)
        value = add_cost(model, marking, state, entry, end, value)
        ends += end if entry.completes else 0
        if value > most or end >= TAKEN:
            break
        fired += 1
        if fired == boundary and fired < length:
            block, boundary, mark = block + 1, boundary + stride, points.marks[block + 1]
            mark.new_value, mark.new_ends, is_past = value, ends, at == fired and fired >= trial.high
            is_same = _save(state, points.saved[block, 1 - mark.side], points.saved[block, mark.side])
            if (
                is_past
                and is_same
                and trial.may_rejoin
                and (marking.sums or (value >= mark.value and marking.penalty == 0))
            ):
                trial.value, trial.ends = _carried_over(marking, mark, points.marks[len(points.marks) - 1])
                break
            if fired >= trial.high + stride and late > trial.delay * stride:
                break
            late = 0.0
    trial.reached = fired
    if fired == length:
        trial.value, trial.ends = value, ends


@inline
def keep(marking: Marking, points: Checkpoints) -> None:
    """Put the states of the trial, which must have a value, in force."""
    trial, marks = points.trial[0], points.marks
    last, joint = (trial.length - 1) // points.stride, min(trial.reached, trial.length - 1) // points.stride
    for block in range(joint + 1, last + 1):
        marks[block].value, marks[block].ends = _carried_over(marking, marks[joint], marks[block])
    for block in range(trial.first // points.stride + 1, joint + 1):
        mark = marks[block]
        mark.value, mark.ends, mark.side = mark.new_value, mark.new_ends, 1 - mark.side
    marks[len(marks) - 1].value, marks[len(marks) - 1].ends = trial.value, trial.ends


@inline
def _carried_over(marking: Marking, joint: Any, later: Any) -> tuple[float, float]:
    """The figures of a later mark, for a list that is the old one from the `joint` on."""
    value = later.value + joint.new_value - joint.value if marking.sums else max(later.value, joint.new_value)
    return value, later.ends + joint.new_ends - joint.ends


@inline
def _save(state: Table, row: Table, old: Table) -> bool:
    """Returns whether the state is the old one."""
    difference = 0
    for index in range(len(state)):
        row[index], difference = state[index], difference | (state[index] ^ old[index])
    return difference == 0
