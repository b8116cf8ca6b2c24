"""Surveys a net for the heuristics: its resources, what each job has ahead of it, and its goal."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...models.nets.net import Net
from ..beam.arrays import NetArrays
from ..compiled.tables import Index, Table, table
from .kernels.heuristics import KIND, NEED, PROSPECT, QUOTA, SHARE, TALLY
from .kernels.prospects import RemainingWork, look_ahead
from .kernels.state import HeuristicTables

# Each resource costs time in every successor.
_MOST_FLOWS = 24
_MOST_SWEEPS = 2000


class Resources(NamedTuple):
    """A column for each. By place, the `units` that a token stands for. By transition, the time that it takes of those,
    and how much of that lies before its firing.
    """

    units: Table
    loads: Table
    earlies: Table


class NetAnalysis(NamedTuple):
    """`depth` is the least number of firings to the goal, as far as that shows."""

    terrain: HeuristicTables
    depth: int


def survey(net: Net, arrays: NetArrays, flows: Sequence[Mapping[int, int]] | None) -> NetAnalysis:
    """A plant's net names its resources. In any other, they are among the `flows`: sums that no firing changes."""
    jobs, tokens = np.zeros(len(net.places), dtype=np.bool_), np.zeros(len(net.places))
    jobs[list(net.job_places())] = True
    np.add.at(tokens, [place for place, _ in net.marking], 1)
    resources = _of_pools(net) if flows is None else _of_flows(net, flows, jobs)
    ahead = _look_ahead(net, arrays, resources, jobs)
    work, capacities = ahead.work[:-1], tokens @ resources.units
    useful = np.flatnonzero((capacities > 0) & resources.loads.any(axis=0))
    if flows is not None:
        useful = useful[np.argsort(-(tokens @ work)[useful] / capacities[useful], kind="stable")[:_MOST_FLOWS]]
    places = np.zeros(len(net.places), dtype=PROSPECT)
    places["is_job"], places["tail"], places["floor"] = jobs, ahead.times[:-1, 0], ahead.times[:-1, 1]
    places["due"], places["weight"] = [each.due for each in net.places], [each.weight for each in net.places]
    places["is_source"] = arrays.places["end_transition"] > arrays.places["first_transition"]
    kinds = _sort_into_kinds(net, places)
    tallies = np.zeros(len(useful), dtype=TALLY)
    tallies["units"], tallies["early"] = capacities[useful], resources.earlies[:, useful].max(axis=0, initial=0)
    quotas = [quota for quota in net.goal or () if quota.most != 0]
    terrain = HeuristicTables(
        places,
        _needs(places, *(each[:-1, useful] for each in (ahead.work, ahead.head, ahead.after))),
        _shares(net, places, resources.units[:, useful]),
        tallies,
        np.zeros(kinds, dtype=KIND),
        table([(quota.least, 2**62 if quota.most is None else quota.most) for quota in quotas], QUOTA),
        _members(places, [quota.places for quota in quotas]),
        np.zeros(len(quotas), dtype=np.int64),
    )
    return NetAnalysis(terrain, round(tokens @ work[:, -1]))


def _of_pools(net: Net) -> Resources:
    members = np.zeros((2 + max((each.resource for each in net.places), default=0), len(net.pools)))
    for column, pool in enumerate(net.pools):
        members[[resource for resource in pool if resource < len(members) - 1], column] = 1
    loads, earlies = np.zeros((2, len(net.transitions), len(members)))
    for row, transition in enumerate(net.transitions):
        for load in transition.loads:
            loads[row, load.resource] += load.amount
            earlies[row, load.resource] = load.early
    return Resources(members[[each.resource for each in net.places]], loads @ members, earlies @ members)


def _of_flows(net: Net, flows: Sequence[Mapping[int, int]], jobs: Table) -> Resources:
    """A flow that runs only from jobs' places into dead ends is that of the jobs themselves."""
    taken = {place for each in net.transitions for place in each.taken}
    taken |= {lead.first for lead in net.leads}
    flows = [flow for flow in flows if any(place in taken and not jobs[place] for place in flow)][: 8 * _MOST_FLOWS]
    units, loads = np.zeros((len(net.places), len(flows))), np.zeros((len(net.transitions), len(flows)))
    for column, flow in enumerate(flows):
        units[list(flow), column] = list(flow.values())
    for row, transition in zip(loads, net.transitions, strict=True):
        for place, delay in transition.outputs:
            row += delay * units[place]
    return Resources(units, loads, np.zeros_like(loads))


def _look_ahead(net: Net, arrays: NetArrays, resources: Resources, jobs: Table) -> RemainingWork:
    """One more column counts the firings."""
    loads = np.ascontiguousarray(np.column_stack([resources.loads, np.ones(len(net.transitions))]))
    earlies = np.ascontiguousarray(np.column_stack([resources.earlies, np.zeros(len(net.transitions))]))
    start = np.append(np.where(jobs, math.inf, 0), 0)[:, np.newaxis]
    ahead = RemainingWork(jobs, *(start.repeat(columns, axis=1) for columns in (2, *[loads.shape[1]] * 3)))
    sources = np.array([each.source for each in net.transitions], dtype=Index)
    if not look_ahead(arrays, sources, loads, earlies, ahead, min(_MOST_SWEEPS, len(net.places) + 100)):
        ahead.times[:] = ahead.work[:] = ahead.after[:] = 0
    for figures in (ahead.work, ahead.after):  # of a job that can never leave, which its time shows
        figures[figures == math.inf] = 0
    return ahead


def _needs(places: Table, work: Table, head: Table, after: Table) -> Table:
    rows, pools = np.nonzero(work + after)
    needs = np.zeros(len(rows), dtype=NEED)
    needs["pool"], needs["work"], needs["after"] = pools, work[rows, pools], after[rows, pools]
    needs["head"] = np.where(needs["work"] > 0, head[rows, pools], math.inf)
    needs["more"][:-1] = rows[1:] == rows[:-1]
    _slice(places, "need", rows)
    return needs


def _shares(net: Net, places: Table, units: Table) -> Table:
    rows, pools = np.nonzero(units)
    shares = np.zeros(len(rows), dtype=SHARE)
    shares["pool"], shares["units"] = pools, units[rows, pools]
    shares["offset"] = [net.places[row].offset for row in rows]
    shares["more"][:-1] = rows[1:] == rows[:-1]
    _slice(places, "share", rows)
    return shares


def _members(places: Table, quotas: Sequence[Sequence[int]]) -> Table:
    pairs = sorted((place, number) for number, quota in enumerate(quotas) for place in set(quota))
    _slice(places, "member", np.array([place for place, _ in pairs]))
    return np.array([number for _, number in pairs], dtype=Index)


def _slice(places: Table, name: str, rows: Table) -> None:
    """Gives each place its part of a table, whose entries belong to those `rows`."""
    ends = np.searchsorted(rows, np.arange(len(places) + 1))
    places[f"first_{name}"], places[f"end_{name}"] = ends[:-1], ends[1:]


def _sort_into_kinds(net: Net, places: Table) -> int:
    """Returns how many there are."""
    is_job, leaders = places["is_job"].tolist(), list(range(len(places)))

    def leader(place: int) -> int:
        while leaders[place] != place:
            leaders[place] = place = leaders[leaders[place]]
        return place

    places["is_start"] = True
    for transition in net.transitions:
        given = transition.given
        places["is_start"][given] = False
        for place in given if is_job[transition.source] else ():
            if is_job[place]:
                leaders[leader(place)] = leader(transition.source)
    kinds: dict[int, int] = {}
    places["kind"] = [kinds.setdefault(leader(place), len(kinds)) if job else 0 for place, job in enumerate(is_job)]
    return len(kinds)
