"""A schedule as the bars of a Gantt chart."""

from collections.abc import Iterable

from ..schema.plant import Plant
from ..schema.schedule import Schedule

# Start, end and job.
Bar = tuple[float, float, str]


def bars(plant: Plant, schedule: Schedule) -> dict[str, list[list[Bar]]]:
    """The lanes of each resource, cell and vehicle. It has as many as it needs for none to overlap."""
    found: dict[str, list[Bar]] = {name: [] for name in (*plant.hosts, *plant.vehicles)}
    for operation in schedule.operations:
        for name in operation.resources:
            found[name].append((operation.start, operation.end, operation.job))
    for visit in schedule.cell_visits:
        found[visit.cell].append((visit.enter, visit.exit, visit.job))
    handling = plant.transport.handling if plant.transport else 0
    next_pickups: dict[str, float] = {}
    for transfer in sorted(schedule.transfers, key=lambda each: (each.pickup, each.drop), reverse=True):
        end = round(transfer.drop + handling, 3)
        end = min(end, next_pickups.get(transfer.vehicle, end))  # a real drop may be quicker than planned
        found[transfer.vehicle].append((transfer.pickup, max(transfer.drop, end), transfer.job))
        next_pickups[transfer.vehicle] = transfer.pickup
    return {name: _lanes(own) for name, own in found.items()}


def _lanes(own: Iterable[Bar]) -> list[list[Bar]]:
    lanes: list[list[Bar]] = [[]]
    for bar in sorted(own):
        lane = next((lane for lane in lanes if not lane or lane[-1][1] <= bar[0]), None)
        if lane is None:
            lanes.append(lane := [])
        lane.append(bar)
    return lanes
