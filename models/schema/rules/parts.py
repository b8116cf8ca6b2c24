"""Steps use resources that exist, have the units, and work at some time."""

from collections import Counter

from ...calendars import Calendar
from ..base import Fault, KeyPath, folded, suggestion
from ..plant_data import PlantData
from ..steps import Operation, operations
from .cells import check_visits

# Planning goes through the pauses of an operation one by one.
_MOST_REPEATS = 10_000


def check_parts(plant: PlantData) -> None:
    sound = set()  # uses that are right whatever the operation's time
    for part, steps in plant.parts.items():
        ids = set()
        for operation, path in operations(steps, ("parts", part)):
            if operation.use not in sound:
                _check_operation(plant, operation, path)
                if not any(window.every for name in operation.use for window in plant.resources[name].unavailable):
                    sound.add(operation.use)
            if operation.id is not None and operation.id in ids:
                raise Fault(f"duplicate operation id '{operation.id}' in the part '{part}'", *path, "id")
            ids.add(operation.id)
        check_visits(plant, steps, ("parts", part))
    _check_setup_families(plant)


def _check_operation(plant: PlantData, operation: Operation, path: KeyPath) -> None:
    for name, needed in Counter(operation.use).items():
        at = (*path, "use", operation.use.index(name))
        if name in plant.cells:
            raise Fault(f"'{name}' is a cell; a visit to it is a 'pieces' step that uses its machines", *at)
        if name not in plant.resources:
            raise Fault(f"unknown resource '{name}'{suggestion(name, plant.resources)}", *at)
        if needed > (capacity := plant.resources[name].capacity):
            raise Fault(f"the step needs {needed} units of '{name}', which has {capacity}", *at)
    if Calendar.of(window for name in operation.use for window in plant.resources[name].unavailable).closes_for_good():
        raise Fault(f"the repeating windows of {' and '.join(operation.use)} leave this step no time", *path, "use")
    for name in operation.use:
        for window in plant.resources[name].unavailable:
            if window.every and operation.time + operation.time_each > _MOST_REPEATS * window.every:
                cause = f"a window of '{name}' comes every {window.every:g}, over {_MOST_REPEATS:,} times in this step"
                raise Fault(f"{cause}; are both in the plant's time unit?", *path, "use")


def _check_setup_families(plant: PlantData) -> None:
    families = dict.fromkeys(task.family for route in plant.routes.values() for task in route.operations.values())
    known = families | dict.fromkeys(plant.parts)
    twins = {folded(family): family for family in known}
    for name, resource in plant.resources.items():
        for before, row in resource.setup.items():
            for family, path in [(before, (before,)), *((after, (before, after)) for after in row)]:
                # A table may list families that are not made now. One that differs only in case is a slip.
                if family not in known and (twin := twins.get(folded(family))):
                    cause = f"unknown family '{family}'{suggestion(family, [twin])}"
                    raise Fault(cause, "resources", name, "setup", *path)
