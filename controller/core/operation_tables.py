"""The tables of a model for what few operations have: pools, attendance, batches and waits."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...models.plans.staffing import is_staffed
from ...models.schema.plant import Plant
from ...models.schema.routes import Route, Task
from ..compiled.tables import LAST_STAMP, Table, table
from .model import AVOID, DETAIL, LAG, NONE, PAUSE, RUN, SEAT

_WHEN_CLOSED = {"pause": PAUSE, "avoid": AVOID, "run": RUN}


class DetailTables:
    """Like operations share a row. A pool has its least versatile members first, which keeps the others free."""

    def __init__(self, plant: Plant, hosts: Mapping[str, int]) -> None:
        self._plant, self._hosts = plant, hosts
        self._skills = Counter(name for members in plant.pools.values() for name in members)
        self._details: dict[tuple[object, ...], int] = {}
        self._rows: list[tuple[object, ...]] = []
        self._seats: list[tuple[int, int]] = []
        self._members: list[int] = []
        self._keys: dict[object, int] = {}
        self.most_seats = 0

    def has_seats(self, task: Task) -> bool:
        plant = self._plant
        is_pooled = bool(plant.pools) and not plant.pools.keys().isdisjoint(task.use)
        return task.when_closed != "pause" or is_pooled or is_staffed(plant, task) or plant.hosts[task.host].batch > 1

    def number(self, task: Task, route: Route) -> int:
        """NONE if it is plain."""
        has_seats, plant = self.has_seats(task), self._plant
        if not has_seats and not route.waits:
            return NONE
        batch = self._keys.setdefault(task.batch_key, len(self._keys)) if plant.hosts[task.host].batch > 1 else 0
        key = has_seats and (task.use, task.pool, task.attended, task.when_closed), batch, route.may_wait_for(task.step)
        if key not in self._details:
            first = len(self._seats)
            for name in (task.pool if plant.hands_over(task.pool) else task.host, *task.use[1:]) if has_seats else ():
                self.seat(name or "")
            self.most_seats = max(self.most_seats, len(self._seats) - first)
            attended, closing = LAST_STAMP if task.attended is None else task.attended, _WHEN_CLOSED[task.when_closed]
            self._details[key] = len(self._rows)
            self._rows.append((attended, first, len(self._seats), batch, closing, closing == PAUSE, key[2]))
        return self._details[key]

    def seat(self, name: str) -> int:
        first = len(self._members)
        self._members += [self._hosts[each] for each in sorted(self._plant.members(name), key=self._skills.__getitem__)]
        self._seats.append((first, len(self._members)))
        return len(self._seats) - 1

    def arrays(self) -> tuple[Table, Table, Table]:
        return table(self._rows, DETAIL), table(self._seats, SEAT), np.array(self._members, dtype=np.int32)


def list_lags(routes: Sequence[tuple[Route, int]], count: int) -> Table:
    """For so many edges, of which each route's begin at that one. None has any if no route has a wait."""
    lags = np.zeros(count * any(route.waits for route, _ in routes), dtype=LAG)
    for route, edge in (each for each in routes if each[0].waits):
        lasts: dict[int, int | None] = {0: None} | {after: task.step for edges in route.edges for task, after in edges}
        for stage, edges in enumerate(route.edges):
            for task, after in edges:
                following = next((each.step for each, _ in route.edges[after]), None)
                lags[edge] = (
                    route.waits_between(lasts[stage], task.step)[1],
                    route.waits_between(task.step, following)[0],
                )
                edge += 1
    return lags
