"""Weighted sums of tokens that no firing changes, by Farkas's elimination."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import count, product
from typing import NamedTuple

# There can be exponentially many. They only sharpen bounds, so past these limits the rest are done without.
_MOST_NEW_ROWS, _MOST_EFFORT = 200, 1_500_000


class _Row(NamedTuple):
    """A sum with those `weights` by place, and what each transition `changes` of it. `support` has a bit a place."""

    weights: dict[int, int]
    changes: dict[int, int]
    support: int


def flows(changes: Sequence[Mapping[int, int]]) -> list[dict[int, int]]:
    """From what each transition adds to each place, by place, to the least such sums with weights above zero."""
    rows = {place: _Row({place: 1}, dict(each), 1 << place) for place, each in enumerate(changes)}
    touched: dict[int, set[int]] = defaultdict(set)
    for number, row in rows.items():
        for transition in row.changes:
            touched[transition].add(number)
    queue, numbers, effort = [(len(each), transition) for transition, each in touched.items()], count(len(rows)), 0
    heapify(queue)
    while queue and effort < _MOST_EFFORT:
        size, transition = heappop(queue)
        if len(touched[transition]) > size:
            heappush(queue, (len(touched[transition]), transition))
            continue
        old = {number: rows.pop(number) for number in sorted(touched[transition])}
        for number, row in old.items():
            for other in row.changes:
                touched[other].remove(number)
        gaining, losing = ([row for row in old.values() if row.changes[transition] * sign > 0] for sign in (1, -1))
        pairs = product(gaining[:_MOST_NEW_ROWS], losing[:_MOST_NEW_ROWS])
        for one, other in sorted(pairs, key=lambda pair: (pair[0].support | pair[1].support).bit_count())[
            :_MOST_NEW_ROWS
        ]:
            support = one.support | other.support
            effort += len(rows) + len(one.changes) + len(other.changes)
            if all(row.support & ~support for row in rows.values()):
                rows[number := next(numbers)] = row = _combined(one, other, transition)
                for each in row.changes:
                    touched[each].add(number)
    return [row.weights for row in rows.values() if not row.changes]


def _combined(gaining: _Row, losing: _Row, transition: int) -> _Row:
    first, second = -losing.changes[transition], gaining.changes[transition]

    def summed(one: dict[int, int], other: dict[int, int]) -> dict[int, int]:
        return {key: total for key in one | other if (total := first * one.get(key, 0) + second * other.get(key, 0))}

    weights, changes = summed(gaining.weights, losing.weights), summed(gaining.changes, losing.changes)
    common = math.gcd(*weights.values())
    reduced = ({key: value // common for key, value in each.items()} for each in (weights, changes))
    return _Row(next(reduced), next(reduced), gaining.support | losing.support)
