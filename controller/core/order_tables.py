"""The tables of a marking for what ties jobs to one another and to the clock: orders, and fixed steps."""

from graphlib import TopologicalSorter

import numpy as np

from ...models.plans.states import JobState
from ...models.plans.timeline import Timeline
from ...models.plans.waits import awaits_others
from ...models.times import ticks
from ..compiled.tables import Table, spans, table
from .marking import FIXED, NEED, ORDER, ORDER_FIELDS
from .model import NONE
from .plant_model import PlantModel


class OrderTables:
    """Only those orders have a row that others come after or, if lateness `counts` by order, that have several jobs.

    `numbers` has each job's row, and `pending` for how many orders it waits. `fields` are those of the first state.
    """

    def __init__(self, frozen: Timeline, jobs: list[JobState], counts: bool) -> None:
        self._jobs, waiting = (
            jobs,
            [(at, state) for at, state in enumerate(jobs) if state.job.after and awaits_others(state)],
        )
        awaited = {order for _, state in waiting for order in state.job.after}
        # A remake is an order of its own, which those that come after the first one wait for too.
        members: dict[str, list[int]] = {}
        for at, state in enumerate(jobs) if awaited or counts else ():
            if state.job.order in awaited or (counts and state.job.lots > 1):
                members.setdefault(state.job.id.rpartition("#")[0], []).append(at)
        rows: dict[str, list[int]] = {}
        for row, own in enumerate(members.values()):
            rows.setdefault(jobs[own[0]].job.order, []).append(row)
        self._followers = [list[int]() for _ in members]
        self.numbers, self.pending = np.full(len(jobs), NONE), np.zeros(len(jobs), dtype=np.int64)
        for at, state in waiting:
            for row in (row for order in state.job.after for row in rows.get(order, ())):
                self._followers[row].append(at)
                self.pending[at] += 1
        self.fields = [0] * (ORDER_FIELDS * len(members))
        for row, (name, own) in enumerate(members.items()):
            self.numbers[own], counted = row, ticks(frozen.state.totals.late.get(name, 0))
            self.fields[ORDER_FIELDS * row : ORDER_FIELDS * (row + 1)] = len(own), 0, counted
        self.followers = np.array([at for own in self._followers for at in own], dtype=np.int64)

    def orders(self, tokens: Table, work: Table) -> Table:
        """`work` is the least that each job has left."""
        orders = np.zeros(len(self._followers), dtype=ORDER)
        if not len(orders):
            return orders
        orders["first_follower"], orders["end_follower"] = np.array(spans(map(len, self._followers))).T
        ahead = {row: set(self.numbers[own].tolist()) - {NONE} for row, own in enumerate(self._followers)}
        for row in TopologicalSorter(ahead).static_order():
            order = orders[row]
            for at in self._followers[row]:
                later = orders[self.numbers[at]] if self.numbers[at] != NONE else np.zeros((), dtype=ORDER)
                own = tokens["weight"][at], tokens["due"][at], work[at]
                order["tail"] = max(order["tail"], work[at] + later["tail"])
                order["is_pressed"] |= later["is_pressed"] | bool(self._jobs[at].job.fixed)
                for weight, due, left in (own, (later["weight"], later["due"], work[at] + later["work"])):
                    if weight and (not order["weight"] or due - 2 * left < order["due"] - 2 * order["work"]):
                        order["due"], order["work"] = due, left
                    order["weight"] += weight
        return orders


def fixed_tables(
    model: PlantModel, frozen: Timeline, jobs: list[JobState], tokens: Table
) -> tuple[Table, Table, Table]:
    """The fixed steps that are yet to start, what they need, and the members of that. Tells the `tokens` of theirs."""
    fixed, needs, members, plant = [], [], [], frozen.plant
    for at, state in enumerate(jobs):
        if not state.job.fixed:
            continue
        route, first = state.route(plant), len(fixed)
        stage = route.stage((*state.done, state.visit) if state.visit else state.done)
        for step, start in state.job.fixed:
            if step in route.tasks and step not in state.done and route.ways(stage, {step, *state.say.pins}):
                fixed.append((step, start := max(ticks(start), frozen.earliest)))
                task, operation = route.tasks[step], model.operations[state.job.part] + step
                for name in (task.pool or task.host, *task.use[1:]):
                    own = [model.hosts[each] for each in plant.members(name)]
                    needs.append((start, at, operation, len(members), len(members) + len(own)))
                    members += own
        tokens["first_fixed"][at], tokens["end_fixed"][at] = first, len(fixed)
    return table(fixed, FIXED), table(sorted(needs), NEED), np.array(members, dtype=np.int64)
