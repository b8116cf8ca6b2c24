"""Units and buffer slots, as tokens that parts take and give back. An unlimited room has none."""

from typing import Any

from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Table
from .log import set_cause, spreads, wait_for
from .marking import (
    DELIVERED,
    IN_CELL,
    INPUT,
    INPUT_BUFFER,
    ON_HOST,
    OUTPUT,
    OUTPUT_BUFFER,
    ROOMS,
    TAKEN,
    UNITS,
    Marking,
)
from .model import NONE


@inline
def room_at(marking: Marking, host: int, kind: int) -> Any:
    return marking.rooms[unsigned(ROOMS * host + kind)]


@inline
def room_held(marking: Marking, where: int, at: int) -> int:
    """The number of the limited room that a part takes up there, or NONE."""
    if (where == ON_HOST) | (where == DELIVERED) | (where == IN_CELL):
        return signed(ROOMS * at + UNITS)
    room = signed(ROOMS * at + (INPUT_BUFFER if where == INPUT else OUTPUT_BUFFER))
    return room if ((where == INPUT) | (where == OUTPUT)) and marking.rooms[unsigned(room)].is_limited else signed(NONE)


@inline
def has_space(room: Any) -> bool:
    """Whether it can ever take a part."""
    return room.end_slot > room.first_slot or not room.is_limited


@inline
def drop_place(marking: Marking, host: int) -> int:
    return signed(INPUT if has_space(room_at(marking, host, INPUT_BUFFER)) else DELIVERED)


@inline
def first_free(state: Table, room: Any) -> int:
    """The least stamp in a limited room."""
    least = state[room.first_slot] if room.end_slot > room.first_slot else signed(TAKEN)
    slot = unsigned(room.first_slot) + unsigned(1)
    while slot < room.end_slot:
        least, slot = min(least, state[slot]), slot + unsigned(1)
    return least


@inline
def next_free(state: Table, room: Any, skip: int) -> int:
    """The same, but for the `skip` least."""
    least = first_free(state, room)
    while skip > 0 and least < TAKEN:
        following = signed(TAKEN)
        for slot in range(room.first_slot, room.end_slot):
            skip -= state[slot] == least
            following = min(following, state[slot] if state[slot] > least else TAKEN)
        least = following if skip >= 0 else least
    return least


@inline
def take(state: Table, log: Any, room: Any, time: int) -> None:
    """The last to be free by then, which leaves the earlier ones to others."""
    best = unsigned(room.first_slot)
    slot = best + unsigned(1)
    while slot < room.end_slot:
        if spreads(log):
            best = slot if state[slot] < state[best] else best
        elif state[slot] <= time and (state[best] > time or state[slot] > state[best]):
            best = slot
        slot += unsigned(1)
    state[best] = TAKEN
    wait_for(log, signed(best))


@inline
def give(state: Table, log: Any, room: Any, time: int, at_start: bool) -> None:
    slot = unsigned(room.first_slot)
    while slot + unsigned(1) < room.end_slot and state[slot] != TAKEN:
        slot += unsigned(1)
    stamp(state, log, signed(slot), time, at_start)


@inline
def stamp(state: Table, log: Any, field: int, time: int, at_start: bool) -> None:
    """The token is free from the start or the end of the present action, which is at that time."""
    state[unsigned(field)] = time
    set_cause(log, field, at_start)
