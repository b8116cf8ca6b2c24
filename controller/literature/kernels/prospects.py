"""What lies ahead of a token that has to leave its place before the goal. Here, such a token is a job.

Time runs on to each job that a firing gives. Work is booked to the firing's source alone, so that none counts twice.
"""

import math
from typing import Any, NamedTuple

from ....models.nets.net import NOWHERE
from ...beam.arrays import NetArrays
from ...compiled.jit import inline, kernel
from ...compiled.tables import Table


class RemainingWork(NamedTuple):
    """The least `work` that a job has for each resource, the time until that can begin, and from then to its end.

    Rows are places, but for the last, which is scratch. `times` has the time to the job's end, and its soonest end.
    """

    is_job: Table
    times: Table
    work: Table
    head: Table
    after: Table


@kernel
def look_ahead(net: NetArrays, sources: Table, loads: Table, earlies: Table, ahead: RemainingWork, sweeps: int) -> bool:
    """Lowers the jobs' figures from infinity. They are bounds only if they settle, which it returns."""
    own, changed = len(ahead.times) - 1, True
    while changed and sweeps > 0:
        changed, sweeps = False, sweeps - 1
        for index in range(len(net.transitions) - 1, -1, -1):
            transition, source = net.transitions[index], sources[index]
            _sum_up(net, transition, loads[index], earlies[index], ahead)
            taken = 1
            for at in range(transition.first_input, transition.end_input):
                taken += net.inputs[at].place == source
            changed |= _lower(ahead, own, source, 1 / taken)
            for at in range(transition.first_input, transition.end_input):
                if net.inputs[at].place != source:
                    changed |= _lower(ahead, own, net.inputs[at].place, 0.0)
            if transition.lead != NOWHERE:
                for place in range(net.leads[transition.lead].first_place, net.leads[transition.lead].end_place):
                    changed |= _lower(ahead, own, place, 0.0)
    return not changed


@inline
def _sum_up(net: NetArrays, transition: Any, loads: Table, earlies: Table, ahead: RemainingWork) -> None:
    """The figures from the transition's firing on, into the last row."""
    own, tail, floor = len(ahead.times) - 1, float(transition.duration), 0.0
    for pool in range(len(loads)):
        ahead.work[own, pool], ahead.head[own, pool], ahead.after[own, pool] = loads[pool], math.inf, 0
    for at in range(transition.first_output, transition.end_output + (transition.target != NOWHERE)):
        is_arc = at < transition.end_output
        place = int(net.outputs[at].place) if is_arc else int(transition.target)
        delay = net.outputs[at].delay if is_arc else transition.duration
        if ahead.is_job[place]:
            tail, floor = max(tail, delay + ahead.times[place, 0]), max(floor, ahead.times[place, 1])
            for pool in range(len(loads)):
                ahead.work[own, pool] += ahead.work[place, pool]
                ahead.head[own, pool] = min(ahead.head[own, pool], delay + ahead.head[place, pool])
                ahead.after[own, pool] = max(ahead.after[own, pool], ahead.after[place, pool])
    ahead.times[own, 0], ahead.times[own, 1] = tail, max(floor, transition.earliest + tail)
    for pool in range(len(loads)):
        if loads[pool]:
            ahead.head[own, pool], ahead.after[own, pool] = min(ahead.head[own, pool], -earlies[pool]), tail


@inline
def _lower(ahead: RemainingWork, own: int, place: int, share: float) -> bool:
    if not ahead.is_job[place]:
        return False
    changed = _take_less(ahead.times, place, 0, ahead.times[own, 0])
    changed |= _take_less(ahead.times, place, 1, ahead.times[own, 1])
    for pool in range(ahead.work.shape[1]):
        changed |= _take_less(ahead.work, place, pool, share * ahead.work[own, pool] if share else 0.0)
        changed |= _take_less(ahead.head, place, pool, ahead.head[own, pool])
        changed |= _take_less(ahead.after, place, pool, ahead.after[own, pool])
    return changed


@inline
def _take_less(figures: Table, place: int, column: int, value: float) -> bool:
    is_less = value < figures[place, column]
    figures[place, column] = min(value, figures[place, column])
    return is_less
