"""The memory of a search.

Fresh pages cost a short search more than its work does, so it begins with small tables, which the allocator reuses.
Then all the rest is reserved at once, and taken from the system only as the search writes to it.
"""

from typing import Any

import numpy as np

from ..beam.arrays import NetArrays
from ..beam.deadlock import deadlock_space
from ..beam.firing import STEP, firing_space
from ..compiled.tables import Index, Table
from .kernels.codes import NARROW
from .kernels.state import CARD, LANE, LEVEL, LINK, NODE, PROGRESS, Heap, HeuristicTables, State, Successors

_STEPS_PER_NODE = 2
_BESIDE_THE_TOKENS = NODE.itemsize + CARD.itemsize + 2 * LINK.itemsize + _STEPS_PER_NODE * (STEP.itemsize + 4) + 8
_LEAST_NODES, _MOST_NODES = 64, 2**30
# The first tables take at most this much, and a small share of the memory, since they are copied.
_FIRST_MEMORY, _FIRST_SHARE, _FIRST_BUCKETS = 2**24, 16, 4096
# One node's successors may take so much of the room.
_BROOD_SHARE, _LEAST_BROOD = 16, 1024


def new_state(net: NetArrays, terrain: HeuristicTables, settings: Table, root: Table, memory: int) -> State:
    """The first node has the root's tokens, and nothing else yet. It makes do with what the system will reserve."""
    while True:
        try:
            return _new_state(net, terrain, settings, root, memory)
        except MemoryError:
            if not (memory := memory // 2):
                raise


def _new_state(net: NetArrays, terrain: HeuristicTables, settings: Table, root: Table, memory: int) -> State:
    width, progress = len(root) + int(settings[0]["growth"]), np.zeros(1, dtype=PROGRESS)
    most, firing = _capacity(memory, width), firing_space(net, width)
    brood = _new_brood(len(firing.options), most, width)
    capacity = min(most, len(brood.nodes) + _capacity(min(_FIRST_MEMORY, memory // _FIRST_SHARE), width))
    tables = _new_tables(capacity, width)
    state = State(net, firing, deadlock_space(net), terrain, settings, progress, brood=brood, **tables)
    progress["capacity"], progress["may_grow"] = capacity, capacity < most
    progress["nodes"], progress["steps"], progress["longest"] = 1, 1, len(root)
    progress["buckets"] = min(len(state.buckets), _FIRST_BUCKETS)
    state.nodes[0] = state.cards[0] = state.trail[0] = 0
    state.tokens[0, : len(root)], state.nodes["length"][0] = root, len(root)
    # One basis marking may fill any length of the trail, and cannot ask for more midway.
    return _enlarged(state, memory) if settings[0]["on_basis"] else state


def with_more_room(state: State, memory: int) -> State | None:
    """For a search that has found its tables SMALL or its rows NARROW. None if there is no more."""
    progress = state.progress[0]
    wider = _widened(state, memory) if progress["status"] == NARROW else None
    return wider or (_enlarged(state, memory) if progress["may_grow"] else None)


def _enlarged(state: State, memory: int) -> State:
    """With tables for all of its memory, or for as much as the system will reserve."""
    progress, (present, width) = state.progress[0], state.tokens.shape
    options, progress["may_grow"] = len(state.firing.options), False
    while (capacity := _capacity(memory, width)) > len(state.nodes):
        try:
            larger = state._replace(brood=_new_brood(options, capacity, width), **_new_tables(capacity, width))
        except MemoryError:
            memory //= 2
            continue
        for new, old in zip(_contents(larger), _contents(state), strict=True):
            new[:] = old
        progress["capacity"] = capacity
        return larger
    return state._replace(brood=_new_brood(options, present, width))


def _new_tables(capacity: int, width: int) -> dict[str, Any]:
    return {
        "tokens": np.empty((capacity, width), dtype=np.int64),
        "nodes": np.empty(capacity, dtype=NODE),
        "cards": np.empty(capacity, dtype=CARD),
        "buckets": np.zeros(1 << capacity.bit_length(), dtype=Index),
        "trail": np.empty(_STEPS_PER_NODE * capacity, dtype=STEP),
        "marks": np.empty(_STEPS_PER_NODE * capacity, dtype=Index),
        "best": _new_heap(capacity),
        "worst": _new_heap(capacity),
        "levels": np.zeros(capacity, dtype=LEVEL),
    }


def _contents(state: State) -> list[Table]:
    """The part of each table that is in use, as bytes: NumPy copies records field by field."""
    progress = state.progress[0]
    tables = [
        *(each[: progress["nodes"]] for each in (state.tokens, state.nodes, state.cards)),
        *(heap.links[: progress["nodes"]] for heap in (state.best, state.worst)),
        *(each[: progress["deepest"] + 3] for each in (state.levels, state.best.lanes, state.worst.lanes)),
        state.trail[: progress["steps"]],
        state.buckets[: progress["buckets"]],
    ]
    return [table.view(np.uint8) for table in tables]


def _widened(state: State, memory: int) -> State | None:
    """With longer rows of tokens, and so fewer. None if the old and the new rows do not fit side by side."""
    progress, old = state.progress[0], state.tokens
    width, count = int(1.2 * progress["longest"] + state.settings[0]["growth"]) + 1, int(progress["nodes"])
    memory = min(memory, len(old) * (8 * old.shape[1] + _BESIDE_THE_TOKENS))
    capacity, firing = min(len(old), _capacity(memory, width)), firing_space(state.net, width)
    if count >= min(capacity // 2, _capacity(memory, width + old.shape[1])):
        return None
    # The first tables serve only while they keep half of their rows, and can take a brood of the full size.
    if progress["may_grow"] and capacity < max(len(state.nodes) // 2, 2 * len(firing.options), 2 * _LEAST_BROOD):
        return None
    progress["capacity"], tokens = capacity, np.empty((capacity, width), dtype=np.int64)
    tokens[:count, : old.shape[1]] = old[:count]
    brood = _new_brood(len(firing.options), capacity * (_BROOD_SHARE if progress["may_grow"] else 1), width)
    return state._replace(tokens=tokens, firing=firing, brood=brood)


def _capacity(memory: int, width: int) -> int:
    return max(_LEAST_NODES, min(_MOST_NODES, memory // (8 * width + _BESIDE_THE_TOKENS)))


def _new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity, dtype=LINK), np.zeros(capacity, dtype=LANE))


def _new_brood(options: int, capacity: int, width: int) -> Successors:
    # A basis marking may have many more successors than firings.
    size = min(max(options, _LEAST_BROOD), capacity // _BROOD_SHARE)
    return Successors(np.empty((size, width), dtype=np.int64), np.empty(size, dtype=NODE), np.empty(size, dtype=STEP))
