"""The best-first searches that take at most `width` nodes at each depth.

| bas   | also keeps no more than `size` nodes open.                                                                |
| ihfbs | starts again under its best goal, with ties broken by chance.                                             |
| dws   | looks only at a window of `depth` depths, which moves on once `size` nodes have reached its top, or its   |
|       | bottom is empty. A full depth gives up its worst open node for a better one. Lane 1 is the window's top.  |
"""

from typing import Any

from ...compiled.jit import inline, signed, unsigned
from ...compiled.rng import below
from .codes import BAS, DWS, FINISHED, IHFBS
from .frontier import change_lane, drop, first_open, lane_of_worst, push, tie_of
from .state import NONE, State
from .store import is_settled, start_afresh


@inline
def lane_for(state: State, depth: int) -> int:
    return signed(state.settings[0].search == DWS and depth >= state.progress[0].lane + state.settings[0].depth)


@inline
def has_no_room_for(state: State, node: Any) -> bool:
    """Whether its depth is done, or it would be the worst of too many. One at the window's top must first count."""
    settings, level = state.settings[0], state.levels[node.depth]
    if level.expanded >= settings.width:
        return True
    if settings.search == IHFBS or node.lane or _spare_room(state, node) > 0:
        return False
    worst = state.nodes[unsigned(first_open(state, state.worst, lane_of_worst(state, node)))]
    return (node.rank, tie_of(node)) > (worst.rank, tie_of(worst))


@inline
def _spare_room(state: State, node: Any) -> int:
    settings, level = state.settings[0], state.levels[node.depth]
    if settings.search == BAS:
        return settings.size - state.progress[0].open
    return settings.width - level.open - level.expanded


@inline
def file(state: State, number: int, node: Any) -> None:
    settings, progress = state.settings[0], state.progress[0]
    progress.quota += node.lane
    tie = float(below(progress, 2**30)) if settings.search == IHFBS and progress.passes > 1 else tie_of(node)
    push(state.best, signed(node.lane), number, node.rank, tie)
    if settings.search != IHFBS:
        lane = lane_of_worst(state, node)
        push(state.worst, lane, number, -node.rank, -tie)
        if _spare_room(state, node) < 0:
            drop(state, state.nodes[first_open(state, state.worst, lane)])


@inline
def choose(state: State) -> int:
    settings, progress = state.settings[0], state.progress[0]
    if progress.open == 0:
        if settings.search == IHFBS and not is_settled(state):
            start_afresh(state, 0)
        else:
            progress.status = FINISHED
        return NONE
    is_bottom_empty = state.levels[progress.lane].open == 0 and progress.lane <= progress.deepest
    moves_on = settings.search == DWS and (progress.quota > settings.size or is_bottom_empty)
    number = first_open(state, state.best, signed(moves_on))
    if moves_on:
        if number == NONE:
            progress.lane, progress.quota = progress.lane + 1, 0
        else:
            change_lane(state, number, 0)
        return NONE
    node = state.nodes[number]
    if number != NONE and (state.levels[node.depth].expanded >= settings.width or node.depth < progress.lane):
        drop(state, node)
        return NONE
    return number
