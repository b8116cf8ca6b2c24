"""For tardiness and flow time where all jobs pass the machines in one direction, or there is just one machine.

There the order of the jobs is nearly all that matters, and it can be timed many times as fast as a list of entries.
"""

import math
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from ...models.schema.plant import Plant
from ..compiled.tables import Table
from ..core.engine import Engine, SolutionPool
from ..core.marking import LAST, READY, ROOMS
from ..core.model import NONE
from ..core.routes import durations
from ..core.slices import Slices
from ..core.solution import OPERATE, Solution, take
from .job_order import JOB, WALK, JobOrder, anneal_order

# It times so many operations for one state of the other searches.
_SPEED = 16
# With more pairs of a job and a machine for each operation, the jobs share too few machines.
_SPARSEST = 3
# A round goes through these shares of itself before it hands in its best order.
_REPORTS = 8
_CHANCES = -np.log(np.linspace(0.001, 1, 512))


def machines_in_line(plant: Plant) -> list[str] | None:
    """In an order that all routes keep to. None if the plant is no flow line."""
    if plant.transport or plant.cells:
        return None
    if any(each.capacity > 1 or each.output_buffer is not None for each in plant.resources.values()):
        return None
    machines, steps = TopologicalSorter[str](dict.fromkeys(plant.resources, ())), set[tuple[str, str]]()
    for route in plant.routes.values():
        if route.graph.edge_count >= route.graph.stage_count or any(len(task.use) > 1 for task in route.tasks.values()):
            return None
        steps.update(pairwise(task.host for task in route.operations.values()))
    for before, after in sorted(steps):
        machines.add(after, before)
    try:
        return list(machines.static_order())
    except CycleError:
        return None


class FlowLineEngine(Engine):
    """It sets out from the pool's best plan, and has the budget nearly to itself until that is mostly spent."""

    claim = 10

    def __init__(self, pool: SolutionPool, start: Solution, line: list[str]) -> None:
        self._pool, self._entries = pool, start.entries
        marking, work = pool.net.marking, take(start.entries, start.entries["kind"] == OPERATE)
        operations = pool.net.model.arrays.operations.take(work["target"])
        self._jobs, firsts, rows = np.unique(work["job"], return_index=True, return_inverse=True)
        hosts, places = np.array([pool.net.model.hosts[name] for name in line]), np.arange(len(pool.net.model.hosts))
        self._hosts = hosts[np.isin(hosts, operations["host"])]
        places[self._hosts] = np.arange(len(self._hosts))
        columns = places[operations["host"]]
        self._is_of_use = len(self._jobs) > 2 and len(self._jobs) * len(self._hosts) <= _SPARSEST * len(work)
        self._walkers: dict[int, _Walker] = {}
        if self._is_of_use:
            self._times, self._families = np.full((2, len(self._jobs), len(self._hosts)), NONE, dtype=np.int64)
            times = durations(operations, marking.tokens["amount"][work["job"]])
            self._times[rows, columns], self._families[rows, columns] = times, operations["family"]
            self._order = firsts.argsort().astype(np.uint64)
            self._scale = pool.usual_weight * max(1, times.mean())

    @property
    def generated(self) -> int:
        return sum(int(each.space.walk[0]["work"]) for each in list(self._walkers.values())) // _SPEED

    @property
    def is_idle(self) -> bool:
        return not self._is_of_use or self._pool.is_solved or self._pool.progress() > self._pool.params.line_share

    def advance(self, thread: int, most: float) -> None:
        pool = self._pool
        if thread not in self._walkers:
            self._walkers[thread] = _Walker(pool, self._new_space(pool.seeds[thread]), self._scale)
        if (order := self._walkers[thread].advance(most)) is not None:
            ranks = np.zeros(len(pool.net.jobs), dtype=np.int64)
            ranks[self._jobs[order]] = np.arange(len(order))
            entries = self._entries.take(ranks[self._entries["job"]].argsort(kind="stable"))
            self.note(pool.submit(thread, pool.evaluators[thread].settle(entries)))

    def _new_space(self, seed: int) -> JobOrder:
        net, marking, count = self._pool.net, self._pool.net.marking, len(self._jobs)
        walk, jobs, tokens = np.zeros(1, dtype=WALK), np.zeros(count, dtype=JOB), marking.tokens.take(self._jobs)
        jobs["ready"], jobs["due"], jobs["weight"] = net.field(READY)[self._jobs], tokens["due"], tokens["weight"]
        sites, (ends, lasts) = marking.sites[self._hosts], np.zeros((2, 2, count + 1, len(self._hosts)), np.int64)
        ends[0, 0] = np.maximum(sites["opens"], marking.start[marking.rooms["first_slot"][ROOMS * self._hosts]])
        lasts[0, 0] = np.where(sites["has_setups"], marking.start[sites["fixture"] + LAST], NONE)
        walk["random"], walk["best_score"], walk["has_setups"] = seed, math.inf, sites["has_setups"].any()
        walk["spread"] = self._pool.params.line_spread * self._pool.usual_weight
        orders = self._order.copy(), self._order.copy(), self._order.copy()
        scores, rates = np.zeros((2, count + 1)), np.zeros(count + 1)
        return JobOrder(walk, jobs, self._times, self._families, *orders, ends, lasts, scores, rates, _CHANCES)


class _Walker:
    """One thread's rounds, each of which cools from where the last has ended."""

    def __init__(self, pool: SolutionPool, space: JobOrder, scale: float) -> None:
        self._pool, self.space, self._scale, self._slices = pool, space, scale, Slices(pool.by_clock)
        self._length = pool.params.line_round * len(space.order) ** 2 * (space.times.size + 2 * len(space.order))
        self._began, self._work_before, self._reports, self._reported = self._progress(), 0, 0, math.inf

    def advance(self, most: float) -> Table | None:
        """Now and then, it returns an order that is better than its last."""
        walk, (cold, hot), progress = self.space.walk[0], self._pool.params.line_heats, self._progress()
        by_budget = (progress - self._began) / max(1e-9, 1 - self._began)
        share = min(1, max((walk["work"] - self._work_before) / self._length, by_budget))
        walk["temperature"] = self._scale * hot * (cold / hot) ** share
        walk["slack"] = self._pool.params.line_slack * self._scale
        with self._slices.next(most) as work:
            anneal_order(self._pool.net.model.arrays, self.space, _SPEED * work)
        if share * _REPORTS < self._reports and share < 1 - 1 / _REPORTS:
            return None
        self._reports += 1
        if share == 1:
            self._began, self._work_before, self._reports = progress, int(walk["work"]), 1
        is_better, self._reported = walk["best_score"] < self._reported, walk["best_score"]
        return self.space.best if is_better else None

    def _progress(self) -> float:
        return self._pool.progress() / self._pool.params.line_share
