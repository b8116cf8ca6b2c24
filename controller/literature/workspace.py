"""The memory of a search. It is reserved at once, and taken from the system only as the search writes to it."""

import numpy as np

from ..search.arrays import Index, NetArrays, Table
from ..search.deadlock import deadlock_space
from ..search.firing import STEP, firing_space
from .kernels.state import LANE, LEVEL, LINK, NODE, PROGRESS, Brood, Heap, State, Terrain

_STEPS_PER_NODE = 2
_BESIDE_THE_TOKENS = NODE.itemsize + 2 * LINK.itemsize + _STEPS_PER_NODE * (STEP.itemsize + 4) + 8
_LEAST_NODES, _MOST_NODES = 64, 2**30
_FIRST_BUCKETS = 4096
# One node's successors may take so much of the room.
_BROOD_SHARE = 16


def new_state(net: NetArrays, terrain: Terrain, settings: Table, root: Table, memory: int) -> State:
    """The first node has the root's tokens, and nothing else yet. It makes do with what the system will reserve."""
    while True:
        try:
            return _new_state(net, terrain, settings, root, memory)
        except MemoryError:
            if not (memory := memory // 2):
                raise


def _new_state(net: NetArrays, terrain: Terrain, settings: Table, root: Table, memory: int) -> State:
    width = len(root) + int(settings[0]["growth"])
    capacity, progress = _capacity(memory, width), np.zeros(1, dtype=PROGRESS)
    buckets = 1 << capacity.bit_length()
    progress["capacity"], progress["buckets"] = capacity, min(buckets, _FIRST_BUCKETS)
    progress["nodes"], progress["steps"], progress["longest"] = 1, 1, len(root)
    tokens, nodes = np.empty((capacity, width), dtype=np.int64), np.zeros(capacity, dtype=NODE)
    tokens[0, : len(root)], nodes["length"][0] = root, len(root)
    firing = firing_space(net, width)
    return State(
        net=net,
        firing=firing,
        deadlocks=deadlock_space(net),
        terrain=terrain,
        settings=settings,
        progress=progress,
        tokens=tokens,
        nodes=nodes,
        buckets=np.zeros(buckets, dtype=Index),
        trail=np.zeros(_STEPS_PER_NODE * capacity, dtype=STEP),
        marks=np.empty(_STEPS_PER_NODE * capacity, dtype=Index),
        best=_new_heap(capacity),
        worst=_new_heap(capacity),
        levels=np.zeros(capacity, dtype=LEVEL),
        brood=_new_brood(len(firing.options), capacity, width),
    )


def widened(state: State, memory: int) -> State | None:
    """With longer rows of tokens, and so fewer. None if the old and the new rows do not fit side by side."""
    progress, old = state.progress[0], state.tokens
    width, count = int(1.2 * progress["longest"] + state.settings[0]["growth"]) + 1, int(progress["nodes"])
    memory = min(memory, len(old) * (8 * old.shape[1] + _BESIDE_THE_TOKENS))
    capacity = min(len(old), _capacity(memory, width))
    if count >= min(capacity // 2, _capacity(memory, width + old.shape[1])):
        return None
    progress["capacity"], tokens = capacity, np.empty((capacity, width), dtype=np.int64)
    tokens[:count, : old.shape[1]], firing = old[:count], firing_space(state.net, width)
    return state._replace(tokens=tokens, firing=firing, brood=_new_brood(len(firing.options), capacity, width))


def _capacity(memory: int, width: int) -> int:
    return max(_LEAST_NODES, min(_MOST_NODES, memory // (8 * width + _BESIDE_THE_TOKENS)))


def _new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity, dtype=LINK), np.zeros(capacity, dtype=LANE))


def _new_brood(options: int, capacity: int, width: int) -> Brood:
    # A basis marking may have many more successors than firings.
    size = min(max(options, 1024), capacity // _BROOD_SHARE)
    return Brood(np.empty((size, width), dtype=np.int64), np.empty(size, dtype=NODE), np.empty(size, dtype=STEP))
