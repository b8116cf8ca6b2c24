"""Machines of a cell that can stand in for each other. While both are free, it does not matter which is used."""

from collections import defaultdict

from ..plans.timeline import Timeline


def twin_machines(timeline: Timeline) -> dict[str, str]:
    """Each such machine but the first of its sort, with the one before it."""
    plant, state = timeline.plant, timeline.state
    if any(job.say.pins for job in state.jobs.values()):
        return {}
    work: dict[str, list[object]] = defaultdict(list)
    for part, route in plant.routes.items():
        for number, piece in route.pieces.items():
            for stage, edges in enumerate(piece.route.edges):
                for task, after in edges:
                    work[task.host].append((part, number, stage, task.use[1:], task.time, task.time_each, after))
    twins, last_of_sort = {}, {}
    for name, cell in plant.cells.items():
        for machine, position in cell.machines.items():
            if not plant.resources[machine].setup and not timeline.availability.calendar((machine,)):
                sort = name, position, tuple(work[machine])
                if sort in last_of_sort:
                    twins[machine] = last_of_sort[sort]
                last_of_sort[sort] = machine
    return twins
