"""Sends a job or piece another way. It keeps to its old operations where it can, until the two ways meet.

The new entries are always ones that its route allows. Neither way passes through a cell, where the job has pieces.
"""

from ..compiled.jit import inline, routine, signed
from ..compiled.rng import below
from ..compiled.tables import Table
from ..core.marking import (
    AT,
    DELIVERED,
    DONE,
    IN_BUCKET,
    IN_GRIPPER,
    INPUT,
    INPUT_BUFFER,
    ON_HOST,
    ON_VEHICLE,
    OUTPUT,
    OUTPUT_BUFFER,
    STAGE,
    WHERE,
    Marking,
)
from ..core.model import NONE, Model
from ..core.rooms import has_space, room_at
from ..core.routes import duration, is_open, stage_after, stays
from ..core.solution import ANY, DELIVER, EXIT, FETCH, FLEET, LOAD, OPERATE, PICK, PLACE, STORE, TRANSFER
from ..core.state import field
from ..core.vehicles import trip_time
from .trial_list import TrialList, end_of, merge, pick

# The ways must meet within so many operations of four entries. The last two may each have a loading too.
_LONGEST_DETOUR = 12
MOST_GROWTH = 4 * (_LONGEST_DETOUR + 2)


@inline
def has_choice(model: Model, entry: Table) -> bool:
    """Whether it is an operation in place of which another might come."""
    if entry.kind != OPERATE:
        return False
    source = model.operations[entry.target].source
    return source == NONE or model.stages[source].end_edge > model.stages[source].first_edge + 1


@routine
def reroute(model: Model, marking: Marking, draft: TrialList, at: int, only_storing: bool) -> int:
    """Changes the operation that the entry leads to or, if `only_storing`, whether the job waits for it in a buffer.

    Returns the host of the new operation, or NONE if there is no other way.
    """
    edit, picked, token = draft.edit[0], draft.picked, signed(draft.trial[at].token)
    own, is_piece = pick(draft, at, False), token != draft.trial[at].job
    stage, where, host, first = _position_before(model, marking, picked, token, own)
    if where > DELIVERED and where != IN_BUCKET and where != IN_GRIPPER:
        return signed(NONE)
    if edit.length + MOST_GROWTH > len(draft.trial) or picked[own].kind == EXIT:
        return signed(NONE)
    old_stage, old_end, length, used, result = stage, first, 0, 0, signed(host if only_storing else NONE)
    stores = (picked[first].kind == STORE) != only_storing
    while not only_storing and old_end == first:
        edge = _choose(model, marking, draft, token, stage, first, used, length == 0)
        if edge == NONE or length > 4 * (_LONGEST_DETOUR - 1):
            return signed(NONE)
        number = signed(model.edges[edge].operation)
        operation = model.operations[number]
        if ((where == INPUT) | (where == DELIVERED)) and operation.host != host:
            return signed(NONE)
        length = _add_way(model, marking, draft, length, where, host, signed(operation.host), stores)
        host, stage, used = (
            signed(operation.host),
            signed(model.edges[edge].target),
            used | 1 << _match(draft, first, used, number),
        )
        if model.hosts[host].batch > 1:
            length = _add(draft, length, LOAD, number, host, 0)
        length = _add(draft, length, OPERATE, number, host, duration(marking, token, operation))
        where = signed(ON_HOST if is_piece or stays(model, host, signed(operation.family), stage) else OUTPUT)
        result, stores, following = host if result == NONE else result, below(edit, 2) == 0, old_stage
        for index in range(first, min(edit.count, first + MOST_GROWTH)):
            if picked[index].kind == OPERATE:
                if (
                    model.operations[picked[index].target].end_piece
                    > model.operations[picked[index].target].first_piece
                ):
                    break
                following = stage_after(model, marking, token, following, signed(picked[index].target))
                old_end = index + 1 if following == stage else old_end
    if not only_storing and old_end < edit.count and below(edit, 4):
        stores = picked[old_end].kind == STORE
    while old_end < edit.count and picked[old_end].kind != OPERATE:
        old_end += 1
    goal = signed(model.operations[picked[old_end].target].host if old_end < edit.count else model.last_stop)
    if old_end < edit.count or is_piece or goal != NONE:
        length = _add_way(
            model, marking, draft, length, where, host, goal if old_end < edit.count or not is_piece else NONE, stores
        )
    if old_end < edit.count and model.hosts[goal].batch > 1:
        length = _add(draft, length, LOAD, signed(picked[old_end].target), goal, 0)
    if only_storing and (length == old_end - first or where != ON_HOST):
        return signed(NONE)
    _take_the_detour(draft, first, old_end, length)
    return result


@inline
def _position_before(model: Model, marking: Marking, picked: Table, token: int, own: int) -> tuple[int, int, int, int]:
    """The stage, place and host after the last operation before the entry `own`, and the first entry after that."""
    start, first, is_piece = marking.start, 0, token != picked[0].job
    stage, where, host = field(start, token, STAGE), field(start, token, WHERE), field(start, token, AT)
    if where == DONE:  # a piece whose visit is yet to come
        stage, where, host = signed(marking.tokens[token].first_stage), signed(IN_BUCKET), signed(NONE)
    for index in range(own):
        entry = picked[index]
        if entry.kind == OPERATE:
            operation, stage = (
                model.operations[entry.target],
                stage_after(model, marking, token, stage, signed(entry.target)),
            )
            host, first = signed(operation.host), index + 1
            where = signed(ON_HOST if is_piece or stays(model, host, signed(operation.family), stage) else OUTPUT)
        elif entry.kind == EXIT:
            where, first = signed(ON_HOST if stays(model, host, NONE, stage) else OUTPUT), index + 1
        elif entry.kind == DELIVER and where == ON_VEHICLE:
            where, host, first = signed(INPUT), signed(entry.target), index + 1
    return stage, where, host, first


@inline
def _choose(
    model: Model, marking: Marking, draft: TrialList, token: int, stage: int, first: int, used: int, must_differ: bool
) -> int:
    """An edge from the stage: mostly that for the first old operation that is yet to do."""
    edit, low = draft.edit[0], signed(model.stages[stage].first_edge)
    count, chosen, least = signed(model.stages[stage].end_edge) - low, signed(NONE), MOST_GROWTH + 1
    offset, is_faithful, old = below(edit, count), not must_differ and below(edit, 8) > 0, first
    while must_differ and old < edit.count - 1 and draft.picked[old].kind != OPERATE:
        old += 1
    for turn in range(count):
        edge = low + (offset + turn) % count
        number = signed(model.edges[edge].operation)
        is_visit = model.operations[number].end_piece > model.operations[number].first_piece
        if is_visit or not is_open(marking, token, edge) or (must_differ and number == draft.picked[old].target):
            continue
        match = _match(draft, first, used, number) if is_faithful else 0
        if match < least:
            chosen, least = edge, match
    return chosen


@inline
def _match(draft: TrialList, first: int, used: int, operation: int) -> int:
    """How far on from `first` the old way has that operation. `used` has a bit for each that the detour has done."""
    for index in range(min(draft.edit[0].count - first, MOST_GROWTH)):
        entry = draft.picked[first + index]
        if entry.kind == OPERATE and entry.target == operation and not used >> index & 1:
            return index
    return MOST_GROWTH


@routine
def _add_way(
    model: Model, marking: Marking, draft: TrialList, length: int, where: int, host: int, goal: int, stores: bool
) -> int:
    """The entries that take a part from its place to the host `goal`."""
    is_piece = draft.picked[0].token != draft.picked[0].job
    if is_piece:
        if host != goal or where > DELIVERED:
            length = length if where == IN_GRIPPER else _add(draft, length, PICK, NONE, NONE, 0)
            length = _add(draft, length, PLACE, goal, NONE, 0)
        return length
    is_carried = model.has_transport and host != goal
    can_store = where == ON_HOST and has_space(room_at(marking, host, OUTPUT_BUFFER))
    if can_store and (stores or (is_carried and not model.hosts[host].lifts)):
        length = _add(draft, length, STORE, NONE, NONE, 0)
    if is_carried:
        time, needs_room = (
            trip_time(model, signed(model.hosts[host].stand), goal),
            room_at(marking, goal, INPUT_BUFFER).is_limited,
        )
        length = _add(
            draft,
            length,
            FETCH if needs_room else TRANSFER,
            goal,
            FLEET - host,
            time + model.handling * (2 - needs_room),
        )
        length = _add(draft, length, DELIVER, goal, NONE, model.handling) if needs_room else length
    return length


@inline
def _add(draft: TrialList, length: int, kind: int, target: int, device: int, time: int) -> int:
    draft.detour[length] = draft.picked[0]
    entry = draft.detour[length]
    entry.kind, entry.target, entry.device, entry.duration, entry.vehicle = kind, target, device, time, ANY
    return length + 1


@inline
def _take_the_detour(draft: TrialList, first: int, old_end: int, length: int) -> None:
    """Its entries get the times of those that they replace, spread over them, and what follows has to wait."""
    picked, detour, count = draft.picked, draft.detour, draft.edit[0].count
    while (old_end == first or length == 0) and old_end < count:  # a merge needs an entry on both sides
        detour[length], length, old_end = picked[old_end], length + 1, old_end + 1
    for index in range(length):
        time = picked[first + index * (old_end - first - 1) // max(1, length - 1)].time
        detour[index].time = max(time, end_of(detour[index - 1])) if index else time
    while old_end < count and picked[old_end].time < end_of(detour[length - 1]):
        detour[length] = picked[old_end]
        detour[length].time, length, old_end = end_of(detour[length - 1]), length + 1, old_end + 1
    for index in range(length):
        picked[first + index] = detour[index]
    merge(draft, first, old_end, first + length)
