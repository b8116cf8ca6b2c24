"""All solvers on one instance, and their medians over the seeds."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import NamedTuple

from ..records import WrongResultError
from .families import Instance
from .trials import RETAKT, Solver, Trial, run_trial


class Contest(NamedTuple):
    instance: Instance
    trials: dict[Solver, list[Trial]]

    @property
    def all_trials(self) -> list[Trial]:
        return [trial for trials in self.trials.values() for trial in trials]

    @property
    def reference(self) -> float:
        """The known value or, without one, the best of any trial."""
        return self.instance.known or min(trial.makespan for trial in self.all_trials)

    @property
    def rival(self) -> Solver:
        """CP-SAT with the number of workers that did better here. The choice is made in hindsight, in its favour."""
        rivals = (solver for solver in self.trials if solver != RETAKT)
        return min(rivals, key=lambda solver: (self.makespan(solver), self.seconds_to_reference(solver)))

    @property
    def lead(self) -> float:
        """Positive if retakt wins, and negative if it loses."""
        return self.makespan(self.rival) - self.makespan(RETAKT)

    def makespan(self, solver: Solver, seconds: float = math.inf) -> float:
        return median(trial.makespan_at(seconds) for trial in self.trials[solver])

    def gap(self, solver: Solver, seconds: float = math.inf) -> float:
        return self.makespan(solver, seconds) / self.reference - 1

    def seconds_to_reference(self, solver: Solver) -> float:
        """A miss takes for ever, so it cannot make a solver look fast."""
        return median(trial.seconds_to(self.reference) for trial in self.trials[solver])


def hold_contest(instance: Instance, solvers: list[Solver], seeds: Iterable[int], folder: Path) -> Contest:
    """Runs the trials that `folder` lacks. Solvers take turns, so that a slow spell of the machine hits them alike."""
    contest = Contest(instance, {solver: [] for solver in solvers})
    for seed in seeds:
        for solver in solvers:
            path = _path(folder, instance, solver, seed)
            saved = Trial.load(path)
            trial = saved or run_trial(instance, solver, seed, folder, _goal(contest))
            contest.trials[solver].append(trial)
            label = f"{instance.family} {instance.name}, seed {seed}, {solver}"
            _hold_to_bounds(contest, label)
            if not saved:
                trial.save(path)
                print(f"{label:60} {trial.makespan:8g} {trial.seconds:7.2f} s", file=sys.stderr)
    return contest


def is_finished(instance: Instance, solvers: list[Solver], seeds: Iterable[int], folder: Path) -> bool:
    return all(_path(folder, instance, solver, seed).exists() for seed in seeds for solver in solvers)


def _goal(contest: Contest) -> float:
    """Stopping CP-SAT at the known value saves hours of proofs. Where retakt beats that value, it has to go on too."""
    return min([contest.instance.known or 0, *(trial.makespan for trial in contest.trials[RETAKT])])


def _path(folder: Path, instance: Instance, solver: Solver, seed: int) -> Path:
    return folder / "quality" / solver.folder / instance.family / f"{instance.name}-seed{seed}.json"


def _hold_to_bounds(contest: Contest, label: str) -> None:
    """The checker catches a model that allows too much. This catches one that allows too little, or a false bound."""
    bound = max(trial.lower_bound for trial in contest.all_trials)
    best = min(trial.makespan for trial in contest.all_trials)
    if bound > best:
        raise WrongResultError(f"{label}: one trial proves a bound of {bound:g}, but another has a plan of {best:g}")
