"""One algorithm on one instance, judged by what it finds itself."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..controller.core.budget import Budget
from ..controller.literature.credit import own_plans
from ..controller.literature.solving import solve_net
from ..controller.planner.warmup import warm_up
from ..controller.solving import solve
from ..models.checker import check
from ..models.errors import NoPlanError, RetaktError
from ..models.petri.net import PetriNet
from ..models.petri.replay import check_firings
from ..models.schema.bench import BenchRow
from ..models.schema.plant import Objective, Plant


class BenchSettings(NamedTuple):
    """What all algorithms get alike."""

    budget: Budget
    objective: Objective | None = None
    threads: int = 1
    seed: int = 0


def trial(
    name: str,
    model: Plant | PetriNet,
    algorithm: str,
    settings: BenchSettings,
    compiling: Callable[[], object] = lambda: None,
) -> BenchRow:
    """The checker must accept the result."""
    budget, objective, threads, seed = settings
    warm_up(model if isinstance(model, Plant) else None, compiling, algorithm)
    try:
        if isinstance(model, Plant):
            limits: dict[str, Any] = {
                "time": budget.seconds,
                "states": budget.states,
                "memory": budget.memory,
                "threads": threads,
            }
            result = solve(model, algorithm=algorithm, objective=objective, seed=seed, **limits)
            violations, found = check(model, result), own_plans(result)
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
