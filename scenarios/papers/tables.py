"""What the papers' tables share: a family of instances, and a short notation for routes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Data = dict[str, Any]


class Family(NamedTuple):
    """`instances` makes each plant as plain data, without its name."""

    name: str
    description: str
    credit: str
    instances: Mapping[str, Callable[[], Data]]


def route(text: str, scale: int = 1) -> list[Data]:
    """`M1:8 M2:5|M3:4 M4+Tool:2` is M1 for 8, then M2 for 5 or M3 for 4, then M4 with Tool for 2."""
    steps = []
    for word in text.split():
        options = (option.split(":") for option in word.split("|"))
        operations = [{"use": use.split("+"), "time": int(time) * scale} for use, time in options]
        steps.append(operations[0] if len(operations) == 1 else {"one_of": operations})
    return steps


def machines(count: int, **settings: int) -> Data:
    return {f"M{number + 1}": dict(settings) for number in range(count)}


def shop(resources: Data, routes: Sequence[list[Data]], quantities: Iterable[int] | None = None) -> Data:
    """The parts P1, P2, ... with one order each: J1, J2, ..."""
    return {
        "resources": resources,
        "parts": {f"P{number}": steps for number, steps in enumerate(routes, 1)},
        "orders": [
            {"id": f"J{number}", "part": f"P{number}", "quantity": quantity}
            for number, quantity in enumerate(quantities or [1] * len(routes), 1)
        ],
    }
