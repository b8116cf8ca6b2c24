"""The successors of a node by one firing."""

from typing import Any

from ....models.nets.net import NOWHERE
from ...beam.arrays import place_of
from ...beam.deadlock import is_dead_end
from ...beam.firing import finish_time, fire, get_set, list_options, note_step
from ...compiled.jit import inline, signed, unsigned
from ...compiled.tables import LAST_STAMP, Table
from .state import State


@inline
def expand(state: State, number: int) -> tuple[int, int]:
    """Fills the brood. Returns how many successors it has, and how many the marking would have at any time."""
    parent, firing = state.nodes[unsigned(number)], state.firing
    marking = state.tokens[unsigned(number), : parent.length]
    get_set(state.net, firing, marking)
    options, latest, count = list_options(state.net, firing, marking), signed(LAST_STAMP - 1), signed(0)
    for index in range(options * state.settings[0].is_reduced):
        latest = min(latest, firing.options[index].time)
    for index in range(options):
        option = firing.options[index]
        if is_shunned(state, marking, option):
            options -= 1
        elif option.time <= latest and has_room(state, parent, count):
            child = state.brood.nodes[unsigned(count)]
            state.brood.nodes[unsigned(count)] = parent
            note_step(state.brood.steps[unsigned(count)], parent.step, firing, marking, option)
            count += follow(state, marking, option, child, state.brood.tokens[unsigned(count)])
    return count, options


@inline
def is_shunned(state: State, marking: Table, option: Any) -> bool:
    is_in_doubt = state.settings[0].looks_ahead and state.net.transitions[option.transition].keeps != NOWHERE
    return is_in_doubt and is_dead_end(state.net, state.deadlocks, marking, option)


@inline
def has_room(state: State, parent: Any, count: int) -> bool:
    if count == len(state.brood.nodes):
        give_up_on(state, parent)
    return count < len(state.brood.nodes)


@inline
def give_up_on(state: State, node: Any) -> None:
    """On some of its successors."""
    state.progress[0].dropped = min(state.progress[0].dropped, node.bound)
    state.progress[0].has_given_up = True


@inline
def follow(state: State, marking: Table, option: Any, node: Any, result: Table) -> bool:
    """Takes the node from the marking that is set to the next. False if that is after the end of time."""
    net, transition = state.net, state.net.transitions[option.transition]
    end = finish_time(net, transition.calendar, option.time, transition.duration)
    if end >= LAST_STAMP:
        give_up_on(state, node)
        return False
    node.length = fire(net, state.firing, marking, option, result)
    node.key += transition.key
    if option.lead != NOWHERE:
        node.key -= net.places[place_of(marking[option.lead])].key
    if not state.settings[0].sums:
        node.cost = max(node.cost, end)
    elif transition.target == NOWHERE:
        job = state.terrain.places[place_of(marking[option.job])]
        node.cost += job.weight * max(0.0, end - job.due)
    return True
