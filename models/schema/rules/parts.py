"""Steps use resources that exist and have the units. The routes see to it that they work at some time."""

from collections import Counter
from collections.abc import Iterator

from ..base import Fault, KeyPath, folded, suggestion
from ..hours import Window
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
                if not any(window.every for _, window in _windows(plant, operation)):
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
        if name not in plant.resources and name not in plant.pools:
            raise Fault(f"unknown resource '{name}'{suggestion(name, [*plant.resources, *plant.pools])}", *at)
        if needed > (capacity := sum(plant.resources[each].capacity for each in plant.members(name))):
            raise Fault(f"the step needs {needed} units of '{name}', which has {capacity}", *at)
    for name, window in _windows(plant, operation):
        if window.every and operation.time + operation.time_each > _MOST_REPEATS * window.every:
            cause = f"a window of '{name}' comes every {window.every:g}, over {_MOST_REPEATS:,} times in this step"
            raise Fault(f"{cause}; are both in the plant's time unit?", *path, "use")


def _windows(plant: PlantData, operation: Operation) -> Iterator[tuple[str, Window]]:
    members = (member for name in operation.use for member in plant.members(name))
    return ((name, window) for name in members for window in plant.resources[name].unavailable)


def _check_setup_families(plant: PlantData) -> None:
    families = dict.fromkeys(task.family for route in plant.routes.values() for task in route.operations.values())
    known = families | dict.fromkeys(plant.parts)
    twins = {folded(family): family for family in known}
    for name, resource in plant.resources.items():
        if (family := resource.set_up_for) and family not in known and (twin := twins.get(folded(family))):
            raise Fault(f"unknown family '{family}'{suggestion(family, [twin])}", "resources", name, "set_up_for")
        for before, row in resource.setup.items():
            for family, path in [(before, (before,)), *((after, (before, after)) for after in row)]:
                # A table may list families that are not made now. One that differs only in case is a slip.
                if family not in known and (twin := twins.get(folded(family))):
                    cause = f"unknown family '{family}'{suggestion(family, [twin])}"
                    raise Fault(cause, "resources", name, "setup", *path)
