"""A goal with wildcards as quotas on the places of the unfolded net."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from ...errors import InputError
from ..net import Quota
from .arithmetic import Colour, as_colour, spelled
from .inscriptions import Pattern
from .parts import PlaceGoal

MOST_OVERLAPPING = 8

# For each set of places that some pattern matches, the least and the most tokens that such patterns ask for.
_Demands = dict[frozenset[str], tuple[int, int | None]]


def quotas(goal: PlaceGoal, names: Mapping[Colour, str]) -> list[Quota]:
    """They all hold just when each token can be given to a pattern that it matches, and each pattern gets its number.

    `names` has the unfolded place for each colour that can occur.
    """
    demands: _Demands = {}
    for pattern in goal.patterns:
        matched = _matched(pattern, names)
        if matched:
            least, most = demands.get(matched, (0, 0))
            demands[matched] = (least + (pattern.number or 0), _total([most, pattern.number]))
        elif pattern.number:
            raise InputError(f"{goal.where}: the place never holds a token that matches {spelled(pattern.items)}")
    wanted = frozenset[str]().union(*demands)
    found = [Quota((name,), 0, 0) for name in names.values() if name not in wanted]
    order = {name: index for index, name in enumerate(names.values())}
    for group in _overlapping(list(demands)):
        if len(group) > MOST_OVERLAPPING:
            raise InputError(
                f"{goal.where}: {len(group)} patterns overlap, and at most {MOST_OVERLAPPING} can; "
                "write them so that fewer match the same colours"
            )
        for places, (least, most) in _halls_conditions({each: demands[each] for each in group}).items():
            if places and (least or most is not None):
                found.append(Quota(tuple(sorted(places, key=order.__getitem__)), least, most))
    return found


def _matched(pattern: Pattern, names: Mapping[Colour, str]) -> frozenset[str]:
    if None not in pattern.items and (exact := names.get(as_colour(pattern.items))):
        return frozenset([exact])
    fixed = [(position, item) for position, item in enumerate(pattern.items) if item is not None]
    return frozenset(name for colour, name in names.items() if all(colour[at] == item for at, item in fixed))


def _overlapping(sets: Sequence[frozenset[str]]) -> Iterator[list[frozenset[str]]]:
    holders: dict[str, list[int]] = {}
    for index, places in enumerate(sets):
        for place in places:
            holders.setdefault(place, []).append(index)
    seen: set[int] = set()
    for first in range(len(sets)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for member in group:
                fresh = {other for place in sets[member] for other in holders.pop(place, ())} - seen
                seen |= fresh
                group += fresh
            yield [sets[member] for member in sorted(group)]


def _halls_conditions(demands: _Demands) -> _Demands:
    """Any subset of the patterns must find enough tokens, and have room for those that match no other pattern."""
    bounds: _Demands = {}
    for size in range(1, len(demands) + 1):
        for subset in combinations(demands, size):
            within = frozenset[str]().union(*subset)
            least, most = bounds.get(within, (0, None))
            bounds[within] = (max(least, sum(demands[each][0] for each in subset)), most)
            if (room := _total([demands[each][1] for each in subset])) is not None:
                only = within.difference(*(each for each in demands if each not in subset))
                least, most = bounds.get(only, (0, None))
                bounds[only] = (least, room if most is None else min(most, room))
    return bounds


def _total(counts: Sequence[int | None]) -> int | None:
    return None if None in counts else sum(count or 0 for count in counts)
