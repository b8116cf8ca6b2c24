"""The firing rule, for named tokens. Every plan passes through it, whichever search has found it.

A firing comes as early as its job and the tokens that it takes allow, and a token is taken only after it was given
back. So a list of entries that fires to its end obeys the plant's rules, and cannot deadlock. A setup, an empty trip
or a move of the crane is a lead time: it begins as soon as its device is free, before the part is ready.
Nothing starts on a device that is closed.

Vehicles here never meet. On guide paths, `replay` brings each to its station before it fires.
"""

from typing import Any

from ..compiled.calendars import end_of_work, opening
from ..compiled.jit import inline, routine, seldom, signed, unsigned
from ..compiled.tables import Table
from .batches import batch_of, batch_ready, count_off, is_closed, load
from .crews import choose_crew, work_through
from .log import JOINED, note, note_completion, note_end, note_staying, set_cause, wait_for
from .marking import (
    AT,
    BACK,
    BATCH_END,
    BATCH_WORK,
    CARGO,
    DELIVERED,
    DONE,
    FIELDS,
    FREE,
    GOAL,
    HANDS,
    IMPOSSIBLE,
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
    TAKEN,
    TRIPS_LEFT,
    UNITS,
    WHERE,
    Marking,
)
from .model import NONE, Model
from .orders import complete, lags_of, operation_ready
from .rooms import drop_place, first_free, give, next_free, room_at, room_held, stamp, take
from .routes import duration, is_last, next_stage, stays
from .setups import set_up, setup_end
from .solution import ANY, DELIVER, EXIT, FETCH, FLEET, LOAD, OPERATE, PICK, PLACE, STORE, SWING, TRANSFER
from .state import field, host_held, leave, move_on, put
from .vehicles import (
    arrival,
    arrival_charged,
    charge_for,
    drain,
    drive_to,
    has_battery,
    is_through,
    sets_out,
    vehicle_at,
)


@inline
def enabled_at(model: Model, marking: Marking, state: Table, entry: Any) -> int:
    """When all that the entry takes is there, but for its vehicle, crane, setup or crew. TAKEN if something is held."""
    token, kind = signed(entry.token), entry.kind
    time, where, at = min(field(state, token, READY), TAKEN), field(state, token, WHERE), field(state, token, AT)
    if where == DONE:
        return signed(TAKEN)  # a piece may yet be set going
    if (kind == OPERATE) | (kind == LOAD):
        operation = model.operations[unsigned(entry.target)]
        host, held = signed(operation.host), host_held(state, token)
        is_elsewhere = at != host and (model.has_transport or token != entry.job)
        if where > DELIVERED or is_elsewhere or next_stage(model, marking, state, token, entry.target) == NONE:
            return signed(IMPOSSIBLE)
        if (operation.detail != NONE) | (marking.penalty > 0):
            time = min(operation_ready(model, marking, state, token, signed(entry.target), time), TAKEN)
            batch = batch_of(marking, operation)
            time = time if batch == NONE else batch_ready(model, state, entry, batch, time)
            if time >= TAKEN or is_closed(state, batch):
                return time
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
        if is_closed(state, batch_of(marking, operation)):
            return time
        if operation.family != NONE:
            time = max(time, setup_end(model, marking, state, token, operation))
        time = start_of(model, marking, state, entry, time)
    elif (kind == FETCH) | (kind == TRANSFER):
        time = _pickup_time(
            model, marking, state, entry, time if is_exact else max(time, marking.sites[at].reached), is_exact
        )
    elif kind == DELIVER:
        time = max(time, arrival(model, marking, state, at, signed(entry.target)))
        time = sets_out(model, at, time if is_exact else max(time, marking.sites[entry.target].reached))
    elif (kind == PICK) | (kind == PLACE):
        cell = model.hosts[model.hosts[at].cell]
        crane = signed(marking.sites[model.hosts[at].cell].fixture)
        move = 0 if state[crane + POSITION] == crane_position(model, entry, at) else cell.move
        time = max(time, end_of_work(model.calendars, model.pauses, cell.calendar, state[crane + FREE], move))
        time = opening(model.calendars, model.pauses, cell.calendar, time)
    return min(time, TAKEN)


@inline
def has_seats(model: Model, operation: Any) -> bool:
    return (
        operation.detail != NONE
        and model.details[operation.detail].end_seat > model.details[operation.detail].first_seat
    )


@inline
def _work(marking: Marking, state: Table, token: int, operation: Any) -> int:
    batch, own = batch_of(marking, operation), duration(marking, token, operation)
    return own if batch == NONE else max(own, state[batch + BATCH_WORK])


@inline
def start_of(model: Model, marking: Marking, state: Table, entry: Any, time: int) -> int:
    """When the operation's resources are open and it has its crew, from that time on."""
    operation, token = model.operations[unsigned(entry.target)], signed(entry.token)
    if has_seats(model, operation):
        work = _work(marking, state, token, operation)
        return choose_crew(model, marking, state, entry, host_held(state, token), time, work)
    return opening(model.calendars, model.pauses, operation.calendar, time)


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
    target, may_charge = signed(entry.target), not (is_exact and model.has_paths)
    if wish != ANY and can_fetch(model, marking, state, wish, origin, target):
        there = _arrival_for(model, marking, state, wish, origin, target, may_charge)
        best = sets_out(model, wish, max(ready, there, 0 if is_exact else marking.freed[wish]))
    if is_exact or (best <= wanted and best < TAKEN):
        return best
    for vehicle in range(len(marking.freed)):
        if can_fetch(model, marking, state, vehicle, origin, target):
            there, free = (
                _arrival_for(model, marking, state, vehicle, origin, target, True),
                state[vehicle_at(marking, vehicle) + FREE],
            )
            time = sets_out(model, vehicle, max(ready, there, marking.freed[vehicle]))
            if time < best or (time == best and 2 * free - there > latest):
                best, chosen, latest = time, vehicle, 2 * free - there
    entry.vehicle = chosen
    return best


@inline
def _arrival_for(
    model: Model, marking: Marking, state: Table, vehicle: int, origin: int, target: int, may_charge: bool
) -> int:
    if may_charge and has_battery(model, vehicle):
        return arrival_charged(model, marking, state, vehicle, origin, target)
    return arrival(model, marking, state, vehicle, origin)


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
            end = arrival(model, marking, state, signed(entry.vehicle), signed(entry.target))
        if kind != FETCH:
            if kind == TRANSFER:
                end = sets_out(model, signed(entry.vehicle), max(end, marking.sites[entry.target].reached))
            end = _drop(model, marking, state, log, token, end)
    elif (kind == STORE) | (kind == EXIT):
        end = _leave_host(model, marking, state, log, entry)
    elif kind == LOAD:
        end = time
        load(model, marking, state, entry)
    else:
        end = _use_crane(model, marking, state, log, entry)
    entry.completes = field(state, token, WHERE) == DONE
    if entry.completes:
        put(state, token, 0, DONE, 0)  # these no longer matter, so they must not keep two states from being the same
        if marking.tokens[unsigned(token)].has_waits or marking.tokens[unsigned(token)].order != NONE:
            end = complete(marking, state, token, min(end, TAKEN))
        note_completion(log, token, end)
    entry.duration = end - time
    return end


@inline
def _operate(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, target = signed(entry.token), entry.time, signed(entry.target)
    operation, held = model.operations[unsigned(target)], host_held(state, token)
    host, after = signed(operation.host), next_stage(model, marking, state, token, entry.target)
    site, joins = marking.sites[unsigned(host)], is_closed(state, batch_of(marking, operation))
    if operation.family != NONE and not joins and (log is not None or model.hosts[unsigned(host)].setters != NONE):
        set_up(model, marking, state, log, token, target)
    note(log, OPERATE, token, host, JOINED if joins else NONE, target, time, time)
    if operation.family != NONE and not joins:
        wait_for(log, signed(site.fixture))
        state[site.fixture + LAST], state[site.fixture + PREPARED] = operation.family, NONE
    keeps_room, holder = held == host, host
    if not (keeps_room or joins):
        take(state, log, room_at(marking, host, UNITS), time)
    for index in range(operation.first_tool, operation.end_tool):
        tool = model.tools[index]
        if held == tool.host and not keeps_room:
            keeps_room = True
        else:
            take(state, log, room_at(marking, signed(tool.host), UNITS), time)
    if held != host:
        leave(marking, state, log, token, time, True, keeps_room)
    if operation.detail == NONE:
        end = end_of_work(model.calendars, model.pauses, operation.calendar, time, duration(marking, token, operation))
    else:
        end, holder = _work_in_detail(model, marking, state, log, entry)
    note_end(log, end)
    for index in range(operation.first_tool, operation.end_tool):
        give(state, log, room_at(marking, signed(model.tools[index].host), UNITS), end, False)
    state[unsigned(FIELDS * token + STAGE)], entry.device, where = after, host, signed(ON_HOST)
    if operation.end_piece > operation.first_piece:
        where = signed(IN_CELL)
        for index in range(operation.first_piece, operation.end_piece):
            piece = signed(marking.tokens[token].pieces) + model.pieces[index].number
            state[FIELDS * piece + STAGE] = model.pieces[index].stage
            set_cause(log, FIELDS * piece + READY, False)
            put(state, piece, time, IN_BUCKET, host)
    elif token != entry.job or stays(model, host, signed(operation.family), after):
        note_staying(log)
    else:
        where = signed(DONE if is_last(model, after) else OUTPUT)
        if not joins:
            give(state, log, room_at(marking, holder, UNITS), end, False)
            if operation.family != NONE:
                stamp(state, log, signed(site.fixture), end, False)
    move_on(state, log, token, end, where, host)
    return end


@seldom
def _work_in_detail(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> tuple[int, int]:
    """The end of an operation that is not plain, and who is its host by then."""
    token, operation = signed(entry.token), model.operations[unsigned(entry.target)]
    batch, holder, work = batch_of(marking, operation), signed(operation.host), _work(marking, state, token, operation)
    if is_closed(state, batch):
        end = state[batch + BATCH_END]
    elif has_seats(model, operation):
        end, holder = work_through(model, marking, state, log, entry, work)
    else:
        end = end_of_work(model.calendars, model.pauses, operation.calendar, entry.time, work)
    if batch != NONE:
        count_off(state, batch, entry.time, end)
    if marking.tokens[unsigned(token)].has_waits:  # after a visit, the wait counts from the exit
        wait = lags_of(model, marking, state, token, signed(entry.target)).after
        state[marking.rests + token] = wait + (end if operation.end_piece == operation.first_piece else 0)
    return end, holder


@routine
def _leave_host(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, job = signed(entry.token), entry.time, marking.tokens[entry.token]
    at, stage, where = field(state, token, AT), field(state, token, STAGE), signed(OUTPUT)
    if field(state, token, WHERE) == OUTPUT:  # it has left by itself
        return time
    note(log, signed(entry.kind), token, at, NONE, NONE, time, time)
    if entry.kind == EXIT:
        if job.has_waits:
            state[marking.rests + token] += time
        where = signed(ON_HOST if stays(model, at, NONE, stage) else DONE if is_last(model, stage) else OUTPUT)
        for piece in range(signed(job.pieces) + 1, signed(job.pieces) + 1 + job.piece_count):
            if field(state, piece, WHERE) == BACK:
                wait_for(log, FIELDS * piece + READY)
                put(state, piece, 0, DONE, 0)
    elif room_at(marking, at, OUTPUT_BUFFER).is_limited:
        take(state, log, room_at(marking, at, OUTPUT_BUFFER), time)
        entry.device = len(model.hosts) + at
    if where == ON_HOST:
        note_staying(log)
    else:
        leave(marking, state, log, token, time, entry.kind == STORE, False)
    move_on(state, log, token, time, where, at)
    return time


@inline
def _approach(model: Model, marking: Marking, state: Table, log: Any, vehicle: int, host: int) -> int:
    """Brings the vehicle to the host for a pickup or a drop, and returns where its fields begin."""
    drive_to(model, marking, state, log, vehicle, signed(model.hosts[host].stand), signed(model.hosts[host].row))
    drain(model, marking, state, vehicle, model.handling)
    return vehicle_at(marking, vehicle)


@inline
def _pick_up(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> None:
    token, vehicle = signed(entry.token), signed(entry.vehicle)
    origin, end = field(state, token, AT), is_through(model, vehicle, entry.time, model.handling)
    if marking.batteries:
        if has_battery(model, vehicle) and (log is None or not model.has_paths):
            charge_for(model, marking, state, log, vehicle, origin, signed(entry.target), entry.time)
        state[marking.batteries + TRIPS_LEFT] -= 1
    fields = _approach(model, marking, state, log, vehicle, origin)
    note(log, FETCH, token, vehicle, origin, signed(entry.target), entry.time, end)
    wait_for(log, fields + FREE)
    stamp(state, log, fields + FREE, end, False)
    state[unsigned(fields + CARGO)], state[unsigned(fields + GOAL)] = token, entry.target
    leave(marking, state, log, token, end, False, False)
    move_on(state, log, token, end, ON_VEHICLE, vehicle)


@inline
def _drop(model: Model, marking: Marking, state: Table, log: Any, token: int, time: int) -> int:
    vehicle = field(state, token, AT)
    end = is_through(model, vehicle, time, model.handling)
    host = state[unsigned(vehicle_at(marking, vehicle) + GOAL)]
    fields, where = _approach(model, marking, state, log, vehicle, host), drop_place(marking, host)
    note(log, DELIVER, token, vehicle, NONE, host, time, end)
    wait_for(log, fields + FREE)
    stamp(state, log, fields + FREE, end, False)
    state[unsigned(fields + CARGO)], state[unsigned(fields + GOAL)] = NONE, NONE
    if room_at(marking, host, INPUT_BUFFER).is_limited:
        take(state, log, marking.rooms[room_held(marking, where, host)], time)
    set_cause(log, FIELDS * token + READY, False)  # its last action was its vehicle's too
    put(state, token, end, DONE if model.hosts[host].is_terminal else where, host)
    return end


@routine
def _use_crane(model: Model, marking: Marking, state: Table, log: Any, entry: Any) -> int:
    token, time, target = signed(entry.token), entry.time, signed(entry.target)
    at = field(state, token, AT)
    cell, position = signed(model.hosts[at].cell), crane_position(model, entry, at)
    crane, calendar = signed(marking.sites[cell].fixture), model.hosts[cell].calendar
    end = end_of_work(model.calendars, model.pauses, calendar, time, model.hosts[cell].handle)
    if log is not None and state[crane + POSITION] != position:
        free = opening(model.calendars, model.pauses, calendar, state[crane + FREE])
        there = end_of_work(model.calendars, model.pauses, calendar, free, model.hosts[cell].move)
        note(log, SWING, NONE, cell, state[crane + POSITION], position, free, there)
        wait_for(log, crane + FREE)
        set_cause(log, crane + FREE, False)
    note(log, signed(entry.kind), token, cell, at, target, time, end)
    wait_for(log, crane + FREE)
    stamp(state, log, crane + FREE, end, False)
    state[crane + POSITION], entry.device, where, at = position, len(model.hosts) * 2 + cell, signed(BACK), cell
    state[crane + HANDS] += -1 if entry.kind == PICK else 1
    if entry.kind == PICK:
        leave(marking, state, log, token, time, True, False)
        where = signed(IN_GRIPPER)
    elif target != NONE:
        take(state, log, room_at(marking, target, UNITS), time)
        where, at = signed(DELIVERED), target
    move_on(state, log, token, end, where, at)
    return end
