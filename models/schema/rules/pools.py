"""Pools are made of resources, and setups are done by either."""

from ..base import Fault, suggestion
from ..plant_data import PlantData


def check_pools(plant: PlantData) -> None:
    for pool, members in plant.pools.items():
        for index, name in enumerate(members):
            if name in plant.pools:
                raise Fault(f"'{name}' is a pool itself; list its members", "pools", pool, index)
            if name not in plant.resources:
                raise Fault(f"unknown resource '{name}'{suggestion(name, plant.resources)}", "pools", pool, index)
            if name in members[:index]:
                raise Fault(f"'{name}' is listed twice; give it a capacity instead", "pools", pool, index)
    for name, resource in plant.resources.items():
        if resource.setup_by:
            _check_setter(plant, name, resource.setup_by)


def _check_setter(plant: PlantData, host: str, setter: str) -> None:
    at, members = ("resources", host, "setup_by"), plant.members(setter)
    if setter not in plant.resources and setter not in plant.pools:
        raise Fault(f"unknown resource '{setter}'{suggestion(setter, [*plant.resources, *plant.pools])}", *at)
    if host in members:
        raise Fault(f"'{host}' cannot set itself up", *at)
    if machine := next((each for each in members if each in plant.cell_of), None):
        raise Fault(f"'{machine}' is a machine of the cell '{plant.cell_of[machine]}', so it sets nothing up", *at)
    if not any(plant.hours.calendar((host, each)).has_stretch(1) for each in members):
        raise Fault(f"'{setter}' never works when '{host}' does", *at)
