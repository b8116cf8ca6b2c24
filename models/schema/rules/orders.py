"""Orders have their own ids, known parts, and sizes that can be planned."""

from collections.abc import Iterable

from ...times import LARGEST_TIME, ticks
from ..base import Fault, KeyPath, suggestion
from ..plant_data import Order, PlantData

MOST_JOBS = 100_000


def check_orders(plant: PlantData, orders: Iterable[tuple[Order, KeyPath]]) -> None:
    ids, jobs = set(), 0
    for order, path in orders:
        if order.id in ids:
            raise Fault(f"duplicate order id '{order.id}'", *path, "id")
        ids.add(order.id)
        if order.part not in plant.parts:
            raise Fault(f"unknown part '{order.part}'{suggestion(order.part, plant.parts)}", *path, "part")
        jobs += order.job_count
        if jobs > MOST_JOBS:
            raise Fault(f"the orders make more than {MOST_JOBS:,} jobs; use a lot_size", *path, "quantity")
        if (items := min(order.lot_size, order.quantity)) > 1:
            for task in plant.routes[order.part].operations.values():
                if task.duration(items) > ticks(LARGEST_TIME):
                    raise Fault(f"step {task.step} of a lot would last more than {LARGEST_TIME:,}", *path, "lot_size")
