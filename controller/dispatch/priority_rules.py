"""A plan by a dispatching rule: a free machine or vehicle takes the waiting job that the rule puts first.

The rule is played through to the end, so a deadlock shows before anything moves. It is then played again with fewer
jobs under way at once.
"""

import math
from collections.abc import Callable
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ...models.errors import InputError
from ...models.nets.plant_net import PlantNet
from ...models.nets.situations import JobPosition
from ...models.plans.timeline import Timeline
from ...models.schema.routes import Route, Task
from ...models.times import units
from ..beam.beam import PackedNet
from ..compiled.tables import Index, Table
from ..engines.outlet import Outlet
from ..reordering.board import NamedNet
from ..reordering.dispatcher import Dispatcher, RuleBook
from ..reordering.dispatching import Weights

# A job takes the branch on which it expects to get on soonest. The others are for when that deadlocks.
_BRANCHING = (Weights(detour=1, queue=0.5), Weights(detour=1, queue=1), Weights(detour=0.3, queue=0.1))
_THINNING = 0.8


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


Rule = Callable[[WaitingJob], float]


def follow_rule(frozen: Timeline, rule: Rule, check_in: Callable[[], None]) -> Timeline | None:
    """None if the jobs that are under way deadlock even then."""
    plant_net = PlantNet(frozen, "makespan", check_in)
    packed = PackedNet(plant_net.net)
    named, outlet = NamedNet(plant_net, packed), Outlet(plant_net, packed, [0])
    stages = [place.name.stage if isinstance(place.name, JobPosition) else 0 for place in plant_net.net.places]
    dispatcher = Dispatcher(named, RuleBook(named, 0), 0)
    dispatcher.go_by(_priorities(frozen, rule), np.array(stages, dtype=Index))
    crowd = len(frozen.state.jobs)
    while crowd:
        for weights in _BRANCHING:
            check_in()
            entries = dispatcher.play(weights, crowd)
            if entries is not None and (candidate := outlet.submit(0, named.moves(entries), 0)):
                return candidate.write()
        crowd = math.floor(_THINNING * crowd)
    return None


def _priorities(frozen: Timeline, rule: Rule) -> Table:
    """For each job and each stage of its route."""
    jobs, routes, now = [state.job for state in frozen.state.jobs.values()], frozen.plant.routes, frozen.state.now
    work = {lot: _work(routes[lot[0]], lot[1]) for lot in {(job.part, job.items) for job in jobs}}
    priorities = np.zeros((len(jobs), max(map(len, work.values()))))
    for row, job in zip(priorities, jobs, strict=True):
        due = math.inf if job.due is None else job.due
        for stage, (time, left) in enumerate(work[job.part, job.items]):
            value = rule(WaitingJob(job.id, job.part, job.release, due, job.weight, units(time), units(left), now))
            if not isinstance(value, int | float | np.number) or math.isnan(value):
                raise InputError(f"a rule must give a number, and gives {value!r} for {job.id}")
            row[stage] = value
    return priorities


def _work(route: Route, items: int) -> list[tuple[int, int]]:
    """For each stage, the least time of the next step and of all that are left. At the end, both are zero."""

    def time(task: Task) -> int:
        return task.duration(items) + sum(piece.route.shortest_work() for piece in task.pieces)

    work = [(0, 0)] * len(route.edges)
    following = {stage: [after for _, after in edges] for stage, edges in enumerate(route.edges)}
    for stage in TopologicalSorter(following).static_order():
        if edges := route.edges[stage]:
            work[stage] = min(time(task) for task, _ in edges), min(time(task) + work[to][1] for task, to in edges)
    return work
