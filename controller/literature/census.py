"""Counts a net's markings."""

import math
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

from ...models.nets.net import NOWHERE, Net, Quota
from ..core.budget import Budget
from .kernels import codes
from .methods import read_method
from .search import Search, SearchInput

_SLICE = 20_000


class Count(NamedTuple):
    """Unless it `is_whole`, the budget or some room ran out, and there may be more. A goal is not `dead`."""

    markings: int
    dead: int
    is_whole: bool


def count_reachable(subject: SearchInput, budget: Budget) -> Count:
    return _count(explore(subject._replace(net=_untimed(subject.net)), budget))


def count_basis(subject: SearchInput, budget: Budget) -> Count:
    return _count(explore(subject._replace(net=_untimed(subject.net)), budget, on_basis=True))


def count_timed(subject: SearchInput, budget: Budget) -> Count:
    """The states of the earliest-time space."""
    return _count(explore(subject, budget))


def without_a_goal(net: Net) -> Net:
    """Every token then counts as a job that is still under way."""
    return replace(net, goal=[Quota(tuple(range(len(net.places))), 0, 0), Quota((), 1, None)])


def explore(subject: SearchInput, budget: Budget, **overruling: Any) -> Search:
    began, net = perf_counter(), subject.net
    net = replace(net, transitions=[each._replace(unless=NOWHERE) for each in net.transitions])
    overruling |= {"search": codes.CENSUS, "duplicates": codes.UNEQUAL, "floor": -math.inf}
    method = read_method("astar:heuristic=zero:space=earliest")
    search = Search(subject._replace(net=net), method, budget.memory_for_search(0), **overruling)
    while True:
        search.advance(_SLICE)
        if search.is_over or budget.is_spent(perf_counter() - began, search.count("generated")):
            return search


def _count(search: Search) -> Count:
    is_whole = search.account()["ended"] == "finished" and not search.count("has_given_up")
    return Count(search.count("stored"), search.count("dead"), is_whole)


def _untimed(net: Net) -> Net:
    transitions = [
        each._replace(duration=0, earliest=0, calendar=NOWHERE, outputs=tuple((at, 0) for at, _ in each.outputs))
        for each in net.transitions
    ]
    leads = [lead._replace(times=(0,) * len(lead.times), calendar=NOWHERE) for lead in net.leads]
    return replace(net, transitions=transitions, leads=leads, marking=[(at, 0) for at, _ in net.marking], sums=False)
