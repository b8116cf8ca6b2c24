"""One solver on one instance with one seed: run, checked and saved."""

import gc
import math
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from retakt.controller import solve
from retakt.models import Plant, Schedule, check

from ..cpsat import solving as cpsat
from ..records import Record, WrongResultError
from .families import Instance


class Solver(NamedTuple):
    """CP-SAT with so many `workers`, or without them retakt."""

    seconds: float
    workers: int | None = None

    def __str__(self) -> str:
        return f"CP-SAT, {self.workers} workers" if self.workers else "retakt"

    @property
    def folder(self) -> str:
        return f"cp-sat-{self.workers}w-{self.seconds:g}s" if self.workers else f"retakt-{self.seconds:g}s"


RETAKT = Solver(1)


def rivals(seconds: float) -> list[Solver]:
    """Even on two cores, eight workers may do better than two, since they bring more kinds of search."""
    return [Solver(seconds, 2), Solver(seconds, 8)]


class Trial(Record):
    """`incumbents` holds (seconds, makespan) for each plan that was the best so far."""

    incumbents: list[tuple[float, float]] = Field(default_factory=list)
    lower_bound: float = 0
    seconds: float = 0

    @property
    def makespan(self) -> float:
        return self.makespan_at(math.inf)

    def makespan_at(self, seconds: float) -> float:
        return min((makespan for when, makespan in self.incumbents if when <= seconds), default=math.inf)

    def seconds_to(self, goal: float) -> float:
        return min((when for when, makespan in self.incumbents if makespan <= goal), default=math.inf)


def run_trial(instance: Instance, solver: Solver, seed: int, folder: Path, goal: float = 0) -> Trial:
    """CP-SAT stops once it is down to the `goal`. A schedule that fails its check is left in `folder`."""
    plant = instance.load()  # afresh, so that no solver finds another's work cached in it
    gc.collect()  # and none pays for clearing away another's model
    if solver.workers:
        schedule = cpsat.solve(plant, time=solver.seconds, workers=solver.workers, seed=seed, goal=goal)
    else:
        schedule = solve(plant, time=solver.seconds, seed=seed)
    if schedule is None:
        return Trial(seconds=solver.seconds)
    assert schedule.search
    search = schedule.search
    trial = Trial(incumbents=search.incumbents, lower_bound=schedule.lower_bound or 0, seconds=search.seconds)
    if fault := _fault(instance, plant, schedule, trial):
        kept = folder / "wrong-schedule.json"
        kept.write_text(schedule.to_json(), encoding="utf-8")
        raise WrongResultError(f"{instance.family} {instance.name}, {solver}, seed {seed}: {fault} (see {kept})")
    return trial


def _fault(instance: Instance, plant: Plant, schedule: Schedule, trial: Trial) -> str | None:
    if violations := check(plant, schedule):
        return violations[0].message
    if trial.makespan != schedule.makespan:
        return f"the best incumbent is {trial.makespan:g}, but the schedule takes {schedule.makespan:g}"
    if instance.known and trial.lower_bound > instance.known:
        return f"the lower bound {trial.lower_bound:g} is above the known {instance.known:g}"
    if instance.known and instance.optimal and trial.makespan < instance.known:
        return f"the makespan {trial.makespan:g} is below the optimum {instance.known:g}"
    return None
