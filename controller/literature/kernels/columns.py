"""The anytime searches that go down through the depths again and again, and take up to `width` nodes at each.

| als  | starts at the deepest node of least rank. It takes only nodes of that rank for as long as each depth has one. |
| acas | starts at the top. After `patience` passes with no gain, its width grows by `increment`, up to `size`.        |
"""

import math

from ...compiled.jit import inline, signed
from .codes import ALS, FINISHED
from .frontier import first_open
from .state import NONE, State


@inline
def choose(state: State) -> int:
    """`cut` is the rank to which a descent of ALS keeps."""
    progress, is_als = state.progress[0], state.settings[0].search == ALS
    number = first_open(state, state.best, progress.lane)
    is_new_depth = progress.quota == 0
    if is_als and progress.expanded == 0:
        progress.cut = state.nodes[NONE].rank
    if number != NONE and is_new_depth and state.nodes[number].rank > progress.cut:
        progress.cut = math.inf
    if number != NONE and progress.quota < progress.width and state.nodes[number].rank <= progress.cut:
        progress.quota += 1
        return number
    progress.lane, progress.quota = progress.lane + 1, 0
    if progress.open == 0:
        progress.status = FINISHED
    elif is_als and number == NONE and is_new_depth:
        _backtrack(state)
    elif not is_als and progress.lane > progress.deepest:
        _adapt(state)
    return NONE


@inline
def _backtrack(state: State) -> None:
    progress = state.progress[0]
    progress.lane, progress.cut = 0, math.inf
    for depth in range(progress.deepest + 1):
        number = first_open(state, state.best, signed(depth))
        if number != NONE and state.best.links[number].rank <= progress.cut:
            progress.lane, progress.cut = depth, state.best.links[number].rank


@inline
def _adapt(state: State) -> None:
    settings, progress = state.settings[0], state.progress[0]
    progress.lane, progress.stale = 0, progress.stale + 1
    if progress.goal_cost < progress.last_cost:
        progress.width, progress.stale, progress.last_cost = settings.width, 0, progress.goal_cost
    elif progress.stale >= settings.patience:
        progress.width, progress.stale = max(settings.width, min(settings.size, progress.width + settings.increment)), 0
    while progress.lane < progress.deepest and state.levels[progress.lane].open == 0:
        progress.lane += 1
