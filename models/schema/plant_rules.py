"""What makes a well-formed plant possible: names that exist, units that suffice, trips that have a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..calendars import Calendar
from ..times import LARGEST_TIME, ticks
from .base import Fault, KeyPath, folded, suggestion
from .steps import Operation, operations

if TYPE_CHECKING:
    from .plant import Order, Plant
    from .transport import Transport

MOST_JOBS = 100_000


def check_plant(plant: Plant) -> None:
    for part, steps in plant.parts.items():
        ids = set()
        for operation, path in operations(steps, ("parts", part)):
            _check_operation(plant, operation, path)
            if operation.id is not None and operation.id in ids:
                raise Fault(f"duplicate operation id '{operation.id}' in the part '{part}'", *path, "id")
            ids.add(operation.id)
    check_orders(plant, [(order, ("orders", index)) for index, order in enumerate(plant.orders)])
    _check_setup_families(plant)
    _ = plant.starts
    if plant.transport and not plant.transport.paths:
        _check_stations(plant, plant.transport)
        _check_trips(plant, plant.transport)


def check_orders(plant: Plant, orders: Iterable[tuple[Order, KeyPath]]) -> None:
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
            for task in plant.routes[order.part].tasks.values():
                if task.duration(items) > ticks(LARGEST_TIME):
                    raise Fault(f"step {task.step} of a lot would last more than {LARGEST_TIME:,}", *path, "lot_size")


def _check_operation(plant: Plant, operation: Operation, path: KeyPath) -> None:
    for name, needed in Counter(operation.use).items():
        at = (*path, "use", operation.use.index(name))
        if name not in plant.resources:
            raise Fault(f"unknown resource '{name}'{suggestion(name, plant.resources)}", *at)
        if needed > (capacity := plant.resources[name].capacity):
            raise Fault(f"the step needs {needed} units of '{name}', which has {capacity}", *at)
    if Calendar.of(window for name in operation.use for window in plant.resources[name].unavailable).closes_for_good():
        raise Fault(f"the repeating windows of {' and '.join(operation.use)} leave this step no time", *path, "use")


def _check_setup_families(plant: Plant) -> None:
    families = dict.fromkeys(task.family for route in plant.routes.values() for task in route.tasks.values())
    known = families | dict.fromkeys(plant.parts)
    twins = {folded(family): family for family in known}
    for name, resource in plant.resources.items():
        for before, row in resource.setup.items():
            for family, path in [(before, (before,)), *((after, (before, after)) for after in row)]:
                # A table may list families that are not made now. One that differs only in case is a slip.
                if family not in known and (twin := twins.get(folded(family))):
                    cause = f"unknown family '{family}'{suggestion(family, [twin])}"
                    raise Fault(cause, "resources", name, "setup", *path)


def _check_stations(plant: Plant, transport: Transport) -> None:
    for key, station in (("depot", transport.depot), ("exit", transport.exit)):
        if station in plant.resources:
            raise Fault(f"the {key} '{station}' has the name of a resource", "transport", key)
    _check_spelling(plant, transport)
    known = dict.fromkeys([transport.depot, transport.exit or transport.depot, *plant.resources, *transport.travel])
    for vehicle, station in transport.vehicles.items():
        at = ("transport", "vehicles", vehicle)
        if vehicle in known:
            raise Fault(f"the vehicle '{vehicle}' has the name of a resource or station", *at)
        if station not in known:
            raise Fault(f"'{vehicle}' starts at the unknown station '{station}'{suggestion(station, known)}", *at)
    for origin, row in transport.travel.items():
        for target in row:
            if target not in known:
                cause = f"unknown station '{target}'{suggestion(target, known)}"
                raise Fault(cause, "transport", "travel", origin, target)


def _check_spelling(plant: Plant, transport: Transport) -> None:
    """A slip in the depot, the exit or the head of a row would otherwise show as a missing trip, somewhere else."""
    targets = dict.fromkeys(target for row in transport.travel.values() for target in row)
    others = [station for station in {**transport.travel, **targets} if station not in plant.resources]
    for key, station in (("depot", transport.depot), ("exit", transport.last_stop)):
        if station is not None and station not in others:
            raise Fault(f"the {key} '{station}' has no travel times{suggestion(station, others)}", "transport", key)
    meant = dict.fromkeys([transport.depot, transport.exit or transport.depot, *plant.resources])
    without_row = [station for station in meant if station in targets and station not in transport.travel]
    for origin in transport.travel:
        # A row that nothing else mentions does no harm, unless it stands in the place of another.
        if without_row and origin not in (*meant, *targets, *transport.vehicles.values()):
            raise Fault(f"unknown station '{origin}'{suggestion(origin, without_row)}", "transport", "travel", origin)


def _check_trips(plant: Plant, transport: Transport) -> None:
    loaded = dict.fromkeys(plant.loaded_trips(plant.underway))
    # An empty vehicle may be wherever one starts, picks up or drops, and be called to any pickup.
    stands = dict.fromkeys([*transport.vehicles.values(), *(station for trip in loaded for station in trip)])
    pickups = dict.fromkeys(origin for origin, _ in loaded)
    empty = [(origin, target) for origin in stands for target in pickups if origin != target]
    for origin, target in [*loaded, *empty]:
        if target not in transport.travel.get(origin, ()):
            who = "parts go" if (origin, target) in loaded else "empty vehicles may have to go"
            cause = f"missing travel time from '{origin}' to '{target}', where {who}"
            raise Fault(cause, "transport", "travel", origin)
