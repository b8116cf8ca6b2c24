"""The states that a search has met, by their markings, and how it makes room for more."""

import math
from typing import Any

from ...search.arrays import Table, stamp_of
from ...search.jit import inline, routine, signed, unsigned
from ...search.layer import compare_tokens
from .codes import ASTAR_BT, BAS, BFIDA, BY_COST, BY_RANK, CLOSED, DEAD, DWS, GONE, OPEN, UNDOMINATED, UNEQUAL
from .frontier import close, is_still_open, open_up, push, tie_of
from .prefetch import prefetch
from .state import NONE, State

KNOWN_DEAD = -1
_FEW_STEPS = 4096


@inline
def admit(state: State, node: Any, tokens: Table) -> int:
    """Stores a copy as an open node, and returns its number. NONE if a state of its marking does as well."""
    progress, settings = state.progress[0], state.settings[0]
    bucket = node.key & unsigned(progress.buckets - 1)
    previous, old = signed(NONE), signed(state.buckets[bucket])
    while old != NONE:
        other, wins = state.nodes[unsigned(old)], False
        if other.key == node.key and other.length == node.length and (other.state == DEAD or _may_tell(node, other)):
            alike, no_later, no_sooner = compare_tokens(tokens, state.tokens[unsigned(old)], node.length)
            if alike and other.state == DEAD:
                return KNOWN_DEAD
            if alike and not (settings.search == ASTAR_BT and other.state == OPEN and other.lane != node.lane):
                progress.gap = max(progress.gap, abs(signed(node.depth) - signed(other.depth)))
                if _does_as_well(settings, other, node, no_sooner, no_later):
                    if previous != NONE:  # it is likely to beat the next one too
                        state.nodes[unsigned(previous)].chain = other.chain
                        other.chain, state.buckets[bucket] = state.buckets[bucket], old
                    return NONE
                wins = _does_as_well(settings, node, other, no_later, no_sooner)
        if wins:
            _unlink(state, bucket, previous, other)
        else:
            previous = old
        old = signed(other.chain)
    number = progress.nodes
    _copy(state, number, node, tokens)
    open_up(state, state.nodes[unsigned(number)])
    progress.nodes, progress.stored = number + 1, progress.stored + 1
    progress.peak, progress.longest = max(progress.peak, progress.stored), max(progress.longest, node.length)
    progress.deepest = max(progress.deepest, node.depth)
    return number


@inline
def get_ready(state: State, node: Any, tokens: Table) -> None:
    """For `admit`. Where stamps are compared, their sums spare it most of the rows."""
    prefetch(state.buckets, node.key & unsigned(state.progress[0].buckets - 1))
    first = second = third = fourth = signed(0)
    for four in range(node.length // 4 if state.settings[0].duplicates <= UNDOMINATED else 0):
        at = unsigned(4 * four)
        first, second = first + stamp_of(tokens[at]), second + stamp_of(tokens[at + unsigned(1)])
        third, fourth = third + stamp_of(tokens[at + unsigned(2)]), fourth + stamp_of(tokens[at + unsigned(3)])
    node.sum0, node.sum1, node.sum2, node.sum3 = first, second, third, fourth


@inline
def fetch_rival(state: State, node: Any) -> None:
    first = state.buckets[node.key & unsigned(state.progress[0].buckets - 1)]
    prefetch(state.nodes, first)
    prefetch(state.tokens, first)


@inline
def _may_tell(one: Any, other: Any) -> bool:
    """Whether either could dominate the other."""
    sooner = (one.sum0 < other.sum0) | (one.sum1 < other.sum1) | (one.sum2 < other.sum2) | (one.sum3 < other.sum3)
    later = (one.sum0 > other.sum0) | (one.sum1 > other.sum1) | (one.sum2 > other.sum2) | (one.sum3 > other.sum3)
    return not (sooner & later)


@inline
def _does_as_well(settings: Any, one: Any, other: Any, no_later: bool, no_sooner: bool) -> bool:
    if settings.duplicates == BY_RANK:
        return (one.rank, one.cost, one.age) <= (other.rank, other.cost, other.age)
    if settings.duplicates == BY_COST:
        return (one.cost, one.rank, one.age) <= (other.cost, other.rank, other.age)
    if settings.duplicates == UNEQUAL:
        return no_later and no_sooner and one.cost == other.cost
    # A makespan below the other's bound can no longer matter.
    return no_later and one.cost <= (other.cost if settings.sums else other.bound)


@inline
def _unlink(state: State, bucket: int, previous: int, node: Any) -> None:
    if previous == NONE:
        state.buckets[bucket] = node.chain
    else:
        state.nodes[unsigned(previous)].chain = node.chain
    if node.state == OPEN:
        close(state, node)
    node.state = GONE
    state.progress[0].stored -= 1


@inline
def _copy(state: State, number: int, node: Any, tokens: Table) -> None:
    row = state.tokens[unsigned(number)]
    for index in range(node.length):
        row[index] = tokens[index]
    state.nodes[unsigned(number)] = node
    _link(state, number)


@inline
def _link(state: State, number: int) -> None:
    node = state.nodes[unsigned(number)]
    bucket = node.key & unsigned(state.progress[0].buckets - 1)
    node.chain, state.buckets[bucket] = state.buckets[bucket], number


@inline
def add_step(state: State, step: Any) -> int:
    progress = state.progress[0]
    state.trail[unsigned(progress.steps)] = step
    progress.steps += 1
    return progress.steps - 1


@routine
def spread_out(state: State) -> None:
    """Over more buckets."""
    progress = state.progress[0]
    for bucket in range(progress.buckets):
        state.buckets[bucket] = NONE
    progress.buckets = min(4 * progress.buckets, len(state.buckets))
    for number in range(1, progress.nodes):
        if state.nodes[number].state != GONE:
            _link(state, number)


@routine
def forget(state: State, closed_from: int, dead_from: int) -> None:
    """Keeps the open nodes, and the closed and the dead ones from those depths on, in their order."""
    progress, search = state.progress[0], state.settings[0].search
    for number in range(1, progress.nodes):
        state.buckets[state.nodes[number].key & unsigned(progress.buckets - 1)] = NONE
    for lane in range(progress.deepest + 2 if search < BFIDA else 0):
        state.best.lanes[lane].root = state.worst.lanes[lane].root = NONE
    kept = signed(1)
    for number in range(1, progress.nodes):
        node, link = state.nodes[number], state.best.links[number]
        is_open = is_still_open(state, node)
        if is_open and search < BFIDA:
            push(state.best, signed(node.lane), kept, link.rank, link.tie)
        if is_open and search in (BAS, DWS):
            push(state.worst, signed(node.depth) * (search == DWS), kept, -node.rank, -tie_of(node))
        if is_open or (node.state != GONE and node.depth >= (closed_from if node.state == CLOSED else dead_from)):
            _copy(state, kept, node, state.tokens[number])
            kept += 1
    progress.nodes, progress.stored, progress.cursor = kept, kept - 1, 1
    if progress.steps > min(2 * progress.steps_kept + _FEW_STEPS, len(state.trail) // 2):
        _shorten_trail(state)


@inline
def _shorten_trail(state: State) -> None:
    """To the steps that lead to an open node or to the goal. A step's parent comes before it."""
    progress, trail, marks = state.progress[0], state.trail, state.marks
    for step in range(progress.steps):
        marks[step] = step == progress.goal_step
    for number in range(1, progress.nodes):
        if state.nodes[number].state == OPEN:
            marks[state.nodes[number].step] = 1
    for step in range(progress.steps - 1, 0, -1):
        marks[trail[step].parent] |= marks[step]
    marks[0], kept = 0, 1
    for step in range(1, progress.steps):
        if marks[step]:
            trail[kept] = trail[step]
            trail[kept].parent, marks[step] = marks[trail[kept].parent], kept
            kept += 1
    for number in range(1, progress.nodes):
        node = state.nodes[number]
        node.step = marks[node.step] if node.state == OPEN else 0
    progress.goal_step, progress.steps, progress.steps_kept = marks[progress.goal_step], kept, kept


@routine
def start_afresh(state: State, dead_from: int) -> None:
    """Another pass from the root. None of the last one's nodes may be open. It remembers the dead from that depth."""
    progress, root = state.progress[0], state.nodes[NONE]
    forget(state, progress.deepest + 1, dead_from)
    for depth in range(progress.deepest + 1):
        state.levels[depth].expanded = 0
    progress.dropped, progress.cut, progress.lane, progress.passes = math.inf, math.inf, 0, progress.passes + 1
    get_ready(state, root, state.tokens[NONE])
    if admit(state, root, state.tokens[NONE]) > NONE:
        push(state.best, signed(0), progress.nodes - 1, root.rank, 0.0)


@inline
def is_settled(state: State) -> bool:
    """At the end of a pass: whether it has left out nothing that could beat the best goal."""
    progress = state.progress[0]
    progress.floor = max(progress.floor, min(progress.dropped, progress.goal_cost))
    return progress.floor >= progress.goal_cost
