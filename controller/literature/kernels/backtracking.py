"""The searches that go on in their last lane, and back to the one before when that is empty.

| astar    | has one lane.                                                                              |
| astar-bt | opens a new lane with the best node whenever the last has over `size` nodes.               |
| bf-bt    | has one lane down to `depth`, and below it one for each depth, in the order of generation. |
| bt-bf    | has those the other way round.                                                             |
| dfbnb    | has a lane for each depth.                                                                 |
"""

from typing import Any

from ...compiled.jit import inline, signed
from .codes import ASTAR_BT, BF_BT, BT_BF, DFBNB, FINISHED
from .frontier import change_lane, first_open, push, tie_of
from .state import NONE, State


@inline
def lane_for(state: State, depth: int) -> int:
    settings = state.settings[0]
    if settings.search == BF_BT:
        return max(0, depth - settings.depth)
    if settings.search == BT_BF:
        return min(depth, settings.depth + 1)
    return depth if settings.search == DFBNB else state.progress[0].lane


@inline
def file(state: State, number: int, node: Any) -> None:
    settings, progress = state.settings[0], state.progress[0]
    is_blind = settings.search == (BF_BT if node.depth > settings.depth else BT_BF)
    push(state.best, signed(node.lane), number, float(progress.steps) if is_blind else node.rank, tie_of(node))
    progress.lane = node.lane


@inline
def choose(state: State) -> int:
    settings, progress = state.settings[0], state.progress[0]
    has_regions = settings.search == ASTAR_BT
    if has_regions and state.best.lanes[progress.lane].count > settings.size:
        progress.lane += 1
    lane, number = progress.lane + 1, signed(NONE)
    while number == NONE and lane > 0:
        lane -= 1
        number = first_open(state, state.best, lane)
    if number == NONE:
        progress.status = FINISHED
    elif has_regions and lane < progress.lane:
        lane += 1
        change_lane(state, number, lane)
    progress.lane = lane
    return number
