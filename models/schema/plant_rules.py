"""What makes a well-formed plant possible: names that exist, units that suffice, trips that have a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..calendars import Calendar
from .base import Fault, KeyPath, suggestion
from .steps import Operation, operations

if TYPE_CHECKING:
    from .plant import Order, Plant, Transport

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
    if plant.transport:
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
    for name, resource in plant.resources.items():
        for before, row in resource.setup.items():
            for family, path in [(before, (before,)), *((after, (before, after)) for after in row)]:
                # A table may list families that are not made now. One that differs only in case is a slip.
                twin = next((other for other in known if other.casefold() == family.casefold()), None)
                if family not in known and twin:
                    raise Fault(f"unknown family '{family}'; did you mean '{twin}'?", "resources", name, "setup", *path)


def _check_stations(plant: Plant, transport: Transport) -> None:
    for key, station in (("depot", transport.depot), ("exit", transport.exit)):
        if station in plant.resources:
            raise Fault(f"the {key} '{station}' has the name of a resource", "transport", key)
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


def _check_trips(plant: Plant, transport: Transport) -> None:
    loaded: dict[tuple[str, str], None] = {}
    for route in plant.routes.values():
        arrivals = [(transport.depot, 0), *((task.host, stage) for edges in route.edges for task, stage in edges)]
        for origin, stage in dict.fromkeys(arrivals):
            for target in route.hosts(stage) or [transport.last_stop or origin]:
                if target != origin:
                    loaded[origin, target] = None
    # An empty vehicle may be wherever one starts, picks up or drops, and be called to any pickup.
    stands = dict.fromkeys([*transport.vehicles.values(), *(station for trip in loaded for station in trip)])
    pickups = dict.fromkeys(origin for origin, _ in loaded)
    empty = [(origin, target) for origin in stands for target in pickups if origin != target]
    for origin, target in [*loaded, *empty]:
        if target not in transport.travel.get(origin, ()):
            who = "parts go" if (origin, target) in loaded else "empty vehicles may have to go"
            cause = f"missing travel time from '{origin}' to '{target}', where {who}"
            raise Fault(cause, "transport", "travel", origin)
