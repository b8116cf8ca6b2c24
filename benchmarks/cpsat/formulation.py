"""What every model takes from a plant, and what it hands to the solver."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from retakt.models import Plant, Schedule
from retakt.models.schema.plant import Job
from retakt.models.schema.schedule import OperationRow
from retakt.models.times import TICKS_PER_UNIT

# With a flag for each pair of tasks, the full presolve can take the whole time limit.
LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}


class UnsupportedPlantError(Exception):
    """The model would state another problem than the plant's."""


class Formulation(NamedTuple):
    """A model whose objective is the makespan, and the way back from its solution."""

    model: CpModel
    read: Callable[[CpSolver], Schedule]
    parameters: Mapping[str, int] = {}


class HintedModel(CpModel):
    """Each variable comes with its value in a first plan, from which the solver starts."""

    def number(self, least: int, most: int, first: int) -> IntVar:
        variable = self.new_int_var(least, most, "")
        self.add_hint(variable, first)
        return variable

    def flag(self, first: bool) -> IntVar:
        variable = self.new_bool_var("")
        self.add_hint(variable, first)
        return variable


class Option(NamedTuple):
    """One way to do a job's next piece of work."""

    step: int
    machine: str
    time: int

    def row(self, job: str, start: int, leave: int | None = None) -> OperationRow:
        end = start + self.time
        leave = end if leave is None else leave
        return OperationRow(job=job, step=self.step, resources=(self.machine,), start=start, end=end, leave=leave)


Choice = list[Option]
# Hears of a first plan as soon as it is made, which may be long before the model is built.
Offer = Callable[[Schedule], object]


def require(condition: object, need: str) -> None:
    if not condition:
        raise UnsupportedPlantError(f"the CP-SAT model needs {need}")


def whole_units(ticks: int) -> int:
    """In ticks, the solver would have a thousand times as many values to rule out."""
    require(ticks > 0 and ticks % TICKS_PER_UNIT == 0, "whole, positive times")
    return ticks // TICKS_PER_UNIT


def routes(plant: Plant) -> dict[str, list[list[Choice]]]:
    """Each job's work: groups that come in turn, of choices that come in any order."""
    require(plant.objective == "makespan" and not plant.cells, "the makespan objective and no cells")
    require(not any(each.setup or each.unavailable for each in plant.resources.values()), "no setups or downtime")
    require(not any(order.release or order.is_underway for order in plant.orders), "all jobs to begin at time zero")
    return {job.id: work_of(plant, job) for job in plant.jobs()}


def work_of(plant: Plant, job: Job) -> list[list[Choice]]:
    route = plant.routes[job.part]
    require(route.runs, "choices between single operations")
    require(all(len(task.use) == 1 for task in route.tasks.values()), "one resource for each operation")
    options = {
        step: Option(step, task.host, whole_units(task.duration(job.items))) for step, task in route.tasks.items()
    }
    return [[[options[task.step] for task in choice] for choice in run] for run in route.runs or []]


def sequences(plant: Plant) -> dict[str, list[Choice]]:
    """Each job's work, where it comes in a fixed order and changes machine at every step."""
    found = {}
    for job, groups in routes(plant).items():
        require(all(len(group) == 1 for group in groups), "a fixed order of operations")
        found[job] = [group[0] for group in groups]
        machines = [{option.machine for option in choice} for choice in found[job]]
        require(all(map(set.isdisjoint, machines, machines[1:])), "a change of machine at every step")
    return found


def require_plain_machines(plant: Plant) -> None:
    kinds = {(each.capacity, each.input_buffer, each.output_buffer) for each in plant.resources.values()}
    require(kinds == {(1, None, None)}, "single machines with unlimited buffers")
