"""A rule keeps free what a fixed step will need: no operation starts that would take the last of it."""

from typing import Any

from ..compiled.calendars import end_of_work, opening
from ..compiled.jit import inline, seldom, signed, unsigned
from ..compiled.tables import Table
from ..core.marking import UNITS, Marking
from ..core.model import NONE, Model
from ..core.rooms import next_free, room_at
from ..core.routes import duration, setup_time
from ..core.step import has_seats


@seldom
def after_fixed_steps(model: Model, marking: Marking, state: Table, entry: Any, start: int) -> int:
    """The operation's start or, if it would be in the way of a fixed step, a time just after that one's.

    Its crew must have been chosen.
    """
    operation, token = model.operations[unsigned(entry.target)], signed(entry.token)
    calendar, work = operation.calendar, duration(marking, token, operation)
    for need in marking.needs:
        fixed = model.operations[need.operation]
        if need.start < start or need.token == token:
            continue
        is_set_up_anew = fixed.host == operation.host and fixed.family != NONE
        setup = setup_time(model, signed(operation.family), signed(fixed.family)) if is_set_up_anew else 0
        for index in range(need.first_candidate, need.end_candidate):
            member = marking.candidates[index]
            if _takes(model, marking, state, operation, member) and _count_free(model, marking, state, need) < 2:
                end = end_of_work(model.calendars, model.pauses, calendar, start, work + setup)
                if max(end, _crew_end(model, marking, state, operation, start, work + setup)) > need.start:
                    return need.start + 1
    return start


@inline
def _seats(model: Model, operation: Any) -> int:
    if not has_seats(model, operation):
        return signed(0)
    return model.details[operation.detail].end_seat - model.details[operation.detail].first_seat


@inline
def _takes(model: Model, marking: Marking, state: Table, operation: Any, member: int) -> bool:
    takes = operation.host == member
    for index in range(operation.first_tool, operation.end_tool):
        takes |= model.tools[index].host == member
    for seat in range(_seats(model, operation)):
        takes |= state[marking.crew + seat] == member
    return takes


@inline
def _crew_end(model: Model, marking: Marking, state: Table, operation: Any, start: int, work: int) -> int:
    """If nobody takes over."""
    end = start
    for seat in range(1, _seats(model, operation)):
        calendar = model.hosts[state[marking.crew + seat]].calendar
        end = max(end, end_of_work(model.calendars, model.pauses, calendar, start, work))
    return end


@inline
def _count_free(model: Model, marking: Marking, state: Table, need: Any) -> int:
    """The units that could meet the need, up to two of each member."""
    count = 0
    for index in range(need.first_candidate, need.end_candidate):
        member = marking.candidates[index]
        if opening(model.calendars, model.pauses, model.hosts[member].calendar, need.start) == need.start:
            for skip in range(2):
                count += next_free(state, room_at(marking, member, UNITS), skip) <= need.start
    return count
