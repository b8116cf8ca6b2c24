"""The firing rule, for named tokens. Every plan passes through it, whichever search has found it.

A firing comes as early as its job and the tokens that it takes allow, and a token is taken only after it was given
back. So a list of entries that fires to its end obeys the plant's rules, and cannot deadlock. A setup, an empty trip
or a move of the crane is a lead time: it begins as soon as its device is free, before the part is ready.

Vehicles here never meet. On guide paths, `replay` brings each to its station before it fires.
"""

from typing import Any

from ..compiled.calendars import end_of_work
from ..compiled.jit import inline, routine, signed, unsigned
from ..compiled.tables import Table
from .log import note, note_staying, set_cause, wait_for
from .marking import (
    AT,
    BACK,
    CARGO,
    DELIVERED,
    DONE,
    FIELDS,
    FREE,
    GOAL,
    HANDS,
    IN_BUCKET,
    IN_CELL,
    IN_GRIPPER,
    INPUT_BUFFER,
    LAST,
    ON_HOST,
    ON_VEHICLE,
    OUTPUT,
    OUTPUT_BUFFER,
    POSITION,
    PREPARED,
    READY,
    ROOMS,
    STAGE,
    STAND,
    TAKEN,
    UNITS,
    WHERE,
    Marking,
)
from .model import NONE, Model
from .rooms import drop_place, first_free, give, next_free, room_at, room_held, stamp, take
from .routes import duration, is_last, next_stage, setup_time, stays
from .solution import ANY, DELIVER, DRIVE, EXIT, FETCH, FLEET, OPERATE, PICK, PLACE, SETUP, STORE, SWING, TRANSFER

# For the time of a firing that its job or piece cannot make from where it is.
IMPOSSIBLE = TAKEN + 1


@inline
def field(state: Table, token: int, which: int) -> int:
    return state[unsigned(FIELDS * token + which)]


@inline
def vehicle_at(marking: Marking, vehicle: int) -> int:
    """Where its fields begin."""
    return marking.fleet + FIELDS * vehicle


@inline
def enabled_at(model: Model, marking: Marking, state: Table, entry: Any) -> int:
    """When all that the entry takes is there, but for its vehicle, crane or setup. TAKEN if something is held."""
    token, kind = signed(entry.token), entry.kind
    time, where, at = field(state, token, READY), field(state, token, WHERE), field(state, token, AT)
    if where == DONE:
        return signed(TAKEN)  # a piece may yet be set going
    if kind == OPERATE:
        operation = model.operations[unsigned(entry.target)]
        host, held = signed(operation.host), at if (where == ON_HOST) | (where == DELIVERED) else signed(NONE)
        is_elsewhere = at != host and (model.has_transport or token != entry.job)
        if where > DELIVERED or is_elsewhere or next_stage(model, marking, state, token, entry.target) == NONE:
            return signed(IMPOSSIBLE)
        time = max(time, marking.sites[unsigned(host)].opens)
        if held != host:
            time = max(time, first_free(state, room_at(marking, host, UNITS)))
        for index in range(operation.first_tool, operation.end_tool):
            tool = model.tools[index]
            time, skip = max(time, marking.sites[tool.host].opens), signed(tool.skip) - (held == tool.host)
            if skip >= 0:
                time = max(time, next_free(state, room_at(marking, signed(tool.host), UNITS), skip))
        return time
    room, is_possible = signed(NONE), True
    if (kind == FETCH) | (kind == TRANSFER):
        is_possible = (where == OUTPUT or (where == ON_HOST and model.hosts[at].lifts)) and at != entry.target
    elif kind == STORE:
        is_possible = where <= ON_HOST
        room = room_held(marking, OUTPUT, at) if where == ON_HOST else room
    elif kind == DELIVER:
        is_possible = where == ON_VEHICLE and state[vehicle_at(marking, at) + GOAL] == entry.target
        room = room_held(marking, drop_place(marking, signed(entry.target)), signed(entry.target))
    elif kind == EXIT:
        is_possible, job = where == IN_CELL, marking.tokens[token]
        for piece in range(signed(job.pieces) + 1, signed(job.pieces) + 1 + job.piece_count):
            time = max(time, field(state, piece, READY) if field(state, piece, WHERE) >= BACK else TAKEN)
    elif kind == PICK:
        is_possible = (where == IN_BUCKET) | (where == ON_HOST)
        time = time if state[marking.sites[model.hosts[at].cell].fixture + HANDS] else signed(TAKEN)
    else:
        stage = model.stages[field(state, token, STAGE)]
        is_possible = where == IN_GRIPPER and (entry.target == NONE) == (stage.end_edge == stage.first_edge)
        room = room if entry.target == NONE else signed(ROOMS * entry.target + UNITS)
    if room != NONE and is_possible:
        opens = marking.sites[room // ROOMS].opens if room % ROOMS == UNITS else 0
        time = max(time, opens, first_free(state, marking.rooms[room]))
    return time if is_possible else signed(IMPOSSIBLE)


@inline
def firing_time(model: Model, marking: Marking, state: Table, entry: Any, is_exact: bool) -> int:
    """When the entry can fire, with its lead time. For a trip, this settles its vehicle.

    Unless it `is_exact`, the entry keeps its vehicle only if that is there by the entry's time, and stations that
    outages have cut off count as closed.
    """
    time, kind, token = enabled_at(model, marking, state, entry), entry.kind, signed(entry.token)
    if time >= TAKEN:
        return time
    at = field(state, token, AT)
    if kind == OPERATE:
        operation = model.operations[unsigned(entry.target)]
        if operation.family != NONE:
            time = max(time, _setup_end(model, marking, state, token, operation))
    elif (kind == FETCH) | (kind == TRANSFER):
        time = _pickup_time(
            model, marking, state, entry, time if is_exact else max(time, marking.sites[at].reached), is_exact
        )
    elif kind == DELIVER:
        time = max(time, _arrival(model, marking, state, at, signed(entry.target)))
        time = time if is_exact else max(time, marking.sites[entry.target].reached)
    elif (kind == PICK) | (kind == PLACE):
        cell = signed(model.hosts[at].cell)
        crane = signed(marking.sites[cell].fixture)
        is_there = state[crane + POSITION] == crane_position(model, entry, at)
        time = max(time, state[crane + FREE] + (0 if is_there else model.hosts[cell].move))
    return min(time, TAKEN)


@inline
def setup_for(model: Model, marking: Marking, state: Table, token: int, operation: Any) -> int:
    """The working time of the setup that the operation needs now. A part that stays on its host needs none."""
    fixture, family = signed(marking.sites[operation.host].fixture), signed(operation.family)
    last, prepared = state[fixture + LAST], state[fixture + PREPARED]
    has_stayed = field(state, token, WHERE) == ON_HOST and field(state, token, AT) == operation.host
    if last == NONE or prepared == family or has_stayed:
        return signed(0)
    # A setup that was made for another family is lost, and undoing it may take longer than starting afresh.
    return max(setup_time(model, last, family), 0 if prepared == NONE else setup_time(model, prepared, family))


@inline
def _setup_end(model: Model, marking: Marking, state: Table, token: int, operation: Any) -> int:
    site = marking.sites[operation.host]
    start, work = max(site.opens, state[site.fixture]), setup_for(model, marking, state, token, operation)
    return end_of_work(model.calendars, model.pauses, model.hosts[operation.host].calendar, start, work)


@inline
def trip_time(model: Model, stand: int, host: int) -> int:
    return model.trips[unsigned(model.hosts[unsigned(host)].row), unsigned(stand)]


@inline
def _arrival(model: Model, marking: Marking, state: Table, vehicle: int, host: int) -> int:
    fields = vehicle_at(marking, vehicle)
    return state[unsigned(fields + FREE)] + trip_time(model, state[unsigned(fields + STAND)], host)


@inline
def can_fetch(model: Model, marking: Marking, state: Table, vehicle: int, origin: int, target: int) -> bool:
    ranges, rows = model.ranges[unsigned(vehicle)], (model.hosts[origin].row, model.hosts[target].row)
    is_empty = state[unsigned(vehicle_at(marking, vehicle) + CARGO)] == NONE
    return is_empty & ranges[unsigned(rows[0])] & ranges[unsigned(rows[1])]


@inline
def _pickup_time(model: Model, marking: Marking, state: Table, entry: Any, ready: int, is_exact: bool) -> int:
    """Of the vehicles that can be there first, it takes the one wished for, or else the last to be free."""
    origin, wish, wanted = field(state, signed(entry.token), AT), signed(entry.vehicle), max(ready, entry.time)
    best, chosen, latest = signed(TAKEN), wish, signed(TAKEN)
    if wish != ANY and can_fetch(model, marking, state, wish, origin, signed(entry.target)):
        best = max(ready, _arrival(model, marking, state, wish, origin), 0 if is_exact else marking.freed[wish])
    if is_exact or (best <= wanted and best < TAKEN):
        return best
    for vehicle in range(len(marking.freed)):
        if can_fetch(model, marking, state, vehicle, origin, signed(entry.target)):
            arrival = _arrival(model, marking, state, vehicle, origin)
            time, free = max(ready, arrival, marking.freed[vehicle]), state[vehicle_at(marking, vehicle) + FREE]
            if time < best or (time == best and 2 * free - arrival > latest):
                best, chosen, latest = time, vehicle, 2 * free - arrival
    entry.vehicle = chosen
    return best


@inline
def crane_position(model: Model, entry: Any, at: int) -> int:
    """Where the crane has to be for a pick or a place."""
    if entry.kind == PICK:
        return signed(model.hosts[at].position)
    return signed(model.hosts[at].out_position if entry.target == NONE else model.hosts[entry.target].position)


@inline
def fire(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    """At the entry's time, which is its `firing_time`. Returns when its job or piece is through."""
    token, kind, time = signed(entry.token), entry.kind, entry.time
    entry.device = NONE
    if kind == OPERATE:
        end = _operate(model, marking, state, log, entry)
    elif (kind == FETCH) | (kind == TRANSFER) | (kind == DELIVER):
        end, entry.device = (
            time,
            3 * len(model.hosts) + entry.target if kind == DELIVER else FLEET - field(state, token, AT),
        )
        if kind != DELIVER:
            _pick_up(model, marking, state, log, entry)
            end = _arrival(model, marking, state, signed(entry.vehicle), signed(entry.target))
        if kind != FETCH:
            end = max(end, marking.sites[entry.target].reached) if kind == TRANSFER else end
            end = _drop(model, marking, state, log, token, end)
    elif (kind == STORE) | (kind == EXIT):
        end = _leave_host(model, marking, state, log, entry)
    else:
        end = _use_crane(model, marking, state, log, entry)
    entry.duration, entry.completes = end - time, field(state, token, WHERE) == DONE
    if entry.completes:
        _put(state, token, 0, DONE, 0)  # these no longer matter, so they must not keep two states from being the same
    return end


@inline
def _put(state: Table, token: int, ready: int, where: int, at: int) -> None:
    fields = unsigned(FIELDS * token)
    state[fields + unsigned(READY)], state[fields + unsigned(WHERE)], state[fields + unsigned(AT)] = ready, where, at


@inline
def _move_on(state: Table, log: Any, token: int, ready: int, where: int, at: int) -> None:
    """The present action is the token's next."""
    wait_for(log, FIELDS * token + READY)
    set_cause(log, FIELDS * token + READY, False)
    _put(state, token, ready, where, at)


@inline
def _leave(marking: Marking, state: Table, log: Any, token: int, time: int, at_start: bool, keeps_room: bool) -> None:
    """The part leaves its place. If that was on a host, the host's next setup can begin."""
    where, at = field(state, token, WHERE), field(state, token, AT)
    room = room_held(marking, where, at)
    if room != NONE and not keeps_room:
        give(state, log, marking.rooms[unsigned(room)], time, at_start)
    if where == ON_HOST and marking.sites[unsigned(at)].has_setups:
        stamp(state, log, signed(marking.sites[unsigned(at)].fixture), time, at_start)


@inline
def _operate(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, target = signed(entry.token), entry.time, signed(entry.target)
    operation, where, at = model.operations[unsigned(target)], field(state, token, WHERE), field(state, token, AT)
    host, held = signed(operation.host), at if (where == ON_HOST) | (where == DELIVERED) else signed(NONE)
    site, after = marking.sites[unsigned(host)], next_stage(model, marking, state, token, entry.target)
    end = end_of_work(model.calendars, model.pauses, operation.calendar, time, duration(marking, token, operation))
    if log is not None and operation.family != NONE and setup_for(model, marking, state, token, operation):
        start, ready = max(site.opens, state[site.fixture]), _setup_end(model, marking, state, token, operation)
        note(log, SETUP, NONE, host, NONE, target, start, ready)
        wait_for(log, signed(site.fixture))
        set_cause(log, signed(site.fixture), False)
    note(log, OPERATE, token, host, NONE, target, time, end)
    if operation.family != NONE:
        wait_for(log, signed(site.fixture))
        state[site.fixture + LAST], state[site.fixture + PREPARED] = operation.family, NONE
    keeps_room = held == host
    if not keeps_room:
        take(state, log, room_at(marking, host, UNITS), time)
    for index in range(operation.first_tool, operation.end_tool):
        tool = model.tools[index]
        if held == tool.host and not keeps_room:
            keeps_room = True
        else:
            take(state, log, room_at(marking, signed(tool.host), UNITS), time)
    if held != host:
        _leave(marking, state, log, token, time, True, keeps_room)
    for index in range(operation.first_tool, operation.end_tool):
        give(state, log, room_at(marking, signed(model.tools[index].host), UNITS), end, False)
    state[unsigned(FIELDS * token + STAGE)], entry.device, where = after, host, signed(ON_HOST)
    if operation.end_piece > operation.first_piece:
        where = signed(IN_CELL)
        for index in range(operation.first_piece, operation.end_piece):
            piece = signed(marking.tokens[token].pieces) + model.pieces[index].number
            state[FIELDS * piece + STAGE] = model.pieces[index].stage
            set_cause(log, FIELDS * piece + READY, False)
            _put(state, piece, time, IN_BUCKET, host)
    elif token != entry.job or stays(model, host, signed(operation.family), after):
        note_staying(log)
    else:
        where = signed(DONE if is_last(model, after) else OUTPUT)
        give(state, log, room_at(marking, host, UNITS), end, False)
        if operation.family != NONE:
            stamp(state, log, signed(site.fixture), end, False)
    _move_on(state, log, token, end, where, host)
    return end


@routine
def _leave_host(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, job = signed(entry.token), entry.time, marking.tokens[entry.token]
    at, stage, where = field(state, token, AT), field(state, token, STAGE), signed(OUTPUT)
    if field(state, token, WHERE) == OUTPUT:  # it has left by itself
        return time
    note(log, signed(entry.kind), token, at, NONE, NONE, time, time)
    if entry.kind == EXIT:
        where = signed(ON_HOST if stays(model, at, NONE, stage) else DONE if is_last(model, stage) else OUTPUT)
        for piece in range(signed(job.pieces) + 1, signed(job.pieces) + 1 + job.piece_count):
            if field(state, piece, WHERE) == BACK:
                wait_for(log, FIELDS * piece + READY)
                _put(state, piece, 0, DONE, 0)
    elif room_at(marking, at, OUTPUT_BUFFER).is_limited:
        take(state, log, room_at(marking, at, OUTPUT_BUFFER), time)
        entry.device = len(model.hosts) + at
    if where == ON_HOST:
        note_staying(log)
    else:
        _leave(marking, state, log, token, time, entry.kind == STORE, False)
    _move_on(state, log, token, time, where, at)
    return time


@inline
def drive(marking: Marking, state: Table, log: Any, vehicle: int, stand: int, start: int, end: int) -> None:
    fields = vehicle_at(marking, vehicle)
    if state[unsigned(fields + STAND)] != stand:
        note(log, DRIVE, state[fields + CARGO], vehicle, state[fields + STAND], stand, start, end)
        wait_for(log, fields + FREE)
        stamp(state, log, fields + FREE, end, False)
        state[unsigned(fields + STAND)] = stand


@inline
def _approach(model: Model, marking: Marking, state: Table, log: Any, vehicle: int, host: int) -> int:
    """Brings the vehicle to the host, and returns where its fields begin."""
    fields, arrival = vehicle_at(marking, vehicle), _arrival(model, marking, state, vehicle, host)
    drive(marking, state, log, vehicle, signed(model.hosts[host].stand), state[unsigned(fields + FREE)], arrival)
    return fields


@inline
def _pick_up(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> None:
    token, vehicle, end = signed(entry.token), signed(entry.vehicle), entry.time + model.handling
    origin = field(state, token, AT)
    fields = _approach(model, marking, state, log, vehicle, origin)
    note(log, FETCH, token, vehicle, origin, signed(entry.target), entry.time, end)
    wait_for(log, fields + FREE)
    stamp(state, log, fields + FREE, end, False)
    state[unsigned(fields + CARGO)], state[unsigned(fields + GOAL)] = token, entry.target
    _leave(marking, state, log, token, end, False, False)
    _move_on(state, log, token, end, ON_VEHICLE, vehicle)


@inline
def _drop(model: Model, marking: Marking, state: Table, log: Any, token: int, time: int) -> int:
    vehicle, end = field(state, token, AT), time + model.handling
    host = state[unsigned(vehicle_at(marking, vehicle) + GOAL)]
    fields, where = _approach(model, marking, state, log, vehicle, host), drop_place(marking, host)
    note(log, DELIVER, token, vehicle, NONE, host, time, end)
    wait_for(log, fields + FREE)
    stamp(state, log, fields + FREE, end, False)
    state[unsigned(fields + CARGO)], state[unsigned(fields + GOAL)] = NONE, NONE
    if room_at(marking, host, INPUT_BUFFER).is_limited:
        take(state, log, marking.rooms[room_held(marking, where, host)], time)
    set_cause(log, FIELDS * token + READY, False)  # its last action was its vehicle's too
    _put(state, token, end, DONE if model.hosts[host].is_terminal else where, host)
    return end


@routine
def _use_crane(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, target = signed(entry.token), entry.time, signed(entry.target)
    at = field(state, token, AT)
    cell, position = signed(model.hosts[at].cell), crane_position(model, entry, at)
    crane, end = signed(marking.sites[cell].fixture), time + model.hosts[cell].handle
    if state[crane + POSITION] != position:
        free = state[crane + FREE]
        note(log, SWING, NONE, cell, state[crane + POSITION], position, free, free + model.hosts[cell].move)
        wait_for(log, crane + FREE)
        set_cause(log, crane + FREE, False)
    note(log, signed(entry.kind), token, cell, at, target, time, end)
    wait_for(log, crane + FREE)
    stamp(state, log, crane + FREE, end, False)
    state[crane + POSITION], entry.device, where, at = position, len(model.hosts) * 2 + cell, signed(BACK), cell
    state[crane + HANDS] += -1 if entry.kind == PICK else 1
    if entry.kind == PICK:
        _leave(marking, state, log, token, time, True, False)
        where = signed(IN_GRIPPER)
    elif target != NONE:
        take(state, log, room_at(marking, target, UNITS), time)
        where, at = signed(DELIVERED), target
    _move_on(state, log, token, end, where, at)
    return end
