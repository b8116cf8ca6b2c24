"""The states that a search has met, and how it makes room for more."""

import math
from typing import Any

from ...compiled.jit import inline, routine, signed, unsigned
from ...compiled.tables import Table
from .codes import BAS, BFIDA, CLOSED, DWS, GONE, OPEN
from .dominance import NEW, bucket_of, link, meet_rivals
from .frontier import is_still_open, lane_of_worst, open_up, push, tie_of
from .profiles import Profile, profile_of
from .state import NONE, State

_FEW_STEPS = 4096


@inline
def keep(state: State, node: Any, tokens: Table, profile: Profile) -> int:
    """Stores a copy as an open node, and returns its number."""
    progress = state.progress[0]
    number = progress.nodes
    _copy(state, number, node, tokens, profile)
    open_up(state, state.nodes[unsigned(number)])
    progress.nodes, progress.stored = number + 1, progress.stored + 1
    progress.peak, progress.longest = max(progress.peak, progress.stored), max(progress.longest, node.length)
    progress.deepest = max(progress.deepest, node.depth)
    return number


@inline
def _copy(state: State, number: int, node: Any, tokens: Table, profile: Any) -> None:
    row = state.tokens[unsigned(number)]
    for index in range(node.length):
        row[index] = tokens[index]
    state.nodes[unsigned(number)] = node
    link(state, number, profile)


@inline
def add_step(state: State, step: Any) -> int:
    progress = state.progress[0]
    state.trail[unsigned(progress.steps)] = step
    progress.steps += 1
    return progress.steps - 1


@routine
def forget(state: State, closed_from: int, dead_from: int) -> None:
    """Keeps the open nodes, and the closed and the dead ones from those depths on, in their order."""
    progress, search = state.progress[0], state.settings[0].search
    for number in range(1, progress.nodes):
        state.buckets[bucket_of(state, state.nodes[number])] = NONE
    for lane in range(progress.deepest + 2 if search < BFIDA else 0):
        state.best.lanes[lane].root = state.worst.lanes[lane].root = NONE
    kept, progress.chains = signed(1), 0
    for number in range(1, progress.nodes):
        node, own = state.nodes[number], state.best.links[number]
        is_open = is_still_open(state, node)
        if is_open and search < BFIDA:
            push(state.best, signed(node.lane), kept, own.rank, own.tie)
        if is_open and search in (BAS, DWS):
            push(state.worst, lane_of_worst(state, node), kept, -node.rank, -tie_of(node))
        if is_open or (node.state != GONE and node.depth >= (closed_from if node.state == CLOSED else dead_from)):
            _copy(state, kept, node, state.tokens[number], state.cards[number])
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
    profile = profile_of(state.settings[0], state.tokens[NONE], root.length)
    if meet_rivals(state, root, state.tokens[NONE], profile) == NEW:
        push(state.best, signed(0), keep(state, root, state.tokens[NONE], profile), root.rank, 0.0)


@inline
def is_settled(state: State) -> bool:
    """At the end of a pass: whether it has left out nothing that could beat the best goal."""
    progress = state.progress[0]
    progress.floor = max(progress.floor, min(progress.dropped, progress.goal_cost))
    return progress.floor >= progress.goal_cost
