"""A part's nested steps as a graph: each stage says which operations may come next, and where they lead."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, count, pairwise, permutations
from typing import Any, NamedTuple

from ..times import ticks
from .base import Fault
from .stages import Edges, Group, Kind, shared_graph
from .steps import Operation, Pieces, Step, branches, operations

# An `any_order` of n branches has 2^n stages.
MOST_STAGES = 20_000
# With more edges than this for each task, a route keeps no lists of its own.
_MOST_LISTED_EDGES = 8


class Piece(NamedTuple):
    """Pieces are numbered from 1 through the part."""

    number: int
    route: "Route"


class Task(NamedTuple):
    """A numbered operation, with its times in ticks.

    With `pieces`, it is a visit to the cell in `use`, and has the number of the first operation in it.
    """

    step: int
    id: str | None
    use: tuple[str, ...]
    family: str
    time: int
    time_each: int
    pieces: tuple[Piece, ...] = ()

    @property
    def host(self) -> str:
        return self.use[0]

    def duration(self, items: int) -> int:
        return self.time + self.time_each * items


class _EdgeView(Sequence[list[tuple[Task, int]]]):
    """Makes the list of a stage's edges when it is asked for."""

    def __init__(self, tasks: list[Task], edges: Edges) -> None:
        self._tasks = tasks
        self._first, self._indices, self._targets = edges

    def __len__(self) -> int:
        return len(self._first) - 1

    def __getitem__(self, stage: Any) -> Any:
        stage = range(len(self))[stage]
        own = slice(self._first[stage], self._first[stage + 1])
        return list(zip(map(self._tasks.__getitem__, self._indices[own]), self._targets[own], strict=True))


class Route:
    """Stage 0 is the start. The stage with no edges is the end.

    `tasks` are the route's own steps, visits included. `operations` are all that have a `use`, the pieces' included.
    In the `graph`, a task's index is its place in `tasks`.
    """

    def __init__(
        self, part: str, steps: list[Step], cell_of: Mapping[str, str], numbers: Iterator[int] | None = None
    ) -> None:
        self.tasks: dict[int, Task] = {}
        self.operations = self.tasks  # until a visit sets them apart
        self.pieces: dict[int, Piece] = {}
        self._part, self._cell_of = part, cell_of
        self._numbers = numbers or count(1)
        self._ways: dict[tuple[int, frozenset[int]], list[tuple[Task, int]]] = {}
        groups: list[Group] = []
        self._number("sequence", steps, groups)
        self.graph = shared_graph(tuple(groups))
        self._listed = list(self.tasks.values())
        if self.graph.stage_count > MOST_STAGES:
            cause = f"the route has more than {MOST_STAGES:,} stages (an any_order of n branches has 2^n)"
            raise Fault(cause, "parts", part)

    @cached_property
    def edges(self) -> Sequence[list[tuple[Task, int]]]:
        """For each stage, the tasks that may come next, each with the stage after it."""
        view = _EdgeView(self._listed, self.graph.edges)
        return list(view) if self.lists_its_edges else view

    @property
    def lists_its_edges(self) -> bool:
        return self.graph.edge_count <= _MOST_LISTED_EDGES * len(self.tasks)

    def after(self, stage: int, step: int) -> int:
        for task, following in self.edges[stage]:
            if task.step == step:
                return following
        raise ValueError(f"step {step} of {self._part} cannot come next")

    def stage(self, done: Iterable[int]) -> int:
        stage = 0
        for step in done:
            stage = self.after(stage, step)
        return stage

    def hosts(self, stage: int, pins: Iterable[int] = ()) -> list[str]:
        """Where the next operation may be."""
        return list(dict.fromkeys(task.host for task, _ in self.ways(stage, pins)))

    def ways(self, stage: int, pins: Iterable[int]) -> list[tuple[Task, int]]:
        """The edges after which all the pinned operations can still be done. Pins of other routes are ignored."""
        wanted = frozenset(self.task_with(pin) for pin in pins if pin in self.operations)
        if not wanted:
            return self.edges[stage]
        if (stage, wanted) not in self._ways:
            self._ways[stage, wanted] = [edge for edge in self.edges[stage] if self._leads_through(edge, wanted)]
        return self._ways[stage, wanted]

    def number(self, name: str) -> int | None:
        """The number of the operation with that id or, failing that, that number."""
        named = (step for step, task in self.operations.items() if task.id == name)
        return next(named, None) or next((step for step in self.operations if str(step) == name), None)

    def shape(self) -> list[list[object]]:
        """Equal for two routes that work alike, whatever their numbers and ids."""
        return [
            [(*task[2:6], [piece.route.shape() for piece in task.pieces], stage) for task, stage in edges]
            for edges in self.edges
        ]

    def is_like(self, other: "Route") -> bool:
        """Whether the two have one shape, and number their steps alike from the first."""
        one, two = (
            [task.step - min(each.tasks) for edges in each.edges for task, _ in edges] for each in (self, other)
        )
        return one == two and self.shape() == other.shape()

    def shortest_work(self) -> int:
        """The least processing time of one item, in ticks."""
        return self._shortest(len(self.graph.groups) - 1)

    def most_tasks(self) -> int:
        """On any way from the start to the end."""
        counts: list[int] = []
        for kind, members in self.graph.groups:
            counts.append((max if kind == "one_of" else sum)([counts[each] if each >= 0 else 1 for each in members]))
        return counts[-1]

    def successions(self, origin: str, last_stop: str | None) -> list[tuple[list[str], list[str]]]:
        """Pairs of lists of stations, where a part may go from each of the one to each of the other."""
        pairs: list[tuple[list[str], list[str]]] = []
        first, last = self._ends(len(self.graph.groups) - 1, pairs)
        return [([origin], first), *pairs, (last, [last_stop] if last_stop else [])]

    def _ends(self, member: int, pairs: list[tuple[list[str], list[str]]]) -> tuple[list[str], list[str]]:
        """The hosts on which it may begin and end. Adds the successions within it to `pairs`."""
        if member < 0:
            return [self._listed[~member].host], [self._listed[~member].host]
        kind, members = self.graph.groups[member]
        ends = [self._ends(each, pairs) for each in members]
        if kind == "sequence":
            pairs += ((before[1], after[0]) for before, after in pairwise(ends))
            return ends[0][0], ends[-1][1]
        if kind == "any_order":
            pairs += ((before[1], after[0]) for before, after in permutations(ends, 2))
        first, last = (list(dict.fromkeys(chain.from_iterable(side))) for side in zip(*ends, strict=True))
        return first, last

    @cached_property
    def runs(self) -> list[list[list[Task]]] | None:
        """The route as runs, in turn, of choices, in any order, between single tasks. None if it is not that simple."""
        runs = [
            [self._spread(choice, "one_of") for choice in self._spread(run, "any_order")]
            for run in self._spread(len(self.graph.groups) - 1, "sequence")
        ]
        if any(member >= 0 for run in runs for choice in run for member in choice):
            return None
        return [[[self._listed[~member] for member in choice] for choice in run] for run in runs]

    def _spread(self, member: int, kind: Kind) -> list[int]:
        """A group of that kind as its members, or anything else as itself."""
        if member < 0:
            return [member]
        own_kind, members = self.graph.groups[member]
        if len(members) > 1 and own_kind != kind:
            return [member]
        if len(members) > 1 and kind == "any_order":  # one within it is done as a whole, so that stays a group
            return list(members)
        return [each for inner in members for each in self._spread(inner, kind)]

    def task_with(self, operation: int) -> int:
        """The route's own step that has this operation: the operation itself, or the cell visit that it is in."""
        return max(step for step in self.tasks if step <= operation)

    def _leads_through(self, edge: tuple[Task, int], steps: frozenset[int]) -> bool:
        first = edge[1], steps - {edge[0].step}
        todo, seen = [first], {first}
        for stage, left in todo:
            if not left:
                return True
            following = {(after, left - {task.step}) for task, after in self.edges[stage]} - seen
            seen |= following
            todo += following
        return False

    def _shortest(self, member: int) -> int:
        if member < 0:
            task = self._listed[~member]
            return task.duration(1) + sum(piece.route.shortest_work() for piece in task.pieces)
        kind, members = self.graph.groups[member]
        return (min if kind == "one_of" else sum)(map(self._shortest, members))

    def _number(self, kind: Kind, steps: list[Step], groups: list[Group]) -> int:
        members = []
        for step in steps:
            if isinstance(step, Operation):
                family = step.family or self._part
                task = Task(next(self._numbers), step.id, step.use, family, ticks(step.time), ticks(step.time_each))
            elif isinstance(step, Pieces):
                task = self._number_visit(step)
            else:
                members.append(self._number(*branches(step), groups))
                continue
            members.append(~len(self.tasks))
            self.tasks[task.step] = task
            if not task.pieces:
                self.operations[task.step] = task
        groups.append(Group(kind, tuple(members)))
        return len(groups) - 1

    def _number_visit(self, visit: Pieces) -> Task:
        if self.operations is self.tasks:
            self.operations = self.tasks.copy()
        routes = [Route(self._part, steps, self._cell_of, self._numbers) for steps in visit.pieces]
        pieces = tuple(Piece(number, route) for number, route in enumerate(routes, len(self.pieces) + 1))
        self.pieces.update((piece.number, piece) for piece in pieces)
        for route in routes:
            self.operations.update(route.operations)
        cell = self._cell_of[next(operations([visit]))[0].use[0]]
        return Task(min(routes[0].operations), None, (cell,), self._part, 0, 0, pieces)
