"""Reads and moves the jobs and pieces of a state."""

from typing import Any

from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Table
from .log import set_cause, wait_for
from .marking import AT, DELIVERED, FIELDS, ON_HOST, READY, WHERE, Marking
from .model import NONE
from .rooms import give, room_held, stamp


@inline
def field(state: Table, token: int, which: int) -> int:
    return state[unsigned(FIELDS * token + which)]


@inline
def host_held(state: Table, token: int) -> int:
    """That of which the part has a unit, or NONE."""
    where = field(state, token, WHERE)
    return field(state, token, AT) if (where == ON_HOST) | (where == DELIVERED) else signed(NONE)


@inline
def put(state: Table, token: int, ready: int, where: int, at: int) -> None:
    fields = unsigned(FIELDS * token)
    state[fields + unsigned(READY)], state[fields + unsigned(WHERE)], state[fields + unsigned(AT)] = ready, where, at


@inline
def move_on(state: Table, log: Any, token: int, ready: int, where: int, at: int) -> None:
    """The present action is the token's next."""
    wait_for(log, FIELDS * token + READY)
    set_cause(log, FIELDS * token + READY, False)
    put(state, token, ready, where, at)


@inline
def leave(marking: Marking, state: Table, log: Any, token: int, time: int, at_start: bool, keeps_room: bool) -> None:
    """The part leaves its place. If that was on a host, the host's next setup can begin."""
    where, at = field(state, token, WHERE), field(state, token, AT)
    room = room_held(marking, where, at)
    if room != NONE and not keeps_room:
        give(state, log, marking.rooms[unsigned(room)], time, at_start)
    if where == ON_HOST and marking.sites[unsigned(at)].has_setups:
        stamp(state, log, signed(marking.sites[unsigned(at)].fixture), time, at_start)
