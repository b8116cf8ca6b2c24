"""Orders have their own ids, known parts, sizes that can be planned, and wait for one another in no circle."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from ...times import LARGEST_TIME, ticks
from ..base import Fault, KeyPath, suggestion
from ..plant_data import Order, PlantData
from ..progress import operation_number

MOST_JOBS = 100_000


def check_orders(plant: PlantData, orders: Iterable[tuple[Order, KeyPath]]) -> None:
    ids: dict[str, tuple[Order, KeyPath]] = {}
    jobs = 0
    for order, path in orders:
        if order.id in ids:
            raise Fault(f"duplicate order id '{order.id}'", *path, "id")
        ids[order.id] = order, path
        if order.part not in plant.parts:
            raise Fault(f"unknown part '{order.part}'{suggestion(order.part, plant.parts)}", *path, "part")
        jobs += order.job_count
        if jobs > MOST_JOBS:
            raise Fault(f"the orders make more than {MOST_JOBS:,} jobs; use a lot_size", *path, "quantity")
        if (items := min(order.lot_size, order.quantity)) > 1:
            _check_lot(plant, order, items, path)
        if order.fixed:
            _check_fixed_steps(plant, order, (*path, "fixed"))
    _check_after(ids)


def _check_lot(plant: PlantData, order: Order, items: float, path: KeyPath) -> None:
    route = plant.routes[order.part]
    for task in route.operations.values():
        if task.duration(items) > ticks(LARGEST_TIME):
            raise Fault(f"step {task.step} of a lot would last more than {LARGEST_TIME:,}", *path, "lot_size")
    for own in (route, *(piece.route for piece in route.pieces.values())) if plant.hours.calendars else ():
        for task in own.listed:
            if task.time_each and not plant.hours.obstacle(task) and (cause := plant.hours.obstacle(task, items)):
                raise Fault(f"in a lot of {items}, step {task.step} cannot be done: {cause}", *path, "lot_size")


def _check_fixed_steps(plant: PlantData, order: Order, path: KeyPath) -> None:
    route, steps = plant.routes[order.part], []
    if order.job_count > 1:
        raise Fault(f"a fixed step is that of one job, but the order '{order.id}' makes {order.job_count}", *path)
    for index, fixed in enumerate(order.fixed or ()):
        step = operation_number(route, order.part, fixed.step, (*path, index, "step"))
        if step in steps:
            raise Fault(f"step {fixed.step} is fixed twice", *path, index, "step")
        if route.tasks[route.task_with(step)].pieces:
            raise Fault(f"step {fixed.step} is in a cell, where no start can be fixed", *path, index, "step")
        steps.append(step)
        if not route.ways(0, steps):
            raise Fault(f"no way through '{order.part}' has step {fixed.step} and those fixed before", *path, index)


def _check_after(orders: dict[str, tuple[Order, KeyPath]]) -> None:
    waits = {name: order.after for name, (order, _) in orders.items() if order.after}
    for name, others in waits.items():
        for index, other in enumerate(others):
            if other not in orders:
                raise Fault(f"unknown order '{other}'{suggestion(other, orders)}", *orders[name][1], "after", index)
    try:
        TopologicalSorter(waits).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"the orders wait for one another in a circle: {' after '.join(circle[:12])}"
        raise Fault(cause, *orders[circle[0]][1], "after") from None
