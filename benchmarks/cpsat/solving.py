"""CP-SAT behind the same face as `retakt.controller.solve`."""

from functools import cache
from time import perf_counter

from ortools.sat.python import cp_model

from retakt.models import Plant, Schedule
from retakt.models.schema.schedule import SearchReport

from . import blocking, buffered, vehicles
from .formulation import Formulation, Offer


def formulate(plant: Plant, offer: Offer = lambda schedule: None) -> Formulation:
    if plant.transport:
        return vehicles.formulate(plant, offer)
    if any(resource.output_buffer is not None for resource in plant.resources.values()):
        return blocking.formulate(plant, offer)
    return buffered.formulate(plant)


def solve(plant: Plant, *, time: float, workers: int, seed: int, goal: float = 0) -> Schedule | None:
    """The best schedule found, if any. The search ends early on a proof, or once the makespan is down to `goal`.

    The solver has all of `time` for itself, but the seconds in the report include building the model. A greedy
    plan that a model starts from counts as the solver's own.
    """
    _warm_up()
    watch = _Watch(goal)
    formulation, bound = formulate(plant, watch.keep), 0.0
    if not watch.best or watch.best.makespan > goal:
        solver = new_solver(max_time_in_seconds=time, num_workers=workers, random_seed=seed, **formulation.parameters)
        status = solver.solve(formulation.model, watch)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            watch.keep(formulation.read(solver))
            bound = solver.best_objective_bound
        elif status != cp_model.UNKNOWN:
            raise RuntimeError(f"CP-SAT finds the model of {plant.name} {solver.status_name(status)}")
    if not (best := watch.best):
        return None
    search = SearchReport(algorithm="cp-sat", seconds=watch.seconds, incumbents=watch.incumbents)
    proven = "optimal" if bound >= best.makespan else "feasible"
    return best.model_copy(update={"status": proven, "lower_bound": bound, "search": search})


def new_solver(**parameters: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    # Otherwise Ctrl-C would only cut the search short, and its result would be saved as a whole one.
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    return solver


class _Watch(cp_model.CpSolverSolutionCallback):
    def __init__(self, goal: float) -> None:
        super().__init__()
        self.goal, self.began = goal, perf_counter()
        self.best: Schedule | None = None
        self.incumbents: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        return round(perf_counter() - self.began, 6)

    def keep(self, schedule: Schedule) -> None:
        self.best = schedule
        self._note(schedule.makespan)

    def _note(self, makespan: float) -> None:
        if not self.incumbents or makespan < self.incumbents[-1][1]:
            self.incumbents.append((self.seconds, makespan))

    def on_solution_callback(self) -> None:
        self._note(self.objective_value)
        if self.objective_value <= self.goal:
            self.stop_search()


@cache
def _warm_up() -> None:
    """Loading the solver is left out of its time, as loading the compiled code is left out of ours."""
    toy = {"resources": {"M": {}}, "parts": {"P": [{"use": "M", "time": 1}]}, "orders": [{"id": "A", "part": "P"}]}
    new_solver().solve(formulate(Plant.model_validate(toy)).model)
