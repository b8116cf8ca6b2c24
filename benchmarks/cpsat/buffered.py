"""Job shops, flexible shops, open shops and assemblies, as PyJobShop states them.

We give it a horizon and each machine's load, and leave out its jobs, which the makespan does not need. Without that,
it falls far behind a plain model on large flexible shops.
"""

from collections import defaultdict
from itertools import pairwise, product

from ortools.sat.python.cp_model import CpSolver
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from retakt.models import Plant, Schedule

from .formulation import Formulation, Option, require_plain_machines, routes


def formulate(plant: Plant) -> Formulation:
    require_plain_machines(plant)
    work = routes(plant)
    horizon = sum(max(option.time for option in choice) for job in work.values() for group in job for choice in group)
    shop = Model()
    machines = {name: shop.add_machine() for name in plant.resources}
    modes: list[tuple[str, Option]] = []
    firsts, lasts = defaultdict(list), defaultdict(list)
    for job, groups in work.items():
        # Where no order keeps a job's operations apart, the job itself is a machine that they all need.
        itself = [shop.add_machine()] if any(len(group) > 1 for group in groups) else []
        tasks = [[shop.add_task(latest_end=horizon) for _ in group] for group in groups]
        for group, own_tasks in zip(groups, tasks, strict=True):
            for choice, task in zip(group, own_tasks, strict=True):
                for option in choice:
                    shop.add_mode(task, [machines[option.machine], *itself], option.time)
                    modes.append((job, option))
        for earlier, later in pairwise(tasks):
            for before, after in product(earlier, later):
                shop.add_end_before_start(before, after)
        firsts[job], lasts[job.rpartition("#")[0]] = tasks[0], [*lasts[job.rpartition("#")[0]], *tasks[-1]]
    for job in plant.jobs():
        for before, after in product((task for order in job.after for task in lasts[order]), firsts[job.id]):
            shop.add_end_before_start(before, after)
    shop.set_objective(weight_makespan=1)
    data = shop.data()
    # PyJobShop's own `solve` takes no callback, so it could not say when each solution was found.
    built = CPModel(data)
    # Implied, but it tells the solver early how to spread the choices.
    for machine in plant.resources:
        offers = zip(modes, built.variables.mode_vars, strict=True)
        load = sum(option.time * chosen for (_, option), chosen in offers if option.machine == machine)
        built.model.add(load <= built.variables.makespan_var)

    def read(solver: CpSolver) -> Schedule:
        rows = [
            option.row(job, solver.value(built.variables.task_vars[mode.task].start))
            for (job, option), mode, chosen in zip(modes, data.modes, built.variables.mode_vars, strict=True)
            if solver.value(chosen)
        ]
        return Schedule(makespan=max(row.end for row in rows), operations=rows)

    return Formulation(built.model, read)
