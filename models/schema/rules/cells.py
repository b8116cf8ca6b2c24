"""A cell's machines hold one piece each, and only `pieces` steps reach them."""

from ..base import Fault, KeyPath, suggestion
from ..plant_data import PlantData
from ..steps import Operation, Pieces, Step, Wait, branches, operations


def check_cells(plant: PlantData) -> None:
    owners: dict[str, str] = {}
    for name, cell in plant.cells.items():
        for machine in cell.machines:
            at = ("cells", name, "machines", machine)
            if machine in ("in", "out"):
                raise Fault(f"a cell's machine cannot be named '{machine}', which is a place of its crane", *at)
            if machine not in plant.resources:
                hint = suggestion(machine, plant.resources)
                raise Fault(f"the machine '{machine}' is not among the resources{hint}", *at)
            if owners.setdefault(machine, name) != name:
                raise Fault(f"'{machine}' is already a machine of the cell '{owners[machine]}'", *at)
            _check_machine(plant, machine, name)


def check_visits(plant: PlantData, steps: list[Step], path: KeyPath, cell: str | None = None) -> None:
    """`cell` is the one that the steps are a piece's route in."""
    for index, step in enumerate(steps):
        at = (*path, index)
        if isinstance(step, Operation):
            _check_use(plant, step, at, cell)
        elif isinstance(step, Wait) and cell is not None:
            raise Fault("a piece has no buffer to wait in; let its job wait after the visit", *at, "wait")
        elif not isinstance(step, Pieces):
            key, members = branches(step)
            check_visits(plant, members, (*at, key), cell)
        elif cell is not None:
            raise Fault("a piece cannot have pieces of its own", *at, "pieces")
        else:
            hosts = (plant.members(operation.use[0])[0] for operation, _ in operations([step]))
            visited = next((plant.cell_of[host] for host in hosts if host in plant.cell_of), None)
            if visited is None:
                raise Fault("pieces are worked in a cell, but no cell has these machines", *at, "pieces")
            for number, piece in enumerate(step.pieces):
                check_visits(plant, piece, (*at, "pieces", number), visited)


def check_not_in_cell(plant: PlantData, station: str, *path: str | int) -> None:
    if cell := plant.cell_of.get(station):
        raise Fault(f"'{station}' is a machine of the cell '{cell}'; only the cell as a whole is a station", *path)


def _check_machine(plant: PlantData, machine: str, cell: str) -> None:
    resource, subject = plant.resources[machine], f"'{machine}' is a machine of the cell '{cell}'"
    for key in ("capacity", "batch"):
        if getattr(resource, key) != 1:
            raise Fault(f"{subject}, so it holds one piece", "resources", machine, key)
    for key in ("input_buffer", "output_buffer"):
        if getattr(resource, key):
            raise Fault(f"{subject}, so it has no buffers; the cell itself may", "resources", machine, key)


def _check_use(plant: PlantData, operation: Operation, path: KeyPath, cell: str | None) -> None:
    for index, name in ((index, name) for index, each in enumerate(operation.use) for name in plant.members(each)):
        owner, at = plant.cell_of.get(name), (*path, "use", index)
        if owner and cell is None:
            raise Fault(f"'{name}' is a machine of the cell '{owner}', so only steps in 'pieces' can use it", *at)
        if owner and index > 0:
            raise Fault(f"'{name}' is a machine of the cell '{owner}', so it can only come first in 'use'", *at)
        if index == 0 and owner != cell:
            where = f"is in the cell '{owner}'" if owner else "is in no cell"
            raise Fault(f"these pieces visit the cell '{cell}', but '{name}' {where}", *at)
