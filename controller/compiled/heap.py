"""A binary heap in a table. The caller keeps its size."""

import numpy as np

from .jit import inline, signed, unsigned
from .tables import Index, Table, record

HEAP = record(key=np.float64, item=Index)


@inline
def push(heap: Table, size: int, key: float, item: int) -> int:
    at = unsigned(size)
    while at > 0:
        above = (at - unsigned(1)) >> unsigned(1)
        if heap[above].key <= key:
            break
        heap[at], at = heap[above], above
    heap[at].key, heap[at].item = key, item
    return size + 1


@inline
def pop(heap: Table, size: int) -> tuple[int, int]:
    """The item of the least key, and the new size."""
    item, size, at = heap[0].item, size - 1, 0
    while 2 * at + 1 < size:
        below = 2 * at + 1
        below += (heap[unsigned(below + 1)].key < heap[unsigned(below)].key) & (below + 1 < size)
        if heap[unsigned(size)].key <= heap[unsigned(below)].key:
            break
        heap[unsigned(at)], at = heap[unsigned(below)], below
    heap[unsigned(at)] = heap[unsigned(size)]
    return signed(item), size
