"""A breakdown names a resource, a cell, a vehicle or a node, so no two of these, or pools, share a name."""

from collections.abc import Iterator

from ..base import Fault, KeyPath
from ..plant_data import PlantData


def check_names(plant: PlantData) -> None:
    kinds: dict[str, str] = {}
    for kind, name, path in _named(plant):
        if (other := kinds.setdefault(name, kind)) != kind:
            raise Fault(f"the {kind} '{name}' has the name of a {other}", *path)
    if plant.transport:
        for key, station in (("depot", plant.transport.depot), ("exit", plant.transport.exit)):
            if station in kinds and kinds[station] != "node":
                raise Fault(f"the {key} '{station}' has the name of a {kinds[station]}", "transport", key)


def _named(plant: PlantData) -> Iterator[tuple[str, str, KeyPath]]:
    yield from (("resource", name, ("resources", name)) for name in plant.resources)
    yield from (("pool", name, ("pools", name)) for name in plant.pools)
    yield from (("cell", name, ("cells", name)) for name in plant.cells)
    yield from (("vehicle", name, ("transport", "vehicles", name)) for name in plant.vehicles)
    for index, segment in enumerate(plant.transport.paths if plant.transport else ()):
        yield "node", segment.origin, ("transport", "paths", index, "from")
        yield "node", segment.target, ("transport", "paths", index, "to")
