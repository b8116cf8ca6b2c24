"""One algorithm on one instance, judged by what it finds itself."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from ..controller.literature.methods import read_method
from ..controller.planning.warmup import warm_up
from ..controller.solving import solve
from ..models.checker import check
from ..models.errors import NoPlanError, RetaktError
from ..models.petri.net import PetriNet
from ..models.petri.replay import check_firings
from ..models.schema.bench import BenchRow
from ..models.schema.plant import Plant
from ..models.schema.schedule import Schedule

# `solve` goes on past its budget while it has no plan. Here it gets only so much more, to build its net.
_GRACE_SECONDS = 0.05


def trial(
    name: str, model: Plant | PetriNet, algorithm: str, compiling: Callable[[], object] = lambda: None, **choices: Any
) -> BenchRow:
    """The `choices` are those of `solve`, and include the `time`. The checker must accept the result."""
    if isinstance(model, PetriNet):
        model.check_solvable()
    warm_up(model if isinstance(model, Plant) else None, compiling, algorithm)
    is_timed, deadline = choices.get("states") is None, perf_counter() + choices["time"] + _GRACE_SECONDS
    try:
        result = solve(model, algorithm=algorithm, stop=lambda: is_timed and perf_counter() > deadline, **choices)
    except NoPlanError:
        return BenchRow(instance=name, algorithm=algorithm, status="none", found=[])
    assert result.search is not None
    found = result.search.found or []
    if isinstance(result, Schedule):
        assert isinstance(model, Plant)
        violations, first = check(model, result), result.search.incumbents[0][1]
        if read_method(algorithm).is_the_portfolio:
            found = result.search.incumbents
        elif found and (result.value or 0) < min(first, found[-1][1]):  # its own plan, with the slack taken out
            found = [*found[:-1], (found[-1][0], result.value or 0)]
    else:
        assert isinstance(model, PetriNet)
        violations = check_firings(model, result)
    if violations:
        raise RetaktError(f"the result of {algorithm} on {name} breaks a rule: {violations[0].message}")
    value = found[-1][1] if found else None
    status = (
        "none" if value is None else "optimal" if (result.status, result.value) == ("optimal", value) else "feasible"
    )
    facts = {"value": value, "lower_bound": result.lower_bound, "found": found, "search": result.search}
    return BenchRow(instance=name, algorithm=algorithm, status=status, **facts)
