"""The choice of a serial rule: of all firings that could come next, on any device, the soonest after a bias.

A job's bias grows with its slack, so it gets a device only if the more urgent jobs will not need that for a while. This
keeps jobs that can wait off a floor with little room. Each choice looks at every request, so a pass is quadratic in the
jobs. Entries come in an order in which they can fire, which is not that of time.
"""

import math

from ..compiled.jit import routine, signed, unsigned
from ..core.marking import AT, READY, STAGE, STAND, TAKEN, Marking
from ..core.model import NONE, Model
from ..core.rooms import drop_place, first_free, room_held
from ..core.routes import work_left
from ..core.solution import FETCH, TRANSFER
from ..core.state import field
from ..core.step import firing_time
from ..core.vehicles import trip_time, vehicle_at
from .availability import fill
from .queues import Dispatch
from .safety import is_allowed, recount


@routine
def choose_serially(model: Model, marking: Marking, space: Dispatch) -> int:
    """The request to serve next, or NONE in a deadlock."""
    run, rule, state, entry = space.run[0], space.rule[0], space.state, space.entries[unsigned(space.run[0].length)]
    if run.can_block and space.claims.ledger[0].stuck and rule.caution:
        recount(model, marking, state, space.claims)
    best, least = signed(NONE), math.inf
    for token in range(len(space.waiters)):
        waiter, job, ready = space.waiters[token], signed(marking.tokens[token].job), field(state, token, READY)
        if waiter.count == 0 or (run.under_way >= rule.crowd and not waiter.has_begun):
            continue
        due = min(marking.tokens[job].due, run.last_due) if marking.tokens[job].weight else run.last_due
        bias = rule.foresight * (due - rule.stretch * work_left(model, marking, job, field(state, job, STAGE)))
        bias -= rule.privilege * run.mean * math.log(max(1, marking.tokens[job].weight))
        for number in range(waiter.first, waiter.first + waiter.count):
            request = space.requests[unsigned(number)]
            if bias + request.time >= least:
                continue
            fill(marking, entry, request)
            time, lead, run.work = firing_time(model, marking, state, entry, False), 0.0, run.work + 1
            if time < TAKEN and (request.kind == FETCH or request.kind == TRANSFER):
                at, target = field(state, token, AT), signed(request.target)
                lead = float(trip_time(model, state[unsigned(vehicle_at(marking, signed(entry.vehicle)) + STAND)], at))
                if request.kind == FETCH:  # a vehicle that has nowhere to put its load is in the way
                    free = first_free(state, marking.rooms[room_held(marking, drop_place(marking, target), target)])
                    trip = trip_time(model, signed(model.hosts[unsigned(at)].stand), target) + model.handling
                    time = max(time, free - trip if free < TAKEN else free)
            total = time + bias + max(0, request.time - ready) + rule.lead * lead
            if time >= TAKEN or total >= least:
                continue
            run.work += space.claims.ledger[0].count // 4 if run.can_block and rule.caution else 0
            if not run.can_block or is_allowed(model, marking, state, space.claims, entry, rule.caution > 0):
                best, least = number, total
    return best
