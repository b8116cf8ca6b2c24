"""Weighted tardiness on the shops of `rules.py`, when each order becomes known only at its release.

`reactive` runs in lockstep, with 0.1 s for each revision and the default price of change. The rules never look ahead,
so their values are those with all orders known.
"""

from collections.abc import Iterator
from typing import Any

from retakt.controller import Settings
from retakt.models import Scenario
from retakt.scenarios import simulate

from ..records import WrongResultError
from ..report import Target
from .checked import require_valid
from .figures import share_of
from .inputs import Inputs
from .yardstick import Shop

SHOPS = (Shop(1, 100, 10, 1, 0.85), Shop(2, 100, 10, 2, 0.95), Shop(3, 100, 10, 1, 1.05), Shop(1, 300, 20, 2, 1.05))
MORE_SHOPS = (
    Shop(4, 100, 10, 3, 1.05),
    Shop(2, 300, 20, 1, 0.85),
    Shop(3, 300, 20, 2, 0.85),
    Shop(4, 300, 20, 1, 0.95),
    Shop(5, 300, 20, 3, 0.95),
    Shop(6, 300, 20, 1, 1.05),
)
SECONDS, SHARE = 0.1, 0.8


def arriving(data: dict[str, Any]) -> Scenario:
    """The plant starts empty, and each of its orders is an event."""
    events = [{"at": order["release"], "order": order} for order in data["orders"]]
    return Scenario.model_validate({"plant": data | {"orders": []}, "events": events})


def measure(inputs: Inputs) -> Iterator[Target]:
    for shop in SHOPS if inputs.quick else SHOPS + MORE_SHOPS:
        scenario = arriving(inputs.rules.data(shop))
        run = simulate(scenario, Settings(policy="reactive", time=SECONDS))
        require_valid(scenario.plant, run, shop)
        # A job that is left unfinished would add no tardiness.
        if run.completed != shop.jobs:
            raise WrongResultError(f"{shop}: only {run.completed} jobs were completed")
        yield share_of(str(shop), run.tardiness, SHARE, "`best_rule`", inputs.rules.schedule("best_rule", shop).value)
