"""Job shops, flexible shops and open shops, as PyJobShop states them."""

from itertools import pairwise, product

from ortools.sat.python.cp_model import CpSolver
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from retakt.models import Plant, Schedule

from .formulation import Formulation, Option, require_plain_machines, routes


def formulate(plant: Plant) -> Formulation:
    require_plain_machines(plant)
    shop = Model()
    machines = {name: shop.add_machine() for name in plant.resources}
    modes: list[tuple[str, Option]] = []
    for job, groups in routes(plant).items():
        # Where no order keeps a job's operations apart, the job itself is a machine that they all need.
        itself = [shop.add_machine()] if any(len(group) > 1 for group in groups) else []
        owner = shop.add_job()
        tasks = [[shop.add_task(owner) for _ in group] for group in groups]
        for group, own_tasks in zip(groups, tasks, strict=True):
            for choice, task in zip(group, own_tasks, strict=True):
                for option in choice:
                    shop.add_mode(task, [machines[option.machine], *itself], option.time)
                    modes.append((job, option))
        for earlier, later in pairwise(tasks):
            for before, after in product(earlier, later):
                shop.add_end_before_start(before, after)
    shop.set_objective(weight_makespan=1)
    data = shop.data()
    # PyJobShop's own `solve` takes no callback, so it could not say when each solution was found.
    built = CPModel(data)

    def read(solver: CpSolver) -> Schedule:
        rows = [
            option.row(job, solver.value(built.variables.task_vars[mode.task].start))
            for (job, option), mode, chosen in zip(modes, data.modes, built.variables.mode_vars, strict=True)
            if solver.value(chosen)
        ]
        return Schedule(makespan=max(row.end for row in rows), operations=rows)

    return Formulation(built.model, read)
