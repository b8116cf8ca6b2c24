"""The bundled `due-shop`: a flexible job shop with a week of orders. All of its data is made up."""

from random import Random
from typing import Any

DESCRIPTION = "A flexible job shop with a week of orders: 20 machines, 300 jobs with due dates, about 2,000 operations."

_KINDS, _MACHINES_OF_A_KIND = ("Lathe", "Mill", "Drill", "Press", "Grinder"), 4
_PARTS, _ORDERS = 60, 300
# With this one, each kind of machine has about as much to do.
_SEED = 11
# In minutes. The last release leaves its job a day of the week.
_LAST_RELEASE = 6 * 24 * 60
# So many orders are there from the start, so that the week does not begin with an empty shop.
_BACKLOG = 25
_WEIGHTS = (1, 1, 1, 2, 2, 5)


class _Draws:
    """Of a seeded `Random`, only `random()` is promised to give the same numbers in every version of Python."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + int(self._random() * (most - least + 1))

    def shuffled(self, items: list[str]) -> list[str]:
        return sorted(items, key=lambda _: self._random())


def due_shop(seed: int = _SEED) -> dict[str, Any]:
    """The plant, as plain data."""
    draws = _Draws(seed)
    machines = [[f"{kind}{number}" for number in range(1, _MACHINES_OF_A_KIND + 1)] for kind in _KINDS]
    routes = {f"P{number}": _route(draws, machines) for number in range(1, _PARTS + 1)}
    releases = [0] * _BACKLOG + sorted(draws.between(1, _LAST_RELEASE) for _ in range(_ORDERS - _BACKLOG))
    orders = []
    for number, release in enumerate(releases, 1):
        part = f"P{draws.between(1, _PARTS)}"
        work = sum(min(times.values()) for times in routes[part])
        due = release + work * draws.between(130, 280) // 100
        weight = _WEIGHTS[draws.between(0, len(_WEIGHTS) - 1)]
        orders.append({"id": f"J{number}", "part": part, "release": release, "due": due, "weight": weight})
    return {
        "time_unit": "min",
        "objective": "tardiness",
        "resources": {name: {} for group in machines for name in group},
        "parts": {
            part: [{"one_of": [{"use": name, "time": time} for name, time in times.items()]} for times in route]
            for part, route in routes.items()
        },
        "orders": orders,
    }


def _route(draws: _Draws, machines: list[list[str]]) -> list[dict[str, int]]:
    """For each step, its time on two or three machines of one kind. The next step is of another kind."""
    route, kind = [], draws.between(0, len(machines) - 1)
    for _ in range(draws.between(4, 9)):
        time, able = draws.between(15, 130), draws.shuffled(machines[kind])[: draws.between(2, 3)]
        route.append({name: time * draws.between(100, 140) // 100 for name in sorted(able)})
        kind = (kind + draws.between(1, len(machines) - 1)) % len(machines)
    return route
