"""Jobs are loaded into a host's next batch one by one, and then each is operated.

The first of those operations closes the batch, and takes the resources for all. It starts once all are there, and works
for the longest of their times. The others get its start and end. Until all have, nothing more is loaded. So a list that
is sorted by time has the same batches.
"""

from typing import Any

from ..compiled.jit import inline, seldom, signed, unsigned
from ..compiled.tables import Table
from .marking import (
    BATCH_END,
    BATCH_KEY,
    BATCH_SIZE,
    BATCH_START,
    BATCH_WORK,
    FIELDS,
    IMPOSSIBLE,
    LOADED,
    READY,
    TAKEN,
    Marking,
)
from .model import NONE, Model
from .routes import duration
from .solution import LOAD
from .state import field


@inline
def batch_of(marking: Marking, operation: Any) -> int:
    """Where the fields of its host's batch begin, or NONE."""
    return signed(NONE) if operation.detail == NONE else signed(marking.sites[operation.host].batch)


@inline
def is_closed(state: Table, batch: int) -> bool:
    return batch != NONE and state[batch + BATCH_END] != NONE


@seldom
def batch_ready(model: Model, state: Table, entry: Any, batch: int, time: int) -> int:
    """When the batch can take a job that is ready then, or when it can start with one that it has."""
    if entry.kind != LOAD:
        is_loaded = field(state, signed(entry.token), READY) == LOADED + entry.target
        return state[batch + BATCH_START] if is_loaded else signed(IMPOSSIBLE)
    operation, size = model.operations[unsigned(entry.target)], state[batch + BATCH_SIZE]
    is_alike = state[batch + BATCH_KEY] == model.details[operation.detail].batch_key
    has_room = size == 0 or (is_alike and size < model.hosts[operation.host].batch and not is_closed(state, batch))
    return max(time, state[batch + BATCH_START]) if has_room else signed(TAKEN)


@seldom
def load(model: Model, marking: Marking, state: Table, entry: Any) -> None:
    operation, token = model.operations[unsigned(entry.target)], signed(entry.token)
    batch, entry.device = batch_of(marking, operation), operation.host
    state[batch + BATCH_SIZE] += 1
    state[batch + BATCH_KEY], state[batch + BATCH_START] = model.details[operation.detail].batch_key, entry.time
    state[batch + BATCH_WORK] = max(state[batch + BATCH_WORK], duration(marking, token, operation))
    state[FIELDS * token + READY] = LOADED + entry.target


@inline
def count_off(state: Table, batch: int, start: int, end: int) -> None:
    """One more of the batch is operated."""
    state[batch + BATCH_SIZE] -= 1
    state[batch + BATCH_START], state[batch + BATCH_END] = start, end
    if state[batch + BATCH_SIZE] == 0:
        state[batch + BATCH_KEY], state[batch + BATCH_WORK], state[batch + BATCH_END] = 0, 0, NONE
