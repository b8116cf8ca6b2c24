"""Keeps a dispatching rule out of deadlock, in the manner of the banker's algorithm.

Each part claims the limited room that it is in or, on a vehicle, that it is bound for. A state is safe if the parts
with a claim could leave one after another, each through free rooms only, to the end or to a buffer with room for
all. A move is allowed if no more parts are stuck after it than before. So from a safe state some move is always
allowed, and nothing is sent in behind a part that is held, or to a machine that is broken for good.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, seldom, signed
from ..compiled.tables import Table, record
from ..core.marking import (
    AT,
    BACK,
    DELIVERED,
    GOAL,
    HANDS,
    IN_CELL,
    IN_GRIPPER,
    INPUT,
    INPUT_BUFFER,
    ON_HOST,
    ON_VEHICLE,
    OUTPUT,
    OUTPUT_BUFFER,
    READY,
    ROOMS,
    STAGE,
    TAKEN,
    UNITS,
    WHERE,
    Marking,
)
from ..core.model import NONE, Model
from ..core.rooms import drop_place, has_space, room_at, room_held
from ..core.routes import is_open, next_stage, stays
from ..core.solution import FETCH, OPERATE, PICK, PLACE, STORE, TRANSFER
from ..core.state import field
from ..core.vehicles import vehicle_at

CLAIM = record(token=np.int64, stage=np.int64, where=np.int64, at=np.int64, room=np.int64, first_room=np.int64)
# What waits until `never` or later counts as stuck. `mark` tells this search's `seen` stages from older ones.
LEDGER = record(count=np.int64, stuck=np.int64, never=np.int64, mark=np.int64)


class Claims(NamedTuple):
    """The first `count` of `held` are the claims, and `places` says which is each token's, or NONE.

    `free` counts what is unclaimed of each room, and then of each cell's grippers. The rest is scratch room.
    """

    ledger: Table
    held: Table
    places: Table
    free: Table
    trial: Table
    stack: Table
    seen: Table


def new_claims(model: Model, marking: Marking, is_needed: bool) -> Claims:
    tokens, stages = len(marking.tokens), len(model.stages) * is_needed
    held, trial = (np.zeros(tokens + 2, dtype=CLAIM) for _ in range(2))
    places, free = np.zeros(tokens, dtype=np.int64), np.zeros(len(marking.rooms) + len(model.hosts), dtype=np.int64)
    scratch = np.zeros((stages + 1, 2), dtype=np.int32), np.zeros(stages, dtype=np.int64)
    return Claims(np.zeros(1, dtype=LEDGER), held, places, free, trial, *scratch)


@inline
def open_ledger(model: Model, marking: Marking, state: Table, claims: Claims) -> None:
    claims.ledger[0].count, claims.ledger[0].stuck = 0, 1  # so that they are counted before the first move
    for number in range(len(marking.rooms)):
        claims.free[number] = 0
        for slot in range(marking.rooms[number].first_slot, marking.rooms[number].end_slot):
            claims.free[number] += state[slot] < TAKEN
    for host in range(len(model.hosts)):
        is_cell = model.hosts[host].cell == host
        claims.free[len(marking.rooms) + host] = state[marking.sites[host].fixture + HANDS] if is_cell else 0
    for token in range(len(marking.tokens)):
        claims.places[token] = NONE
        update_claim(marking, state, claims, token)
        if claims.places[token] != NONE and field(state, token, WHERE) != ON_VEHICLE:  # the state counts it already
            claims.free[claims.held[claims.places[token]].room] += 1


@routine
def update_claim(marking: Marking, state: Table, claims: Claims, token: int) -> None:
    ledger, place = claims.ledger[0], claims.places[token]
    if place != NONE:
        claims.free[claims.held[place].room] += 1
        ledger.count -= 1
        claims.held[place] = claims.held[ledger.count]
        claims.places[claims.held[place].token], claims.places[token] = place, NONE
    where, at = field(state, token, WHERE), field(state, token, AT)
    if where == ON_VEHICLE:
        at = state[vehicle_at(marking, at) + GOAL]
        where = drop_place(marking, at)
    claim = claims.held[ledger.count]
    _set(marking, claim, token, field(state, token, STAGE), where, at)
    if claim.room != NONE:
        claims.free[claim.room] -= 1
        claims.places[token], ledger.count = ledger.count, ledger.count + 1


@inline
def _set(marking: Marking, claim: Any, token: int, stage: int, where: int, at: int) -> None:
    claim.token, claim.stage, claim.where, claim.at = token, stage, where, at
    claim.room = len(marking.rooms) + at if where == IN_GRIPPER else room_held(marking, where, at)


@routine
def is_allowed(model: Model, marking: Marking, state: Table, claims: Claims, entry: Any, is_cautious: bool) -> bool:
    """Whether the room that the entry leads to is unclaimed and, if it `is_cautious`, the move is safe."""
    ledger, token, target, kind = claims.ledger[0], signed(entry.token), signed(entry.target), entry.kind
    stage, at, where = field(state, token, STAGE), field(state, token, AT), signed(OUTPUT)
    if kind == OPERATE:
        operation, stage = model.operations[target], next_stage(model, marking, state, token, target)
        at, is_visit = signed(operation.host), operation.end_piece > operation.first_piece
        is_kept = token != entry.job or stays(model, at, signed(operation.family), stage)
        where = signed(IN_CELL if is_visit else ON_HOST if is_kept else BACK)
    elif (kind == FETCH) | (kind == TRANSFER):
        where, at = drop_place(marking, target), target
    elif kind == PICK:
        where, at = signed(IN_GRIPPER), signed(model.hosts[at].cell)
    elif kind == PLACE:
        where, at = signed(BACK if target == NONE else DELIVERED), target
    elif kind != STORE:
        return True
    new, place = claims.trial[len(claims.trial) - 1], claims.places[token]
    _set(marking, new, token, stage, where, at)
    old = signed(NONE) if place == NONE else claims.held[place].room
    if new.room == NONE or (new.room != old and claims.free[new.room] <= 0):
        return new.room == NONE
    if not is_cautious:
        return True
    count = ledger.count + (place == NONE)
    for index in range(ledger.count):
        claims.trial[index] = claims.held[index]
    # The part that moves comes first: if it can leave, the others are no worse off than before.
    claims.trial[ledger.count if place == NONE else place] = claims.trial[0]
    claims.trial[0] = claims.trial[len(claims.trial) - 1]
    _shift(claims, old, new.room)
    stuck = _count_stuck(model, marking, state, claims, count, True)
    _shift(claims, new.room, old)
    return stuck <= ledger.stuck


@inline
def recount(model: Model, marking: Marking, state: Table, claims: Claims) -> None:
    for index in range(claims.ledger[0].count):
        claims.trial[index] = claims.held[index]
    claims.ledger[0].stuck = _count_stuck(model, marking, state, claims, claims.ledger[0].count, False)


@inline
def _shift(claims: Claims, old: int, new: int) -> None:
    if old != NONE:
        claims.free[old] += 1
    if new != NONE:
        claims.free[new] -= 1


@routine
def _count_stuck(model: Model, marking: Marking, state: Table, claims: Claims, count: int, first_will_do: bool) -> int:
    """Of the first claims in `trial`, which it uses up. One that cannot leave may yet make way, into its buffer."""
    stuck, has_moved = count, True
    for index in range(count):
        claims.trial[index].first_room = claims.trial[index].room
    while has_moved and stuck:
        has_moved = False
        for index in range(count):
            claim = claims.trial[index]
            if claim.room == NONE or field(state, claim.token, READY) >= claims.ledger[0].never:
                continue
            output = ROOMS * claim.at + OUTPUT_BUFFER
            can_store = (claim.where == ON_HOST or claim.where == IN_CELL) and marking.tokens[
                claim.token
            ].job == claim.token
            claims.free[claim.room] += 1
            if (can_store and not marking.rooms[output].is_limited) or _can_leave(model, marking, claims, claim):
                claim.room, stuck, has_moved = NONE, 0 if index == 0 and first_will_do else stuck - 1, True
                if stuck == 0:
                    break
                continue
            if can_store and claims.free[output] > 0:
                claim.where, claim.room, has_moved = OUTPUT, output, True
            claims.free[claim.room] -= 1
    for index in range(count):
        _shift(claims, claims.trial[index].room, claims.trial[index].first_room)
    return stuck


@inline
def _can_leave(model: Model, marking: Marking, claims: Claims, claim: Any) -> bool:
    """A search through the stages of its route. Its own room counts as free."""
    ledger, free, token = claims.ledger[0], claims.free, claim.token
    is_piece, is_bound = marking.tokens[token].job != token, claim.where == INPUT or claim.where == DELIVERED
    if is_piece and free[len(marking.rooms) + model.hosts[claim.at].cell] <= 0:
        return False
    if (claim.where == ON_HOST or claim.where == IN_CELL) and not _can_be_lifted(model, claims, claim.at):
        return False
    ledger.mark += 1
    claims.stack[0, 0], claims.stack[0, 1], size = claim.stage, claim.at, 1
    while size:
        size -= 1
        stage, at = model.stages[claims.stack[size, 0]], signed(claims.stack[size, 1])
        if stage.steps == 0:
            return True
        for edge in range(stage.first_edge, stage.end_edge):
            operation, after = model.operations[model.edges[edge].operation], model.edges[edge].target
            host = signed(operation.host)
            if (
                (is_bound and host != at)
                or claims.seen[after] == ledger.mark
                or not is_open(marking, token, signed(edge))
            ):
                continue
            can_pass = free[ROOMS * host + UNITS] > 0 and marking.sites[host].opens < ledger.never
            if model.has_transport and host != at and not is_piece:
                room = room_at(marking, host, INPUT_BUFFER)
                if max(marking.sites[at].reached, marking.sites[host].reached) >= ledger.never:
                    continue
                if not room.is_limited:
                    return True
                can_pass &= not has_space(room) or free[ROOMS * host + INPUT_BUFFER] > 0
            for index in range(operation.first_tool, operation.end_tool):
                tool = model.tools[index]
                can_pass &= (
                    free[ROOMS * tool.host + UNITS] > tool.skip and marking.sites[tool.host].opens < ledger.never
                )
            can_pass = can_pass and (operation.detail == NONE or _has_crew(model, marking, claims, operation))
            if can_pass and not (is_piece or model.hosts[host].keeps):
                return True
            if can_pass and _can_be_lifted(model, claims, host):
                claims.stack[size, 0], claims.stack[size, 1], claims.seen[after], size = (
                    after,
                    host,
                    ledger.mark,
                    size + 1,
                )
        is_bound = False
    return False


@seldom
def _has_crew(model: Model, marking: Marking, claims: Claims, operation: Any) -> bool:
    detail = model.details[operation.detail]
    for seat in model.seats[min(detail.first_seat + 1, detail.end_seat) : detail.end_seat]:
        has_member = False
        for member in model.members[seat.first_member : seat.end_member]:
            is_free = claims.free[ROOMS * member + UNITS] > (member == operation.host)
            has_member |= is_free and marking.sites[member].opens < claims.ledger[0].never
        if not has_member:
            return False
    return True


@inline
def _can_be_lifted(model: Model, claims: Claims, host: int) -> bool:
    return model.hosts[host].lifts or claims.free[ROOMS * host + OUTPUT_BUFFER] > 0
