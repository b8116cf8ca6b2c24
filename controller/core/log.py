"""The actions that firings stand for, and what each waits for.

Beside each stamp of the state, the log keeps the action that set it. Whoever takes the token then waits for that
action. These links only point backwards, so a plan that is written from the log survives any delay.

Kernels that are given None for a log are compiled without it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline
from ..compiled.tables import Table, record
from .model import NONE

JOINED = -2

# `kind` and `target` are as in an entry. `origin` is a host, a stand or a position. The `token` of a drive is its
# load, and its `caller` a job that it waits for. The `origin` of an operation is JOINED if it follows in a batch.
# That of a setup is its setter.
ACTION = record(
    start=np.int64,
    end=np.int64,
    kind=np.int32,
    token=np.int32,
    device=np.int32,
    origin=np.int32,
    target=np.int32,
    caller=np.int32,
    stays=np.bool_,
)
# A cause is twice the number of an action, plus 1 if only its start matters. The first `frozen` have no rows here.
LINK = record(action=np.int32, cause=np.int32)
# From that `time` on, the `member` has a seat of the action, in place of the `former` one or from its start.
CREW = record(action=np.int64, time=np.int64, former=np.int64, member=np.int64)
# All are counted, and written while there is room. If it `spreads`, a firing takes the unit that was free first.
TALLY = record(actions=np.int64, links=np.int64, crews=np.int64, frozen=np.int64, spreads=np.bool_)


class Log(NamedTuple):
    """`causes` has one for each field of the state, and then one for each of the floors. `ends` are the jobs'."""

    tally: Table
    actions: Table
    links: Table
    crews: Table
    causes: Table
    ends: Table


@inline
def note(log: Any, kind: int, token: int, device: int, origin: int, target: int, start: int, end: int) -> None:
    """Begins the next action."""
    if log is not None:
        tally = log.tally[0]
        action = log.actions[min(tally.actions, len(log.actions) - 1)]
        action.kind, action.token, action.device, action.origin, action.target = kind, token, device, origin, target
        action.start, action.end, action.caller, action.stays = start, end, NONE, False
        tally.actions += 1


@inline
def note_staying(log: Any) -> None:
    if log is not None:
        log.actions[min(log.tally[0].actions, len(log.actions)) - 1].stays = True


@inline
def note_end(log: Any, end: int) -> None:
    if log is not None:
        log.actions[min(log.tally[0].actions, len(log.actions)) - 1].end = end


@inline
def note_crew(log: Any, time: int, former: int, member: int) -> None:
    if log is not None:
        tally = log.tally[0]
        if tally.crews < len(log.crews):
            row = log.crews[tally.crews]
            row.action, row.time, row.former, row.member = tally.actions - 1, time, former, member
        tally.crews += 1


@inline
def note_completion(log: Any, token: int, end: int) -> None:
    if log is not None:
        log.ends[token] = end


@inline
def wait_for(log: Any, field: int) -> None:
    """The present action waits for whichever set this field."""
    if log is not None:
        tally, cause = log.tally[0], log.causes[field]
        if cause // 2 == tally.frozen + tally.actions - 1:  # it takes what it has just given back
            return
        at = min(tally.links, len(log.links)) - 1
        while at >= 0 and log.links[at].action == tally.actions - 1 and cause != NONE:
            if log.links[at].cause // 2 == cause // 2:
                log.links[at].cause, cause = min(cause, log.links[at].cause), NONE
            at -= 1
        if cause != NONE:
            if tally.links < len(log.links):
                log.links[tally.links].action, log.links[tally.links].cause = tally.actions - 1, cause
            tally.links += 1


@inline
def set_cause(log: Any, field: int, at_start: bool) -> None:
    if log is not None:
        log.causes[field] = 2 * (log.tally[0].frozen + log.tally[0].actions - 1) + at_start


@inline
def spreads(log: Any) -> bool:
    if log is None:
        return False
    return log.tally[0].spreads
