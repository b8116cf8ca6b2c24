"""One algorithm on one instance, judged by what it finds itself."""

from collections.abc import Callable
from typing import NamedTuple

from ..controller.literature.methods import read_method
from ..controller.literature.solving import solve_net
from ..controller.planning.budget import Budget
from ..controller.planning.warmup import warm_up
from ..controller.solving import solve
from ..models.checker import check
from ..models.errors import NoPlanError, RetaktError
from ..models.petri.net import PetriNet
from ..models.petri.replay import check_firings
from ..models.schema.bench import BenchRow
from ..models.schema.plant import Plant
from ..models.schema.schedule import Schedule


class Terms(NamedTuple):
    """What all algorithms get alike."""

    budget: Budget
    objective: str | None = None
    threads: int = 1
    seed: int = 0


def trial(
    name: str, model: Plant | PetriNet, algorithm: str, terms: Terms, compiling: Callable[[], object] = lambda: None
) -> BenchRow:
    """The checker must accept the result."""
    budget, objective, threads, seed = terms
    warm_up(model if isinstance(model, Plant) else None, compiling, algorithm)
    try:
        if isinstance(model, Plant):
            limits = {"time": budget.seconds, "states": budget.states, "memory": budget.memory, "threads": threads}
            result = solve(model, algorithm=algorithm, objective=objective, seed=seed, **limits)
            violations, found = check(model, result), _own_plans(result, algorithm)
        else:
            result = solve_net(model, algorithm, budget, seed, patience=budget)
            violations, found = check_firings(model, result), result.search.incumbents if result.search else []
    except NoPlanError:
        return BenchRow(instance=name, algorithm=algorithm, status="none", found=[])
    if violations:
        raise RetaktError(f"the result of {algorithm} on {name} breaks a rule: {violations[0].message}")
    value = found[-1][1] if found else None
    is_proven = (result.status, result.value) == ("optimal", value)
    status = "none" if value is None else "optimal" if is_proven else "feasible"
    facts = {"value": value, "lower_bound": result.lower_bound, "found": found, "search": result.search}
    return BenchRow(instance=name, algorithm=algorithm, status=status, **facts)


def _own_plans(schedule: Schedule, algorithm: str) -> list[tuple[float, float]]:
    assert schedule.search is not None
    incumbents, found, value = schedule.search.incumbents, schedule.search.found or [], schedule.value or 0
    if read_method(algorithm).is_the_portfolio:
        return incumbents
    if found and value < min(incumbents[0][1], found[-1][1]):  # its own plan, with the slack taken out
        return [*found[:-1], (found[-1][0], value)]
    return found
