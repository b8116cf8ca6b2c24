"""The firing rule: which firings a marking allows, and the marking that each leads to.

A marking has no clock. Each firing raises older stamps to its own time, which keeps the next from coming sooner.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.nets.net import NOWHERE
from ..compiled.calendars import end_of_work, opening
from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import LAST_STAMP, Index, Table, record
from .arrays import NetArrays, place_of, stamp_of, token

# `job` and `lead` are positions in the marking.
OPTION = record(transition=Index, job=Index, lead=np.int32, time=np.int64)
# How a parent led to a marking. The lead arc took the `lead_rank`-th token of `lead_place`.
STEP = record(parent=Index, transition=Index, lead_place=Index, lead_rank=Index, time=np.int64)
# It sorts after all others.
_NO_TOKEN = 2**63 - 1


class FiringSpace(NamedTuple):
    """Scratch room. `position` has each place's first token in the marking at hand, if it has one there.

    A firing raises each token to its time plus that token's entry in `floors`.
    """

    position: Table
    floors: Table
    options: Table


def firing_space(net: NetArrays, most_tokens: int) -> FiringSpace:
    choices = np.sort(net.places["end_transition"] - net.places["first_transition"])
    most_options = int(choices[-most_tokens:].sum()) * (most_tokens if len(net.leads) else 1)
    position, floors = np.zeros(len(net.places), dtype=Index), np.empty(most_tokens, dtype=np.int64)
    return FiringSpace(position, floors, np.empty(most_options, dtype=OPTION))


@inline
def finish_time(net: NetArrays, calendar: int, start: int, work: int) -> int:
    """When work that begins at `start` ends, given the calendar's pauses."""
    return end_of_work(net.calendars, net.pauses, signed(calendar), start, work)


@inline
def locate(space: FiringSpace, marking: Table) -> None:
    for index in range(len(marking) - 1, -1, -1):
        space.position[place_of(marking[index])] = index


@inline
def list_options(net: NetArrays, space: FiringSpace, marking: Table) -> int:
    """Fill `space.options` with the firings worth trying, and count them. The marking must be located.

    A harmless transition has to fire some time, and takes nothing for good. If it can be over before another firing
    begins, doing it first costs nothing, so that other firing is left for later. If it is private, it takes
    nothing that others want, and need only have begun.
    """
    count, horizon, soonest = 0, signed(LAST_STAMP), signed(NOWHERE)
    for job in range(len(marking)):
        source = place_of(marking[job])
        if space.position[source] != job:
            continue
        for index in range(net.places[source].first_transition, net.places[source].end_transition):
            transition = net.transitions[index]
            time = _inputs_ready(net, space, marking, transition, stamp_of(marking[job]))
            time = opening(net.calendars, net.pauses, transition.calendar, time)
            if time >= horizon or (transition.unless != NOWHERE and _is_marked(space, marking, transition.unless)):
                continue
            if transition.lead != NOWHERE:
                count = _add_lead_options(net, space, marking, count, index, job, time)
                continue
            if transition.harmless:
                end = time if transition.private else finish_time(net, transition.calendar, time, transition.duration)
                if end < horizon:
                    horizon, soonest = end, count
            _set_option(space.options[count], index, job, NOWHERE, time)
            count += 1
    kept = 0
    for index in range(count):
        option = space.options[index]
        if option.time < horizon or index == soonest:
            _set_option(space.options[kept], option.transition, option.job, option.lead, option.time)
            kept += 1
    return kept


@inline
def _is_marked(space: FiringSpace, marking: Table, place: int) -> bool:
    at = space.position[place]
    return at < len(marking) and place_of(marking[at]) == unsigned(place)


@inline
def _inputs_ready(net: NetArrays, space: FiringSpace, marking: Table, transition: Any, job_stamp: int) -> int:
    """When the transition's plain arcs let it fire, or LAST_STAMP if a token is missing."""
    time = max(job_stamp, transition.earliest)
    for index in range(transition.first_input, transition.end_input):
        arc = net.inputs[index]
        at = unsigned(space.position[arc.place]) + arc.skip
        if signed(at) >= len(marking) or place_of(marking[at]) != arc.place:
            return LAST_STAMP
        time = max(time, stamp_of(marking[at]))
    return time


@inline
def _add_lead_options(
    net: NetArrays, space: FiringSpace, marking: Table, count: int, transition: int, job: int, ready: int
) -> int:
    """One option for each token that the lead arc could take.

    The earliest token of a place is not always the best: a later firing may need it for a longer lead time. But of two
    that allow the same firing time, taking the later one is never worse.
    """
    lead = net.leads[net.transitions[transition].lead]
    first, end = token(lead.first_place, 0), token(lead.end_place, 0)
    last_place, last_time = signed(NOWHERE), NOWHERE
    for index in range(len(marking)):
        if marking[index] >= end:
            break
        if marking[index] >= first:
            place = signed(place_of(marking[index]))
            lead_time = net.lead_times[unsigned(place - lead.first_place + lead.first_time)]
            sets_out = max(stamp_of(marking[index]), ready * lead.on_call)
            time = max(ready, finish_time(net, lead.calendar, sets_out, lead_time))
            time = opening(net.calendars, net.pauses, net.transitions[transition].calendar, time)
            count -= place == last_place and time == last_time
            _set_option(space.options[count], transition, job, index, time)
            count += 1
            last_place, last_time = place, time
    return count


@inline
def _set_option(option: Any, transition: int, job: int, lead: int, time: int) -> None:
    option.transition, option.job, option.lead, option.time = transition, job, lead, time


@inline
def note_step(step: Any, parent: int, firing: FiringSpace, marking: Table, option: Any) -> None:
    step.parent, step.transition, step.lead_place, step.lead_rank = parent, option.transition, 0, 0
    step.time = option.time
    if option.lead != NOWHERE:
        step.lead_place = place_of(marking[option.lead])
        step.lead_rank = option.lead - firing.position[step.lead_place]


@inline
def get_set(net: NetArrays, space: FiringSpace, marking: Table) -> None:
    """Locates the marking, and prepares any number of firings from it."""
    locate(space, marking)
    for index in range(len(marking)):
        space.floors[index] = token(place_of(marking[index]), -net.places[place_of(marking[index])].slack)


@inline
def fire(net: NetArrays, space: FiringSpace, marking: Table, option: Any, result: Table) -> int:
    """Write the next marking to `result`, and return its length. Call `get_set` first.

    A token that is given takes the slot of one that is taken, which is seldom far from where it belongs.
    """
    transition, time, length = net.transitions[option.transition], option.time, len(marking)
    for index in range(length):
        result[index] = max(marking[index], space.floors[index] + time)
    new, at = signed(_NO_TOKEN), unsigned(option.job)
    if transition.target != NOWHERE:
        new = token(transition.target, finish_time(net, transition.calendar, time, transition.duration))
    length = _exchange(result, length, signed(at), max(marking[at], space.floors[at] + time), new)
    inputs = signed(transition.end_input) - signed(transition.first_input)
    taken, given = inputs + (option.lead != NOWHERE), signed(transition.end_output) - signed(transition.first_output)
    for turn in range(max(taken, given)):
        new, at = signed(_NO_TOKEN), unsigned(option.lead)
        if turn < given:
            arc = net.outputs[unsigned(transition.first_output + turn)]
            new = token(arc.place, finish_time(net, transition.calendar, time, arc.delay))
        if turn < inputs:
            source = net.inputs[unsigned(transition.first_input + turn)]
            at = unsigned(space.position[source.place]) + source.skip
        if turn < taken:
            length = _exchange(result, length, signed(at), max(marking[at], space.floors[at] + time), new)
        else:
            length = _insert(result, length, new)
    return length


@inline
def _exchange(marking: Table, length: int, near: int, old: int, new: int) -> int:
    """The old token was at `near`, before other exchanges moved it."""
    at = min(near, length - 1)
    while marking[unsigned(at)] != old:
        at += 1 if marking[unsigned(at)] < old else -1
    while at + 1 < length and marking[unsigned(at + 1)] < new:
        marking[unsigned(at)] = marking[unsigned(at + 1)]
        at += 1
    _insert(marking, at, new)
    return length - (new == _NO_TOKEN)


@inline
def _insert(marking: Table, length: int, packed: int) -> int:
    at = length
    while at > 0 and marking[unsigned(at - 1)] > packed:
        marking[unsigned(at)] = marking[unsigned(at - 1)]
        at -= 1
    marking[unsigned(at)] = packed
    return length + 1
