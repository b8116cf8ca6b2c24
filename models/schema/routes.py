"""A part's nested steps as a graph: each stage says which operations may come next, and where they lead."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count
from typing import NamedTuple

from ..times import ticks
from .base import Fault
from .steps import AnyOrder, OneOf, Operation, Pieces, Sequence, Step, branches, operations

# An `any_order` of n branches has 2^n stages.
MOST_STAGES = 20_000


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


# What is left to do, innermost group first: (group's index, its members still open).
_Agenda = tuple[tuple[int, range | tuple[int, ...]], ...]


class Route:
    """Stage 0 is the start. The stage with no edges is the end.

    `tasks` are the route's own steps, visits included. `operations` are all that have a `use`, the pieces' included.
    """

    def __init__(
        self, part: str, steps: list[Step], cell_of: Mapping[str, str], numbers: Iterator[int] | None = None
    ) -> None:
        self.tasks: dict[int, Task] = {}
        self.operations: dict[int, Task] = {}
        self.pieces: dict[int, Piece] = {}
        self.edges: list[list[tuple[Task, int]]] = []
        self._part, self._cell_of = part, cell_of
        self._groups: list[tuple[type, list[Task | int]]] = []
        self._numbers = numbers or count(1)
        self._ways: dict[tuple[int, frozenset[int]], list[tuple[Task, int]]] = {}
        agendas: list[_Agenda] = [self._open(self._number(Sequence, steps))]
        stages = {agendas[0]: 0}
        for agenda in agendas:
            self.edges.append([])
            for task, rest in self._choices(agenda):
                if rest not in stages:
                    stages[rest] = len(agendas)
                    agendas.append(rest)
                self.edges[-1].append((task, stages[rest]))
            if len(agendas) > MOST_STAGES:
                cause = f"the route has more than {MOST_STAGES:,} stages (an any_order of n branches has 2^n)"
                raise Fault(cause, "parts", part)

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

    def numbering(self) -> list[list[object]]:
        """What `shape` leaves out: the number and id of the step on each edge."""
        return [
            [(task.step, task.id, [piece.route.numbering() for piece in task.pieces]) for task, _ in edges]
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
        return self._shortest(len(self._groups) - 1)

    @cached_property
    def runs(self) -> list[list[list[Task]]] | None:
        """The route as runs, in turn, of choices, in any order, between single tasks. None if it is not that simple."""
        runs = [
            [self._spread(choice, OneOf) for choice in self._spread(run, AnyOrder)]
            for run in self._spread(len(self._groups) - 1, Sequence)
        ]
        tasks = [[[each for each in choice if isinstance(each, Task)] for choice in run] for run in runs]
        return tasks if tasks == runs else None

    def _spread(self, member: Task | int, kind: type) -> list[Task | int]:
        """A group of that kind as its members, or anything else as itself."""
        if isinstance(member, Task):
            return [member]
        own_kind, members = self._groups[member]
        if len(members) > 1 and own_kind is not kind:
            return [member]
        if len(members) > 1 and kind is AnyOrder:  # one within it is done as a whole, so that stays a group
            return members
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

    def _shortest(self, member: Task | int) -> int:
        if isinstance(member, Task):
            return member.duration(1) + sum(piece.route.shortest_work() for piece in member.pieces)
        kind, members = self._groups[member]
        return (min if kind is OneOf else sum)(map(self._shortest, members))

    def _number(self, kind: type, steps: list[Step]) -> int:
        members: list[Task | int] = []
        for step in steps:
            if isinstance(step, Operation):
                family = step.family or self._part
                task = Task(next(self._numbers), step.id, step.use, family, ticks(step.time), ticks(step.time_each))
                self.tasks[task.step] = self.operations[task.step] = task
                members.append(task)
            elif isinstance(step, Pieces):
                members.append(self._number_visit(step))
            else:
                members.append(self._number(type(step), branches(step)[1]))
        self._groups.append((kind, members))
        return len(self._groups) - 1

    def _number_visit(self, visit: Pieces) -> Task:
        routes = [Route(self._part, steps, self._cell_of, self._numbers) for steps in visit.pieces]
        pieces = tuple(Piece(number, route) for number, route in enumerate(routes, len(self.pieces) + 1))
        self.pieces.update((piece.number, piece) for piece in pieces)
        for route in routes:
            self.operations.update(route.operations)
        cell = self._cell_of[next(operations([visit]))[0].use[0]]
        task = Task(min(routes[0].operations), None, (cell,), self._part, 0, 0, pieces)
        self.tasks[task.step] = task
        return task

    def _open(self, group: int) -> _Agenda:
        return ((group, range(len(self._groups[group][1]))),)

    def _choices(self, agenda: _Agenda) -> Iterator[tuple[Task, _Agenda]]:
        if not agenda:
            return
        (group, open_members), outer = agenda[0], agenda[1:]
        kind, members = self._groups[group]
        for index in open_members[:1] if kind is Sequence else open_members:
            if kind is AnyOrder:
                left = tuple(other for other in open_members if other != index)
            else:
                left = () if kind is OneOf else open_members[1:]
            rest = ((group, left), *outer) if left else outer
            member = members[index]
            if isinstance(member, Task):
                yield member, rest
            else:
                yield from self._choices(self._open(member) + rest)
