"""What a list of firings costs: its objective, and the price of change for what it moves of the current plan.

Each operation that is moved pays a fee, which is a `share` of the value beyond `origin`, counted as no less than
`least` and no more than `most`. Each job also pays `flow_rate` for every tick to its end. No plan is taken whose value
is above the current one's, the `ceiling`. So that none such can hide a better one, its flow penalty is at least what
the current plan pays, its `dues`. All parts are whole numbers, so every search gets the same sum for one plan.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, seldom, signed, unsigned
from ..compiled.tables import Table, record
from .marking import ORDER_COUNTED, STAGE, Marking
from .model import NONE, Model
from .orders import fixed_start, order_at
from .routes import work_left
from .solution import OPERATE
from .state import field

TERMS = record(
    share=np.float64,
    origin=np.float64,
    least=np.float64,
    most=np.float64,
    flow_rate=np.float64,
    least_ends=np.float64,
    ceiling=np.float64,
    dues=np.float64,
    count=np.int64,
)
# An operation's `rank` in the current plan, or NONE. Its `time` there is NONE too if the plan lacks it. A visit to a
# cell has a time, but no rank. The part `leaves` for it when it is picked up.
ANCHOR = record(rank=np.int64, time=np.int64, leaves=np.int64)
# The scratch room of one host in `runs`.
LANE = record(first=np.int64, length=np.int64)


class ChangeCostTables(NamedTuple):
    """The current plan has `count` operations that can move, of the jobs that it `is_planned` for.

    `runs` and `lanes` are scratch room."""

    terms: Table
    anchors: Table
    is_planned: Table
    runs: Table
    lanes: Table


@inline
def add_cost(model: Model, marking: Marking, state: Table, entry: Any, end: int, value: float) -> float:
    """The value so far, once the entry is through at `end`. A makespan counts what the job has yet to do."""
    token = signed(entry.token)
    if (marking.penalty > 0) | (marking.fee > 0):
        return _add_cost_in_detail(model, marking, state, entry, end, value)
    if not marking.sums:
        return max(value, float(end + work_left(model, marking, token, field(state, token, STAGE))))
    job = marking.tokens[unsigned(token)]
    return value + job.weight * max(0, end - job.due) if entry.completes else value


@seldom
def _add_cost_in_detail(model: Model, marking: Marking, state: Table, entry: Any, end: int, value: float) -> float:
    token, job, missed = signed(entry.token), marking.tokens[unsigned(entry.token)], signed(0)
    if entry.kind == OPERATE and job.end_fixed > job.first_fixed:
        start = fixed_start(marking, token, signed(model.operations[unsigned(entry.target)].step))
        missed = missed if start == NONE else entry.time - start
    if not marking.sums:
        least = float(end + work_left(model, marking, token, field(state, token, STAGE)))
        value = max(value, least + marking.penalty * state[marking.missed])
        state[marking.missed] += missed
    elif entry.completes and marking.fee == 0:
        value += job.weight * max(0, end - job.due)
    elif entry.completes and end > job.due:
        weight = job.weight
        if job.order != NONE:
            counted = order_at(marking, signed(job.order)) + ORDER_COUNTED
            weight, state[counted] = max(0.0, weight - state[counted]), max(state[counted], signed(weight))
        value += marking.fee * weight
    return value + marking.penalty * missed


@inline
def priced(change: ChangeCostTables, moved: int, value: float, ends: float) -> float:
    """The cost of a plan of that value, whose jobs' ends add up to so much."""
    terms = change.terms[0]
    if terms.count == 0:
        return value
    flow_penalty = max(terms.dues * (value > terms.ceiling), np.floor(terms.flow_rate * (ends - terms.least_ends)))
    return value + moved * fee(change, value) + flow_penalty


@inline
def fee(change: ChangeCostTables, value: float) -> float:
    """At least 1, so that nothing moves for no gain."""
    terms = change.terms[0]
    return max(1.0, float(math.ceil(terms.share * max(terms.least, min(value - terms.origin, terms.most)))))


@inline
def most_value(change: ChangeCostTables, moved: int, cost: float) -> float:
    """No plan with a higher value, that moves so many operations, has that cost or less."""
    rate = moved * change.terms[0].share
    return cost - moved * (fee(change, (cost + rate * change.terms[0].origin) / (1 + rate)) - 1)


@inline
def rank_of(marking: Marking, change: ChangeCostTables, token: int, operation: int) -> int:
    return change.anchors[unsigned(marking.tokens[unsigned(token)].anchors + operation)].rank


@routine
def count_kept(marking: Marking, change: ChangeCostTables, entries: Table, first: int, end: int) -> int:
    """Among these entries, each host's longest run of operations that are still in their order. All others moved."""
    kept, runs = 0, change.runs
    if change.terms[0].count == 0:
        return kept
    for lane in change.lanes:
        lane.length = 0
    for index in range(first, end):
        entry = entries[unsigned(index)]
        rank = rank_of(marking, change, signed(entry.token), signed(entry.target)) if entry.kind == OPERATE else NONE
        if rank != NONE:
            lane = change.lanes[unsigned(entry.device)]
            at = lane.first + lane.length
            while at > lane.first and runs[unsigned(at - 1)] >= rank:  # a trial may have an operation twice
                at -= 1
            if at == lane.first + lane.length:
                lane.length, kept = lane.length + 1, kept + 1
            runs[unsigned(at)] = rank
    return kept


@inline
def cost_of(marking: Marking, change: ChangeCostTables, entries: Table, value: float, ends: float) -> float:
    """Of entries that have fired."""
    if value == math.inf:
        return value
    return priced(change, change.terms[0].count - count_kept(marking, change, entries, 0, len(entries)), value, ends)
