"""The loop that all searches share: choose a node, make its successors, and file those that are worth keeping."""

import math
from typing import Any

from ...compiled.jit import inline, kernel, signed, unsigned
from . import backtracking, capped, columns, layers
from .codes import ALS, BAS, BFIDA, CENSUS, CLOSED, FINISHED, FULL, GFBS, NARROW, OPEN, RUNNING, SMALL
from .dominance import KNOWN_DEAD, NEW, bucket_of, declare_dead, fetch_rival, meet_rivals, spread_out
from .expansion import expand
from .explanations import TOO_NARROW, Basis, expand_basis
from .frontier import close, push, tie_of
from .heuristics import assess
from .prefetch import prefetch
from .profiles import profile_of
from .state import NONE, State
from .store import add_step, forget, keep, start_afresh

# With more of its memory taken by what it cannot forget, a search would do little but make room.
_FULLEST = 0.75


@kernel
def advance(state: State, basis: Basis, work: int) -> None:
    """Go on until it has made about `work` successors, or its status changes."""
    settings, progress = state.settings[0], state.progress[0]
    if progress.passes == 0:
        start_afresh(state, 0)
    while work > 0 and progress.status == RUNNING and _has_room(state):
        number, work = _choose(state), work - 1
        if number == NONE:
            continue
        parent = state.nodes[unsigned(number)]
        if parent.is_goal and settings.search != CENSUS:
            progress.status = FINISHED
            break
        count, enabled = expand_basis(state, basis, number) if settings.on_basis else expand(state, number)
        if count == TOO_NARROW:
            continue
        close(state, parent)
        dead = _pass_on(state, parent, count)
        progress.generated, progress.expanded, work = progress.generated + count, progress.expanded + 1, work - count
        progress.dead += enabled == 0 and not parent.is_goal
        if dead < enabled:
            state.levels[parent.depth].expanded += 1
        elif parent.state == CLOSED and settings.search != CENSUS:
            declare_dead(state, number)
        if progress.goal_cost <= settings.floor:
            progress.status = FINISHED


@inline
def _has_room(state: State) -> bool:
    progress, brood = state.progress[0], len(state.brood.nodes)
    is_crowded = progress.nodes + brood >= progress.capacity or progress.steps + 2 * brood >= len(state.trail)
    is_too_deep = progress.deepest + 3 >= len(state.levels)
    if progress.may_grow and (is_crowded or is_too_deep):
        progress.status = SMALL
        return False
    if is_crowded:
        if state.settings[0].search != CENSUS:
            forget(state, progress.deepest + 1, progress.deepest + 1)
        if max(progress.nodes / progress.capacity, progress.steps / len(state.trail)) > _FULLEST:
            progress.status = FULL
    if is_too_deep:
        progress.status = FULL
    if progress.status == RUNNING and progress.longest + state.settings[0].growth > state.tokens.shape[1]:
        progress.status = NARROW
    if 3 * progress.chains > progress.buckets and progress.buckets < len(state.buckets):
        spread_out(state)
    return progress.status == RUNNING


@inline
def _choose(state: State) -> int:
    """An open node, or NONE if this call has only prepared for the next."""
    search = state.settings[0].search
    if search < BAS:
        return backtracking.choose(state)
    if search < ALS:
        return capped.choose(state)
    if search < GFBS:
        return columns.choose(state)
    return layers.choose_in_a_beam(state) if search < BFIDA else layers.choose_in_turn(state)


@inline
def _pass_on(state: State, parent: Any, count: int) -> int:
    """Returns how many of the brood are known to be dead."""
    settings, progress, brood = state.settings[0], state.progress[0], state.brood
    depth, dead, passed = signed(parent.depth) + 1, signed(0), signed(0)
    lane = _lane_for(state, depth)
    for index in range(count):
        child = brood.nodes[index]
        child.depth, child.lane, child.bound = depth, lane, max(child.bound, child.cost)
        child.state = OPEN if settings.rates_last or _is_worth_keeping(state, signed(index)) else CLOSED
        dead += child.bound == math.inf
        if child.state == OPEN:
            prefetch(state.buckets, bucket_of(state, child))
    for index in range(count):
        if brood.nodes[index].state == OPEN:
            fetch_rival(state, brood.nodes[index])
    for turn in range(count):
        index = _best_left(state, count) if settings.local < count else turn
        child = brood.nodes[unsigned(index)]
        if child.state == OPEN and passed >= settings.local:
            progress.dropped = min(progress.dropped, _least_bound_left(state, count))
            break
        if child.state == OPEN:
            is_dead = _offer(state, index)
            dead, passed = dead + is_dead, passed + (not is_dead)
    return dead


@inline
def _offer(state: State, index: int) -> bool:
    """Stores and files that one of the brood, if it earns a place. Returns whether it turns out to be dead."""
    settings, progress, brood = state.settings[0], state.progress[0], state.brood
    child, tokens = brood.nodes[unsigned(index)], brood.tokens[unsigned(index)]
    child.state = CLOSED
    if BAS <= settings.search < ALS and capped.has_no_room_for(state, child):
        progress.dropped = min(progress.dropped, child.bound)
        return False
    profile = profile_of(settings, tokens, child.length)
    verdict = meet_rivals(state, child, tokens, profile)
    if verdict == NEW and (not settings.rates_last or _is_worth_keeping(state, index)):
        child.step = add_step(state, brood.steps[unsigned(index)])
        number = keep(state, child, tokens, profile)
        _file(state, number, state.nodes[unsigned(number)])
    return verdict == KNOWN_DEAD or child.bound == math.inf


@inline
def _is_worth_keeping(state: State, index: int) -> bool:
    """Rates that one of the brood, and takes note of a better goal."""
    settings, progress, child = state.settings[0], state.progress[0], state.brood.nodes[unsigned(index)]
    assess(state.terrain, settings, state.brood.tokens[unsigned(index)], child)
    if child.is_goal and child.cost < progress.goal_cost:
        progress.goal_cost, progress.goal_step = child.cost, add_step(state, state.brood.steps[unsigned(index)])
        if settings.prunes:
            progress.limit = child.cost - settings.grain
    if child.bound > progress.limit:
        return False
    if child.rank > progress.threshold:
        progress.cut, progress.dropped = min(progress.cut, child.rank), min(progress.dropped, child.bound)
    return child.rank <= progress.threshold


@inline
def _best_left(state: State, count: int) -> int:
    best, nodes = signed(0), state.brood.nodes
    for index in range(1, count):
        one, other = nodes[index], nodes[unsigned(best)]
        if one.state == OPEN and (other.state != OPEN or (one.rank, one.age) < (other.rank, other.age)):
            best = index
    return best


@inline
def _least_bound_left(state: State, count: int) -> float:
    least = math.inf
    for index in range(count):
        least = min(least, state.brood.nodes[index].bound if state.brood.nodes[index].state == OPEN else math.inf)
    return least


@inline
def _lane_for(state: State, depth: int) -> int:
    search = state.settings[0].search
    if search < BAS:
        return backtracking.lane_for(state, depth)
    return capped.lane_for(state, depth) if search < ALS else depth


@inline
def _file(state: State, number: int, node: Any) -> None:
    search = state.settings[0].search
    if search < BAS:
        backtracking.file(state, number, node)
    elif search < ALS:
        capped.file(state, number, node)
    elif search < BFIDA:
        push(state.best, signed(node.lane), number, node.rank, tie_of(node))
