"""Random guide paths, often with barely enough room for their vehicles."""

from collections.abc import Callable
from typing import NamedTuple

from .dice import Data, Dice


class _Link(NamedTuple):
    origin: int
    target: int
    two_way: bool


def guide_paths(dice: Dice, stations: list[str]) -> Data:
    """The `vehicles`, `stations` and `paths` of a transport in which every vehicle can get to every station."""
    if dice.tiny:
        fleet = dice.choice([1, 2, 2, 2, 3] if dice.job_count < 3 and "cells" not in dice.features else [1, 2, 2])
    else:
        fleet = dice.choice([1, 2, 2, 3, 3, 4, 4])
    shape = dice.choice(_SHAPES)
    size = max(3, fleet + dice.choice([1, 1, 2, 3] if dice.tiny else [1, 2, 3, 4, 6]))
    while True:
        links = shape(dice, size)
        nodes = range(1 + max(max(link.origin, link.target) for link in links))
        apart = len(stations) <= len(nodes) and dice.chance(0.7)
        stands = dice.sample(nodes, len(stations)) if apart else dice.choices(nodes, k=len(stations))
        starts = dice.sample(nodes, fleet)
        if all(_reach(links, start, frozenset(starts) - {start}) >= set(stands) for start in starts):
            break
        size += dice.chance(0.15)  # slowly, so as to stop at the tightest layout that works
    if dice.chance(0.2):
        links.append(dice.choice(links)._replace(two_way=dice.chance(0.3)))  # a parallel segment
    times = [1, 1, 1, 2] if dice.tiny else [1, 1, 2, 3]
    return {
        "vehicles": {f"V{number}": f"n{node}" for number, node in enumerate(starts, 1)},
        "stations": {station: f"n{node}" for station, node in zip(stations, stands, strict=True)},
        "paths": [
            {"from": f"n{origin}", "to": f"n{target}", "time": dice.choice(times)}
            | ({"two_way": True} if two_way else {})
            for origin, target, two_way in links
        ],
    }


def _reach(links: list[_Link], start: int, others: frozenset[int]) -> set[int]:
    """The nodes that a vehicle can get to, if the others make way."""
    ways = [(origin, target) for origin, target, _ in links]
    ways += [(target, origin) for origin, target, two_way in links if two_way]
    todo, seen = [(start, others)], {(start, others)}
    for at, taken in todo:
        for origin, target in ways:
            if target != at and target not in taken and (origin == at or origin in taken):
                moved = (target, taken) if origin == at else (at, taken - {origin} | {target})
                if moved not in seen:
                    seen.add(moved)
                    todo.append(moved)
    return {at for at, _ in seen}


def _ring(dice: Dice, size: int) -> list[_Link]:
    two_way_share = dice.choice([0, 0, 0.4, 1])
    return [_Link(node, (node + 1) % size, dice.chance(two_way_share)) for node in range(size)]


def _ring_with_chords_and_spurs(dice: Dice, size: int) -> list[_Link]:
    around = dice.randint(max(3, size - 3), size)
    links = _ring(dice, around)
    for _ in range(dice.randint(around == size, 2)):
        origin, target = dice.sample(range(around), 2)
        links.append(_Link(origin, target, dice.chance(0.4)))
    return links + [_Link(dice.randrange(node), node, True) for node in range(around, size)]


def _tree(dice: Dice, size: int) -> list[_Link]:
    return [_Link(dice.randrange(node), node, True) for node in range(1, size)]


def _corridor(dice: Dice, size: int) -> list[_Link]:
    """A line with passing places: dead ends, or one-way loops beside a segment."""
    length = max(2, size - dice.randint(1, 1 + size // 4))
    links = [_Link(node - 1, node, True) for node in range(1, length)]
    for node in range(length, size):
        beside = dice.randrange(1, length)
        if dice.chance(0.6):
            links.append(_Link(beside, node, True))
        else:
            links += [_Link(beside - 1, node, False), _Link(node, beside, False)]
    return links


def _grid(dice: Dice, size: int) -> list[_Link]:
    """Two-way, or with a one-way rim."""
    rows = 3 if size > 7 else 2
    columns = -(-size // rows)
    open_rim = dice.chance(0.5)
    links = []
    for node in range(rows * columns):
        row, column = divmod(node, columns)
        if column + 1 < columns:
            ends = (node, node + 1) if row == 0 else (node + 1, node)
            links.append(_Link(*ends, open_rim or 0 < row < rows - 1))
        if row + 1 < rows:
            ends = (node + columns, node) if column == 0 else (node, node + columns)
            links.append(_Link(*ends, open_rim or 0 < column < columns - 1))
    return links


_SHAPES: list[Callable[[Dice, int], list[_Link]]] = [_ring, _ring_with_chords_and_spurs, _tree, _corridor, _grid]
