"""What makes a well-formed plant possible. Each rule may rely on those before it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .rules.cells import check_cells
from .rules.names import check_names
from .rules.orders import MOST_JOBS, check_orders
from .rules.parts import check_parts
from .rules.paths import check_paths
from .rules.travel import check_travel

if TYPE_CHECKING:
    from .plant import Plant

__all__ = ["MOST_JOBS", "check_orders", "check_transport", "check_work"]


def check_work(plant: Plant) -> None:
    """All but transport, which is judged by the stations that this work uses."""
    check_names(plant)
    check_cells(plant)
    check_parts(plant)
    check_orders(plant, [(order, ("orders", index)) for index, order in enumerate(plant.orders)])
    _ = plant.starts  # work in progress is checked as it is placed


def check_transport(plant: Plant) -> None:
    if (transport := plant.transport) is None:
        return
    if transport.layout:
        check_paths(plant, transport, transport.layout)
    else:
        check_travel(plant, transport)
