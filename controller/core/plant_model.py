"""Builds a plant's `Model`, and keeps the names that belong to its numbers."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from ...models.calendars import Calendar
from ...models.plans.rules import lifts_from_host
from ...models.schema.plant import Plant, Resource
from ...models.schema.routes import Route, Task
from ...models.times import ticks
from ..compiled.calendars import pack_calendars
from ..compiled.jit import kernel
from ..compiled.tables import LAST_STAMP, Table, table
from ..traffic.roads import RoadMap, map_of
from .model import EDGE, FAMILY, HOST, NONE, OPERATION, PIECE, STAGE, TOOL, Model

Name = TypeVar("Name")

# The host of a job that is not at any, in a plant without transport.
ANYWHERE = ""


class PartSize(NamedTuple):
    """With its pieces. No stage has more edges than `widest`."""

    operations: int
    edges: int
    widest: int


class PlantModel:
    """`hosts`, `stands`, `vehicles`, `positions` and `families` number the names. `tasks` has each operation's task.

    The operation with the step s of a part is `operations[part] + s`. Its `visits` to cells are numbered apart.
    `stages` has the first stage of each route. Threads can share all this.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, transport = plant, plant.transport
        terminals = [transport.depot, transport.last_stop or transport.depot] if transport else [ANYWHERE]
        self.hosts = _numbered([*plant.hosts, *terminals])
        self.vehicles = _numbered(list(plant.vehicles))
        self.positions = _numbered(
            [cell.position(at) for cell in plant.cells.values() for at in ("in", "out", *cell.machines)]
        )
        self.road_map: RoadMap | None = map_of(plant) if plant.has_guide_paths else None
        self.tasks: list[Task] = []
        self.operations: dict[str, int] = {}
        self.visits: dict[tuple[str, int], int] = {}
        self.stages: dict[Route, int] = {}
        self.families: dict[tuple[str, str], int] = {}
        self._calendars: dict[Calendar, int] = {}
        self.stands, rows, trips, ranges = self._lay_out_trips()
        stages, edges = self._list_routes()
        operations, tools, pieces = self._list_operations(stages, edges)
        self.sizes = self._measure_parts(stages)
        self.most_uses = 1 + int((operations["end_tool"] - operations["first_tool"]).max())
        hosts, setups = self._list_hosts(rows), self._list_setups()
        self.arrays = Model(
            *(hosts, operations, tools, pieces, stages, edges, *setups, *pack_calendars(list(self._calendars))),
            *(trips, ranges, ticks(transport.handling) if transport else 0),
            self.hosts[transport.last_stop] if transport and transport.last_stop else NONE,
            transport is not None,
        )
        _fill_tails(self.arrays)
        served = hosts[hosts["row"] != NONE]
        between = trips[np.ix_(served["row"], served["stand"])]
        known = between[between < LAST_STAMP]
        self.mean_trip = float(known.mean()) + 2 * self.arrays.handling if len(known) else 0.0

    def operation(self, part: str, task: Task) -> int:
        return self.visits[part, task.step] if task.pieces else self.operations[part] + task.step

    def padded(self, padding: float) -> Model:
        """With trips so many times as long. A plan that leaves no room for traffic falls ever further behind."""
        if padding == 1:
            return self.arrays
        return self.arrays._replace(trips=np.minimum(self.arrays.trips * padding, LAST_STAMP).astype(np.int64))

    def _list_routes(self) -> tuple[Table, Table]:
        """A plant may have millions of edges, so these go through Python only as whole arrays."""
        routes: list[tuple[str, Route]] = []
        for part, route in self.plant.routes.items():
            self.operations[part] = len(self.tasks) - 1
            self.tasks += route.operations.values()
            routes.append((part, route))
            for visit in (task for task in route.tasks.values() if task.pieces) if route.pieces else ():
                self.visits[part, visit.step] = len(self.tasks)
                self.tasks.append(visit)
                routes += [(part, piece.route) for piece in visit.pieces]
        visits = {self.operations[part] + step: visit for (part, step), visit in self.visits.items()}
        graphs = [route.graph.edges for _, route in routes]
        counts, sizes = np.array([(len(each.first) - 1, len(each.tasks)) for each in graphs]).T
        firsts, first_edges = counts.cumsum() - counts, sizes.cumsum() - sizes
        self.stages = dict(zip((route for _, route in routes), firsts.tolist(), strict=True))
        bounds, indices, targets = (np.frombuffer(b"".join(column), np.intc) for column in zip(*graphs, strict=True))
        stages, edges = np.zeros(counts.sum(), dtype=STAGE), np.zeros(len(targets), dtype=EDGE)
        places, offsets = np.arange(len(stages)) + np.arange(len(routes)).repeat(counts), first_edges.repeat(counts)
        stages["first_edge"], stages["end_edge"] = bounds[places] + offsets, bounds[places + 1] + offsets
        tasks = np.array([len(route.tasks) for _, route in routes])
        numbers = np.fromiter(chain.from_iterable(route.tasks for _, route in routes), np.int64)
        numbers += np.repeat([self.operations[part] for part, _ in routes], tasks)
        for at in np.flatnonzero(np.repeat([bool(route.pieces) for _, route in routes], tasks)).tolist():
            numbers[at] = visits.get(number := int(numbers[at]), number)
        edges["operation"] = numbers[indices + (tasks.cumsum() - tasks).repeat(sizes)]
        edges["target"] = targets + firsts.repeat(sizes)
        return stages, edges

    def _list_operations(self, stages: Table, edges: Table) -> tuple[Table, Table, Table]:
        steps, _, uses, families, times, times_each, *_ = zip(*self.tasks, strict=True)
        numbers, tools, pieces = _numbered(uses), [], []
        by_use = np.zeros(len(numbers), dtype=OPERATION)
        for row, use in zip(by_use, numbers, strict=True):
            row["host"], row["calendar"], row["first_tool"] = self.hosts[use[0]], self._calendar(use), len(tools)
            tools += [(self.hosts[name], use[:at].count(name)) for at, name in enumerate(use) if at]
            row["end_tool"] = len(tools)
        operations = by_use[np.fromiter(map(numbers.__getitem__, uses), np.int64, len(uses))]
        operations["step"], operations["time"], operations["time_each"] = steps, times, times_each
        operations["family"] = operations["source"] = NONE
        with_setups = [self.hosts[name] for name, each in self.plant.resources.items() if each.setup]
        those = np.flatnonzero(np.isin(operations["host"], with_setups)).tolist() if with_setups else []
        known = self.families
        operations["family"][those] = [known.setdefault((uses[at][0], families[at]), len(known)) for at in those]
        for visit in self.visits.values():
            operations["first_piece"][visit] = len(pieces)
            pieces += [(piece.number, self.stages[piece.route]) for piece in self.tasks[visit].pieces]
            operations["end_piece"][visit] = len(pieces)
        is_alone = (np.bincount(edges["operation"], minlength=len(operations)) == 1)[edges["operation"]]
        sources = np.repeat(np.arange(len(stages)), stages["end_edge"] - stages["first_edge"])
        alone = edges[is_alone]
        operations["source"][alone["operation"]] = sources[is_alone]
        operations["target"][alone["operation"]] = alone["target"]
        return operations, table(tools, TOOL), table(pieces, PIECE)

    def _measure_parts(self, stages: Table) -> dict[str, PartSize]:
        firsts, widths = (
            [self.stages[route] for route in self.plant.routes.values()],
            stages["end_edge"] - stages["first_edge"],
        )
        operations = np.diff([*self.operations.values(), len(self.tasks) - 1])
        columns = operations, np.add.reduceat(widths, firsts), np.maximum.reduceat(widths, firsts)
        return dict(zip(self.operations, map(PartSize, *(column.tolist() for column in columns)), strict=True))

    def _calendar(self, use: Sequence[str]) -> int:
        calendar = self.plant.hours.calendar(use)
        return self._calendars.setdefault(calendar, len(self._calendars)) if calendar else NONE

    def _list_hosts(self, rows: dict[str, int]) -> Table:
        plant, transport, hosts = self.plant, self.plant.transport, []
        for name in self.hosts:
            cell_name, resource = plant.cell_of.get(name, name), plant.hosts.get(name)
            crane, times = (NONE, 0, 0), (0, 0)
            if cell := plant.cells.get(cell_name):
                positions = (self.positions[cell.position(at)] for at in ("in" if name == cell_name else name, "out"))
                crane, times = (self.hosts[cell_name], *positions), (ticks(cell.move), ticks(cell.handle))
            stand = transport.stations.get(name, name) if transport else name
            place = self.stands.get(stand, NONE), rows.get(stand, NONE)
            keeps = resource is not None and resource.output_buffer is not None
            calendar = self._calendar([name] if resource else [])
            hosts.append((*crane, *place, calendar, *times, keeps, lifts_from_host(plant, name), resource is None))
        return table(hosts, HOST)

    def _list_setups(self) -> tuple[Table, Table]:
        """Families that a host's table does not name share one row and one column, so that it stays as small."""
        families, matrices, first = np.zeros(len(self.families), dtype=FAMILY), {}, 0
        for host in dict.fromkeys(host for host, _ in self.families):
            matrices[host] = first, *_setup_matrix(self.plant.resources[host])
            first += matrices[host][-1].size
        for (host, family), number in self.families.items():
            first, rows, columns, _ = matrices[host]
            own = ticks(self.plant.resources[host].setup_time(family, family))
            families[number] = first + rows.get(family, 0) * len(columns), columns.get(family, 0), own
        times = [matrix.ravel() for *_, matrix in matrices.values()]
        return families, np.concatenate([*times, np.zeros(0, dtype=np.int64)])

    def _lay_out_trips(self) -> tuple[dict[str, int], dict[str, int], Table, Table]:
        """The stands, those that have a row of trips, the trips and the ranges."""
        transport = self.plant.transport
        if self.road_map and transport and (layout := transport.layout):
            nodes, goals = self.road_map.nodes, self.road_map.goals
            ranges = np.array([[layout.reaches(name, node) for node in goals] for name in self.vehicles])
            return nodes, goals, np.ascontiguousarray(self.road_map.roads.signposts["time"]), ranges
        travel = transport.travel if transport else {}
        stations = [*travel, *chain(*travel.values()), *self.plant.vehicles.values(), *self.plant.used_stations]
        stands = _numbered(stations)
        # A trip that the matrix lacks is one that no plan can ask for.
        trips = np.zeros((len(stands), len(stands)), dtype=np.int64)
        for origin, row in travel.items():
            trips[[stands[target] for target in row], stands[origin]] = [ticks(time) for time in row.values()]
        np.fill_diagonal(trips, 0)
        return stands, stands, trips, np.ones((len(self.vehicles), len(stands)), dtype=np.bool_)


def _numbered(names: Sequence[Name]) -> dict[Name, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _setup_matrix(host: Resource) -> tuple[dict[str, int], dict[str, int], Table]:
    rows, columns = _numbered(["*", *host.setup]), _numbered(["*", *chain(*host.setup.values())])
    matrix = np.zeros((len(rows), len(columns)), dtype=np.int64)
    for before in rows:
        entries = host.setup.get(before, {})
        matrix[rows[before]] = ticks(entries["*"]) if "*" in entries else matrix[0]
        matrix[rows[before], [columns[after] for after in entries]] = [ticks(time) for time in entries.values()]
    return rows, columns, matrix


@kernel
def _fill_tails(model: Model) -> None:
    """Shortest paths to each route's end. Stages come nearly in route order, so few sweeps are needed."""
    for stage in model.stages:
        stage.steps = stage.tail = stage.tail_each = LAST_STAMP if stage.end_edge > stage.first_edge else 0
    is_changed = True
    while is_changed:
        is_changed = False
        for stage in model.stages[::-1]:
            before = stage.steps + stage.tail + stage.tail_each
            for edge in model.edges[stage.first_edge : stage.end_edge]:
                operation, after = model.operations[edge.operation], model.stages[edge.target]
                time = operation.time
                for piece in model.pieces[operation.first_piece : operation.end_piece]:
                    time = max(time, model.stages[piece.stage].tail + 2 * model.hosts[operation.host].handle)
                stage.steps, stage.tail = min(stage.steps, after.steps + 1), min(stage.tail, after.tail + time)
                stage.tail_each = min(stage.tail_each, after.tail_each + operation.time_each)
            is_changed |= stage.steps + stage.tail + stage.tail_each < before
