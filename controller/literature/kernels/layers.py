"""The searches that finish one depth before the next, so that their nodes are stored in the order of depth.

| gfbs       | expands the best `width` nodes of each depth, and ends with the first depth that has a goal.          |
| beam       | goes on to the end, and then starts again at twice the width.                                         |
| bfida      | expands all up to a threshold. The next is `factor` times as far off as the least rank that it cut.   |
| bfida-sldd | also forgets the expanded nodes that lie over `depth` layers before those being made.                 |
|            | From the depth `size` on it keeps all, since a cycle that takes no time would never end.              |
| census     | expands all.                                                                                          |
"""

import math

from ...compiled.jit import inline, signed
from .codes import BFIDA_SLDD, FINISHED, GFBS
from .frontier import drop, first_open, is_still_open
from .state import NONE, State
from .store import forget, is_settled, start_afresh

_WIDEST = 2**30
# SLDD forgets whenever it has expanded one in so many of its nodes.
_SPENT_SHARE = 4


@inline
def choose_in_a_beam(state: State) -> int:
    progress, is_once = state.progress[0], state.settings[0].search == GFBS
    if state.levels[progress.lane].expanded < progress.width:
        number = first_open(state, state.best, progress.lane)
        if number != NONE:
            return number
    while progress.cursor < progress.nodes and not _is_open_below(state, progress.cursor):
        if is_still_open(state, state.nodes[progress.cursor]):
            drop(state, state.nodes[progress.cursor])
        progress.cursor += 1
    state.best.lanes[progress.lane].root = NONE
    progress.lane += 1
    if (is_once and progress.goal_cost < math.inf) or (progress.open == 0 and (is_once or is_settled(state))):
        progress.status = FINISHED
    elif progress.open == 0:
        progress.width = min(_WIDEST, 2 * progress.width)
        start_afresh(state, 0)
    return NONE


@inline
def _is_open_below(state: State, number: int) -> bool:
    """Dead nodes of earlier passes lie among the others, at any depth."""
    return state.nodes[number].depth > state.progress[0].lane and is_still_open(state, state.nodes[number])


@inline
def choose_in_turn(state: State) -> int:
    settings, progress = state.settings[0], state.progress[0]
    forgets = settings.search == BFIDA_SLDD
    while progress.cursor < progress.nodes and not is_still_open(state, state.nodes[progress.cursor]):
        progress.cursor += 1
    if progress.cursor < progress.nodes:
        depth = signed(state.nodes[progress.cursor].depth)
        if not forgets or progress.expanded - progress.stale <= progress.stored // _SPENT_SHARE:
            return progress.cursor
        progress.stale = progress.expanded
        kept_from = min(depth + 1 - settings.depth, settings.size)
        forget(state, kept_from, kept_from)
    elif is_settled(state) or progress.cut >= progress.goal_cost:
        progress.status = FINISHED
    else:
        progress.threshold = settings.origin + settings.factor * (progress.cut - settings.origin)
        progress.threshold = max(progress.threshold, progress.cut)
        start_afresh(state, (progress.deepest + 1) * forgets)
    return NONE
