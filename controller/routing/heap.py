"""A binary heap in a table. The caller keeps its size."""

import numpy as np

from ..search.arrays import Index, Table, record
from ..search.jit import inline

HEAP = record(key=np.float64, item=Index)


@inline
def push(heap: Table, size: int, key: float, item: int) -> int:
    at = np.uint64(size)
    while at > 0:
        above = (at - np.uint64(1)) >> np.uint64(1)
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
        below += (heap[np.uint64(below + 1)].key < heap[np.uint64(below)].key) & (below + 1 < size)
        if heap[np.uint64(size)].key <= heap[np.uint64(below)].key:
            break
        heap[np.uint64(at)], at = heap[np.uint64(below)], below
    heap[np.uint64(at)] = heap[np.uint64(size)]
    return np.int64(item), size
