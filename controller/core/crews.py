"""Operations whose resources are chosen as they fire or change as they run, or that heed closed time in their own way.

Each place in such an operation's `use` is a seat, and the host has the first. It starts when every seat has a member
that is free and open, for as long as it must not pause. When a member's time ends, whoever can first go on takes the
seat. A unit is taken only after it was given back, here as elsewhere.

From the choice to the firing, the members are kept in the state's fields from `marking.crew` on.
"""

from typing import Any

from ...models.calendars import MOST_PAUSES
from ..compiled.calendars import end_of_joint_work, next_pause, open_stretch
from ..compiled.jit import inline, seldom, signed, unsigned
from ..compiled.tables import Table
from .log import note_crew
from .marking import TAKEN, UNITS, Marking
from .model import AVOID, NONE, RUN, Model
from .rooms import first_free, give, next_free, room_at, take


@seldom
def choose_crew(model: Model, marking: Marking, state: Table, entry: Any, held: int, time: int, work: int) -> int:
    """When the operation can start, from that time on. Of those who are there by then, it takes the entry's wish."""
    operation = model.operations[unsigned(entry.target)]
    detail, host = model.details[unsigned(operation.detail)], signed(operation.host)
    attended, seats = max(1, min(work, detail.attended)), signed(detail.end_seat) - signed(detail.first_seat)
    shared = attended if detail.when_closed == AVOID or (detail.when_closed == RUN and detail.attended < TAKEN) else 1
    own = max(1, work) if detail.when_closed == AVOID else shared
    state[marking.crew], calendar = host, signed(model.hosts[host].calendar)
    for _ in range(MOST_PAUSES):
        time = start = open_stretch(model.calendars, model.pauses, calendar, time, own)
        for index in range(1, seats):
            seat = model.seats[detail.first_seat + index]
            time, state[marking.crew + index] = _soonest(
                model, marking, state, seat, signed(entry.vehicle), held, time, shared
            )
        if time >= TAKEN:
            break
        if seats <= 2:
            if time == start or open_stretch(model.calendars, model.pauses, calendar, time, own) == time:
                return time
        elif time == start:
            if _assign(model, marking, state, detail, entry, held, time, shared):
                return time
            time = _next_arrival(model, marking, state, detail, held, time, shared)
    return signed(TAKEN)


@inline
def _soonest(
    model: Model, marking: Marking, state: Table, seat: Any, wish: int, held: int, time: int, stretch: int
) -> tuple[int, int]:
    """When the seat could first be taken if it were the only one beside the host's, and by whom."""
    soonest, chosen, calendar, since, opens = signed(TAKEN), signed(NONE), signed(NONE), signed(-1), signed(0)
    for at in range(seat.first_member, seat.end_member):
        member = signed(model.members[unsigned(at)])
        if soonest == time and member != wish:
            continue
        skip = signed(member == state[marking.crew]) - (member == held)
        free = next_free(state, room_at(marking, member, UNITS), skip) if skip >= 0 else signed(0)
        free, own = (
            max(time, free, marking.sites[unsigned(member)].opens),
            signed(model.hosts[unsigned(member)].calendar),
        )
        if free < soonest + (member == wish):
            if own != calendar or not since <= free <= opens:  # those of one shift mostly come at one time
                calendar, since, opens = own, free, open_stretch(model.calendars, model.pauses, own, free, stretch)
            soonest, chosen = (opens, member) if opens < soonest + (member == wish) else (soonest, chosen)
    return soonest, chosen


@seldom
def _ready(
    model: Model, marking: Marking, state: Table, member: int, seat: int, held: int, time: int, stretch: int
) -> int:
    """When the member can take that seat, beside those before it. The unit that the part has will be free."""
    skip = signed(0) - (member == held)
    for index in range(seat):
        skip += state[marking.crew + index] == member
    free = next_free(state, room_at(marking, member, UNITS), skip) if skip >= 0 else signed(0)
    time = max(time, free, marking.sites[unsigned(member)].opens)
    return open_stretch(model.calendars, model.pauses, signed(model.hosts[unsigned(member)].calendar), time, stretch)


@seldom
def _assign(
    model: Model, marking: Marking, state: Table, detail: Any, entry: Any, held: int, time: int, stretch: int
) -> bool:
    """Tries the members seat by seat, and goes back if a later seat is left with none."""
    seats, index = signed(detail.end_seat) - signed(detail.first_seat), signed(1)
    tried = marking.crew + seats
    state[tried + 1] = 0
    while 0 < index < seats:
        seat, turn = model.seats[detail.first_seat + index], state[tried + index]
        count = signed(seat.end_member) - signed(seat.first_member)
        state[tried + index] += 1
        if turn == 2 * count:
            index -= 1
            continue
        member = signed(model.members[seat.first_member + turn % count])
        is_its_turn = (member == entry.vehicle) == (turn < count)
        if is_its_turn and _ready(model, marking, state, member, index, held, time, stretch) == time:
            state[marking.crew + index], state[tried + index + 1], index = member, 0, index + 1
    for each in range(seats + 1):
        state[tried + each] = 0
    return index > 0


@seldom
def _next_arrival(model: Model, marking: Marking, state: Table, detail: Any, held: int, time: int, stretch: int) -> int:
    """When a unit of any member is next there that is not there now."""
    soonest, seats = signed(TAKEN), signed(detail.end_seat) - signed(detail.first_seat)
    for at in range(model.seats[detail.first_seat + 1].first_member, model.seats[detail.end_seat - 1].end_member):
        member = signed(model.members[at])
        for skip in range(seats):
            free = next_free(state, room_at(marking, member, UNITS), skip)
            since = max(time, free if member != held or free < TAKEN else 0, marking.sites[member].opens)
            ready = open_stretch(model.calendars, model.pauses, signed(model.hosts[member].calendar), since, stretch)
            soonest = min(soonest, ready if ready > time else TAKEN)
    return soonest


@seldom
def work_through(model: Model, marking: Marking, state: Table, log: Any, entry: Any, work: int) -> tuple[int, int]:
    """Takes and gives back all but the host. Returns the end, and who is the host by then."""
    detail, crew, time = model.details[model.operations[unsigned(entry.target)].detail], marking.crew, entry.time
    seats = active = signed(detail.end_seat) - signed(detail.first_seat)
    attended, idle = detail.attended, 0
    for index in range(seats - 1, 0, -1):
        seat, member = model.seats[detail.first_seat + index], state[crew + index]
        take(state, log, room_at(marking, member, UNITS), time)
        entry.vehicle = member if seat.end_member > seat.first_member + 1 else entry.vehicle
    for index in range(1, seats):
        note_crew(log, time, signed(NONE), state[crew + index])
    while work > 0 and time < TAKEN:
        if attended == 0:
            for index in range(1, active):
                give(state, log, room_at(marking, state[crew + index], UNITS), time, True)
            active, attended = signed(1), signed(TAKEN)
        closes, closed = signed(2 * TAKEN), signed(0)
        for index in range(active):
            pause = max(
                time, next_pause(model.calendars, model.pauses, _calendar(model, detail, state[crew + index]), time)[0]
            )
            closes, closed = (pause, index) if pause < closes else (closes, closed)
        if closes > time:
            done = min(work, attended, closes - time)
            time, work, attended, idle = time + done, work - done, attended - done, 0
        else:
            time, idle = (
                _resume(model, marking, state, log, detail, closed, time) if idle < MOST_PAUSES else signed(TAKEN),
                idle + 1,
            )
    time, host = min(time, TAKEN), state[crew]
    for index in range(1, active):
        give(state, log, room_at(marking, state[crew + index], UNITS), time, False)
    for index in range(seats):
        state[crew + index] = 0  # so that they keep no two states from being the same
    return time, host


@inline
def _calendar(model: Model, detail: Any, member: int) -> int:
    return signed(model.hosts[member].maintenance if detail.when_closed == RUN else model.hosts[member].calendar)


@inline
def _resume(model: Model, marking: Marking, state: Table, log: Any, detail: Any, index: int, time: int) -> int:
    """That seat's member is closed. Returns when it, or another in its place, can go on with the host."""
    seat, holder = model.seats[detail.first_seat + index], state[marking.crew + index]
    beside = _calendar(model, detail, state[marking.crew]) if index else signed(NONE)
    relief, soonest = holder, joint_opening(model, _calendar(model, detail, holder), beside, time)
    for at in range(seat.first_member, seat.end_member if detail.hands_over else seat.first_member):
        member = signed(model.members[at])
        free = max(time, first_free(state, room_at(marking, member, UNITS)), marking.sites[member].opens)
        if free < soonest and member != holder:
            free = joint_opening(model, _calendar(model, detail, member), beside, free)
            relief, soonest = (member, free) if free < soonest else (relief, soonest)
    if relief != holder:
        # It may be busy when the operation starts, so the operation must not wait for that.
        take(state, None, room_at(marking, relief, UNITS), soonest)
        give(state, log, room_at(marking, holder, UNITS), soonest, True)
        note_crew(log, soonest, holder, relief)
        state[marking.crew + index] = relief
    return soonest


@seldom
def joint_opening(model: Model, one: int, other: int, time: int) -> int:
    end = end_of_joint_work(model.calendars, model.pauses, one, other, time, signed(1))
    return end - (end < TAKEN)
