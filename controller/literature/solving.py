"""The search of a net of the user's own."""

import math
from collections.abc import Callable
from time import perf_counter

from ...models.errors import InputError, NoPlanError
from ...models.petri.lowering import lower
from ...models.petri.net import PetriNet
from ...models.schema.firings import FiringRow, FiringSequence
from ...models.schema.schedule import SearchReport
from ...models.times import LARGEST_TIME, units
from ..core.budget import PATIENCE, Budget
from ..core.slices import Slices
from .methods import read_method
from .search import Search, SearchInput


def check_search(net: PetriNet, algorithm: str, objective: str | None) -> None:
    method = read_method(algorithm)
    if objective not in (None, "makespan") or method.has_zone_net:
        raise InputError(f"the net '{net.name}' has no objective but the makespan, and no vehicles or zones")
    net.check_solvable()


def solve_net(
    net: PetriNet,
    algorithm: str,
    budget: Budget,
    seed: int,
    stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float, float], object] = lambda seconds, value: None,
    bounds: Callable[[float, float], object] = lambda seconds, bound: None,
    patience: Budget = PATIENCE,
) -> FiringSequence:
    """While it has no sequence at all, the `patience` adds to its budget."""
    began, lowered = perf_counter(), lower(net)
    subject = SearchInput.of(lowered)
    search = Search(subject, read_method(algorithm), budget.memory_for_search(0), seed)
    slices, best, found, bound = Slices(budget.states is None), None, [], 0.0
    while True:
        limit, generated = budget if found else budget.at_least(patience), search.count("generated")
        with slices.next(math.inf if limit.states is None else limit.states - generated) as work:
            firings = search.advance(work)
        if firings is not None:
            best = firings
            found.append((round(perf_counter() - began, 6), units(round(search.found))))
            progress(*found[-1])
        if bound < search.quick_bound < math.inf:
            bounds(perf_counter() - began, units(round(bound := search.quick_bound)))
        limit = budget if found else limit
        if search.is_over or stop() or limit.is_spent(perf_counter() - began, search.count("generated")):
            break
    if best is None:
        raise NoPlanError(_why_no_sequence(search, algorithm))
    value, bound, rows = found[-1][1], search.lower_bound(), []
    if value > LARGEST_TIME:
        raise NoPlanError(f"no firing sequence was found that ends by {LARGEST_TIME:,}")
    for firing in sorted(best, key=lambda firing: firing.time):
        name = lowered.names[firing.transition]
        own, end = net.transitions[name], firing.time + lowered.net.transitions[firing.transition].duration
        facts = {"origin": own.origin, "binding": None if own.binding is None else dict(own.binding)}
        rows.append(FiringRow(transition=name, time=units(firing.time), end=units(end), **facts))
    seconds = round(perf_counter() - began, 6)
    return FiringSequence(
        status="optimal" if bound >= search.found else "feasible",
        value=value,
        lower_bound=min(value, units(round(bound))),
        makespan=value,
        firings=rows,
        search=SearchReport(algorithm=algorithm, seconds=seconds, incumbents=found, found=found, **search.account()),
    )


def _why_no_sequence(search: Search, algorithm: str) -> str:
    if search.lower_bound() == math.inf:
        return "there is no firing sequence: the goal cannot be reached"
    if search.count("has_given_up") and search.is_over:
        return f"no firing sequence was found that ends by {LARGEST_TIME:,} and fits in the memory"
    endings = {
        "finished": "it leaves out some markings, and ended without reaching the goal; try beam",
        "memory": "it ran out of memory",
        "budget": "its budget ran out, or it was stopped",
    }
    return f"{algorithm} found no firing sequence: {endings[search.account()['ended']]}"
