"""From the state of a floor to its graph, and from an order of that graph to a plan."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.plans import moves
from ...models.plans.action import Action
from ...models.plans.timeline import Timeline
from ...models.schema.routes import Task
from ...models.times import ticks
from ..compiled.tables import Index, Table, table
from .assigning import assign
from .graph import LINK, NODE, OPTION, Graph
from .lanes import Lanes
from .works import works_left


class Sequencing(NamedTuple):
    """A plan in short: an order of the nodes, and each node's option and start. It takes no account of downtime."""

    makespan: int
    order: Table
    options: Table
    starts: Table


class Shop:
    """What is left to do after `frozen`, on a plant that `can_sequence`."""

    def __init__(self, frozen: Timeline) -> None:
        self._timeline = timeline = _put_down(frozen.copy())
        self._lanes, jobs = Lanes(timeline), timeline.state.jobs
        self._works = [work for state in jobs.values() for work in works_left(timeline.plant, self._lanes, state)]
        self._ways = [way for work in self._works for way in work.ways]
        self._releases = {job: timeline.job_ready(job) for job in jobs}
        self._nodes, self._options = self._pack()
        self._last_release = max(self._releases.values(), default=0)
        self._least = np.array([min(way.duration for way in work.ways) for work in self._works], dtype=np.int64)
        lasts = {work.job: node for node, work in enumerate(self._works)}
        self._last_of_job = np.array([lasts[work.job] for work in self._works], dtype=Index)
        self._gaps = np.array(self._lanes.gaps, dtype=np.int64)
        self.has_trips = timeline.plant.transport is not None
        self.least_makespan = ticks(timeline.state.totals.makespan)
        # The graph knows nothing of it, so a plan may turn out longer.
        self.has_downtime = any(host.unavailable for host in timeline.plant.resources.values())

    def __len__(self) -> int:
        return len(self._works)

    def new_graph(self) -> Graph:
        links, order = np.zeros((len(self._nodes), 2), dtype=LINK), np.zeros(len(self), dtype=Index)
        return Graph(self._nodes.copy(), links, order, self._options, self._gaps, order.copy())

    def lower_bound(self) -> int:
        """The longest job, or the most work that a set of lanes cannot pass on to others."""
        ends, loads = dict(self._releases), defaultdict(int)
        for work, least in zip(self._works, self._least.tolist(), strict=True):
            ends[work.job] += least
            loads[frozenset(way.lane for way in work.ways)] += least
        lanes = self._lanes.starts
        levels = (min(lanes[lane].ready for lane in pool) - (-load // len(pool)) for pool, load in loads.items())
        return max([self.least_makespan, *ends.values(), *levels])

    def sequence(self, actions: Sequence[Action]) -> Sequencing:
        """That of a whole plan, which begins with the frozen actions."""
        operations: dict[tuple[str | None, int | None], tuple[int, Task]] = {}
        trips: dict[str | None, list[int]] = defaultdict(list)
        for node, work in reversed(list(enumerate(self._works))):
            if work.target:
                trips[work.job].append(node)
            operations.update({(work.job, deed.step): (node, deed) for deed, *_ in work.ways if isinstance(deed, Task)})
        settled = {action.id for action in self._timeline.actions}
        deeds: dict[int, Task | str] = {}
        for action in sorted((each for each in actions if each.id not in settled), key=lambda each: each.start):
            if action.kind == "pickup":
                deeds[trips[action.job].pop()] = action.device
            elif action.kind == "process":
                node, deeds[node] = operations[action.job, action.step]
        nodes, spans = self._nodes.copy(), np.zeros((2, len(self)), dtype=Index)
        for node, deed in deeds.items():  # the ways of one deed are next to one another
            fitting = [index for index, way in enumerate(self._works[node].ways) if way.deed == deed]
            spans[:, node] = fitting[0], fitting[-1] + 1
        own = nodes[: len(self)]
        own["first_option"], own["end_option"] = spans + own["first_option"]
        return self._assigned(nodes, np.array(list(deeds), dtype=Index))

    def dispatch(self, random: np.random.Generator) -> Sequencing:
        """By a quick rule: the most work remaining goes first, give or take, on the device that is done first."""
        shares = (self._least * random.random(len(self))).astype(np.int64)  # whole, so that no rounding upsets a route
        done = shares.cumsum()
        remaining = done[self._last_of_job] - done + shares
        return self._assigned(self._nodes.copy(), (-remaining).argsort(kind="stable").astype(Index))

    def enact(self, plan: Sequencing) -> Timeline:
        timeline, options = self._timeline.copy(), plan.options.tolist()
        # In the order of time, the unit that the timeline takes is free no later than the graph's own.
        for node in plan.order[np.argsort(plan.starts[plan.order], kind="stable")].tolist():
            work, way = self._works[node], self._ways[options[node]]
            if isinstance(way.deed, Task):
                moves.operate(timeline, work.job, way.deed)
                if (state := timeline.state.jobs.get(work.job)) and state.place == "host":
                    moves.store(timeline, work.job)
            else:
                moves.drive(timeline, way.deed, timeline.state.jobs[work.job].at or "")
                moves.load(timeline, work.job, way.deed, work.target)
                moves.drive(timeline, way.deed, work.target)
                moves.unload(timeline, work.job)
        return timeline

    def _pack(self) -> tuple[Table, Table]:
        count, lanes = len(self), self._lanes.starts
        nodes = np.zeros(count + len(lanes) + len(self._releases) + 1, dtype=NODE)
        starters = {job: count + len(lanes) + index for index, job in enumerate(self._releases)}
        ends = np.cumsum([len(work.ways) for work in self._works])
        nodes["first_option"][1:count], nodes["end_option"][:count] = ends[:-1], ends
        nodes["run"][:count] = [work.run for work in self._works]
        nodes["job_starter"][:count] = [starters[work.job] for work in self._works]
        nodes["end"][count:] = [*(lane.ready for lane in lanes), *self._releases.values(), self._timeline.earliest]
        nodes["leave"][count : count + len(lanes)] = [lane.leave for lane in lanes]
        nodes["position"][count:], nodes["position"][-1] = -1, count
        return nodes, table([(count + way.lane, way.leave, way.enter, way.duration) for way in self._ways], OPTION)

    def _assigned(self, nodes: Table, order: Table) -> Sequencing:
        makespan, own = assign(nodes, self._options, self._gaps, order), nodes[: len(self)]
        return Sequencing(max(makespan, self._last_release), order, own["option"].copy(), own["end"] - own["duration"])


def _put_down(timeline: Timeline) -> Timeline:
    for job, state in list(timeline.state.jobs.items()):
        if state.place == "vehicle":
            moves.unload(timeline, job)
        elif state.place == "host":
            moves.store(timeline, job)
    return timeline
