"""How large a plant is, and the memory that it takes to plan it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from ..memory import reserve
from .routes import Route
from .steps import operations
from .transport import Transport

if TYPE_CHECKING:
    from .plant import Plant

# In bytes, as measured. First the plant itself. A segment comes with its share of the graphs of the guide paths.
_PER_ROUTE, _PER_SEGMENT, _PER_RECORD, _PER_ENTRY = 1000, 4000, 1200, 130
_PER_OPERATION, _PER_GROUP, _PER_RESOURCE, _PER_SHARED_EDGE = 450, 350, 750, 10
# What the planner makes of it.
_PER_EDGE, _PER_STAGE, _PER_SLOT = 140, 100, 100
_PER_SETUP, _PER_FAMILY_PAIR, _PER_TRIP, _PER_SIGNPOST = 16, 32, 26, 20
# A plan with its rows, and the lists of so many threads. Each further thread has its own.
_PER_JOB, _PER_ACTION, COUNTED_THREADS = 1200, 1000, 1
_THREAD_PER_ACTION, _THREAD_PER_SLOT, _THREAD_PER_SEGMENT, _PER_THREAD = 900, 50, 1000, 200_000
# A trip is an empty drive, a pickup, a loaded drive and a drop. A piece has a swing and a lift each way for each step.
_TRIP_ACTIONS, _CRANE_ACTIONS = 4, 4


class PlantSize(NamedTuple):
    """`fixed` are the bytes that planning takes whatever the jobs, by their cause.

    `actions` are about the most in a plan for one job, by its part. `rooms` counts the hosts and buffers of each size.
    A graph of the setups between all families on each host takes `setup_graph_bytes`; a plan can do without it.
    """

    fixed: dict[str, int]
    actions: dict[str, int]
    rooms: Counter[int]
    segments: int
    setup_graph_bytes: int

    def needs(self, jobs: Mapping[str, int]) -> dict[str, int]:
        """The bytes for planning so many jobs of each part, by their cause."""
        count, actions, slots = self._counts(jobs)
        return self.fixed | {
            f"{count:,} jobs, whose plan has about {actions:,} actions": _PER_JOB * count + _PER_ACTION * actions,
            f"{slots:,} units of resources and places in buffers": _PER_SLOT * slots,
        }

    def thread_bytes(self, jobs: Mapping[str, int]) -> int:
        _, actions, slots = self._counts(jobs)
        return (
            _PER_THREAD + _THREAD_PER_ACTION * actions + _THREAD_PER_SLOT * slots + _THREAD_PER_SEGMENT * self.segments
        )

    def _counts(self, jobs: Mapping[str, int]) -> tuple[int, int, int]:
        count, actions = sum(jobs.values()), sum(self.actions[part] * count for part, count in jobs.items())
        return count, actions, sum(min(size, count) * rooms for size, rooms in self.rooms.items())


def reserve_equipment(resources: int, segments: int) -> None:
    """These take far more than their text suggests."""
    reserve(_PER_RESOURCE * resources, f"{resources:,} resources")
    reserve(_PER_SEGMENT * segments, f"{segments:,} segments of guide paths")


def reserve_routes(routes: Iterable[Route]) -> None:
    """Before any of them builds its edges."""
    every = _with_pieces(routes)
    reserve(_PER_ROUTE * len(every), f"{len(every):,} parts and pieces")
    edges = _shared_edges(every)
    reserve(_PER_SHARED_EDGE * edges, f"{edges:,} choices in its routes (an any_order of n branches has 2^n stages)")


def measure(plant: "Plant") -> PlantSize:
    transport, every = plant.transport, _with_pieces(plant.routes.values())
    listed, segments = (
        sum(len(route.operations) for route in plant.routes.values()),
        len(transport.paths) if transport else 0,
    )
    stages, edges = sum(each.graph.stage_count for each in every), sum(each.graph.edge_count for each in every)
    groups, (entries, records) = sum(len(route.graph.groups) - 1 for route in every), _entries_and_records(plant)
    setups = sum(_setup_cells(each.setup) for each in plant.resources.values() if each.setup)
    fixed = {
        f"{listed:,} operations in its parts": _PER_ROUTE * len(every) + _PER_OPERATION * listed + _PER_GROUP * groups,
        f"{stages:,} stages in its routes (an any_order of n branches has 2^n)": (
            _PER_EDGE * edges + _PER_STAGE * stages + _PER_SHARED_EDGE * _shared_edges(every)
        ),
        f"{records:,} resources, windows and orders": _PER_RECORD * records,
        f"{entries:,} entries in its tables and notes": _PER_ENTRY * entries,
        f"{setups:,} pairs of families in its setups": _PER_SETUP * setups,
        **(_transport_needs(transport) if transport else {}),
    }
    trip = _trip_actions(transport) if transport else 0
    last_trip = trip if transport and transport.last_stop else 0
    actions = {part: _actions(route, trip) + last_trip for part, route in plant.routes.items()}
    sizes = (size for each in plant.hosts.values() for size in (each.capacity, each.input_buffer, each.output_buffer))
    return PlantSize(fixed, actions, Counter(filter(None, sizes)), segments, _PER_FAMILY_PAIR * _family_pairs(plant))


def _entries_and_records(plant: "Plant") -> tuple[int, int]:
    resources = plant.resources.values()
    records = [plant, *resources, *(window for each in resources for window in each.unavailable), *plant.orders]
    steps = (operation for steps in plant.parts.values() for operation, _ in operations(steps))
    tables: list[object] = [notes for each in chain(records, steps) if (notes := each.__pydantic_extra__)]
    tables += [*(each.setup for each in resources), plant.transport and plant.transport.travel]
    return _entries(tables), len(records)


def _setup_cells(setup: Mapping[str, Mapping[str, float]]) -> int:
    """However few entries it has, the planner's matrix is full."""
    return (len(setup) + 1) * (len(set(chain.from_iterable(setup.values()))) + 1)


def _family_pairs(plant: "Plant") -> int:
    hosts, families = {name for name, each in plant.resources.items() if each.setup}, defaultdict(set)
    for route in plant.routes.values() if hosts else ():
        for task in (task for own in _with_pieces([route]) for task in own.listed):
            families[task.host].add(task.family)
    return sum(len(families[host]) ** 2 for host in hosts)


def _transport_needs(transport: Transport) -> dict[str, int]:
    if transport.layout is None:
        stations = len({*transport.travel, *chain.from_iterable(transport.travel.values())})
        return {f"travel times between {stations:,} stations": _PER_TRIP * stations**2}
    stations, nodes = len(transport.stations), len(transport.layout.nodes)
    distances = _PER_SIGNPOST * len(set(transport.stations.values())) * nodes + _PER_TRIP * stations**2
    return {
        f"{len(transport.paths):,} segments of guide paths": _PER_SEGMENT * len(transport.paths),
        f"distances to {stations:,} stations from {nodes:,} nodes": distances,
    }


def _with_pieces(routes: Iterable[Route]) -> list[Route]:
    return [each for route in routes for each in (route, *(piece.route for piece in route.pieces.values()))]


def _shared_edges(routes: list[Route]) -> int:
    return sum(graph.edge_count for graph in {route.graph for route in routes})


def _actions(route: Route, trip: int) -> int:
    in_cells = sum((1 + _CRANE_ACTIONS) * (piece.route.most_tasks() + 1) for piece in route.pieces.values())
    return route.most_tasks() * (1 + trip) + in_cells


def _trip_actions(transport: Transport) -> int:
    """On guide paths, each of its two drives is taken to be as long as the mean way from the depot and back."""
    if transport.layout is None:
        return _TRIP_ACTIONS
    import networkx

    depot, graph = transport.stations[transport.depot], transport.layout.graph
    counts = [networkx.single_source_shortest_path_length(each, depot) for each in (graph, graph.reverse(copy=False))]
    segments = sum(each[node] for each in counts for node in transport.stations.values())
    return _TRIP_ACTIONS + math.ceil(segments / len(transport.stations))


def _entries(value: Any) -> int:
    """A long text counts as several."""
    if isinstance(value, dict | list):
        return 2 + sum(map(_entries, value.values() if isinstance(value, dict) else value))
    return 1 + len(value) // _PER_ENTRY if isinstance(value, str) else 1
