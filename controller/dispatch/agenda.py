"""What is due when: a binary heap in which each item is at most once, at the soonest time that it was asked for."""

from typing import NamedTuple

import numpy as np

from ..compiled.jit import inline, signed, unsigned
from ..compiled.tables import Table, record

_ABSENT = -1
_SLOT = record(key=np.int64, item=np.int64)


class Agenda(NamedTuple):
    """`size` has one number, and `places` says where in the `heap` each item is."""

    size: Table
    heap: Table
    places: Table


def new_agenda(items: int) -> Agenda:
    return Agenda(np.zeros(1, dtype=np.int64), np.zeros(items + 1, dtype=_SLOT), np.zeros(items, dtype=np.int64))


@inline
def clear(agenda: Agenda) -> None:
    agenda.size[0] = 0
    for item in range(len(agenda.places)):
        agenda.places[item] = _ABSENT


@inline
def schedule(agenda: Agenda, item: int, key: int) -> None:
    heap, at = agenda.heap, agenda.places[unsigned(item)]
    if at == _ABSENT:
        at, agenda.size[0] = agenda.size[0], agenda.size[0] + 1
    elif heap[unsigned(at)].key <= key:
        return
    while at > 0 and heap[unsigned((at - 1) >> 1)].key > key:
        above = heap[unsigned((at - 1) >> 1)]
        _put(agenda, at, above.item, above.key)
        at = (at - 1) >> 1
    _put(agenda, at, item, key)


@inline
def take_next(agenda: Agenda) -> tuple[int, int]:
    """The item and its key."""
    heap, size, at = agenda.heap, agenda.size[0] - 1, signed(0)
    item, key, last_item, last_key = heap[0].item, heap[0].key, heap[unsigned(size)].item, heap[unsigned(size)].key
    while 2 * at + 1 < size:
        below = 2 * at + 1
        below += heap[unsigned(below + 1)].key < heap[unsigned(below)].key
        if last_key <= heap[unsigned(below)].key:
            break
        _put(agenda, at, heap[unsigned(below)].item, heap[unsigned(below)].key)
        at = below
    _put(agenda, at, last_item, last_key)
    agenda.size[0], agenda.places[unsigned(item)] = size, _ABSENT
    return item, key


@inline
def _put(agenda: Agenda, at: int, item: int, key: int) -> None:
    agenda.heap[unsigned(at)].item, agenda.heap[unsigned(at)].key, agenda.places[unsigned(item)] = item, key, at
