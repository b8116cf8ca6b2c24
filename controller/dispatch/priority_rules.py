"""A plan by a policy's own rule: a free machine or vehicle takes the waiting job that the rule puts first."""

import math
from collections.abc import Callable
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ...models.errors import InputError
from ...models.schema.routes import Route, Task
from ...models.times import units
from ..compiled.tables import Table
from ..core.marked_net import MarkedNet
from .rule import Rule


class WaitingJob(NamedTuple):
    """What a rule sees. `time` is that of the job's next operation, and `work_left` that of all to come.

    Both go by the quickest branches. `due` is infinite if there is none, and `now` is when the plan is made.
    """

    id: str
    part: str
    release: float
    due: float
    weight: float
    time: float
    work_left: float
    now: float


PriorityRule = Callable[[WaitingJob], float]


def plain_rules(crowd: float) -> list[Rule]:
    """Nothing but the priority counts. If that deadlocks, it is played again with caution, and so many jobs at once."""
    return [Rule(lead=0, caution=0), *(Rule(lead=0, crowd=each) for each in dict.fromkeys((crowd, math.inf)))]


def priorities(net: MarkedNet, rule: PriorityRule) -> tuple[Table, Table]:
    """For each job and each stage of its route, as a dispatcher takes them."""
    jobs, routes, now = [state.job for state in net.jobs], net.model.plant.routes, net.frozen.state.now
    work = {lot: _work(routes[lot[0]], lot[1]) for lot in {(job.part, job.items) for job in jobs}}
    values, firsts = [], []
    for job in jobs:
        due = math.inf if job.due is None else job.due
        firsts.append(len(values) - net.model.stages[routes[job.part]])
        for time, left in work[job.part, job.items]:
            value = rule(WaitingJob(job.id, job.part, job.release, due, job.weight, units(time), units(left), now))
            if not isinstance(value, int | float | np.number) or math.isnan(value):
                raise InputError(f"a rule must give a number, and gives {value!r} for {job.id}")
            values.append(value)
    return np.array(values, dtype=np.float64), np.array(firsts, dtype=np.int64)


def _work(route: Route, items: float) -> list[tuple[int, int]]:
    """For each stage, the least time of the next step and of all that are left. At the end, both are zero."""

    def time(task: Task) -> int:
        return task.duration(items) + sum(piece.route.shortest_work() for piece in task.pieces)

    work = [(0, 0)] * len(route.edges)
    following = {stage: [after for _, after in edges] for stage, edges in enumerate(route.edges)}
    for stage in TopologicalSorter(following).static_order():
        if edges := route.edges[stage]:
            work[stage] = min(time(task) for task, _ in edges), min(time(task) + work[to][1] for task, to in edges)
    return work
