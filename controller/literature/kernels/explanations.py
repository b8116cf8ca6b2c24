"""The successors of a basis marking: an explicit transition, after a least set of implicit ones that enables it."""

from typing import Any, NamedTuple

from ....models.nets.net import NOWHERE
from ...beam.arrays import place_of
from ...beam.firing import get_set, list_options, note_step
from ...compiled.jit import inline, routine, signed
from ...compiled.tables import Index, Table, record
from .expansion import follow, give_up_on, has_room, is_shunned
from .idle_time import Bookings, first_gap, recall
from .state import State

# The transition fired to fill a place is `producers[at]`, and those up to `end` are still to be tried.
FRAME = record(at=Index, end=Index)
# The rows of tokens are too short, and the node has to be expanded again.
TOO_NARROW = -1
_MOST_TRIES = 20_000


class Basis(NamedTuple):
    """A place's implicit `producers` begin at its entry in `firsts`. They can fire in the `order` of their numbers.

    The rest is scratch: the tokens in each place, the search for explanations, those `found` with their `lengths`, and
    two markings with their node.
    """

    explicit: Table
    sources: Table
    order: Table
    firsts: Table
    producers: Table
    diaries: Bookings
    counts: Table
    frames: Table
    found: Table
    lengths: Table
    tokens: Table
    nodes: Table


@routine
def expand_basis(state: State, basis: Basis, number: int) -> tuple[int, int]:
    """As `expand`."""
    parent, count, explained = state.nodes[number], signed(0), signed(0)
    if not recall(basis.diaries, state.trail, signed(parent.step)):
        give_up_on(state, parent)
        return count, explained + 1
    for index in range(parent.length):
        basis.counts[place_of(state.tokens[number, index])] += 1
    for index in range(len(basis.explicit)):
        transition = signed(basis.explicit[index])
        found = _explain(state, basis, transition, parent)
        for each in range(found):
            if count != TOO_NARROW and _is_minimal(basis, found, each):
                count, explained = _fire_explained(state, basis, number, each, transition, count), explained + 1
    for index in range(parent.length):
        basis.counts[place_of(state.tokens[number, index])] = 0
    return count, explained


@inline
def _explain(state: State, basis: Basis, transition: int, parent: Any) -> int:
    """Fills each place that lacks a token with each of its producers in turn. That finds all minimal ones, and more."""
    depth, found, tries = signed(0), signed(0), 0
    _take(state, basis, transition, 1)
    while depth >= 0:
        lacking, tries = _lacking(state, basis, transition), tries + 1
        for level in range(depth):
            if lacking == NOWHERE:
                lacking = _lacking(state, basis, signed(basis.producers[basis.frames[level].at]))
        is_over = tries > _MOST_TRIES or found == len(basis.found) or depth == len(basis.frames)
        if is_over:
            give_up_on(state, parent)
        elif lacking == NOWHERE:
            _note(basis, found, depth)
            found += 1
        elif basis.firsts[lacking] < basis.firsts[lacking + 1]:
            frame, before = basis.frames[depth], basis.frames[max(0, depth - 1)]
            is_again = depth > 0 and before.end == basis.firsts[lacking + 1]  # the order among these is no matter
            frame.at, frame.end = before.at if is_again else basis.firsts[lacking], basis.firsts[lacking + 1]
            _apply(state, basis, signed(basis.producers[frame.at]), 1)
            depth += 1
            continue
        depth = _next_choice(state, basis, depth, is_over)
    _take(state, basis, transition, -1)
    return found


@inline
def _next_choice(state: State, basis: Basis, depth: int, is_over: bool) -> int:
    while depth > 0:
        frame = basis.frames[depth - 1]
        _apply(state, basis, signed(basis.producers[frame.at]), -1)
        frame.at += 1
        if frame.at < frame.end and not is_over:
            _apply(state, basis, signed(basis.producers[frame.at]), 1)
            return depth
        depth -= 1
    return signed(-1)


@inline
def _take(state: State, basis: Basis, transition: int, times: int) -> None:
    basis.counts[basis.sources[transition]] -= times
    for at in range(state.net.transitions[transition].first_input, state.net.transitions[transition].end_input):
        basis.counts[state.net.inputs[at].place] -= times


@inline
def _apply(state: State, basis: Basis, number: int, times: int) -> None:
    transition = state.net.transitions[number]
    _take(state, basis, number, times)
    for at in range(transition.first_output, transition.end_output):
        basis.counts[state.net.outputs[at].place] += times
    if transition.target != NOWHERE:
        basis.counts[transition.target] += times


@inline
def _lacking(state: State, basis: Basis, transition: int) -> int:
    if basis.counts[basis.sources[transition]] < 0:
        return signed(basis.sources[transition])
    for at in range(state.net.transitions[transition].first_input, state.net.transitions[transition].end_input):
        if basis.counts[state.net.inputs[at].place] < 0:
            return signed(state.net.inputs[at].place)
    return signed(NOWHERE)


@inline
def _note(basis: Basis, found: int, depth: int) -> None:
    row, basis.lengths[found] = basis.found[found], depth
    for level in range(depth):
        transition, at = basis.producers[basis.frames[level].at], level
        while at > 0 and basis.order[row[at - 1]] > basis.order[transition]:
            row[at], at = row[at - 1], at - 1
        row[at] = transition


@inline
def _is_minimal(basis: Basis, found: int, own: int) -> bool:
    """Of equal ones, the first."""
    for other in range(found):
        shared = 0
        for at in range(basis.lengths[own]):
            shared += shared < basis.lengths[other] and basis.found[other, shared] == basis.found[own, at]
        if shared == basis.lengths[other] and (shared < basis.lengths[own] or other < own):
            return False
    return True


@inline
def _fire_explained(state: State, basis: Basis, number: int, explanation: int, explicit: int, count: int) -> int:
    """Adds to the brood, and returns its new size. The implicit firings go into the trail at once."""
    progress, firing, brood, length = state.progress[0], state.firing, state.brood, basis.lengths[explanation]
    if progress.steps + length + 2 * len(brood.nodes) >= len(state.trail):
        give_up_on(state, state.nodes[number])
        return count
    basis.nodes[0] = state.nodes[number]
    node = basis.nodes[0]
    for at in range(length + 1):
        progress.longest = max(progress.longest, node.length)
        if node.length + state.settings[0].growth > state.tokens.shape[1]:
            return TOO_NARROW
        marking = basis.tokens[at % 2, : node.length] if at else state.tokens[number, : node.length]
        wanted, is_last, has_fired = signed(basis.found[explanation, at]) if at < length else explicit, at == length, 0
        get_set(state.net, firing, marking)
        for index in range(list_options(state.net, firing, marking)):
            option = firing.options[index]
            if option.transition != wanted or is_shunned(state, marking, option) or not has_room(state, node, count):
                continue
            option.time = first_gap(basis.diaries, wanted, option.time)
            brood.nodes[count] = node
            note_step(
                brood.steps[count] if is_last else state.trail[progress.steps], node.step, firing, marking, option
            )
            result = brood.tokens[count] if is_last else basis.tokens[1 - at % 2]
            has_fired = signed(follow(state, marking, option, brood.nodes[count] if is_last else node, result))
            count += has_fired * is_last
        if is_last or not has_fired:
            break
        node.step, progress.steps = progress.steps, progress.steps + 1
    return count
