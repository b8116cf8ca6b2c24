"""Fires a list of entries in just its order, with just its vehicles, and logs the actions.

On guide paths, every trip that the list has no drives for is routed through the gaps that earlier ones have left.
The drop of a transfer is then put off until something waits for it or comes later than it, so that vehicles reach
each station in the order of time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled.jit import inline, routine, signed
from ..compiled.tables import Table, copy_rows, record
from ..traffic.driving import RouterState, bring
from ..traffic.reservations import OPEN, forget_old_stays, gap_opens, hop, reset
from .cost import charge
from .log import Log, set_cause, wait_for
from .marking import AT, CARGO, FIELDS, FREE, GOAL, ON_VEHICLE, READY, STAND, TAKEN, WHERE, Marking
from .model import NONE, Model
from .solution import DELIVER, DRIVE, FETCH, FLEET, TRANSFER
from .step import drive, enabled_at, field, fire, firing_time, trip_time, vehicle_at

# It is given up once the value is over `most`. A tight spot may cost the router `patience` configurations.
# Vehicles that are `on_call` set out for a job only once it is ready.
REPLAY = record(
    most=np.float64, patience=np.int64, value=np.float64, ends=np.float64, has_paths=np.bool_, on_call=np.bool_
)


class ReplaySpace(NamedTuple):
    """`state` is left as it is after the last entry. No vehicle starts towards a node before its time in `floors`.

    `causes` are the log's first ones. `owes` says which vehicles have a drop put off, and `present` is scratch room.
    """

    terms: Table
    state: Table
    causes: Table
    floors: Table
    owes: Table
    present: Table
    log: Log
    router: RouterState


@routine
def replay(model: Model, marking: Marking, space: ReplaySpace, entries: Table) -> None:
    """Gives each entry its time, and sets the `value`, which is infinite if the list does not work."""
    terms, state, log, entry = space.terms[0], space.state, space.log, space.present[0]
    _reset(marking, space)
    value, index, terms.value, terms.ends = marking.cost, 0, math.inf, 0
    while True:
        debtor = _first_debtor(model, marking, space, entries, index) if terms.has_paths else signed(NONE)
        if debtor != NONE:
            fields, space.owes[debtor] = vehicle_at(marking, debtor), False
            entry.kind, entry.token, entry.target = DELIVER, state[fields + CARGO], state[fields + GOAL]
        elif index == len(entries):
            break
        elif entries[index].kind == DRIVE:
            if not _drive(model, marking, space, entries, index):
                return
            index += 1
            continue
        else:
            space.present[0], index = entries[index], index + 1
        if terms.on_call and (entry.kind == FETCH or entry.kind == TRANSFER):
            free = vehicle_at(marking, signed(entry.vehicle)) + FREE
            state[free] = max(state[free], field(state, signed(entry.token), READY))
        if terms.has_paths and FETCH <= entry.kind <= DELIVER and not _route(model, marking, space, entries, index):
            return
        kind = entry.kind
        if terms.has_paths and kind == TRANSFER:
            entry.kind, space.owes[entry.vehicle] = FETCH, True
        entry.time = firing_time(model, marking, state, entry, True)
        end = entry.time if entry.time >= TAKEN else fire(model, marking, state, log, entry)
        if not marking.tokens[entry.token].is_aside:
            value, terms.ends = charge(model, marking, state, entry, end, value), terms.ends + end * entry.completes
        if end >= TAKEN or value > terms.most:
            return
        space.router.traffic.tally[0].work += 1
        if debtor == NONE:
            if entry.kind != kind:  # its drop is put off
                entry.duration += _arrival(model, marking, state, signed(entry.vehicle), NONE) - end + model.handling
                entry.kind, entry.completes = kind, model.hosts[entry.target].is_terminal
            entries[index - 1] = space.present[0]
    terms.value = value


@inline
def _reset(marking: Marking, space: ReplaySpace) -> None:
    copy_rows(marking.start, space.state, 0, len(space.state))
    copy_rows(space.causes, space.log.causes, 0, len(space.causes))
    space.log.tally[0].actions = space.log.tally[0].links = 0
    if space.terms[0].has_paths:
        for vehicle in range(len(space.owes)):
            space.owes[vehicle] = False
        _tell_router(marking, space)
        reset(space.router.traffic, space.floors)


@inline
def _tell_router(marking: Marking, space: ReplaySpace) -> None:
    for vehicle in range(len(space.owes)):
        mover, fields = space.router.traffic.vehicles[vehicle], vehicle_at(marking, vehicle)
        mover.free, mover.node = space.state[fields + FREE], space.state[fields + STAND]


@routine
def _drive(model: Model, marking: Marking, space: ReplaySpace, entries: Table, index: int) -> bool:
    """Of the drives of one instant, each waits for the one that clears its node."""
    state, log, traffic, has_paths = space.state, space.log, space.router.traffic, space.terms[0].has_paths
    first = index
    while has_paths and traffic.zones[entries[first].target].idler != NONE:
        first += 1
        if first == len(entries) or entries[first].kind != DRIVE or entries[first].time != entries[index].time:
            return False
    space.present[0] = entries[first]
    entries[first] = entries[index]
    entries[index] = space.present[0]
    entry = entries[index]
    vehicle, target, caller = signed(entry.vehicle), signed(entry.target), signed(entry.token)
    fields = vehicle_at(marking, vehicle)
    origin, start = (
        state[fields + STAND],
        max(state[fields + FREE], 0 if caller == NONE else field(state, caller, READY)),
    )
    if has_paths:
        roads, time = space.router.roads, signed(TAKEN)
        for way in roads.ways[roads.junctions[origin].first_way : roads.junctions[origin].end_way]:
            time = way.time if way.node == target else time
        start = max(start, gap_opens(traffic, target, signed(traffic.zones[target].count)))
        hop(traffic, vehicle, target, start, start + time)
        forget_old_stays(traffic, target)
    else:
        time = model.trips[target, origin]
    entry.time = start
    drive(marking, state, log, vehicle, target, start, start + time)
    if has_paths:
        wait_for(log, len(state) + target)
        set_cause(log, len(state) + origin, True)
    if caller != NONE and origin != target:
        wait_for(log, FIELDS * caller + READY)
        log.actions[min(log.tally[0].actions, len(log.actions)) - 1].caller = caller
    return start + time < TAKEN


@routine
def _route(model: Model, marking: Marking, space: ReplaySpace, entries: Table, index: int) -> bool:
    """Brings the vehicle of the present entry to its station. The entries from `index` on are yet to come."""
    state, router, entry = space.state, space.router, space.present[0]
    at, ready = field(state, signed(entry.token), AT), enabled_at(model, marking, state, entry)
    if ready >= TAKEN:
        return False
    vehicle, host = (at, signed(entry.target)) if entry.kind == DELIVER else (signed(entry.vehicle), at)
    if state[vehicle_at(marking, vehicle) + STAND] == model.hosts[host].stand:
        return True
    _tell_router(marking, space)
    _look_ahead(model, marking, space, entries, index)
    if not bring(router, vehicle, signed(model.hosts[host].row), ready, space.terms[0].patience):
        return False
    for other in range(len(space.owes)):
        mover, fields = router.traffic.vehicles[other], vehicle_at(marking, other)
        state[fields + FREE], state[fields + STAND] = mover.free, mover.node
    return True


@inline
def _look_ahead(model: Model, marking: Marking, space: ReplaySpace, entries: Table, index: int) -> None:
    """Tells the router where each vehicle is wanted next."""
    goals = space.router.next_goals
    for vehicle in range(len(goals)):
        goals[vehicle] = len(space.router.roads.goals)
    for at in range(min(len(entries), index + 8 * len(goals)) - 1, index - 1, -1):
        entry = entries[at]
        if entry.kind == FETCH or entry.kind == TRANSFER:
            goals[entry.vehicle] = model.hosts[FLEET - entry.device].row
    for vehicle in range(len(goals)):
        goal = space.state[vehicle_at(marking, vehicle) + GOAL]
        goals[vehicle] = goals[vehicle] if goal == NONE else model.hosts[goal].row


@inline
def _first_debtor(model: Model, marking: Marking, space: ReplaySpace, entries: Table, index: int) -> int:
    """The vehicle whose drop has to come before the entry at `index`, or NONE."""
    state, due = space.state, signed(OPEN)
    if index < len(entries):
        entry, vehicle, due = entries[index], signed(NONE), signed(-1)
        if entry.kind == DRIVE:
            return vehicle
        token = signed(entry.token)
        if field(state, token, WHERE) == ON_VEHICLE:
            vehicle = field(state, token, AT)
        elif entry.kind == FETCH or entry.kind == TRANSFER:
            vehicle = signed(entry.vehicle)
        if vehicle != NONE:
            due = _arrival(model, marking, state, vehicle, field(state, token, AT))
            due = due if space.owes[vehicle] else max(due, field(state, token, READY))
    debtor = signed(NONE)
    for vehicle in range(len(space.owes)):
        if space.owes[vehicle] and _arrival(model, marking, state, vehicle, NONE) <= due:
            debtor, due = vehicle, _arrival(model, marking, state, vehicle, NONE)
    return debtor


@inline
def _arrival(model: Model, marking: Marking, state: Any, vehicle: int, host: int) -> int:
    """At the goal of its load or, if it has none, at the host."""
    fields = vehicle_at(marking, vehicle)
    goal = host if state[fields + GOAL] == NONE else state[fields + GOAL]
    return state[fields + FREE] + trip_time(model, state[fields + STAND], goal)
