"""What holds a job back beside its resources: its waits, its fixed steps, and the orders that it comes after.

A job is not ready while any of those orders is open, which its time shows by a multiple of PENDING. The last job of an
order to be complete takes that off.
"""

from typing import Any

from ..compiled.jit import inline, seldom, signed, unsigned
from ..compiled.tables import Table
from .marking import FIELDS, ORDER_END, ORDER_FIELDS, ORDER_LEFT, PENDING, READY, STAGE, Marking
from .model import NONE, Model
from .routes import edge_of
from .state import field


@inline
def order_at(marking: Marking, order: int) -> int:
    """Where its fields begin."""
    return marking.accounts + ORDER_FIELDS * order


@inline
def fixed_start(marking: Marking, token: int, step: int) -> int:
    """NONE if the step is not fixed."""
    own = marking.tokens[unsigned(token)]
    for index in range(own.first_fixed, own.end_fixed):
        if marking.fixed[index].step == step:
            return marking.fixed[index].start
    return signed(NONE)


@inline
def lags_of(model: Model, marking: Marking, state: Table, token: int, operation: int) -> Any:
    """The waits round the job's next operation."""
    return model.lags[edge_of(model, marking, token, field(state, token, STAGE), operation)]


@seldom
def operation_ready(model: Model, marking: Marking, state: Table, token: int, operation: int, time: int) -> int:
    """From that time on."""
    if marking.tokens[unsigned(token)].has_waits:
        time = max(time, state[marking.rests + token] + lags_of(model, marking, state, token, operation).before)
    return max(time, fixed_start(marking, token, signed(model.operations[unsigned(operation)].step)))


@seldom
def complete(marking: Marking, state: Table, token: int, end: int) -> int:
    """The job's last action has that end. Returns its completion."""
    own = marking.tokens[unsigned(token)]
    if own.has_waits:
        end, state[marking.rests + token] = max(end, state[marking.rests + token]), 0
    if own.order != NONE:
        order, fields = marking.orders[own.order], order_at(marking, signed(own.order))
        state[fields + ORDER_LEFT] -= 1
        last = state[fields + ORDER_END] = max(state[fields + ORDER_END], end)
        if state[fields + ORDER_LEFT] == 0:
            state[fields + ORDER_END] = 0
            for index in range(order.first_follower, order.end_follower):
                follower = signed(marking.followers[index])
                pending, ready = divmod(field(state, follower, READY), PENDING)
                state[FIELDS * follower + READY] = (pending - 1) * PENDING + max(ready, last)
                if marking.tokens[follower].has_waits:
                    state[marking.rests + follower] = max(state[marking.rests + follower], last)
    return end
